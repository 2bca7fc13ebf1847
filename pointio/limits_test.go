package pointio_test

import (
	"errors"
	"io"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/acpd-go/acpd/pointio"
)

// endless repeats its text for ever.
type endless struct {
	text string
	at   int
}

func (e *endless) Read(p []byte) (int, error) {
	n := copy(p, e.text[e.at:])
	e.at = (e.at + n) % len(e.text)
	return n, nil
}

func TestEndlessInputIsRefused(t *testing.T) {
	for _, c := range []struct {
		format               pointio.Format
		start, again, phrase string
	}{
		{pointio.CSV, "", "1,", "line 1: longer than the limit of 16 MiB"},
		{pointio.CSV, "1,2\n", "1", "line 2: longer than"},
		{pointio.CSV, strings.Repeat("1.000000000000,2\n", 150_000), "1", "line 150001: longer than"},
		{pointio.CSV, "1,2\n3,4\n5,\"", "a b c d e f g h i j k l m n o p\n", "line 3: a quote opens"},
		{pointio.PLY, "ply\n", "a", "line 2: longer than"},
		{pointio.PLY, "ply\n", "comment " + strings.Repeat("a", 200) + "\n", "header is longer than the limit of 16 MiB"},
		{pointio.PCD, "FIELDS x\nPOINTS 1\nDATA ascii\n", " ", "line 4: longer than"},
		{pointio.OBJ, "v 1 2 3\nf", " 1", "line 2: longer than"},
		{pointio.OBJ, "f", strings.Repeat(" 1", 100) + "\\\n", "line 1: longer than"},
		{pointio.OFF, "OFF\n", "1", "line 2: longer than"},
		{pointio.TPS, "LM=1\n", "1", "line 2: longer than"},
		{pointio.STL, "solid ", "a", "line 1: longer than"},
	} {
		input := io.MultiReader(strings.NewReader(c.start), &endless{text: strings.Repeat(c.again, 1000)})
		if _, err := pointio.Read(input, c.format, pointio.ReadOptions{}); err == nil || !strings.Contains(err.Error(), c.phrase) {
			t.Errorf("%s %.20q: got %v, want %q", c.format, c.again, err, c.phrase)
		}
	}
}

func TestALineMayReachTheLimit(t *testing.T) {
	file := "v 1 2 3\n#" + strings.Repeat("a", 16<<20-1)
	wantCoords(t, read(t, pointio.OBJ, file+"\n"), 3, 1, 2, 3)
	wantRefusals(t, pointio.OBJ, map[string]string{file + "a\n": "line 2: longer than"})
	wantCoords(t, read(t, pointio.CSV, "1,2,"+strings.Repeat("a", 3<<20)+"\n3,4,b\n"), 2, 1, 2, 3, 4)
}

func TestColumnsAreLimited(t *testing.T) {
	const limit, phrase = 16384, "more columns than the limit of 16384"
	widest := strings.Repeat("1,", limit-1) + "1"
	wantCoords(t, read(t, pointio.XYZ, widest), 3, 1, 1, 1)
	wantRefusals(t, pointio.XYZ, map[string]string{widest + ",1": "line 1: " + phrase, strings.Repeat("1,2\n", 600) + widest + ",1": "line 601: " + phrase})
	wantRefusals(t, pointio.PLY, map[string]string{"ply\nelement vertex 1\n" + strings.Repeat("property int x\n", limit+1): phrase})
	wantRefusals(t, pointio.PCD, map[string]string{"FIELDS x a\nCOUNT 1 16384\nDATA ascii\n": phrase})
	if _, err := pointio.New(33, make([]float64, 33)); err == nil {
		t.Error("33 dimensions were accepted")
	}
}

// samples has small files of three points or more for each reader.
func samples() map[pointio.Format][]string {
	obj, _ := withPoints(richOBJ, 0)
	all := map[pointio.Format][]string{
		pointio.CSV:  {bareTable, labelledTable, paintedTable},
		pointio.PLY:  {paintedPLY},
		pointio.OBJ:  {obj, paintedOBJ},
		pointio.OFF:  {paintedOFF},
		pointio.MRK:  {markups, planeMarkup},
		pointio.FCSV: {fiducials, slicer3Fiducials},
		pointio.PP:   {pickedPoints},
		pointio.TPS:  {wing, twoWings},
		pointio.STL:  {textSTL(twoFacets), binarySTL("solid", twoFacets)},
	}
	for _, encoding := range []string{"ascii", "binary_little_endian", "binary_big_endian"} {
		file, _ := richPLY(encoding, 3, encoding != "binary_little_endian", 0)
		all[pointio.PLY] = append(all[pointio.PLY], file)
	}
	for _, encoding := range pcdEncodings {
		file, _ := richPCD(encoding, 2, 0)
		all[pointio.PCD] = append(all[pointio.PCD], file)
	}
	return all
}

