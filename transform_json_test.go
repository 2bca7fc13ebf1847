package acpd

import (
	"bytes"
	"encoding/json"
	"errors"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
)

func savedTransform(t testing.TB, tr *Transform) []byte {
	t.Helper()
	data, err := json.Marshal(tr)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func loadedTransform(t testing.TB, data []byte) *Transform {
	t.Helper()
	tr := new(Transform)
	if err := json.Unmarshal(data, tr); err != nil {
		t.Fatal(err)
	}
	return tr
}

func TestTransformReloadsToTheSameBits(t *testing.T) {
	long := bentTransform(t, 1, 0)
	for range 12 {
		long.chain.Stages = slices.Concat(long.chain.Stages, long.chain.Stages)
	}
	for _, tr := range []*Transform{bentTransform(t, 2), bentTransform(t, 3, 1, 2, 4), bentTransform(t, 1, 20), bentTransform(t, 32, 1), long, patchedTransform(t, 2, 50, 1), patchedTransform(t, 3, 100), meshedTransform(t, 2), withSpline(t, meshedTransform(t, 3))} {
		data := savedTransform(t, tr)
		loaded, probes := loadedTransform(t, data), probesFor(tr, 20)
		if !slices.Equal(imagesUnder(t, loaded, probes).Coords, imagesUnder(t, tr, probes).Coords) {
			t.Errorf("dimension %d: the images differ", tr.Dim())
		}
		got, _ := loaded.Invert(probes)
		want, err := tr.Invert(probes)
		if err != nil || !slices.Equal(got.Coords, want.Coords) {
			t.Errorf("dimension %d: the preimages differ; error %v", tr.Dim(), err)
		}
		if !bytes.Equal(savedTransform(t, loaded), data) {
			t.Errorf("dimension %d: the file changes when saved again", tr.Dim())
		}
	}
}

const (
	smallRegion = `,"region":{"linear":[1],"input":{"low":[-1],"high":[1],"fade":[0.1]},` +
		`"bend":{"low":[-2],"high":[2],"fade":[0.2]},"seeds":[0.5]}`
	smallStages    = `,"stages":[{"degree":2,"coefficients":[0,1,0.25]` + smallRegion + `}]`
	smallTransform = `{"format":"acpd-transform","version":1,"model":"nonrigid","dim":1,` +
		`"from":{"center":[3],"scale":2},"to":{"center":[4],"scale":5}` + smallStages + `}`

	smallLevels  = `[{"radius":2,"threshold":0.5,"centers":[0,0,1,0],"maps":[0,1,0,0,0,1,1,1,0,0.5,0,1]}]`
	smallPatched = `{"format":"acpd-transform","version":2,"model":"nonrigid","dim":2,` +
		`"from":{"center":[3,1],"scale":2},"to":{"center":[4,1],"scale":5,"space":"RAS"},` +
		`"stages":[{"degree":1,"coefficients":[0,1,0,0,0,1],"patches":` + smallLevels + `}]}`
)

func TestTransformSavesInTheLowestVersion(t *testing.T) {
	for _, c := range []struct {
		tr       *Transform
		from, to bool
		version  string
	}{
		{bentTransform(t, 3, 2), false, false, "1"},
		{bentTransform(t, 3, 2), true, false, "2"},
		{bentTransform(t, 3, 1), false, true, "2"},
		{patchedTransform(t, 3, 5), false, false, "2"},
		{meshedTransform(t, 3), true, false, "3"},
		{withSpline(t, bentTransform(t, 3)), false, false, "3"},
	} {
		c.tr.chain.FromRAS, c.tr.chain.ToRAS = c.from, c.to
		data := savedTransform(t, c.tr)
		if from, to := loadedTransform(t, data).RAS(); from != c.from || to != c.to || !bytes.Contains(data, []byte(`"version":`+c.version+",")) {
			t.Errorf("RAS %v, %v came back as %v, %v from %.50s", c.from, c.to, from, to, data)
		}
	}
}

func TestTransformRefusesDamagedVersion2(t *testing.T) {
	tr := loadedTransform(t, []byte(strings.Replace(smallPatched, "RAS", "LPS", 1)))
	for _, c := range []struct {
		cause   string
		changes []string
	}{
		{`to: "space" needs version 2`, []string{`"version":2`, `"version":1`}},
		{`to: "space" needs version 2`, []string{`"version":2`, `"version":1`, `"RAS"`, `null`}},
		{"patches: they need version 2", []string{`"version":2`, `"version":1`, `,"space":"RAS"`, ``}},
		{"patches: they need version 2", []string{`"version":2`, `"version":1`, `,"space":"RAS"`, ``, smallLevels, `null`}},
		{"space is neither", []string{`RAS`, `LAS`}},
		{"space is neither", []string{`"RAS"`, `true`}},
		{"the affine model has none", []string{`nonrigid`, `affine`}},
		{"dimensions, not 1", []string{`"dim":2`, `"dim":1`, `,1],"scale`, `],"scale`, `[0,1,0,0,0,1]`, `[0,1]`}},
		{"degree 1, not 0", []string{`"degree":1`, `"degree":0`, `[0,1,0,0,0,1]`, `[0,1]`}},
		{"not an array", []string{smallLevels, `{}`}},
		{"no levels", []string{smallLevels, `[]`}},
		{"level 0: radius 0", []string{`"radius":2`, `"radius":null`}},
		{"radius 1e+101", []string{`"radius":2`, `"radius":1e101`}},
		{"threshold 0", []string{`"threshold":0.5,`, ``}},
		{`"extra"`, []string{`"radius"`, `"extra"`}},
		{"centers has 3", []string{`[0,0,1,0]`, `[0,0,1]`}},
		{"centers has 0", []string{`[0,0,1,0]`, `[]`}},
		{"maps has 12 numbers, not 6", []string{`[0,0,1,0]`, `[0,0]`}},
		{"over 250000 patches", []string{`[0,0,1,0]`, `[` + strings.Repeat("0,0,", 250_000) + `0,0]`}},
	} {
		wantTransformError(t, tr.UnmarshalJSON([]byte(strings.NewReplacer(c.changes...).Replace(smallPatched))), c.cause)
	}
}

// What the loader takes, and then an inverse, is a small multiple of the file.
func TestTransformLoadsInBoundedMemory(t *testing.T) {
	const count = 20_000
	empties := "[" + strings.Repeat("{},", 10*count) + "{}]"
	scattered := savedNumbers(t, synth.Cloud(synth.Rand(1), count, 2).Data)
	level := func(radius, centers string) string {
		return `[{"radius":` + radius + `,"threshold":1,"centers":` + centers + `,"maps":` + savedNumbers(t, make([]float64, 6*count)) + `}]`
	}
	for _, c := range []struct {
		name, file, cause string
		times             uint64
	}{
		{"empty stages", strings.Replace(smallTransform, smallStages, `,"stages":`+empties, 1), "stage 0:", 8},
		{"empty levels", strings.Replace(smallPatched, smallLevels, empties, 1), "level 0:", 16},
		{"empty wrapped stages", strings.Replace(smallMeshed, smallWrapped, empties, 1), "stage 0:", 16},
		{"one triangle many times", strings.Replace(smallMeshed, "0,1,2,", strings.Repeat("0,1,2,", count), 1), "", 60},
		{"tiny patches", strings.Replace(smallPatched, smallLevels, level("1e-100", scattered), 1), "", 60},
		{"small patches", strings.Replace(smallPatched, smallLevels, level("1e-6", scattered), 1), "", 60},
		{"huge patches", strings.Replace(smallPatched, smallLevels, level("1e100", scattered), 1), "", 60},
	} {
		var before, after runtime.MemStats
		data, tr := []byte(c.file), new(Transform)
		runtime.ReadMemStats(&before)
		if err := tr.UnmarshalJSON(data); err != nil || c.cause != "" {
			wantTransformError(t, err, c.cause)
		} else if _, err := tr.Invert(Points{2, []float64{1, 2}}); err != nil && !errors.Is(err, ErrNotInvertible) {
			t.Errorf("%s: %v", c.name, err)
		}
		runtime.ReadMemStats(&after)
		if times := (after.TotalAlloc - before.TotalAlloc) / uint64(len(data)); times > c.times || (tr.Dim() == 0) != (c.cause != "") {
			t.Errorf("%s: took %d times the file's size, and loaded dimension %d", c.name, times, tr.Dim())
		}
	}
}

func savedNumbers(t *testing.T, numbers []float64) string {
	t.Helper()
	data, err := json.Marshal(numbers)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestTransformRefusesDamagedFiles(t *testing.T) {
	tr := loadedTransform(t, []byte(smallTransform))
	for _, c := range []struct{ old, new, cause string }{
		{smallTransform, `null`, "format"},
		{smallTransform, `[]`, "unexpected array"},
		{smallTransform, smallTransform + "{}", "damaged"},
		{`acpd-transform`, `other`, `"other"`},
		{`"version":1,"model":"nonrigid"`, `"version":4,"model":{}`, "version 4 is newer"},
		{`"version":1,`, ``, "version is missing"},
		{`"version":1`, `"version":"1"`, `string at ".version"`},
		{`nonrigid`, `elastic`, `"elastic"`},
		{`nonrigid`, `rigid`, "too high for the rigid model"},
		{`"dim":1`, `"dim":33`, "dimension 33"},
		{`"dim":1`, `"dim":1,"extra":0`, `"extra"`},
		{`[3]`, `[3,3]`, "from: center has 2"},
		{`"scale":5`, `"scale":0`, "to: scale 0"},
		{`"scale":5`, `"scale":1e999`, "1e999"},
		{smallStages, ``, "stages are missing"},
		{`"degree":2`, `"degree":21`, "stage 0: degree 21"},
		{`"degree":2`, `"degree":-1`, "degree -1"},
		{`"degree":2`, `"degree":3`, "3 coefficients"},
		{`0.25`, `null`, "null"},
		{`0.25`, `"NaN"`, "unexpected string"},
		{smallRegion, ``, "region"},
		{`"linear":[1]`, `"linear":[]`, "linear has 0"},
		{`"low":[-1]`, `"low":[7]`, "input: on axis 0"},
		{`[0.2]`, `[0]`, "bend: on axis 0"},
		{`,"fade":[0.2]`, ``, "bend: low, high and fade"},
		{`[0.5]`, `[` + strings.Repeat("0,", 128) + `0]`, "seeds has 129"},
	} {
		wantTransformError(t, tr.UnmarshalJSON([]byte(strings.Replace(smallTransform, c.old, c.new, 1))), c.cause)
	}
	for size := range len(smallTransform) {
		wantTransformError(t, tr.UnmarshalJSON([]byte(smallTransform[:size])), "damaged")
	}
	oversized := bytes.Replace(savedTransform(t, bentTransform(t, 32, 1)), []byte(`"degree":1`), []byte(`"degree":3`), 1)
	wantTransformError(t, tr.UnmarshalJSON(oversized), "over 2000 terms")
	if got := string(savedTransform(t, tr)); got != smallTransform {
		t.Errorf("failed loads changed the transform to %s", got)
	}

	var none *Transform
	wantTransformError(t, none.UnmarshalJSON([]byte(smallTransform)), "nil")
	_, err := Transform{}.MarshalJSON()
	wantTransformError(t, err, "empty")
}

func TestTransformSavesByValueToo(t *testing.T) {
	var holder struct{ T Transform }
	if err := holder.T.UnmarshalJSON([]byte(smallTransform)); err != nil {
		t.Fatal(err)
	}
	if got, err := json.Marshal(holder); err != nil || string(got) != `{"T":`+smallTransform+`}` {
		t.Errorf("saved as %s, with error %v", got, err)
	}
}

// Whatever loads must save, load again, and give finite results or an error.
func FuzzTransformJSON(f *testing.F) {
	f.Add([]byte(smallTransform))
	f.Add([]byte(strings.NewReplacer("0.25", "1e308", "[0.1]", "[1e-320]", "[0.5]", "[1e300,0]").Replace(smallTransform)))
	f.Add(bytes.Replace(savedTransform(f, bentTransform(f, 2, 1, 0)), []byte("nonrigid"), []byte("similarity"), 1))
	f.Add([]byte(smallPatched))
	f.Add([]byte(strings.NewReplacer(`"radius":2`, `"radius":1e-100`, "[0,0,1,0]", "[-1e308,0,1e308,1e-99]").Replace(smallPatched)))
	f.Add([]byte(strings.NewReplacer(`"radius":2`, `"radius":1e100`, "0.5", "1e308").Replace(smallPatched)))
	f.Add(savedTransform(f, patchedTransform(f, 3, 2)))
	f.Add([]byte(smallMeshed))
	f.Add([]byte(strings.NewReplacer(`"reach":2`, `"reach":1e30`, "[0,0,1,0,0,1]", "[-1e30,0,1e30,1e-300,0,0]", "0.25", "1e308").Replace(smallMeshed)))
	f.Fuzz(func(t *testing.T, data []byte) {
		tr := new(Transform)
		if err := tr.UnmarshalJSON(data); err != nil {
			wantTransformError(t, err, "transform: ")
			return
		}
		tr = loadedTransform(t, savedTransform(t, tr))
		probes := Points{tr.Dim(), make([]float64, 2*tr.Dim())}
		probes.Coords[0] = 1e3
		images, applyErr := tr.Apply(probes)
		sources, invertErr := tr.Invert(probes)
		determinants, determinantErr := tr.Determinants(probes)
		for _, err := range []error{applyErr, invertErr, determinantErr} {
			if err != nil && !errors.Is(err, ErrNotInvertible) {
				wantTransformError(t, err, "overflows")
			}
		}
		a, _ := tr.Affine()
		all := slices.Concat(images.Coords, sources.Coords, determinants, a.Matrix, a.Translation, []float64{a.Scale}, tr.chain.Data().Data)
		if err := (Points{1, all}).check("results"); err != nil {
			t.Error(err)
		}
	})
}

func BenchmarkTransformFile(b *testing.B) {
	tr := patchedTransform(b, 3, 800)
	data := savedTransform(b, tr)
	b.Run("save", func(b *testing.B) {
		for range b.N {
			savedTransform(b, tr)
		}
	})
	b.Run("load", func(b *testing.B) {
		for range b.N {
			loadedTransform(b, data)
		}
	})
}
