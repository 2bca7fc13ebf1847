package auto_test

import (
	"math"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/refit"
	"github.com/acpd-go/acpd/internal/fit/verdict"
	"github.com/acpd-go/acpd/internal/lab/fixture"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

func tumbled(job synth.Pair, seed uint64, scale float64) synth.Pair {
	r, d := synth.Rand(seed), job.Fixed.Cols
	m := linalg.Identity(d)
	for k := range 2*d - 3 {
		m = m.Mul(synth.Turn(d, k, (k+1)%d, 2*math.Pi*r.Float64()))
	}
	for i := range m.Data {
		m.Data[i] *= scale
	}
	w := synth.Affine(m, synth.Cloud(r, 1, d).Data)
	job.Fixed, job.Truth = w.Apply(job.Fixed), w.Apply(job.Truth)
	return job
}

func TestTheSearchFindsAnyRotation(t *testing.T) {
	skipIfShort(t)
	free, mirrored := fixture.Defaults(), fixture.Defaults()
	mirrored.Mirror = true
	for seed := range uint64(3) {
		r := synth.Rand(seed)
		outline := synth.Warped(synth.Outline(r, 300), synth.Outline(r, 300), synth.Bend(r, 2, 0.03))
		for name, c := range map[string]struct {
			job synth.Pair
			model.Config
		}{
			"whole":               {tumbled(synth.Turned(r, 1000, 0), seed, 1), free},
			"partial":             {tumbled(synth.Overlap(r, 1500, 0.7), seed, 1), free},
			"half in other units": {tumbled(synth.InPlace(r, 1500, 0.5), seed, 1000), free},
			"mirrored":            {tumbled(synth.Mirrored(r, 1000), seed, 1), mirrored},
			"in the plane":        {tumbled(outline, seed, 1), free},
		} {
			if e := c.job.Error(solved(c.job, c.Config).moved); e > 0.05 {
				t.Errorf("%s, seed %d: error %.2g", name, seed, e)
			}
		}
	}
}

// Nothing but the prior holds the part that has no partner.
func TestAFreeFitOfARigidPairIsAsGoodAsARigidFit(t *testing.T) {
	skipIfShort(t)
	free, rigid := fixture.Defaults(), fixture.Linear(refit.Rigid)
	for seed := range uint64(3) {
		r := synth.Rand(seed)
		half := synth.Cut(synth.Surface(r, 2500), []float64{1, 0, 0}, 0.5)
		job := synth.Warped(synth.Surface(r, 2000), half, synth.Affine(synth.Turn(3, 0, 1, 0.05), []float64{0.02, 0, 0}))
		if e, best := job.Error(solved(job, free).moved), job.Error(solved(job, rigid).moved); e > 1.5*best || best > 0.005 {
			t.Errorf("seed %d: errors %.2g, and %.2g if rigid", seed, e, best)
		}
	}
}

func TestSymmetryIsNeverOverlooked(t *testing.T) {
	skipIfShort(t)
	r := synth.Rand(5)
	long := synth.Affine(linalg.Matrix{Rows: 3, Cols: 3, Data: []float64{2, 0, 0, 0, 1.3, 0, 0, 0, 0.8}}, []float64{0, 0.5, 0})
	for folds := 1; folds <= 5; folds++ {
		sample := func() (points linalg.Matrix) {
			points.Cols = 3
			for k := range folds {
				points = synth.Join(points, long.Apply(synth.Surface(r, 1500/folds)).Mul(synth.Turn(3, 0, 1, 2*math.Pi*float64(k)/float64(folds))))
			}
			return points
		}
		_, doubts := fittedPoints(sample(), sample()).Findings.Verdict(verdict.Untried{})
		if got := slices.ContainsFunc(doubts, func(d verdict.Doubt) bool { return d.Code == "ambiguous" }); got != (folds > 1) {
			t.Errorf("%d-fold symmetry: %v", folds, doubts)
		}
	}
}
