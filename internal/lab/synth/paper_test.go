package synth

import (
	"context"
	"math"
	"testing"

	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

// misfit returns how far a deformation of p is from the best polynomial of a degree.
func misfit(t *testing.T, p linalg.Matrix, w Warp, degree int) float64 {
	t.Helper()
	image := w.Apply(p)
	fit, err := sam.Fit(context.Background(), p, image, nil, degree, 1)
	if err != nil {
		t.Fatal(err)
	}
	got, err := fit.Apply(p)
	if err != nil {
		t.Fatal(err)
	}
	return RMSE(got, image)
}

func TestClustersFitInTheUnitDisc(t *testing.T) {
	p := Clusters(Rand(1), 2000)
	for i := range p.Rows {
		if r := math.Hypot(p.At(i, 0), p.At(i, 1)); !(r <= 1) {
			t.Fatalf("row %d lies at radius %g", i, r)
		}
	}
}

func TestAnalyticHasItsDegree(t *testing.T) {
	r := Rand(2)
	p, w := Clusters(r, 300), Analytic(r, 2, 4, 0.4)
	if below, at := misfit(t, p, w, 3), misfit(t, p, w, 4); below < 1e-4 || at > 1e-12 {
		t.Errorf("degree 3 misses by %g and degree 4 by %g", below, at)
	}
	if moved := RMSE(Analytic(r, 2, 4, 0).Apply(p), p); moved != 0 {
		t.Errorf("an amount of 0 moves points by %g", moved)
	}
}

func TestBumpBlendIsSmoothButNoPolynomial(t *testing.T) {
	r := Rand(3)
	p := Surface(r, 1000)
	w := BumpBlend(r, p)
	if low, high := misfit(t, p, w, 2), misfit(t, p, w, 8); high < 1e-9 || high > low/10 {
		t.Errorf("degree 2 misses by %g and degree 8 by %g", low, high)
	}
}

func TestBumpWeight(t *testing.T) {
	ends := linalg.Matrix{Rows: 2, Cols: 2, Data: []float64{1, 0, -1, 0}}
	// At −½ the distances are ¼ and ¾ of the radius.
	near, far := math.Exp(-16.0/15), math.Exp(-16.0/7)
	for x, want := range map[float64]float64{-1: 1, -0.5: near / (near + far), 0: 0.5, 1: 0} {
		if got := bumpWeight(ends)([]float64{x, 0}); !(math.Abs(got-want) < 1e-15) {
			t.Errorf("w₁(%g, 0) = %g, want %g", x, got, want)
		}
	}
	tall := Join(ends, linalg.Matrix{Rows: 1, Cols: 2, Data: []float64{0, 9}})
	if got := bumpWeight(tall)(tall.Row(2)); got != 0.5 {
		t.Errorf("w₁ = %g at a point far from both ends, want 0.5", got)
	}
}
