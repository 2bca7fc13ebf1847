package main

import (
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/files"
	"github.com/acpd-go/acpd/internal/lab/page"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

func TestMain(m *testing.M) {
	serveAsStopwatch()
	os.Exit(m.Run())
}

func TestFigures(t *testing.T) {
	for v, want := range map[float64]string{
		2.94e-7: "2.9e-7", 0.00123: "0.0012", 0.0996: "0.10", 0.001: "0.0010", 4.26: "4.3", 13.4: "13", 127: "130", math.Inf(1): "fails",
	} {
		if got := page.Figure(v); got != want {
			t.Errorf("%g: got %s, want %s", v, got, want)
		}
	}
	if got := (outcomes{{error: 0.5}, {error: math.Inf(1)}, {error: 0.02}}).errors(); got != "0.50/fails" {
		t.Errorf("got %s", got)
	}
	if got := grouped(10_000_050); got != "10,000,050" {
		t.Errorf("got %s", got)
	}
}

func TestThePageHasAPlaceForEveryTable(t *testing.T) {
	text, err := os.ReadFile("../../../docs/performance.md")
	if err != nil {
		t.Fatal(err)
	}
	l := lab{scale: fullScale}
	for _, table := range []table{machine(), l.accuracy("generated", generatedFamilies(1, 1)), l.accuracy("public", nil), l.growth(), l.stages(), l.builds(), l.formats()} {
		_, rest, _ := strings.Cut(string(text), "<!-- "+table.name+" -->\n| "+strings.Join(table.header, " | ")+" |\n")
		rows, _, _ := strings.Cut(rest, "\n\n")
		if got := strings.Count(strings.TrimSpace(rows), "\n"); rows == "" || table.rows != nil && got != len(table.rows) {
			t.Errorf("the page has %d rows of the table %s, or other columns; want %d", got, table.name, len(table.rows))
		}
	}
}

// The sets differ by a shift, but the marks' truth is 3 and 5 from where that takes them.
func TestAStoredCaseIsJudgedOnItsMarks(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds the command")
	}
	dir, moving := t.TempDir(), synth.Outline(synth.Rand(1), 60)
	for name, p := range map[string]linalg.Matrix{
		"moving.csv": moving, "fixed.npy": synth.Affine(linalg.Identity(2), []float64{10, 0}).Apply(moving),
		"marks.csv": {Rows: 2, Cols: 2, Data: []float64{0, 0, 0.5, 0}}, "truth.csv": {Rows: 2, Cols: 2, Data: []float64{10, 3, 13.5, 4}},
	} {
		if err := files.Write(filepath.Join(dir, name), p, nil); err != nil {
			t.Fatal(err)
		}
	}
	if err := os.WriteFile(filepath.Join(dir, "flags"), []byte("-model rigid\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	l := lab{scale: fullScale, only: regexp.MustCompile(""), progress: io.Discard, work: t.TempDir()}
	cells, err := l.wholeFamily(family{cases: []func(lab) (job, error){func(lab) (job, error) { return storedCase(dir, meanDistance) }}})
	if err != nil {
		t.Fatal(err)
	}
	median, _, _ := strings.Cut(cells[1], "/")
	if seconds, _ := strconv.ParseFloat(median, 64); cells[0] != "4.0" || !(seconds > 0) || cells[2] != "1/1†" || cells[3] != "0" {
		t.Errorf("got %q", cells)
	}
}
