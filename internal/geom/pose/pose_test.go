package pose_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

func randomPose(r *rand.Rand, dim int, mirrors bool) pose.Pose {
	p := pose.Pose{Rotation: linalg.Identity(dim), Scale: math.Exp(r.NormFloat64()), Shift: synth.Cloud(r, 1, dim).Data}
	if mirrors {
		p.Rotation = pose.Mirror(dim)
	}
	for i := range dim {
		for j := range i {
			p.Rotation = p.Rotation.Mul(synth.Turn(dim, i, j, 2*math.Pi*r.Float64()))
		}
	}
	return p
}

func fit(t *testing.T, y, z linalg.Matrix, weights []float64, scaled bool, prior pose.Pose) pose.Pose {
	t.Helper()
	p, err := pose.Fit(y, z, weights, scaled, prior)
	if err != nil {
		t.Fatal(err)
	}
	if off := synth.RMSE(p.Rotation.Mul(p.Rotation.T()), linalg.Identity(y.Cols)); off > 1e-12 || p.Rotation.Det()*prior.Rotation.Det() < 0 {
		t.Fatalf("%v is not orthogonal, or not of the prior's hand", p.Rotation)
	}
	return p
}

func TestFitRecoversAPoseOfEitherHandFromWeightedPoints(t *testing.T) {
	r := synth.Rand(1)
	for trial := range 200 {
		dim, mirrors := 1+trial%5, trial%2 == 1
		want, y := randomPose(r, dim, mirrors), synth.Cloud(r, dim+4, dim)
		z := synth.Affine(want.Rotation, make([]float64, dim)).Apply(y)
		weights := make([]float64, y.Rows)
		for i := range weights {
			weights[i] = 0.1 + r.Float64()
			for k := range dim {
				z.Row(i)[k] = want.Scale*z.At(i, k) + want.Shift[k]
			}
		}
		truth := z.Clone()
		z.Row(2)[0], weights[2] = 50, 0
		if got := fit(t, y, z, weights, true, randomPose(r, dim, mirrors)); synth.RMSE(got.Apply(y), truth) > 1e-7 {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestNoSmallTurnImprovesAFit(t *testing.T) {
	r := synth.Rand(2)
	for trial := range 100 {
		y, z := synth.Cloud(r, 5, 3), synth.Cloud(r, 5, 3)
		best := fit(t, y, z, []float64{1, 1, 1, 1, 1}, false, randomPose(r, 3, trial%2 == 1))
		for axis := range 6 {
			turned := best
			turned.Rotation = best.Rotation.Mul(synth.Turn(3, axis%3, (axis+1)%3, float64(axis/3*2-1)*1e-3))
			if synth.RMSE(turned.Apply(y), z) < synth.RMSE(best.Apply(y), z) {
				t.Fatalf("%v is better than %v", turned, best)
			}
		}
	}
}

func TestWhatThePointsLeaveOpenStaysAsInThePrior(t *testing.T) {
	r := synth.Rand(3)
	for points := 1; points <= 2; points++ {
		prior, y, probes := randomPose(r, 3, points == 2), synth.Cloud(r, points, 3), synth.Cloud(r, 9, 3)
		got := fit(t, y, prior.Apply(y), []float64{1, 1}[:points], true, prior)
		if off := synth.RMSE(got.Apply(probes), prior.Apply(probes)); off > 1e-4 {
			t.Errorf("%d points moved the pose by %g", points, off)
		}
	}
}
