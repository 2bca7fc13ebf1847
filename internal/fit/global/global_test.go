package global

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/refit"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/fit/start"
	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// outcome is a finished fit, in the user's units.
type outcome struct {
	em.Fit
	chain warp.Chain
	moved linalg.Matrix
	seen  []string // by the observer
}

func fitted(fixed, moving sets.Input, freedom refit.Freedom, threads int) (o outcome) {
	ctx := context.Background()
	p := must(sets.Prepare(ctx, fixed, moving, freedom == refit.Rigid, threads))
	c := Config{Config: em.Config{MaxDegree: 10, Iterations: math.MaxInt, Outliers: Choose, Tolerance: 1e-7, Threads: threads}, Freedom: freedom, Stiffness: 1}
	if freedom != refit.Free {
		c.MaxDegree = 1
	}
	o.Fit = must(Fit(ctx, p, start.Centered(p), c, em.NewJournal(func(s em.State) bool {
		o.seen = append(o.seen, fmt.Sprint(s.Candidate, s.Iteration, s.Degree, s.Residual))
		return true
	})))
	o.chain = warp.Chain{From: p.Moving.Frame, To: p.Fixed.Frame, Stages: o.Stages()}
	o.moved = must(o.chain.Apply(ctx, moving.Points, 1))
	return o
}

// fittedPoints shuffles the fixed rows first.
func fittedPoints(fixed, moving linalg.Matrix) outcome {
	return fitted(sets.Input{Points: synth.Shuffled(synth.Rand(1), fixed)}, sets.Input{Points: moving}, refit.Free, 2)
}

func wantNear(t *testing.T, got, truth linalg.Matrix, limit float64) {
	t.Helper()
	if e := synth.Error(got, truth); !(e <= limit) {
		t.Errorf("error %.2g, want at most %g", e, limit)
	}
}

// trace returns n points of a curve, at t from 0 up to 1.
func trace(n int, at func(t float64) []float64) (points linalg.Matrix) {
	for i := range n {
		p := at(float64(i) / float64(n))
		points = linalg.Matrix{Rows: i + 1, Cols: len(p), Data: append(points.Data, p...)}
	}
	return points
}

func spiral(length float64) func(float64) []float64 {
	return func(t float64) []float64 { t *= length; return []float64{t * math.Cos(t), t * math.Sin(t)} }
}

var curveBends = map[string]synth.Warp{
	"stretch": func(to, p []float64) { copy(to, p); to[0] = 1.15*p[0] + 0.01*p[1]*p[1] },
	"shear":   func(to, p []float64) { copy(to, p); to[0], to[1] = p[0]+0.15*p[1], 1.1*p[1]+0.01*p[0]*p[1] },
	"wave": func(to, p []float64) {
		copy(to, p)
		to[0], to[1] = p[0]+0.5*math.Sin(p[1]/4), p[1]+0.4*math.Cos(p[0]/4)
	},
}

func TestCurvesDoNotSlideOrTurnOver(t *testing.T) {
	for name, curve := range map[string]linalg.Matrix{
		"spiral":       trace(300, spiral(8)),
		"short spiral": trace(150, spiral(5)),
		"dense spiral": trace(4000, spiral(11)),
		"arc":          trace(300, func(t float64) []float64 { return []float64{6 * math.Cos(4*t), 6 * math.Sin(4*t)} }),
		"helix":        trace(400, func(t float64) []float64 { return []float64{4 * math.Cos(12*t), 4 * math.Sin(12*t), 10 * t} }),
		"trefoil": trace(300, func(t float64) []float64 {
			r := 5 + math.Cos(6*math.Pi*t)
			return []float64{r * math.Cos(2*math.Pi*t), r * math.Sin(2*math.Pi*t)}
		}),
	} {
		for bend, w := range curveBends {
			t.Run(name+"/"+bend, func(t *testing.T) {
				truth := w.Apply(curve)
				o := fittedPoints(truth, curve)
				wantNear(t, o.moved, truth, 1e-5)
				if least := slices.Min(must(o.chain.Determinants(context.Background(), curve, 1))); !(least > 0) {
					t.Errorf("a determinant is %.2g", least)
				}
			})
		}
	}
}

func TestResampledCurveStaysWithinASpacing(t *testing.T) {
	moving, w := trace(300, spiral(8)), curveBends["stretch"]
	wantNear(t, fittedPoints(w.Apply(trace(437, spiral(8))), moving).moved, w.Apply(moving), 0.025) // its mean spacing, in radii
}

func TestSmallSetAmongAsMuchClutter(t *testing.T) {
	for seed := range uint64(4) {
		r := synth.Rand(seed)
		moving := synth.Outline(r, 100)
		truth := synth.Bend(r, 2, 0.15).Apply(moving)
		wantNear(t, fittedPoints(synth.Join(truth, synth.Cloud(r, 100, 2)), moving).moved, truth, 0.02)
	}
}

