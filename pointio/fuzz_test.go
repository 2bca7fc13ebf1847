package pointio_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/pointio"
)

var fuzzTargets = slices.Concat(allFormats, landmarkFormats)

// checkAnyFile checks that a file is either refused by name, or can be moved
// and then written in any format and read again.
func checkAnyFile(t *testing.T, format pointio.Format, file, columns string, target uint8) {
	cloud, err := tryRead(format, file, columns)
	if err != nil {
		if !strings.HasPrefix(err.Error(), "in: ") {
			t.Fatalf("the error %q does not name the file", err)
		}
		return
	}
	d := cloud.Dim()
	if d > 3 {
		return
	}
	moveLinearly(t, cloud, []float64{0.5, 0, 0.25, 1, 0, 0, 0, 1, 0}[:d*d]...)
	for _, to := range []pointio.Format{format, fuzzTargets[int(target)%len(fuzzTargets)]} {
		if _, err := cloud.Check(to); err != nil && to == pointio.STL && format != to {
			continue
		}
		written, warnings := write(t, cloud, to)
		if warnsOfReadingAgain(warnings) {
			continue
		}
		if !slices.ContainsFunc(cloud.Coords(), func(v float64) bool { return !math.IsNaN(v) }) && slices.Contains(tableFormats, to) {
			continue // with no coordinate at all, a header that holds a number passes for a row
		}
		again := read(t, to, written)
		if to == pointio.STL || again.Dim() > d && (to == pointio.OBJ || to == pointio.OFF || slices.Contains(landmarkFormats, to)) {
			continue // its points are merged or padded
		}
		same := func(got, want float64) bool {
			single := (to == pointio.PLY || to == pointio.PCD) && got == float64(float32(want))
			return got == want || single || math.IsNaN(got) && math.IsNaN(want)
		}
		got, want := again.Coords(), cloud.Coords()
		if slices.Contains(landmarkFormats, to) {
			got, want = wholePoints(got, again.Dim()), wholePoints(want, d)
		}
		if again.Dim() != d || !slices.EqualFunc(got, want, same) {
			t.Fatalf("as %s, %q reads as %v in %dD, want %v in %dD", to, written, again.Coords(), again.Dim(), cloud.Coords(), d)
		}
	}
}

// warnsOfReadingAgain knows the two cases in which another program's format
// cannot say what the points are.
func warnsOfReadingAgain(warnings []string) bool {
	all := strings.Join(warnings, "\n")
	return strings.Contains(all, "TPS takes for a missing point") || strings.Contains(all, "BigWarp takes no header")
}

// wholePoints returns coords with only NaN in each point that is not finite.
func wholePoints(coords []float64, d int) []float64 {
	whole := slices.Clone(coords)
	for i, v := range coords {
		for k := 0; k < d && math.IsNaN(v-v); k++ {
			whole[i-i%d+k] = math.NaN()
		}
	}
	return whole
}

func fuzzFormat(f *testing.F, format pointio.Format, more ...string) {
	for _, file := range append(samples()[format], more...) {
		for target := range allFormats[:6] {
			f.Add(file, uint8(target))
		}
	}
	f.Fuzz(func(t *testing.T, file string, target uint8) { checkAnyFile(t, format, file, "", target) })
}

func FuzzPLY(f *testing.F)  { fuzzFormat(f, pointio.PLY, smallPLY) }
func FuzzOBJ(f *testing.F)  { fuzzFormat(f, pointio.OBJ) }
func FuzzMRK(f *testing.F)  { fuzzFormat(f, pointio.MRK) }
func FuzzFCSV(f *testing.F) { fuzzFormat(f, pointio.FCSV) }
func FuzzPP(f *testing.F)   { fuzzFormat(f, pointio.PP) }
func FuzzTPS(f *testing.F)  { fuzzFormat(f, pointio.TPS) }

func FuzzSTL(f *testing.F) {
	fuzzFormat(f, pointio.STL, "solidA\nfacet"+strings.Repeat(" vertex 0 0 0", 3)+" endfacet end")
}

func FuzzPCD(f *testing.F) {
	fuzzFormat(f, pointio.PCD, compressedPCD(oneByteField, 14, 14, "\x00\x07\x20\x00\xE0\x01\x00"),
		"FIELDS x y z rgb normal_x normal_y normal_z\nPOINTS 1\nDATA ascii\n1 2 3 4e6 0 0 1\n")
}

func FuzzOFF(f *testing.F) {
	var files []string
	for _, pattern := range richOFFs {
		file, _ := withPoints(pattern, 0)
		files = append(files, file)
	}
	fuzzFormat(f, pointio.OFF, files...)
}

func FuzzTable(f *testing.F) {
	for _, twin := range twins {
		f.Add(twin(labelledTable), "", uint8(0), uint8(3))
	}
	for i, file := range append(samples()[pointio.CSV], "Title\n//X Y Z\n1\n1 2 3 # c\n", "1 2 3 0.6 0.8 0 9 9 9\n") {
		for j, columns := range []string{"", "all", "3,2", "z,x"} {
			f.Add(file, columns, uint8(i), uint8(3*i+j))
		}
	}
	for i, c := range programTables {
		f.Add(c.file, "", uint8(i), uint8(i))
	}
	f.Add(fiducials, "", uint8(0), uint8(12))
	f.Fuzz(func(t *testing.T, file, columns string, format, target uint8) {
		checkAnyFile(t, tableFormats[int(format)%len(tableFormats)], file, columns, target)
	})
}
