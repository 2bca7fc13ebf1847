package local

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/fit/start"
	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

// A job is a pair whose smooth fit has left the sets where they lay.
type job struct {
	synth.Pair
	sets   sets.Pair
	smooth em.Fit
	config Config
}

func newJob(t *testing.T, pair synth.Pair) *job {
	t.Helper()
	p, err := sets.Prepare(context.Background(), sets.Input{Points: pair.Fixed, Triangles: pair.FixedTriangles},
		sets.Input{Points: pair.Moving, Triangles: pair.MovingTriangles}, false, 1)
	if err != nil {
		t.Fatal(err)
	}
	smooth := em.Fit{Of: new(em.Candidate), Move: func(points linalg.Matrix) (linalg.Matrix, error) {
		moved, err := warp.Chain{From: unit(points.Cols), To: p.Moving.Frame}.Apply(context.Background(), points, 1)
		return normalize.Into(p.Fixed.Frame, moved), err
	}}
	return &job{pair, p, smooth, Config{Config: em.Config{Iterations: math.MaxInt}, Stiffness: 1, AnyTurn: true}}
}

func unit(dim int) warp.Frame { return warp.Frame{Center: make([]float64, dim), Scale: 1} }

func (j *job) fit(ctx context.Context, observe func(em.State) bool) (em.Fit, error) {
	return Fit(ctx, j.sets, start.Centered(j.sets), j.smooth, j.config, em.NewJournal(observe))
}

// run returns the fit, and the moving set under it.
func (j *job) run(t *testing.T) (em.Fit, linalg.Matrix) {
	t.Helper()
	f, err := j.fit(context.Background(), func(em.State) bool { return true })
	if err != nil {
		t.Fatal(err)
	}
	moved, err := f.Move(normalize.Into(j.sets.Moving.Frame, j.Moving))
	if err == nil {
		moved, err = warp.Chain{From: unit(moved.Cols), To: j.sets.Fixed.Frame}.Apply(context.Background(), moved, 1)
	}
	if err != nil {
		t.Fatal(err)
	}
	return f, moved
}

func turned(p synth.Pair, w synth.Warp) synth.Pair {
	p.Fixed, p.Truth = w.Apply(p.Fixed), w.Apply(p.Truth)
	return p
}

func TestPatchesFollowWhatOneMapCannot(t *testing.T) {
	r, origin := synth.Rand(1), make([]float64, 3)
	for _, c := range []struct {
		name  string
		pair  synth.Pair
		limit float64
	}{
		{"limb", synth.BentLimb(r, 1500, 2), 0.05},
		{"limb mesh", synth.BentLimbMesh(r, 1200, 2.3), 0.07},
		{"figure", synth.Figure(r, 3000, 0.9), 0.05},
		{"turned figure", turned(synth.Figure(r, 3000, 0.8), synth.Affine(synth.Turn(3, 0, 1, 2.4), origin)), 0.05},
		{"two objects", synth.Apart(r, 2000, 0.3), 0.03},
		{"dent", synth.Dent(r, 5000, 0.06), 0.04},
	} {
		t.Run(c.name, func(t *testing.T) {
			if testing.Short() && c.name != "limb" {
				t.Skip()
			}
			j := newJob(t, c.pair)
			_, moved := j.run(t)
			if before, after := j.Error(j.Moving), j.Error(moved); after > c.limit || after > 0.6*before {
				t.Errorf("error %.3g, from %.3g", after, before)
			}
		})
	}
}

func TestPatchesFitNeitherNoiseNorSamplingNorMissingParts(t *testing.T) {
	r := synth.Rand(2)
	noisy := synth.Surface(r, 2000)
	for i := range noisy.Data {
		noisy.Data[i] += 0.01 * r.NormFloat64()
	}
	// Nearly flat ground would meet anywhere, with little strain.
	ground := func(from float64) linalg.Matrix {
		p := linalg.NewMatrix(3000, 3)
		for i := range p.Rows {
			x, y := from+r.Float64(), r.Float64()
			copy(p.Row(i), []float64{x, y, 0.004 * math.Sin(23*x+7*y*y) * math.Cos(17*y+9*x*x)})
		}
		return p
	}
	for name, both := range map[string][2]linalg.Matrix{
		"noise":    {noisy, synth.Surface(r, 2000)},
		"sampling": {synth.Surface(r, 2000), synth.Surface(r, 2000)},
		"sparse":   {synth.Surface(r, 2000), synth.Surface(r, 120)},
		"ground":   {ground(0), ground(0.3)},
		"outline":  {synth.Outline(r, 200), synth.Outline(r, 140)},
		"ends":     {synth.Cut(synth.Surface(r, 2000), []float64{1, 0, 0}, 0.7), synth.Cut(synth.Surface(r, 2000), []float64{-1, 0, 0}, 0.7)},
	} {
		j := newJob(t, synth.Pair{Fixed: both[0], Moving: both[1]})
		if f, _ := j.run(t); f.Patches != 0 {
			t.Errorf("%s: %d patches", name, f.Patches)
		}
	}
}

