package main

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
)

var tinySizes = sizes{
	seeds: 2, outline: 12, clusters: 40, smallSurface: 24, largeSurface: 40,
	paperLimit: 40, kernelLimit: 40, icpLimit: 40, denseLimit: 24,
}

func TestReproduce(t *testing.T) {
	var out strings.Builder
	plots := filepath.Join(t.TempDir(), "plots")
	if _, err := (lab{io.Discard, plots}).reproduce(context.Background(), tinySizes, "", regexp.MustCompile(""), &out); err != nil {
		t.Fatal(err)
	}
	const groups, plotted = 6, 5
	for text, want := range map[string]int{
		"\n## ": 6, "| `auto` |": groups, "rebound guard |": groups + 1, "| Kernel CPD |": groups, "| Analytic-ICP |": groups,
		"| TPS-RPM |": 3, "| BCPD |": 3, "| ClusterReg |": 3, "fixed degree": 4, "Not run": 2, "NaN": 0,
	} {
		if got := strings.Count(out.String(), text); got != want {
			t.Errorf("%q appears %d times, want %d", text, got, want)
		}
	}
	files, err := filepath.Glob(filepath.Join(plots, "*.svg"))
	if err != nil || len(files) != plotted {
		t.Fatalf("plots %v, error %v", files, err)
	}
	for _, file := range files {
		if svg, err := os.ReadFile(file); err != nil || !strings.Contains(string(svg), "paper") {
			t.Errorf("%s has no curve for the published method (error %v)", file, err)
		}
	}
}

func TestMissingDataFailsBeforeAnyWork(t *testing.T) {
	var out strings.Builder
	_, err := lab{progress: &out}.reproduce(context.Background(), tinySizes, t.TempDir(), regexp.MustCompile(""), &out)
	if err == nil || !strings.Contains(err.Error(), "fish.moving.csv") || out.Len() > 0 {
		t.Errorf("error %v after printing %q", err, out.String())
	}
}

func TestFixedRowsAreShuffled(t *testing.T) {
	p := generate("surface", synth.Surface, 50, synth.BumpBlend, 1).pairs[0]
	if apart := synth.RMSE(p.fixed, p.truth); apart < 1 {
		t.Errorf("matching rows are only %g apart", apart)
	}
	slices.Sort(p.fixed.Data)
	slices.Sort(p.truth.Data)
	if !slices.Equal(p.fixed.Data, p.truth.Data) {
		t.Error("the fixed set is not the truth's points")
	}
}