func TestPointsAreLimited(t *testing.T) {
	for format, files := range samples() {
		for _, file := range files {
			check(t, pointio.ReadAtMost(6, file, format))
			if err := pointio.ReadAtMost(2, file, format); err == nil || !strings.Contains(err.Error(), "the limit of 2") {
				t.Errorf("%s: got %v", format, err)
			}
		}
	}
	wantRefusals(t, pointio.OFF, map[string]string{"OFF 250000001 0 0": "limit of 250000000", "OFF 99999999999999999999999 0 0": "limit of 250000000"})
	wantRefusals(t, pointio.PCD, map[string]string{
		"FIELDS x\nWIDTH 65536\nHEIGHT 65536\nDATA ascii\n": "limit of 250000000",
		compressedPCD("FIELDS x y", 200e6, 1600e6, "\x00a"): "limit of 1 GiB",
	})
}

func TestAHeadersWordAllocatesNothing(t *testing.T) {
	const ply = "ply\nformat binary_little_endian 1.0\nelement vertex 200000000\nproperty float x\n"
	for _, c := range []struct {
		format       pointio.Format
		file, phrase string
	}{
		{pointio.PTS, "200000000\n1 2 3\n", "ends after 1 of the 200000000"},
		{pointio.PLY, ply + "end_header\n12345678", "offset 97: the file ends after 2 of the 200000000"},
		{pointio.PLY, swap(ply, "binary_little_endian", "ascii") + "end_header\n1\n", "ends after 1 of"},
		{pointio.PLY, ply + "property list int double a\nend_header\n1234\x00\x00\x00\x01", "ends after 0 of"},
		{pointio.PLY, ply + "property list int double a\nend_header\n1234\x01\x00\x00\x01", "cannot have 16777217 values"},
		{pointio.PCD, "FIELDS x\nPOINTS 200000000\nDATA binary\n1234", "ends after 1 of"},
		{pointio.PCD, compressedPCD("FIELDS x", 200e6, 800e6, "\x00a\xE0\xFF\x00"), "damaged"},
		{pointio.PCD, "FIELDS x\nPOINTS 1\nDATA binary_compressed\n\x00\x00\x00\x30\x04\x00\x00\x00ab", "ends after 2 of"},
		{pointio.OFF, "OFF 200000000 200000000 0\n1 2 3\n", "ends after 1 of"},
		{pointio.TPS, "LM=200000000\n1 2\n", "ends after 1 of"},
		{pointio.TPS, "LM=0\nCURVES=200000000\nPOINTS=1\n1 2\n", "ends after 1 of"},
		{pointio.OBJ, "v 1 2 3\nvn 1 0 0\nf 1//200000000 1 1\n", "normal 200000000"},
		{pointio.STL, strings.Repeat("a", 80) + "\x00\x00\x00\x0A", "ends after 0 of"},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		wantRefusals(t, c.format, map[string]string{c.file: c.phrase})
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; used > 1<<20 {
			t.Errorf("%.60q took %d bytes", c.file, used)
		}
	}
}

func TestBinaryFilesCutAnywhereAreRefused(t *testing.T) {
	placed := regexp.MustCompile(`^in: (line|offset) \d+: `)
	for format, files := range samples() {
		for _, file := range files {
			for size := 1; strings.Contains(file, "\x00") && size < len(file); size++ {
				if _, err := tryRead(format, file[:size], ""); err == nil || !placed.MatchString(err.Error()) {
					t.Fatalf("%s cut to %q: got %v", format, file[:size], err)
				}
			}
		}
	}
}

func TestAFailedReadIsNotTakenForTheEnd(t *testing.T) {
	failure := errors.New("cable pulled")
	for format, files := range samples() {
		for _, file := range files {
			input := io.MultiReader(strings.NewReader(file), iotest.ErrReader(failure))
			if _, err := pointio.Read(input, format, pointio.ReadOptions{}); !errors.Is(err, failure) {
				t.Errorf("%s: got %v", format, err)
			}
		}
	}
}