func TestThreadsChangeNeitherBitsNorOrder(t *testing.T) {
	// A bent limb takes every route, and the mass route goes on.
	p := synth.BentLimb(synth.Rand(2), 1600, 1)
	one := fitted(sets.Input{Points: p.Fixed}, sets.Input{Points: p.Moving}, refit.Free, 1)
	many := fitted(sets.Input{Points: p.Fixed}, sets.Input{Points: p.Moving}, refit.Free, 5)
	if !slices.Equal(one.moved.Data, many.moved.Data) || !slices.Equal(one.seen, many.seen) {
		t.Errorf("one thread made %d iterations and five made %d, or the bits differ", len(one.seen), len(many.seen))
	}
}

func TestSamePointsEndWithTheFirstRoute(t *testing.T) {
	r := synth.Rand(3)
	moving := synth.Surface(r, 1500)
	o := fittedPoints(synth.Bend(r, 3, 0.1).Apply(moving), moving)
	if last := o.seen[len(o.seen)-1]; !o.Complete || last[0] != '0' {
		t.Errorf("complete is %v, and the last iteration was %s", o.Complete, last)
	}
}

// ball returns points of the unit sphere.
func ball(seed uint64, n int) linalg.Matrix {
	r := synth.Rand(seed)
	return trace(n, func(float64) []float64 {
		x, y, z := r.NormFloat64(), r.NormFloat64(), r.NormFloat64()
		length := math.Sqrt(x*x + y*y + z*z)
		return []float64{x / length, y / length, z / length}
	})
}

func TestFeaturesTurnAPaintedBall(t *testing.T) {
	turn := synth.Affine(synth.Turn(3, 0, 1, 35*math.Pi/180), make([]float64, 3))
	moving, other := ball(4, 1200), ball(5, 1500)
	for name, paint := range map[string]func(p []float64) []float64{
		"colours": func(p []float64) []float64 { return []float64{math.Sin(3 * p[0]), math.Cos(2 * p[1]), p[2] * p[0]} },
		"labels": func(p []float64) []float64 {
			return []float64{math.Floor(p[0]) + 2*math.Floor(p[1]) + 4*math.Floor(p[2])}
		},
	} {
		painted := func(points linalg.Matrix) linalg.Matrix {
			return trace(points.Rows, func(t float64) []float64 { return paint(points.Row(int(math.Round(t * float64(points.Rows))))) })
		}
		t.Run(name, func(t *testing.T) {
			o := fitted(sets.Input{Points: turn.Apply(other), Features: painted(other)}, sets.Input{Points: moving, Features: painted(moving)}, refit.Free, 2)
			wantNear(t, o.moved, turn.Apply(moving), 0.06)
		})
	}
}

func TestWeightsChooseWhichObjectIsFollowed(t *testing.T) {
	r := synth.Rand(6)
	object := synth.Surface(r, 500)
	backdrop := synth.Affine(linalg.Identity(3), []float64{2, 0, 0}).Apply(synth.Surface(r, 1500))
	truth := synth.Affine(synth.Turn(3, 0, 1, 0.2), []float64{0, 0.05, 0}).Apply(object)
	weights := ones(object.Rows + backdrop.Rows)
	for i := object.Rows; i < len(weights); i++ {
		weights[i] = 1e-4
	}
	o := fitted(sets.Input{Points: synth.Join(truth, backdrop), Weights: weights}, sets.Input{Points: synth.Join(object, backdrop), Weights: weights}, refit.Rigid, 2)
	wantNear(t, pick(o.moved, scattered(object.Rows, object.Rows)), truth, 0.01)
}

func TestMeshCountsByArea(t *testing.T) {
	// A square whose vertices crowd towards one side.
	const side = 40
	var square sets.Input
	square.Points = linalg.NewMatrix(side*side, 3)
	for i := range side * side {
		copy(square.Points.Row(i), []float64{math.Pow(float64(i%side)/(side-1), 3), float64(i/side) / (side - 1), 0})
		if i%side > 0 && i >= side {
			square.Triangles = append(square.Triangles, [3]int{i, i - 1, i - side}, [3]int{i - 1, i - side - 1, i - side})
		}
	}
	p := must(sets.Prepare(context.Background(), square, square, false, 1))
	cells := must(newPyramid(context.Background(), p, false, 1)).level(coarse).x
	middle := normalize.Into(p.Fixed.Frame, linalg.Matrix{Rows: 1, Cols: 3, Data: []float64{0.5, 0.5, 0}}).At(0, 0)
	var left float64
	for i, mass := range cells.mass {
		if cells.Points.At(i, 0) < middle {
			left += mass / float64(len(cells.mass))
		}
	}
	if math.Abs(left-0.5) > 0.04 { // it holds 79% of the vertices
		t.Errorf("half of the square has %.2f of the mass", left)
	}
}
