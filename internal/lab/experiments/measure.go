package main

import (
	"context"
	"errors"
	"math"
	"runtime"
	"time"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/internal/lab/synth"
)

// A sample is an error, and the time that a method took to reach it.
type sample struct{ seconds, rmse float64 }

// A run is what one method made of one pair. Its error is NaN if it gave no points.
type run struct {
	sample
	failed bool     // it diverged, or ended further from the truth than it began
	curve  []sample // the way there, if asked for
}

// measure times a method on a pair by the given clock. Looking at the truth
// costs the method no time: the guard stops the clock, and the curve is worked
// out afterwards.
func measure(ctx context.Context, m method, p pair, withCurve bool, now func() time.Time) (run, error) {
	type timedState struct {
		state
		seconds float64
	}
	var (
		states   []timedState
		guard    reboundGuard
		guardErr error
	)
	runtime.GC() // an earlier run's garbage is not this one's to collect
	start := now()
	got, err := m.register(ctx, p.fixed, p.moving, func(s state) (more bool) {
		entered := now()
		if withCurve {
			states = append(states, timedState{s, entered.Sub(start).Seconds()})
		}
		if more = true; m.guard {
			var rmse float64
			rmse, guardErr = p.errorOf(s)
			more = guardErr == nil && guard.allows(rmse)
		}
		start = start.Add(now().Sub(entered))
		return more
	})
	r := run{sample: sample{now().Sub(start).Seconds(), math.NaN()}}
	switch {
	case guardErr != nil:
		return run{}, guardErr
	case err == nil:
		r.rmse = synth.RMSE(got.points, p.truth)
	case !errors.Is(err, acpd.ErrDiverged):
		return run{}, err
	}
	if guard.seen > 0 {
		r.rmse = guard.best
	}
	r.failed = err != nil || got.diverged || !(r.rmse <= p.initialError())

	for _, s := range states {
		if s.candidate == got.candidate {
			rmse, err := p.errorOf(s.state)
			if err != nil {
				return run{}, err
			}
			r.curve = append(r.curve, sample{s.seconds, rmse})
		}
	}
	if withCurve && !math.IsNaN(r.rmse) {
		r.curve = append(r.curve, r.sample)
	}
	return r, nil
}

func (p pair) errorOf(s state) (float64, error) {
	points, err := s.points()
	if err != nil {
		return 0, err
	}
	return synth.RMSE(points, p.truth), nil
}

// reboundGuard is the paper's safeguard for benchmarks (appendix B). It stops a
// run whose true error rises clearly above the best so far, and keeps that best.
type reboundGuard struct {
	seen int
	best float64
}

func (g *reboundGuard) allows(rmse float64) bool {
	// The paper does not give the first iteration that may stop. This is where
	// the method's own stopping rules begin.
	const firstStop, rise, floor = 6, 0.02, 1e-12
	if g.seen++; g.seen == 1 || rmse < g.best {
		g.best = rmse
	}
	return g.seen < firstStop || rmse <= (1+rise)*g.best+floor
}