// Patches can slide a true stretch away, and fit the sampling about as well.
func TestATrueStretchIsKept(t *testing.T) {
	for seed := range uint64(3) {
		r := synth.Rand(seed)
		shape := synth.Figure(r, 2000, 0)
		bend := synth.BumpBlend(r, shape.Moving)
		j := newJob(t, synth.Warped(shape.Moving, shape.Fixed, bend))
		j.smooth.Move = func(points linalg.Matrix) (linalg.Matrix, error) {
			moved, err := warp.Chain{From: unit(3), To: j.sets.Moving.Frame}.Apply(context.Background(), points, 1)
			return normalize.Into(j.sets.Fixed.Frame, bend.Apply(moved)), err
		}
		if _, moved := j.run(t); j.Error(moved) > 0.005 {
			t.Errorf("seed %d: error %g, from 0", seed, j.Error(moved))
		}
	}
}

func TestAlwaysKeepsPatchesAndStiffnessHoldsThemStill(t *testing.T) {
	r := synth.Rand(3)
	j := newJob(t, synth.Pair{Fixed: synth.Surface(r, 500), Moving: synth.Surface(r, 500)})
	j.config.Always = true
	f, supple := j.run(t)
	j.config.Stiffness = 100
	_, stiff := j.run(t)
	if a, b := synth.RMSE(supple, j.Moving), synth.RMSE(stiff, j.Moving); f.Patches == 0 || b > 0.7*a {
		t.Errorf("%d patches move points by %g, and by %g when stiff", f.Patches, a, b)
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	j := newJob(t, synth.BentLimb(synth.Rand(4), 1300, 1.5))
	j.config.Threads = 1
	_, one := j.run(t)
	j.config.Threads = 5
	if _, many := j.run(t); !slices.Equal(one.Data, many.Data) {
		t.Error("the bits differ")
	}
}

func TestIterationsAreBoundedObservedAndCancelled(t *testing.T) {
	j := newJob(t, synth.BentLimb(synth.Rand(5), 400, 1.5))
	j.config.Iterations = 3
	last := map[int]int{}
	if _, err := j.fit(context.Background(), func(s em.State) bool {
		if last[s.Candidate]++; s.Iteration != last[s.Candidate] || s.Iteration > 3 || s.Patches == 0 {
			t.Errorf("state %+v", s)
		}
		return true
	}); err != nil || len(last) < 2 {
		t.Errorf("%d candidates, %v", len(last), err)
	}
	if _, err := j.fit(context.Background(), func(em.State) bool { return false }); !errors.Is(err, em.ErrStopped) {
		t.Errorf("stopped: %v", err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	if _, err := j.fit(ctx, func(em.State) bool { cancel(); return true }); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

// The fit has its own arithmetic for the blend, which must be the saved transform's.
func TestTheStageIsTheMapThatWasFitted(t *testing.T) {
	j := newJob(t, synth.BentLimb(synth.Rand(6), 900, 1.5))
	p, err := newProblem(context.Background(), j.sets, j.config)
	if err != nil {
		t.Fatal(err)
	}
	a, r := p.unmoved(nil), synth.Rand(7)
	for k := range a.patches {
		a.patches[k].T.X += r.Float64()
		a.patches[k].A.Y.Z += r.Float64()
	}
	images := slices.Clone(p.y.Points)
	a.images(images, a.blend(p.y.Points))
	saved, err := a.snapshot(0).Move(vec.Matrix(p.y.Points, 3))
	if gap := synth.RMSE(saved, vec.Matrix(images, 3)); err != nil || gap > 1e-12 {
		t.Errorf("they differ by %g (%v)", gap, err)
	}
}
