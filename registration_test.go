package acpd_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/internal/lab/synth"
)

func TestBothMethodsRecoverABend(t *testing.T) {
	moving, _, truth := bent(1, 600)
	for _, method := range methods {
		for _, n := range []acpd.Normalization{acpd.NormalizeEach, acpd.NormalizeJoint, acpd.NormalizeNone} {
			t.Run(method.String()+"/"+n.String(), func(t *testing.T) {
				before := slices.Clone(moving.Data)
				res := register(t, truth, moving, acpd.WithMethod(method), acpd.WithNormalization(n))
				wantNear(t, res.Points, truth, 1e-3)
				if !slices.Equal(before, moving.Data) {
					t.Error("the moving set was modified")
				}
				if !slices.Equal(apply(t, res.Transform, moving).Coords, res.Points.Coords) {
					t.Error("the transform does not reproduce the points")
				}
			})
		}
	}
}

func TestBitsDoNotDependOnThreads(t *testing.T) {
	moving, bend, _ := bent(2, 1100)
	fixed := bend.Apply(synth.Surface(synth.Rand(3), 1300))
	for _, method := range methods {
		var want []float64
		for _, threads := range []int{1, 2, 5} {
			got := register(t, fixed, moving, acpd.WithMethod(method), acpd.WithThreads(threads), acpd.WithMaxDegree(4)).Points.Coords
			if want != nil && !slices.Equal(got, want) {
				t.Errorf("%v: %d threads give other bits", method, threads)
			}
			want = got
		}
	}
}

func TestBadInputIsNamed(t *testing.T) {
	good := acpd.Points{Dim: 2, Coords: []float64{0, 0, 1, 0, 0, 1}}
	space := acpd.Points{Dim: 3, Coords: []float64{1, 2, 3}}
	for want, pair := range map[string][2]acpd.Points{
		"fixed set: empty":                {{Dim: 2}, good},
		"moving set: empty":               {good, {}},
		"dimension 0":                     {good, {Coords: []float64{1}}},
		"dimension 33":                    {{Dim: 33, Coords: make([]float64, 33)}, good},
		"2 in the fixed set, 3":           {good, space},
		"moving set: row 1 has only 1":    {good, {Dim: 2, Coords: []float64{1, 2, 3}}},
		"fixed set: row 1 is not finite":  {{Dim: 2, Coords: []float64{1, 2, math.NaN(), 4}}, good},
		"moving set: row 0 is not finite": {good, {Dim: 2, Coords: []float64{math.Inf(1), 0}}},
		"beyond the limit":                {good, {Dim: 2, Coords: []float64{1e308, 0}}},
	} {
		_, err := acpd.Register(context.Background(), pair[0], pair[1])
		wantError(t, err, acpd.ErrInput, want)
	}
	for want, option := range map[string]acpd.Option{
		"3 fixed landmarks but 1":    acpd.WithLandmarks(good, acpd.Points{Dim: 2, Coords: []float64{0, 0}}),
		"landmarks have dimension 3": acpd.WithLandmarks(space, space),
		"fixed landmarks: empty":     acpd.WithLandmarks(acpd.Points{}, good),
	} {
		_, err := acpd.Register(context.Background(), good, good, option)
		wantError(t, err, acpd.ErrInput, want)
	}
	for want, options := range map[string][]acpd.Option{
		"method":               {acpd.WithMethod(7)},
		"model":                {acpd.WithModel(-1)},
		"normalization":        {acpd.WithNormalization(3)},
		"max-degree 21":        {acpd.WithMaxDegree(21)},
		"max-degree 0":         {acpd.WithMaxDegree(0)},
		"iterations 0":         {acpd.WithIterations(0)},
		"outliers 1":           {acpd.WithOutliers(1)},
		"outliers NaN":         {acpd.WithOutliers(math.NaN())},
		"tolerance -1":         {acpd.WithTolerance(-1)},
		"threads -2":           {acpd.WithThreads(-2)},
		"need the method auto": {acpd.WithMethod(acpd.MethodPaper), acpd.WithAnyRotation()},
	} {
		_, err := acpd.Register(context.Background(), good, good, options...)
		wantError(t, err, acpd.ErrOption, want)
		wantError(t, acpd.CheckOptions(options...), acpd.ErrOption, want)
	}
	four := acpd.Points{Dim: 4, Coords: make([]float64, 4)}
	_, err := acpd.Register(context.Background(), four, four, acpd.WithAnyRotation())
	wantError(t, err, acpd.ErrOption, "any-rotation")
}

func wantError(t *testing.T, err, sentinel error, cause string) {
	t.Helper()
	if !errors.Is(err, sentinel) || !strings.Contains(err.Error(), cause) {
		t.Errorf("got %v, want %q with %q", err, sentinel, cause)
	}
}

