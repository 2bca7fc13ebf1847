package warp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

func mustInvert(t testing.TB, c Chain, points linalg.Matrix) linalg.Matrix {
	t.Helper()
	sources, failed, err := c.Invert(ctx, points, 0)
	if err != nil || len(failed) > 0 {
		t.Fatalf("%d of %d points have no inverse; error %v", len(failed), points.Rows, err)
	}
	return sources
}

func TestInvertUndoesApply(t *testing.T) {
	r := synth.Rand(9)
	surface := synth.Surface(r, 900)
	long, images := bentChain(r, surface, 0.1, 1, 2, 2, 3, 1, 4, 6, 8)
	if e := synth.RMSE(mustInvert(t, long, images), surface); !(e < 1e-11) {
		t.Errorf("a long chain is off by %g", e)
	}
	eachShape(t, func(t *testing.T, r *rand.Rand, points linalg.Matrix, degree int) {
		for _, degrees := range [][]int{nil, {1, 0}, {degree}, {1, 0, degree}} {
			c, _ := bentChain(r, points, 0.15, degrees...)
			c.To = Frame{scaled(points, 1e4).Row(0), 250}
			probes := synth.Join(points, scaled(synth.Cloud(r, 100, points.Cols), 50))
			if e := synth.RMSE(mustInvert(t, c, must(c.Apply(ctx, probes, 0))), probes); !(e < 1e-11) {
				t.Errorf("degrees %v: off by %g", degrees, e)
			}
		}
	})
}

// A bar bent into most of a ring is far from its linear part, and off the bar
// the map has other preimages.
func TestInvertStaysAmongTheData(t *testing.T) {
	r := synth.Rand(6)
	bar, ring := linalg.NewMatrix(1000, 2), linalg.NewMatrix(1000, 2)
	for i := range bar.Rows {
		along, across := 2*r.Float64()-1, 0.2*r.Float64()-0.1
		sin, cos := math.Sincos(2.7 * along)
		copy(bar.Row(i), []float64{0.8*along - 0.6*across, 0.6*along + 0.8*across})
		copy(ring.Row(i), []float64{(0.4 + across) * sin, (0.4 + across) * cos})
	}
	c := plainChain(2, NewStage(must(sam.Fit(ctx, bar, ring, nil, 10, 0)), bar))
	if e := synth.RMSE(mustInvert(t, c, must(c.Apply(ctx, bar, 0))), bar); !(e < 1e-11) {
		t.Errorf("off by %g", e)
	}
}

// A regular linear part plus a bounded bend reaches every point, however it folds.
func TestInvertFindsPreimagesAcrossFolds(t *testing.T) {
	r := synth.Rand(7)
	points := scaled(synth.Cloud(r, 600, 2), 0.4)
	c, _ := bentChain(r, points, 0.9, 7, 4)
	if slices.Min(must(c.Determinants(ctx, points, 0))) >= 0 {
		t.Fatal("the map does not fold")
	}
	targets := synth.Cloud(r, 1100, 2)
	sources := mustInvert(t, c, targets)
	if e := synth.RMSE(must(c.Apply(ctx, sources, 0)), targets); !(e < 1e-9) {
		t.Errorf("the images miss by %g", e)
	}
	if alone, _, _ := c.Invert(ctx, targets, 1); !slices.Equal(alone.Data, sources.Data) {
		t.Error("the result depends on the threads")
	}
}

func TestInvertReturnsClosestPoint(t *testing.T) {
	square := linalg.Matrix{Rows: 4, Cols: 2, Data: []float64{-1, -1, -1, 1, 1, -1, 1, 1}}
	for _, c := range []struct {
		name             string
		degree           int
		coef             []float64
		targets, closest []float64
	}{
		{"constant", 0, []float64{1, 2}, []float64{1, 2, 0, 0}, []float64{1, 2, 1, 2}},
		{"(x+y, x+y)", 1, []float64{0, 1, 1, 0, 1, 1}, []float64{3, 3, 1, 0}, []float64{3, 3, 0.5, 0.5}},
		{"(x+y²/2, 0)", 2, []float64{0, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0}, []float64{0.3, 0, 0.7, 2}, []float64{0.3, 0, 0.7, 0}},
	} {
		m := must(sam.New(c.degree, linalg.Matrix{Rows: 2, Cols: len(c.coef) / 2, Data: c.coef}))
		chain := plainChain(2, NewStage(m, square))
		sources, failed, err := chain.Invert(ctx, linalg.Matrix{Rows: 2, Cols: 2, Data: c.targets}, 0)
		if err != nil || !slices.Equal(failed, []int{1}) {
			t.Fatalf("%s: rows %v failed, with error %v", c.name, failed, err)
		}
		if got := must(chain.Apply(ctx, sources, 0)); !(synth.RMSE(got, linalg.Matrix{Rows: 2, Cols: 2, Data: c.closest}) < 1e-7) {
			t.Errorf("%s: came to %v, want %v", c.name, got.Data, c.closest)
		}
	}
}
