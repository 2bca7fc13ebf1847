package acpd

import (
	"bytes"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"testing"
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
	for _, tr := range []*Transform{bentTransform(t, 2), bentTransform(t, 3, 1, 2, 4), bentTransform(t, 1, 20), bentTransform(t, 32, 1), long} {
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
)

func TestTransformRefusesDamagedFiles(t *testing.T) {
	tr := loadedTransform(t, []byte(smallTransform))
	for _, c := range []struct{ old, new, cause string }{
		{smallTransform, `null`, "format"},
		{smallTransform, `[]`, "unexpected array"},
		{smallTransform, smallTransform + "{}", "damaged"},
		{`acpd-transform`, `other`, `"other"`},
		{`"version":1,"model":"nonrigid"`, `"version":3,"model":{}`, "version 3 is newer"},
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
		all := slices.Concat(images.Coords, sources.Coords, determinants, a.Matrix, a.Translation, []float64{a.Scale})
		if err := (Points{1, all}).check("results"); err != nil {
			t.Error(err)
		}
	})
}
