package start

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/refit"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

var free = Config{Config: em.Config{MaxDegree: 10, Iterations: math.MaxInt}, Stiffness: 1}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func prepare(fixed, moving sets.Input, c Config) sets.Pair {
	return must(sets.Prepare(context.Background(), fixed, moving, c.Freedom == refit.Rigid, 1))
}

// solve returns the error of the stiff fit from the best pose.
func solve(t *testing.T, job synth.Pair, c Config) float64 {
	t.Helper()
	p := prepare(sets.Input{Points: job.Fixed}, sets.Input{Points: job.Moving}, c)
	poses := must(Search(context.Background(), p, []Start{Centered(p)}, c))
	for _, s := range poses {
		if synth.RMSE(s.Rotation.Mul(s.Rotation.T()), linalg.Identity(p.Dim())) > 1e-9 || s.Mirrors() && !c.Mirror || c.Freedom == refit.Rigid && s.Scale != 1 {
			t.Errorf("the model does not allow the pose %v", s.Pose)
		}
	}
	fit := must(Stiff(context.Background(), p, poses[0], c, em.NewJournal(func(em.State) bool { return true })))
	return synth.Error(must(fit.Move(normalize.Into(p.Moving.Frame, job.Moving))), normalize.Into(p.Fixed.Frame, job.Truth))
}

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

func TestSearchFindsAnyTurn(t *testing.T) {
	mirrored := free
	mirrored.Mirror = true
	for seed := range uint64(3) {
		r := synth.Rand(seed)
		outline := synth.Warped(synth.Outline(r, 300), synth.Outline(r, 300), synth.Bend(r, 2, 0.03))
		for name, c := range map[string]struct {
			job synth.Pair
			Config
		}{
			"whole":               {tumbled(synth.Turned(r, 1000, 0), seed, 1), free},
			"partial":             {tumbled(synth.Overlap(r, 1500, 0.7), seed, 1), free},
			"half in other units": {tumbled(synth.InPlace(r, 1500, 0.5), seed, 1000), free},
			"mirrored":            {tumbled(synth.Mirrored(r, 1000), seed, 1), mirrored},
			"in the plane":        {tumbled(outline, seed, 1), free},
		} {
			if e := solve(t, c.job, c.Config); e > 0.05 {
				t.Errorf("%s, seed %d: error %.2g", name, seed, e)
			}
		}
	}
}

// Nothing but the prior holds the part that has no partner.
func TestAFreeFitOfARigidPairIsAsGoodAsARigidFit(t *testing.T) {
	rigid := free
	rigid.Freedom, rigid.MaxDegree = refit.Rigid, 1
	for seed := range uint64(3) {
		r := synth.Rand(seed)
		half := synth.Cut(synth.Surface(r, 2500), []float64{1, 0, 0}, 0.5)
		job := synth.Warped(synth.Surface(r, 2000), half, synth.Affine(synth.Turn(3, 0, 1, 0.05), []float64{0.02, 0, 0}))
		if e, best := solve(t, job, free), solve(t, job, rigid); e > 1.5*best || best > 0.005 {
			t.Errorf("seed %d: errors %.2g, and %.2g if rigid", seed, e, best)
		}
	}
}

func TestSuspectsIncludeTheMisplacedLandmarks(t *testing.T) {
	r := synth.Rand(4)
	for trial := range 60 {
		job := tumbled(synth.Turned(r, 50, 0), uint64(trial), 30)
		rows := r.Perm(50)[:[]int{6, 9, 40}[trial%3]]
		marks, bad := synth.Pick(job.Truth, rows), r.Perm(len(rows))[:trial/3%3]
		slices.Sort(bad)
		for k, row := range bad {
			marks.Row(row)[k] += 1.5 * synth.Radius(job.Truth)
		}
		p := prepare(sets.Input{Points: job.Fixed, Landmarks: marks}, sets.Input{Points: job.Moving, Landmarks: synth.Pick(job.Moving, rows)}, free)
		lists := Suspects(p, free)
		if len(bad) > 0 != slices.ContainsFunc(lists, func(l []int) bool { return len(bad) == 0 || slices.Equal(l, bad) }) {
			t.Errorf("of %d landmarks %v are misplaced, and the suspects are %v", len(rows), bad, lists)
		}
	}
}

func TestSymmetryIsNeverOverlooked(t *testing.T) {
	r := synth.Rand(5)
	may := func(points linalg.Matrix) bool {
		return MayBeSymmetric(prepare(sets.Input{Points: points}, sets.Input{Points: points}, free), false)
	}
	long := synth.Affine(linalg.Matrix{Rows: 3, Cols: 3, Data: []float64{2, 0, 0, 0, 1.3, 0, 0, 0, 0.8}}, []float64{0, 0.5, 0})
	for folds := 1; folds <= 5; folds++ {
		var points []vec.V
		for k := range folds {
			points = append(points, vec.Rows(long.Apply(synth.Surface(r, 1500/folds)).Mul(synth.Turn(3, 0, 1, 2*math.Pi*float64(k)/float64(folds))))...)
		}
		if got := may(vec.Matrix(points, 3)); got != (folds > 1) {
			t.Errorf("%d-fold symmetry: %v", folds, got)
		}
	}
}
