package main

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
)

var tinySizes = sizes{
	seeds: 1, outline: 12, clusters: 40, smallSurface: 24, largeSurface: 40,
	paperLimit: 40, kernelLimit: 40, icpLimit: 40, splineLimit: 24,
}

func TestReproduce(t *testing.T) {
	var out strings.Builder
	plots := filepath.Join(t.TempDir(), "plots")
	if err := reproduce(context.Background(), tinySizes, "", plots, &out, io.Discard); err != nil {
		t.Fatal(err)
	}
	const groups, plotted = 7, 5
	for text, want := range map[string]int{
		"\n## ": 5, "| `auto` |": groups, "rebound guard |": groups, "| Kernel CPD |": groups, "| Analytic-ICP |": groups,
		"| TPS-RPM | too slow above 24 points |": 3, "fixed degree": 4, "Not run": 1, "![": plotted, "NaN": 0,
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
		if svg, err := os.ReadFile(file); err != nil || !strings.Contains(string(svg), "Kernel CPD") {
			t.Errorf("%s has no curve for kernel CPD (error %v)", file, err)
		}
	}
}

func TestMissingDataFailsBeforeAnyWork(t *testing.T) {
	var out strings.Builder
	err := reproduce(context.Background(), tinySizes, t.TempDir(), "", &out, &out)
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
