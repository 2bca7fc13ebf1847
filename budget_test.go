package acpd_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/internal/lab/synth"
)

func TestAnAmpleBudgetChangesNothing(t *testing.T) {
	pair := synth.BentLimbMesh(synth.Rand(1), 600, 1)
	faces := acpd.WithTriangles(nil, pair.MovingTriangles)
	free, timed := register(t, pair.Fixed, pair.Moving, faces), register(t, pair.Fixed, pair.Moving, faces, acpd.WithBudget(math.MaxInt64))
	if !slices.Equal(free.Points.Coords, timed.Points.Coords) || free.Stop != timed.Stop || !slices.Equal(summary(free).Reasons, summary(timed).Reasons) {
		t.Errorf("the result differs; it stops with %q, and without a budget %q", timed.Stop, free.Stop)
	}
}

// Where a budget ends depends on the machine. These must hold wherever that is.
func TestAnyBudgetGivesAWholeResultAndAnHonestVerdictOnAnyThreads(t *testing.T) {
	pair := synth.Turned(synth.Rand(1), 800, 2.5)
	for budget := time.Nanosecond; budget < time.Second/2; budget = max(time.Millisecond, 2*budget) {
		res := register(t, pair.Fixed, pair.Moving, acpd.WithBudget(budget))
		if !slices.Equal(apply(t, reloaded(t, res.Transform), pair.Moving).Coords, res.Points.Coords) {
			t.Errorf("%v: the transform does not give the points", budget)
		}
		r, e := summary(res), pair.Error(matrixOf(res.Points))
		if r.Verdict == acpd.VerdictGood && e > 0.1 {
			t.Errorf("%v: an error of %.2f is called good", budget, e)
		}
		if budget == time.Nanosecond && (res.Stop != acpd.StopBudget || !slices.Contains(r.Doubts, "budget")) {
			t.Errorf("no time at all gives %q and %v", res.Stop, r.Doubts)
		}
	}
}

func TestPinsHoldWhateverTheBudget(t *testing.T) {
	moving, _, truth := bent(1, 300)
	res := register(t, truth, moving, acpd.WithBudget(1), acpd.WithPinned([]int{7}))
	if synth.RMSE(rows(3, res.Points.At(7)...), rows(3, moving.Row(7)...)) > 1e-9 {
		t.Errorf("%v has moved to %v", moving.Row(7), res.Points.At(7))
	}
}

func TestCancellingBesideABudgetIsAnError(t *testing.T) {
	moving, _, truth := bent(1, 300)
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	_, err := acpd.Register(ctx, points(truth), points(moving), acpd.WithBudget(time.Hour), acpd.WithObserver(func(acpd.Iteration) bool { cancel(); return true }))
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestABadBudgetIsNamed(t *testing.T) {
	wantError(t, acpd.CheckOptions(acpd.WithBudget(0)), acpd.ErrOption, "not positive")
	wantError(t, acpd.CheckOptions(acpd.WithBudget(time.Second), acpd.WithMethod(acpd.MethodPaper)), acpd.ErrOption, "method auto")
}
