package pointio_test

import (
	"encoding/csv"
	"errors"
	"io"
	"math"
	"math/rand"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/pointio"
)

func randomCoords(seed int64, n int) []float64 {
	rng := rand.New(rand.NewSource(seed))
	coords := []float64{math.Copysign(0, -1), math.MaxFloat64, 5e-324, math.Inf(1), math.Inf(-1), 1e15}
	for len(coords) < n {
		coords = append(coords, rng.NormFloat64()*math.Pow(10, float64(rng.Intn(30)-12)))
	}
	return coords
}

func sameBits(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) })
}

func TestCSVHasTheSameBitsWhateverTheThreads(t *testing.T) {
	coords := randomCoords(1, 150_000) // more than one window
	cloud, err := pointio.New(3, coords)
	check(t, err)
	file, _ := write(t, cloud, pointio.CSV)
	var parsed []float64
	for _, cell := range strings.Fields(swap(file, ",", " ")) {
		v, err := strconv.ParseFloat(cell, 64)
		check(t, err)
		parsed = append(parsed, v)
	}
	if !sameBits(parsed, coords) {
		t.Fatal("strconv reads other numbers than were written")
	}
	for threads, size := range map[int]int64{1: 0, 2: 100, 3: int64(len(file)), 8: math.MaxInt64} {
		again, err := pointio.Read(strings.NewReader(file), pointio.CSV, pointio.ReadOptions{Threads: threads, Size: size})
		check(t, err)
		var out strings.Builder
		_, err = again.Write(&out, pointio.CSV, pointio.WriteOptions{Threads: threads})
		check(t, err)
		if !sameBits(again.Coords(), coords) || out.String() != file {
			t.Errorf("%d threads and size %d change the result", threads, size)
		}
	}
}

func TestRowsCostNoAllocations(t *testing.T) {
	const rows = 50_000
	for _, row := range []string{"1.5,2.5,3.5\n", "\"a b\";1,5;2,5;3,5\r\n"} {
		file := strings.Repeat(row, rows)
		allocations := testing.AllocsPerRun(1, func() {
			_, err := read(t, pointio.CSV, file).Write(io.Discard, pointio.CSV, pointio.WriteOptions{})
			check(t, err)
		})
		if allocations > rows/2 { // the sample takes a fixed number
			t.Errorf("%.0f allocations for %d rows of %q", allocations, rows, row)
		}
	}
}

func TestWhatIsWrittenIsReadAgainWithoutAChoice(t *testing.T) {
	for _, c := range [][2]string{
		{"7\n8\n", ""}, {"7,5\n8,25\n", ""}, {"1,2,3\n4,5,6\n", "3,1,2"}, {"NaN,NaN\n1,2\n", ""},
		{"9,1,2,3\n9,4,5,6\n", "2,3,4"}, {"9,1,2,3\n9,4,5,6\n", "4,2"}, {"9,1,2,3\n9,4,5,6\n", "3"},
		{"x,y,z,u,v,w\n1,2,3,4,5,6\n", "u,v,w"}, {"x,y,z\n1,2,3\n", "y,x"}, {"x,y,z\n1,2,3\n", "z"},
		{"name,east,north\n\"a 1 2 3\",1,2\n,3,4\n", ""}, {"1,\"a 1 2 3 4\"\n2,\"b;5;6;7\"\n", ""},
		{"\"#a\",1,2,3\n\"// b\",4,5,6\n", ""}, {"//X Y Z (i)\n1 2 3\n", ""}, {",0,1,2\n0,5,6,7\n", "2,3,4"},
		{"x,y,(note),\n1,2,a,b\n", ""}, {"a b,c\n1,2\n", ""},
		{"0 a\n", "1"}, {"0 0 X A 0\n0 0 0", "1"}, {"x,y,z,p,q\n1,2,3,,\n", ""},
	} {
		cloud, err := tryRead(pointio.CSV, c[0], c[1])
		check(t, err)
		for _, format := range append([]pointio.Format{pointio.PLY, pointio.PCD}, tableFormats...) {
			t.Run("", func(t *testing.T) {
				file, _ := write(t, cloud, format)
				t.Logf("%q as %s: %q", c, format, file)
				wantCoords(t, read(t, format, file), cloud.Dim(), cloud.Coords()...)
			})
		}
	}
}

