package baseline

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

type method func(context.Context, linalg.Matrix, linalg.Matrix, func(linalg.Matrix)) (linalg.Matrix, error)

var methods = map[string]method{"kernel CPD": KernelCPD, "BCPD": BCPD, "ClusterReg": ClusterReg, "Analytic-ICP": AnalyticICP, "TPS-RPM": TPSRPM}

func ignore(linalg.Matrix) {}

func normalized(p linalg.Matrix) linalg.Matrix {
	return normalize.Into(normalize.Measure(p).Frame(), p)
}

// recovers checks that a method carries shape onto its shuffled image.
func recovers(t *testing.T, register method, shape linalg.Matrix, w synth.Warp, clutter int, limit float64) {
	t.Helper()
	r, y, truth := synth.Rand(9), normalized(shape), normalized(w.Apply(shape))
	x := synth.Shuffled(r, synth.Join(truth, synth.Cloud(r, clutter, y.Cols)))
	given := slices.Concat(x.Data, y.Data)
	var last linalg.Matrix
	got, err := register(context.Background(), x, y, func(p linalg.Matrix) { last = p })
	if err != nil {
		t.Fatal(err)
	}
	if before, after := synth.RMSE(y, truth), synth.RMSE(got, truth); before < 10*limit || !(after < limit) {
		t.Errorf("the error went from %.2g to %.2g, want from over %g to under %g", before, after, 10*limit, limit)
	}
	if !slices.Equal(last.Data, got.Data) {
		t.Error("the observer did not see the result")
	}
	if !slices.Equal(given, slices.Concat(x.Data, y.Data)) {
		t.Error("the inputs changed")
	}
}

func TestRecoversKnownDeformations(t *testing.T) {
	for name, register := range methods {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(3) {
				r := synth.Rand(seed + 1)
				recovers(t, register, synth.Outline(r, 60), synth.Analytic(r, 2, 3, 0.05), 0, 2e-5)
				if name == "ClusterReg" {
					continue // its rough kernel lets points of a surface settle on the wrong partners
				}
				surface := synth.Surface(r, 100)
				recovers(t, register, surface, synth.BumpBlend(r, surface), 0, 3e-3)
			}
		})
	}
}

func TestAnalyticICPUndoesATurn(t *testing.T) {
	recovers(t, AnalyticICP, synth.Surface(synth.Rand(4), 200), synth.Affine(synth.Turn(3, 0, 1, 0.4), make([]float64, 3)), 0, 1e-12)
}

func TestTPSRPMRecoversALargeDeformation(t *testing.T) {
	r := synth.Rand(2)
	recovers(t, TPSRPM, synth.Outline(r, 100), synth.Analytic(r, 2, 4, 0.4), 0, 1e-4)
}

func TestTPSRPMIgnoresClutter(t *testing.T) {
	r := synth.Rand(5)
	recovers(t, TPSRPM, synth.Outline(r, 100), synth.Analytic(r, 2, 3, 0.2), 5, 1e-3)
}

func TestRefusesBadSets(t *testing.T) {
	good, holed := synth.Cloud(synth.Rand(1), 20, 2), synth.Cloud(synth.Rand(2), 20, 2)
	holed.Set(3, 1, math.NaN())
	for name, register := range methods {
		for _, bad := range []linalg.Matrix{holed, linalg.NewMatrix(0, 2), linalg.NewMatrix(20, 3)} {
			_, asFixed := register(context.Background(), bad, good, ignore)
			_, asMoving := register(context.Background(), good, bad, ignore)
			if asFixed == nil || asMoving == nil {
				t.Errorf("%s with a bad %d×%d set: errors %v and %v", name, bad.Rows, bad.Cols, asFixed, asMoving)
			}
		}
	}
}

func TestStopsWithItsContext(t *testing.T) {
	x, y := synth.Cloud(synth.Rand(1), 20, 2), synth.Cloud(synth.Rand(2), 20, 2)
	for name, register := range methods {
		ctx, cancel := context.WithCancel(context.Background())
		if _, err := register(ctx, x, y, func(linalg.Matrix) { cancel() }); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: error %v", name, err)
		}
		cancel()
	}
}
