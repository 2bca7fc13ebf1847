package model_test

import (
	"context"
	"math"
	"testing"

	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/lab/fixture"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

// fitted draws a model's points to their images under a warp of the frames, and returns its last map.
func fitted(j fixture.Job, kind model.Kind, s *sets.Sample, targets linalg.Matrix, variance float64, steps int) (m model.Map) {
	open, weights := fixture.Must(kind.Open(j.Problem, j.Still().Map)), make([]float64, s.Len())
	for i := range weights {
		weights[i] = 1
	}
	for range steps {
		pull := model.Towards(s, fixture.Must(open.Move(s, false)).Points, targets, weights, 1)
		m = fixture.Must(open.Step(context.Background(), model.Data{Pulls: []model.Pull{pull}, Variance: variance, Count: s.Len()}, 0))
	}
	return m
}

func blob(seed uint64, n int) fixture.Job {
	points := synth.Surface(synth.Rand(seed), n)
	return fixture.New(synth.Pair{Fixed: points, Moving: points}, fixture.Defaults())
}

func TestEachModelReachesWhatItCanHoldAndSavesWhatItFitted(t *testing.T) {
	j, r := blob(1, 1500), synth.Rand(2)
	s, prior := j.Moving.Sample(sets.Spread(1500)), model.Prior{Stretch: 1, Bend: 0.1}
	rigid := synth.Affine(synth.Turn(3, 0, 2, 0.7), []float64{1, 2, 3})
	for name, c := range map[string]struct {
		kind         model.Kind
		warp         synth.Warp
		fit, asSaved float64
	}{
		"pose":    {model.Taylor{}, rigid, 1e-9, 1e-12},
		"Taylor":  {model.Taylor{From: 3, To: 3, Prior: prior}, synth.Analytic(r, 3, 3, 0.1), 1e-6, 1e-12},
		"patches": {model.Patches{Number: 250, Prior: prior}, synth.Bend(r, 3, 0.1), 5e-3, 1e-4},
	} {
		targets := c.warp.Apply(s.Points)
		m := fitted(j, c.kind, s, targets, 1e-8, 20)
		moved := fixture.Must(m.Move(s, false)).Points
		saved := fixture.Must(model.Chain(j.Problem.Pair, m.State().Stages()).Move(s, false)).Points
		if fit, gap := synth.RMSE(moved, targets), synth.RMSE(saved, moved); fit > c.fit || gap > c.asSaved {
			t.Errorf("%s: %g from the targets, and %g from itself once saved", name, fit, gap)
		}
	}
}

func TestALearntPriorIsOnlyAsFreeAsTheDataSupports(t *testing.T) {
	const sigma = 0.02
	j, r := blob(3, 400), synth.Rand(4)
	s, kind := j.Moving.Sample(sets.Spread(400)), model.Taylor{From: 4, To: 4, Learnt: true, Prior: model.Prior{Stretch: 1000, Bend: 1000, Twist: 1000}}
	var freedoms []float64
	for _, amount := range []float64{0, 0.2} {
		truth := synth.Analytic(r, 3, 3, amount).Then(synth.Affine(synth.Turn(3, 0, 1, 0.5), make([]float64, 3))).Apply(s.Points)
		targets := truth.Clone()
		for i := range targets.Data {
			targets.Data[i] += sigma * r.NormFloat64()
		}
		m := fitted(j, kind, s, targets, sigma*sigma, 15)
		// With k unknowns for each axis, least squares would leave σ√(3k/n).
		unknowns := 4 + 150*amount
		if e := synth.RMSE(fixture.Must(m.Move(s, false)).Points, truth); e > sigma*math.Sqrt(3*unknowns/400) {
			t.Errorf("bent by %g: error %g", amount, e)
		}
		freedoms = append(freedoms, m.Freedom())
	}
	if freedoms[0] > 5 || freedoms[1] < 15 {
		t.Errorf("freedoms %v", freedoms)
	}
}

func TestNormalsStayOutwardUnderAReflection(t *testing.T) {
	j := blob(5, 2000)
	s, mirror := j.Moving.Sample(sets.Spread(2000)), pose.Identity(3)
	mirror.Rotation = pose.Mirror(3)
	m := fixture.Must(model.FromPose(j.Problem.Pair, mirror))
	patches := fixture.Must(model.Patches{Number: 120}.Open(j.Problem, m))
	for i, mover := range []model.Mover{m, patches, model.Chain(j.Problem.Pair, m.State().Stages())} {
		for k, n := range fixture.Must(mover.Move(s, true)).Normals {
			if want := (vec.V{X: -s.Normals[k].X, Y: s.Normals[k].Y, Z: s.Normals[k].Z}); n.Minus(want).Length() > 1e-9 {
				t.Fatalf("map %d: normal %v, want %v", i, n, want)
			}
		}
	}
}

func TestWhatTouchesInSpaceComesApart(t *testing.T) {
	// A strip of mesh, folded so that its halves lie a hair apart.
	var strip synth.Pair
	const long, wide = 120, 12
	for i := range long * wide {
		along := float64(i/wide) - (long-1)/2.0
		strip.Moving.Data = append(strip.Moving.Data, math.Abs(along), float64(i%wide), math.Copysign(0.1, along))
		if i%wide > 0 && i >= wide {
			strip.MovingTriangles = append(strip.MovingTriangles, [3]int{i, i - 1, i - wide}, [3]int{i - 1, i - wide - 1, i - wide})
		}
	}
	strip.Moving.Rows, strip.Moving.Cols = long*wide, 3
	strip.Fixed = synth.Surface(synth.Rand(6), 2000)
	j := fixture.New(strip, fixture.Defaults())
	s := j.Moving.Sample(sets.Spread(long * wide))
	targets := synth.Warp(func(to, p []float64) { to[0], to[1], to[2] = p[0], p[1], math.Copysign(0.3*(p[0]+1.7), p[2]) }).Apply(s.Points)
	m := fitted(j, model.Patches{Number: 250, Prior: model.Prior{Stretch: 1, Bend: 0.1}}, s, targets, 1e-8, 30)
	if e := synth.RMSE(fixture.Must(m.Move(s, false)).Points, targets); e > 0.05 {
		t.Errorf("the halves stay %g from their places", e)
	}
}