func TestHeadersAndOtherColumnsAsWritten(t *testing.T) {
	for _, c := range []struct {
		from, to            pointio.Format
		file, columns, want string
		warnings            []string
	}{
		{pointio.CSV, pointio.CSV, "id,Y (mm),X (mm),w\n007,1,2,1.50\n", "", "id,Y (mm),X (mm),w\n007,11,12,1.50\n", nil},
		{pointio.CSV, pointio.CSV, "n;x;y;w\na,b;1,5;2;-0,25\n", "", "n,x,y,w\n\"a,b\",11.5,12,-0.25\n", nil},
		{pointio.CSV, pointio.TSV, "9,1,2\n", "2,3", "column1\tx\ty\n9\t11\t12\n", nil},
		{pointio.CSV, pointio.CSV, "x,e,n\n9,1,2\n", "e,n", "original_x,x,y\n9,11,12\n", []string{`"e" to "x"`}},
		{pointio.CSV, pointio.CSV, "# one\n1,2\n7,\n", "", "# one\n11,12\n7,NaN\n", nil},
		{pointio.XYZ, pointio.XYZ, "1 2 3 200 100 0\n", "", "11 12 13 200 100 0\n", nil},
		{pointio.XYZ, pointio.CSV, "1 2 3 200 100 0\n", "", "x,y,z,red,green,blue\n11,12,13,200,100,0\n", nil},
		{pointio.PTS, pointio.PTS, "1\n1 2 3 -9 2 1 0\n", "", "1\n11 12 13 -9 2 1 0\n", nil},
		{pointio.ASC, pointio.ASC, "//X Y Z Scalar\n1\n1 2 3 4\n", "", "//X Y Z Scalar\n1\n11 12 13 4\n", nil},
		{pointio.CSV, pointio.XYZ, "a b,1,2,3\n,4,5,6\n", "", "# column1 x y z\n\"a b\" 11 12 13\n\"\" 14 15 16\n", nil},
	} {
		cloud, err := tryRead(c.from, c.file, c.columns)
		check(t, err)
		shift(t, cloud, 10)
		wantFile(t, cloud, c.to, c.want, c.warnings...)
	}
}

func TestTextNeverBecomesAFormula(t *testing.T) {
	labels := []string{"=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\t=1", "-5", "-", "a=b", "say \"hi\", then\ngo"}
	want := []string{"'=1+1", "'+A1", "'-2+3", "'@SUM(A1)", "' =1", "'\t=1", "-5", "-", "a=b", "say \"hi\", then\ngo"}
	file := "=name,x,y\n"
	for _, label := range labels {
		file += `"` + swap(label, `"`, `""`) + "\",1,2\n"
	}
	written, warnings := write(t, read(t, pointio.CSV, file), pointio.CSV)
	wantPhrases(t, warnings, "apostrophe before 7 cells")
	rows, err := csv.NewReader(strings.NewReader(written)).ReadAll()
	check(t, err)
	for i, label := range append([]string{"'=name"}, want...) {
		if rows[i][0] != label {
			t.Errorf("row %d has %q, want %q", i, rows[i][0], label)
		}
	}
	wantFile(t, read(t, pointio.CSV, written), pointio.CSV, written)

	ply := read(t, pointio.PLY, "ply\nformat ascii 1.0\nelement vertex 1\nproperty float x\nproperty int =A1\nend_header\n1 -2\n")
	wantFile(t, ply, pointio.CSV, "x,'=A1\n1,-2\n", "apostrophe")
}

type fullDisk struct{ room int }

var errFull = errors.New("disk full")

func (d *fullDisk) Write(p []byte) (int, error) {
	if d.room -= len(p); d.room < 0 {
		return 0, errFull
	}
	return len(p), nil
}

func TestWriteReportsFailures(t *testing.T) {
	cloud, err := pointio.New(3, randomCoords(2, 60_000))
	check(t, err)
	for _, format := range []pointio.Format{pointio.CSV, pointio.PLY, pointio.OBJ} {
		if _, err := cloud.Write(&fullDisk{200_000}, format, pointio.WriteOptions{}); !errors.Is(err, errFull) {
			t.Errorf("%s: got %v", format, err)
		}
	}
	wide, err := pointio.New(4, []float64{1, 2, 3, 4})
	check(t, err)
	for phrase, c := range map[string]struct {
		*pointio.Cloud
		pointio.Format
	}{"4 dimensions": {wide, pointio.PLY}, "no faces": {cloud, pointio.STL}, "unknown format": {cloud, "laz"}} {
		if _, err := c.Check(c.Format); err == nil || !strings.Contains(err.Error(), phrase) {
			t.Errorf("%s: got %v, want %q", c.Format, err, phrase)
		}
	}
}

func TestMinusInfIsAFormulaOnlyAmongWords(t *testing.T) {
	cloud := read(t, pointio.CSV, "x,y,label,gain\n1.5,2,-inf,-inf\n3,4,-sup,7\n")
	wantFile(t, cloud, pointio.CSV, "x,y,label,gain\n1.5,2,'-inf,-inf\n3,4,'-sup,7\n", "before 2 cells")
}
