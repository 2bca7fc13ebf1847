package pointio_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/pointio"
)

var (
	tableFormats    = []pointio.Format{pointio.CSV, pointio.TSV, pointio.TXT, pointio.XYZ, pointio.PTS, pointio.ASC}
	landmarkFormats = []pointio.Format{pointio.MRK, pointio.FCSV, pointio.PP, pointio.TPS}
	allFormats      = append([]pointio.Format{pointio.PLY, pointio.PCD, pointio.OBJ, pointio.OFF, pointio.STL}, tableFormats...)
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func tryRead(format pointio.Format, file, columns string) (*pointio.Cloud, error) {
	return pointio.Read(strings.NewReader(file), format, pointio.ReadOptions{Name: "in", Size: int64(len(file)), Columns: columns})
}

func read(t testing.TB, format pointio.Format, file string) *pointio.Cloud {
	t.Helper()
	cloud, err := tryRead(format, file, "")
	if err != nil {
		t.Fatalf("%v\nin the %s file %.600q", err, format, file)
	}
	return cloud
}

// write also checks that Check foretells the warnings.
func write(t testing.TB, cloud *pointio.Cloud, format pointio.Format) (file string, warnings []string) {
	t.Helper()
	foretold, err := cloud.Check(format)
	check(t, err)
	var out strings.Builder
	warnings, err = cloud.Write(&out, format, pointio.WriteOptions{})
	check(t, err)
	if !slices.Equal(foretold, warnings) {
		t.Errorf("Check warns %q, but Write %q", foretold, warnings)
	}
	return out.String(), warnings
}

// wantFile checks all that a cloud becomes in a format, and the warnings.
func wantFile(t testing.TB, cloud *pointio.Cloud, format pointio.Format, want string, phrases ...string) {
	t.Helper()
	got, warnings := write(t, cloud, format)
	if got != want {
		t.Errorf("as %s:\n got %.900q\nwant %.900q", format, got, want)
	}
	wantPhrases(t, warnings, phrases...)
}

// wantPhrases checks that messages hold some phrases, or that there are neither.
func wantPhrases(t testing.TB, messages []string, phrases ...string) {
	t.Helper()
	all := strings.Join(messages, "\n")
	if len(phrases) == 0 && len(messages) > 0 {
		t.Errorf("unexpected: %s", all)
	}
	for _, phrase := range phrases {
		if !strings.Contains(all, phrase) {
			t.Errorf("want %q in %q", phrase, all)
		}
	}
}

// wantRefusals checks that each file is refused, by name and with its phrase.
func wantRefusals(t *testing.T, format pointio.Format, phraseOf map[string]string) {
	t.Helper()
	for file, phrase := range phraseOf {
		if _, err := tryRead(format, file, ""); err == nil || !strings.HasPrefix(err.Error(), "in: ") || !strings.Contains(err.Error(), phrase) {
			t.Errorf("%.300q: got error %v, want %q", file, err, phrase)
		}
	}
}

// near counts NaN as equal to itself.
func near(got, want []float64, tolerance float64) bool {
	return slices.EqualFunc(got, want, func(a, b float64) bool {
		return a == b || math.Abs(a-b) <= tolerance || math.IsNaN(a) && math.IsNaN(b)
	})
}

func wantCoords(t testing.TB, cloud *pointio.Cloud, dim int, want ...float64) {
	t.Helper()
	if got := cloud.Coords(); cloud.Dim() != dim || !near(got, want, 0) {
		t.Errorf("got %v in %dD, want %v in %dD", got[:min(len(got), 30)], cloud.Dim(), want[:min(len(want), 30)], dim)
	}
}

// moveLinearly applies a row-major matrix to a cloud.
func moveLinearly(t testing.TB, cloud *pointio.Cloud, matrix ...float64) {
	t.Helper()
	d, coords := cloud.Dim(), cloud.Coords()
	moved := make([]float64, len(coords))
	for i := range moved {
		for j := range d {
			moved[i] += matrix[i%d*d+j] * coords[i/d*d+j]
		}
	}
	check(t, cloud.Move(moved, func(from, _ []float64) (all []float64, _ error) {
		for range len(from) / d {
			all = append(all, matrix...)
		}
		return all, nil
	}))
}

func shift(t testing.TB, cloud *pointio.Cloud, by float64) {
	t.Helper()
	moved := slices.Clone(cloud.Coords())
	for i := range moved {
		moved[i] += by
	}
	check(t, cloud.Move(moved, nil))
}
