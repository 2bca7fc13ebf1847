package pointio_test

import (
	"errors"
	"io"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/acpd-go/acpd/pointio"
)

var binaryFormats = []pointio.Format{pointio.VTK, pointio.VTP, pointio.LAS, pointio.NPY}

func binarySamples() map[pointio.Format][]string {
	return map[pointio.Format][]string{
		pointio.VTK: append(richVTKs(), gridVTK),
		pointio.VTP: richVTPs(),
		pointio.LAS: {richLAS(2, 0, nil), richLAS(3, 5, nil), richLAS(4, 10, nil)},
		pointio.NPY: append(npysOf[float32]("f4"), npysOf[int64]("i8")...),
	}
}

func TestKindredFormatsAreRefusedWithAConverter(t *testing.T) {
	for path, phrase := range map[string]string{"a.LAZ": "laszip", "a.e57": "CloudCompare", "a.vtu": "ParaView", "a.npz": "unzip"} {
		if _, err := pointio.FormatOf(path); err == nil || !strings.Contains(err.Error(), phrase) {
			t.Errorf("%s: got %v, want %q", path, err, phrase)
		}
	}
}

func TestLyingCountsAndBombsAllocateLittle(t *testing.T) {
	const many = "200000000"
	binary := richVTK("5.1", true)
	for _, c := range []struct {
		format       pointio.Format
		file, phrase string
	}{
		{pointio.VTK, swap(smallVTK, "POINTS 3", "POINTS "+many), "ends after 3 of"},
		{pointio.VTK, swap(smallVTK, "POINTS 3", "POINTS 9"+many), "limit of 250000000"},
		{pointio.VTK, smallVTK + "POLYGONS " + many + " 4\n3 0 1 2\n", "not 200000000 cells"},
		{pointio.VTK, smallVTK + "FIELD f 1\na 16384 " + many + " string\n", "ends after 0 of"},
		{pointio.VTK, swap(binary, "POINTS 4", "POINTS "+many), "the file ends after"},
		{pointio.VTK, swap(binary, "LINES 2 2", "LINES 2 2000000000"), "the file ends after"},
		{pointio.VTP, swap(richVTP(textVTP), `Points="4"`, `Points="`+many+`"`), "where 200000000 × 3"},
		{pointio.VTP, bombVTP(3000), "would unpack the file beyond the limit"},
		{pointio.VTP, swap(bombVTP(48), "\x78\x01", "\x78\x02"), "block 1 of its compressed data is damaged"},
		{pointio.LAS, richLAS(2, 0, func(h *lasHeader) { h.OldCount = 200e6 }), "ends after 3 of"},
		{pointio.LAS, richLAS(4, 6, func(h *lasHeader) { h.Count = 1 << 63 }), "limit of 250000000"},
		{pointio.LAS, richLAS(2, 0, func(h *lasHeader) { h.PointsAt = math.MaxUint32 }), "ends before its points"},
		{pointio.LAS, richLAS(4, 6, func(h *lasHeader) { h.Extended = math.MaxUint32 }), "only 1 of the"},
		{pointio.NPY, npyFile("'<f8'", false, many+", 32", "12345678"), "ends after 0 of"},
		{pointio.NPY, "\x93NUMPY\x02\x00\xFF\xFF\xFF\x7F{", "limit of 64 KiB"},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		wantRefusals(t, c.format, map[string]string{c.file: c.phrase})
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; used > uint64(1<<20+12*len(c.file)) {
			t.Errorf("%.60q took %d bytes", c.file, used)
		}
	}
}

func TestBinaryFormatsKeepTheCommonLimits(t *testing.T) {
	failure := errors.New("cable pulled")
	for format, files := range binarySamples() {
		for _, file := range files {
			if err := pointio.ReadAtMost(2, file, format); err == nil || !strings.Contains(err.Error(), "the limit of 2") {
				t.Errorf("%s: got %v", format, err)
			}
			input := io.MultiReader(strings.NewReader(file), iotest.ErrReader(failure))
			if _, err := pointio.Read(input, format, pointio.ReadOptions{}); !errors.Is(err, failure) {
				t.Errorf("%s: got %v", format, err)
			}
		}
	}
}

// A legacy VTK file may end after any section, so a cut one need only have whole points.
func TestACutNeverChangesThePoints(t *testing.T) {
	for format, files := range binarySamples() {
		for _, file := range files[len(files)-2:] {
			whole := read(t, format, file)
			for size := 1; size < len(file); size++ {
				cloud, err := tryRead(format, file[:size], "")
				onlyTags := format == pointio.VTP && len(file)-size <= len("\n</AppendedData>\n</VTKFile>\n")
				if err == nil && (format != pointio.VTK && !onlyTags || !slices.Equal(cloud.Coords(), whole.Coords())) {
					t.Fatalf("%s cut to %q was read as %v", format, file[:size], cloud.Coords())
				}
			}
		}
	}
}

// fuzzBinary checks that a file is either refused by name, or can be mirrored and
// then written and read again, in its own format and in another.
func fuzzBinary(f *testing.F, format pointio.Format) {
	targets := append([]pointio.Format{pointio.PLY}, binaryFormats...)
	for i, file := range binarySamples()[format] {
		f.Add(file, uint8(i))
	}
	f.Fuzz(func(t *testing.T, file string, target uint8) {
		cloud, err := tryRead(format, file, "")
		if err != nil {
			if !strings.HasPrefix(err.Error(), "in: ") {
				t.Fatalf("the error %q does not name the file", err)
			}
			return
		}
		d := cloud.Dim()
		if d <= 3 {
			moveLinearly(t, cloud, []float64{-0.5, 0, 0.25, 1, 0, 0, 0, 1, 0}[:d*d]...)
		}
		want, largest := cloud.Coords(), 0.0
		for _, v := range want {
			largest = max(largest, math.Abs(v))
		}
		for _, to := range []pointio.Format{format, targets[int(target)%len(targets)]} {
			if _, err := cloud.Check(to); err != nil && (to == pointio.LAS || d > 3) {
				continue
			}
			written, _ := write(t, cloud, to)
			got, tolerance := read(t, to, written).Coords(), max(1e-7*largest, 1e-40)
			if to == pointio.LAS && format == to {
				scale := lasHeaderOf(t, written).Scale
				tolerance += slices.Max(scale[:])
			}
			if (d == 3 || to == pointio.NPY) && largest <= math.MaxFloat64 && !near(got, want, tolerance) {
				t.Fatalf("as %s, %q reads as %v, want %v", to, written, got, want)
			}
		}
	})
}

func FuzzVTK(f *testing.F) { fuzzBinary(f, pointio.VTK) }
func FuzzVTP(f *testing.F) { fuzzBinary(f, pointio.VTP) }
func FuzzLAS(f *testing.F) { fuzzBinary(f, pointio.LAS) }
func FuzzNPY(f *testing.F) { fuzzBinary(f, pointio.NPY) }
