package sets

import (
	"context"
	"math"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

func prepare(t *testing.T, fixed, moving Input) Pair {
	t.Helper()
	p, err := Prepare(context.Background(), fixed, moving, false, 1)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestRepeatsStraysAndWeightlessPointsHaveNoSay(t *testing.T) {
	r := synth.Rand(1)
	plain := synth.Surface(r, 500)
	strays := synth.Affine(synth.Turn(3, 0, 1, 0), []float64{1e4, 0, 0}).Apply(synth.Cloud(r, 5, 3))
	all := synth.Join(synth.Join(plain, synth.Pick(plain, make([]int, 2000))), synth.Join(strays, synth.Cloud(r, 300, 3)))
	weights := make([]float64, all.Rows)
	for i := range all.Rows - 300 {
		weights[i] = 1
	}
	p := prepare(t, Input{Points: plain}, Input{Points: all, Weights: weights})
	if p.Moving.Pool.Rows != 500 || synth.RMSE(p.Fixed.Pool, p.Moving.Pool) > 1e-12 || math.Abs(synth.Radius(p.Moving.Pool)-1) > 1e-12 {
		t.Errorf("%d points of radius %g are left", p.Moving.Pool.Rows, synth.Radius(p.Moving.Pool))
	}
}

func TestAFarObjectCountsOnlyIfBothSetsHaveOne(t *testing.T) {
	r := synth.Rand(2)
	shrink := linalg.Matrix{Rows: 3, Cols: 3, Data: []float64{0.2, 0, 0, 0, 0.2, 0, 0, 0, 0.2}}
	body := synth.Surface(r, 1000)
	both := Input{Points: synth.Join(body, synth.Affine(shrink, []float64{6, 0, 0}).Apply(synth.Surface(r, 60)))}
	if n := len(prepare(t, both, both).Moving.Surface.Points); n != 1060 {
		t.Errorf("in both sets: the surface has %d points", n)
	}
	if n := len(prepare(t, Input{Points: body}, both).Moving.Surface.Points); n != 1000 {
		t.Errorf("in one set: the surface has %d points", n)
	}
}

func TestFeaturesAreScaledFromTheData(t *testing.T) {
	r := synth.Rand(3)
	in := Input{Points: synth.Surface(r, 400), Features: linalg.NewMatrix(400, 3)}
	for i := range 400 {
		copy(in.Features.Row(i), []float64{255 * r.Float64(), 7, 1e-6 * r.NormFloat64()})
	}
	p := prepare(t, in, in)
	var mean float64
	for i := range 400 {
		for j := range 400 {
			mean += p.Fixed.Unlike(i, &p.Moving.Guidance, j) / 400 / 400
		}
	}
	if p.Fixed.Features.Cols != 2 || math.Abs(mean-2) > 1e-9 {
		t.Errorf("%d columns, a mean squared distance of %g apart", p.Fixed.Features.Cols, mean)
	}
}