func TestCancellingStopsTheRun(t *testing.T) {
	moving, _, truth := bent(4, 300)
	for _, method := range methods {
		ctx, cancel := context.WithCancel(context.Background())
		calls := 0
		_, err := acpd.Register(ctx, points(truth), points(moving), acpd.WithMethod(method), acpd.WithObserver(func(acpd.Iteration) bool {
			if calls++; calls == 3 {
				cancel()
			}
			return true
		}))
		if !errors.Is(err, context.Canceled) || calls != 3 {
			t.Errorf("%v: error %v after %d iterations", method, err, calls)
		}
		cancel()
	}
}

func TestObserverSeesEachIterationAndMayStop(t *testing.T) {
	moving, _, truth := bent(5, 600)
	fixed := noisy(6, truth, 0.002)
	for _, method := range methods {
		seen := map[int][]acpd.Iteration{}
		res := register(t, fixed, moving, acpd.WithMethod(method), acpd.WithObserver(func(it acpd.Iteration) bool {
			seen[it.Candidate] = append(seen[it.Candidate], it)
			if it.Number != len(seen[it.Candidate]) {
				t.Errorf("%v: candidate %d skipped to iteration %d", method, it.Candidate, it.Number)
			}
			return true
		}))
		best := seen[res.Best.Candidate][res.Best.Number-1]
		if best.Residual != res.Best.Residual || !slices.Equal(apply(t, best.Transform(), moving).Coords, res.Points.Coords) {
			t.Errorf("%v: the result is not the iteration that it names", method)
		}

		calls := 0
		res = register(t, fixed, moving, acpd.WithMethod(method), acpd.WithObserver(func(acpd.Iteration) bool {
			calls++
			return calls < 7
		}))
		if res.Stop != acpd.StopObserver || calls != 7 || res.Best.Number != 7 {
			t.Errorf("%v: stopped by %q after %d calls, at iteration %d", method, res.Stop, calls, res.Best.Number)
		}
	}
}

func TestCeilingsHold(t *testing.T) {
	moving, _, truth := bent(7, 300)
	for _, method := range methods {
		for _, c := range []struct {
			degree, iterations int
			stop               acpd.StopReason
		}{{2, 1000, ""}, {10, 4, acpd.StopIterations}} {
			res := register(t, truth, moving, acpd.WithMethod(method), acpd.WithMaxDegree(c.degree), acpd.WithIterations(c.iterations),
				acpd.WithObserver(func(it acpd.Iteration) bool {
					if it.Degree > c.degree || it.Number > c.iterations {
						t.Errorf("%v: iteration %d has degree %d under %v", method, it.Number, it.Degree, c)
					}
					return true
				}))
			if c.stop != "" && res.Stop != c.stop {
				t.Errorf("%v: stopped by %q, want %q", method, res.Stop, c.stop)
			}
		}
		res := register(t, truth, moving, acpd.WithMethod(method), acpd.WithTolerance(0.01))
		if res.Stop != acpd.StopTolerance || res.Best.Residual > 0.01*synth.Radius(truth) {
			t.Errorf("%v: stopped by %q at residual %g", method, res.Stop, res.Best.Residual)
		}
	}
}

func TestPaperReportsDivergence(t *testing.T) {
	// With a part missing, unmatched points are flung away while the residual falls.
	moving, _, truth := bent(8, 600)
	fixed := where(truth, moving, func(p []float64) bool { return p[0] < 0.1 })
	_, err := acpd.Register(context.Background(), points(fixed), points(moving), acpd.WithMethod(acpd.MethodPaper))
	wantError(t, err, acpd.ErrDiverged, "diverged")

	// In huge units the outlier term swallows every point at once.
	_, err = acpd.Register(context.Background(), points(scaled(truth, 1e9)), points(scaled(moving, 1e9)),
		acpd.WithMethod(acpd.MethodPaper), acpd.WithNormalization(acpd.NormalizeNone))
	wantError(t, err, acpd.ErrDiverged, "iteration 1")
}

func TestDegenerateSetsAreNoError(t *testing.T) {
	plane := synth.Outline(synth.Rand(9), 60).Mul(rows(3, 1, 0, 0, 0, 0.8, 0.6))
	for name, set := range map[string]matrix{
		"one point":  rows(3, 1, 2, 3),
		"duplicates": rows(2, 1, 2, 1, 2, 1, 2),
		"line":       synth.Cloud(synth.Rand(10), 30, 1).Mul(rows(3, 1, 2, 3)),
		"plane":      plane,
	} {
		for _, method := range methods {
			fixed := scaled(set, 1, 5, 6, 7)
			res := register(t, fixed, set, acpd.WithMethod(method))
			if e := synth.RMSE(matrixOf(res.Points), fixed); e > 1e-4 {
				t.Errorf("%v, %s: RMSE %g", method, name, e)
			}
		}
	}
}
