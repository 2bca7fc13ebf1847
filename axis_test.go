package acpd_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/internal/lab/synth"
)

// wantAbout checks, to the bit, that a linear result leaves an axis as it is.
func wantAbout(t *testing.T, res *acpd.Result, axis int) {
	t.Helper()
	a, _ := reloaded(t, res.Transform).Affine()
	m, unit := rows(3, a.Matrix...), make([]float64, 3)
	unit[axis] = 1
	if !slices.Equal(m.Row(axis), unit) || !slices.Equal(m.T().Row(axis), unit) {
		t.Errorf("%v is no rotation about axis %d", a.Matrix, axis)
	}
}

func TestAnyHeadingAboutAnAxisIsFound(t *testing.T) {
	moving, other := synth.Surface(synth.Rand(1), 600), synth.Surface(synth.Rand(2), 600)
	for axis := range 3 {
		for model, scale := range map[acpd.Model]float64{acpd.ModelRigid: 1, acpd.ModelSimilarity: 7.3} {
			warp := synth.Affine(scaled(synth.Turn(3, (axis+1)%3, (axis+2)%3, 1+float64(axis)), scale), []float64{3, -4, 5})
			res := register(t, warp.Apply(other), moving, acpd.WithModel(model), acpd.WithRotationAxis(axis))
			wantNear(t, res.Points, warp.Apply(moving), 0.02)
			wantAbout(t, res, axis)
		}
	}
}

func TestNothingTiltsTheAxis(t *testing.T) {
	moving, tilt := synth.Surface(synth.Rand(1), 300), synth.Turn(3, 0, 1, 0.4).Mul(synth.Turn(3, 1, 2, 0.3))
	fixed, few := moving.Mul(tilt.T()), []int{0, 1, 2, 3, 4, 5, 6, 7}
	marks := acpd.WithLandmarks(points(synth.Pick(fixed, few)), points(synth.Pick(moving, few)))
	for axis := range 3 {
		for _, option := range []acpd.Option{
			nil, marks, acpd.WithMirror(), acpd.WithStart(startAt(tilt, 0, 0, 0)), acpd.WithIterations(1), acpd.WithBudget(1),
			acpd.WithObserver(func(acpd.Iteration) bool { return false }),
		} {
			for _, n := range []int{1, 8, 300} {
				res := register(t, rows(3, fixed.Data[:3*n]...), rows(3, moving.Data[:3*n]...), acpd.WithModel(acpd.ModelRigid), acpd.WithRotationAxis(axis), option)
				wantAbout(t, res, axis)
			}
		}
	}
}

// Poles along a road leave the roll about it to their noise. The reference is the
// closed form for known pairs in the plane.
func TestAnAxisGivesTheLeastSquaresHeading(t *testing.T) {
	var road []float64
	for i := range 12 {
		road = append(road, float64(5*i+i*i%4), 0, 0)
	}
	moving := noisy(1, rows(3, road...), 0.2)
	fixed := noisy(2, synth.Affine(synth.Turn(3, 0, 1, 0.45), []float64{1, -2, 0.4}).Apply(moving), 0.02)
	var dot, cross float64
	for i := range moving.Rows {
		for j := range i {
			x, y := [2]float64{fixed.At(i, 0) - fixed.At(j, 0), fixed.At(i, 1) - fixed.At(j, 1)}, [2]float64{moving.At(i, 0) - moving.At(j, 0), moving.At(i, 1) - moving.At(j, 1)}
			dot, cross = dot+y[0]*x[0]+y[1]*x[1], cross+y[0]*x[1]-y[1]*x[0]
		}
	}
	a, _ := register(t, fixed, moving, acpd.WithModel(acpd.ModelRigid), acpd.WithRotationAxis(2)).Transform.Affine()
	if got, want := math.Atan2(a.Matrix[3], a.Matrix[0]), math.Atan2(cross, dot); math.Abs(got-want) > 3e-4 {
		t.Errorf("the heading is %.5f, want %.5f", got, want)
	}
}

func TestAMirrorImageKeepsTheAxis(t *testing.T) {
	moving := synth.Surface(synth.Rand(1), 400)
	truth := moving.Mul(rows(3, 1, 0, 0, 0, 1, 0, 0, 0, -1).Mul(synth.Turn(3, 1, 2, 2)))
	res := register(t, truth, moving, acpd.WithModel(acpd.ModelRigid), acpd.WithRotationAxis(0), acpd.WithMirror())
	wantNear(t, res.Points, truth, 1e-6)
	wantAbout(t, res, 0)
}

func TestABadAxisIsNamed(t *testing.T) {
	flat, rigid := points(rows(2, 0, 0, 1, 1)), acpd.WithModel(acpd.ModelRigid)
	for cause, options := range map[string][]acpd.Option{
		"axis 3":              {rigid, acpd.WithRotationAxis(3)},
		"rigid or similarity": {acpd.WithRotationAxis(2)},
		"method auto":         {rigid, acpd.WithRotationAxis(2), acpd.WithMethod(acpd.MethodPaper)},
		"the sets have 2":     {rigid, acpd.WithRotationAxis(2)},
	} {
		_, err := acpd.Register(context.Background(), flat, flat, options...)
		wantError(t, err, acpd.ErrOption, cause)
	}
}
