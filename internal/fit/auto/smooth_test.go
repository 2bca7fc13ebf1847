package auto_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/internal/fit/auto"
	"github.com/acpd-go/acpd/internal/fit/refit"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/lab/fixture"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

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

func TestCurvesDoNotSlideOrFold(t *testing.T) {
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
				if least := slices.Min(fixture.Must(o.chain.Determinants(context.Background(), curve, 1))); !(least > 0) {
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

func TestSamePointsEndWithTheFirstRow(t *testing.T) {
	r := synth.Rand(3)
	moving := synth.Surface(r, 1500)
	o := fittedPoints(synth.Bend(r, 3, 0.1).Apply(moving), moving)
	if last := o.seen[len(o.seen)-1]; !o.Best.Complete || last[0] != '0' {
		t.Errorf("complete is %v, and the last iteration was %s", o.Best.Complete, last)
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

func TestFeaturesRotateAPaintedBall(t *testing.T) {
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
			o := run(auto.Default, sets.Input{Points: turn.Apply(other), Features: painted(other)}, sets.Input{Points: moving, Features: painted(moving)}, fixture.Defaults())
			wantNear(t, o.moved, turn.Apply(moving), 0.06)
		})
	}
}

func TestWeightsChooseWhichObjectIsFollowed(t *testing.T) {
	r := synth.Rand(6)
	object := synth.Surface(r, 500)
	backdrop := synth.Affine(linalg.Identity(3), []float64{2, 0, 0}).Apply(synth.Surface(r, 1500))
	truth := synth.Affine(synth.Turn(3, 0, 1, 0.2), []float64{0, 0.05, 0}).Apply(object)
	weights := make([]float64, object.Rows+backdrop.Rows)
	for i := range weights {
		weights[i] = [2]float64{1, 1e-4}[min(1, i/object.Rows)]
	}
	o := run(auto.Default, sets.Input{Points: synth.Join(truth, backdrop), Weights: weights}, sets.Input{Points: synth.Join(object, backdrop), Weights: weights}, fixture.Linear(refit.Rigid))
	wantNear(t, linalg.Matrix{Rows: object.Rows, Cols: 3, Data: o.moved.Data[:3*object.Rows]}, truth, 0.01)
}

func TestFeaturesMovePointsThatShareAGrid(t *testing.T) {
	const side = 40
	grid := trace(side*side, func(t float64) []float64 {
		i := int(math.Round(t * side * side))
		return []float64{float64(i % side), float64(i / side)}
	})
	bend := synth.Warp(func(to, p []float64) {
		bulge := math.Sin(math.Pi*p[0]/(side-1)) * math.Sin(math.Pi*p[1]/(side-1))
		to[0], to[1] = p[0]+2.5*bulge, p[1]-1.5*bulge
	})
	paint := synth.Warp(func(to, p []float64) { to[0], to[1] = math.Sin(p[0]/3+p[1]/7), math.Cos(p[1]/3-p[0]/6) })
	truth := bend.Apply(grid)
	o := run(auto.Default, sets.Input{Points: grid, Features: paint.Apply(grid)}, sets.Input{Points: grid, Features: paint.Apply(truth)}, fixture.Defaults())
	wantNear(t, o.moved, truth, synth.Error(grid, truth)/2)
}

func TestASetThatLiesOnPartOfTheOtherStays(t *testing.T) {
	for dim := 1; dim <= 5; dim++ {
		side := []int{200, 20, 8, 5, 4}[dim-1]
		count := int(math.Pow(float64(side), float64(dim)))
		grid := trace(count, func(t float64) (p []float64) {
			for i, k := int(math.Round(t*float64(count))), 0; k < dim; i, k = i/side, k+1 {
				p = append(p, float64(i%side))
			}
			return p
		})
		for _, whole := range []linalg.Matrix{grid, synth.Cloud(synth.Rand(1), 400, dim)} {
			part := synth.Cut(whole, synth.Cloud(synth.Rand(2), 1, dim).Data, 0.3)
			wantNear(t, fittedPoints(whole, part).moved, part, 1e-9)
			wantNear(t, fittedPoints(part, whole).moved, whole, 1e-9)
		}
	}
}

func TestUnrelatedStraysNeitherForcePatchesNorDisturbTheBulk(t *testing.T) {
	r := synth.Rand(7)
	job := synth.Warped(synth.Surface(r, 1500), synth.Surface(r, 1500), synth.Bend(r, 3, 0.05))
	strays := func(at ...float64) linalg.Matrix {
		return synth.Affine(linalg.Matrix{Rows: 3, Cols: 3, Data: []float64{0.02, 0, 0, 0, 0.02, 0, 0, 0, 0.02}}, at).Apply(synth.Cloud(r, 8, 3))
	}
	plain := fittedPoints(job.Fixed, job.Moving)
	o := fittedPoints(synth.Join(job.Fixed, strays(4, 1, 0)), synth.Join(job.Moving, strays(-1, 3, 3)))
	o.moved.Rows, o.moved.Data = job.Moving.Rows, o.moved.Data[:3*job.Moving.Rows]
	wantNear(t, o.moved, job.Truth, 1.5*job.Error(plain.moved))
	if o.Patches > 0 {
		t.Errorf("%d patches", o.Patches)
	}
}
