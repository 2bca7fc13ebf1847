package propose_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/propose"
	"github.com/acpd-go/acpd/internal/fit/refit"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/lab/fixture"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

type proposer func(*propose.Source, context.Context) ([]model.Candidate, error)

func proposed(p model.Problem, by proposer) []model.Candidate {
	return fixture.Must(by(&propose.Source{Problem: p}, context.Background()))
}

var tumble = synth.Affine(synth.Turn(3, 0, 1, 2.2).Mul(synth.Turn(3, 1, 2, 1.2)), []float64{1, -2, 0.5})

func tumbled(job synth.Pair) synth.Pair {
	job.Fixed, job.Truth = tumble.Apply(job.Fixed), tumble.Apply(job.Truth)
	return job
}

func TestEachProposerComesNearOnItsOwnKind(t *testing.T) {
	r, mirror := synth.Rand(1), fixture.Defaults()
	mirror.Mirror = true
	few := synth.Cloud(r, 9, 3)
	for name, c := range map[string]struct {
		by     proposer
		job    synth.Pair
		config model.Config
		limit  float64
	}{
		"axes":            {(*propose.Source).Axes, tumbled(synth.Turned(r, 2000, 0)), fixture.Defaults(), 0.4},
		"mirrored axes":   {(*propose.Source).MirroredAxes, tumbled(synth.Mirrored(r, 2000)), fixture.Defaults(), 0.4},
		"triangles":       {(*propose.Source).Triangles, synth.Warped(synth.Pick(few, []int{0, 1, 2, 3, 4, 5, 6}), few, tumble), fixture.Linear(refit.Rigid), 1e-9},
		"rigid agreement": {(*propose.Source).Poses, tumbled(synth.Overlap(r, 3000, 0.7)), fixture.Linear(refit.Rigid), 0.2},
		"its reflection":  {(*propose.Source).Poses, tumbled(synth.Mirrored(r, 2000)), mirror, 0.15},
		"part agreement":  {(*propose.Source).Parts, tumbled(synth.Figure(r, 4000, 0.6)), fixture.Defaults(), 0.2},
	} {
		j, least := fixture.New(c.job, c.config), math.Inf(1)
		for _, candidate := range proposed(j.Problem, c.by) {
			least = min(least, j.Error(candidate))
		}
		if least > c.limit {
			t.Errorf("%s: the best is %.2g off", name, least)
		}
	}
}

// targetsOff returns how far the best candidate's targets are from the truth at the nearest moving point.
func targetsOff(j fixture.Job, candidates []model.Candidate) float64 {
	moving, truth, least := normalize.Into(j.Moving.Frame, j.Pair.Moving), normalize.Into(j.Fixed.Frame, j.Pair.Truth), math.Inf(1)
	tree := fixture.Must(spatial.New(context.Background(), moving, 1))
	for _, c := range candidates {
		rows := make([]int, c.Targets.From.Len())
		for i := range rows {
			rows[i] = int(tree.Rows[tree.Nearest(c.Targets.From.Points.Row(i)).Index])
		}
		least = min(least, synth.RMSE(c.Targets.To, synth.Pick(truth, rows)))
	}
	return least
}

func TestGrowthPutsEachLimbOnItsOwn(t *testing.T) {
	j := fixture.New(tumbled(synth.Figure(synth.Rand(2), 4000, 0.9)), fixture.Defaults())
	if off := targetsOff(j, proposed(j.Problem, (*propose.Source).Wholes)); off > 0.2 {
		t.Errorf("the targets are %.2g off", off)
	}
}

func TestCurvesAreThreadedInAnyPose(t *testing.T) {
	curve := linalg.NewMatrix(200, 3)
	for i := range curve.Rows {
		sin, cos := math.Sincos(float64(i) / 20)
		copy(curve.Row(i), []float64{cos * float64(i+100) / 200, sin * float64(i+100) / 200, float64(i) / 100})
	}
	j := fixture.New(synth.Warped(curve, curve, tumble), fixture.Defaults())
	if off := targetsOff(j, proposed(j.Problem, (*propose.Source).Curves)); off > 1e-9 {
		t.Errorf("the targets are %.2g off", off)
	}
}

func TestMostLandmarksLeavesOutThoseThatAreMisplaced(t *testing.T) {
	r := synth.Rand(4)
	for trial := range 60 {
		job := tumbled(synth.Turned(r, 50, 0))
		rows := r.Perm(50)[:[]int{6, 9, 40}[trial%3]]
		marks, bad := synth.Pick(job.Truth, rows), r.Perm(len(rows))[:trial/3%3]
		slices.Sort(bad)
		for k, row := range bad {
			marks.Row(row)[k] += 1.5 * synth.Radius(job.Truth)
		}
		p := fixture.Prepare(sets.Input{Points: job.Fixed, Landmarks: marks}, sets.Input{Points: job.Moving, Landmarks: synth.Pick(job.Moving, rows)}, fixture.Defaults())
		var missed []int
		for _, c := range proposed(p, (*propose.Source).MostLandmarks) {
			for row, miss := range fixture.Must(p.Misses(c)) {
				if miss > model.FarOff {
					missed = append(missed, row)
				}
			}
		}
		if !slices.Equal(missed, bad) {
			t.Errorf("of %d landmarks %v are misplaced, and %v are left out", len(rows), bad, missed)
		}
	}
}
