// Package loop is the default method's EM loop: pair the points, fit the map to
// the pairs, and repeat as σ falls and the map gains freedom.
package loop

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/match"
	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/linalg"
)

// A Pass is one run of the loop.
type Pass struct {
	Model   model.Kind
	Matcher match.Kind
	Steps   int // the most at each degree
	// A degree is done once σ is at rest and a step moves the points by less than Rest residuals.
	Rest float64
	// Momentum is the share of its last step that the map repeats, as sliding is slow.
	Momentum float64
}

// brisk is the share of the residual that a step may leave and need no momentum.
const brisk = 0.7

// Run returns the candidate after the pass, or as it was if the pass does not suit it.
func (pass Pass) Run(ctx context.Context, p model.Problem, from model.Candidate, j *em.Journal, clock *em.Clock) (model.Candidate, error) {
	if p.Finished(from.Fit) {
		return from, nil
	}
	p, done := p.Borrow()
	defer done()
	l := &loop{Pass: pass, p: p, journal: j, now: from}
	defer clock.Add(&l.steps)
	var err error
	l.model, err = pass.Model.Open(p, from.Map)
	if l.model != nil && err == nil {
		l.matcher, err = pass.Matcher.Open(ctx, p, from)
	}
	if l.matcher == nil || err != nil {
		return from, err
	}
	l.now.Complete = false
	l.landmarks, err = believed(p, from)
	if err != nil {
		return from, err
	}
	best, err := l.climb(ctx)
	if c, ok := l.matcher.(match.Concluder); ok && err == nil {
		return c.Conclude(ctx, from, best)
	}
	return best, err
}

type loop struct {
	Pass
	p         model.Problem
	model     model.Model
	matcher   match.Matcher
	landmarks []float64 // the weight of each
	journal   *em.Journal

	now   model.Candidate
	steps em.Steps
}

// climb is degree continuation. It returns the state that fits best for its freedom.
func (l *loop) climb(ctx context.Context) (best model.Candidate, err error) {
	lowest := math.Inf(1)
	e, err := l.expect(ctx)
	for grown := true; grown && err == nil; {
		e, err = l.settle(ctx, e)
		if err != nil {
			break
		}
		cost := math.Inf(-1)
		if e.Misfit != nil {
			cost, l.now.Residual = e.Misfit()+l.model.Cost(e.Count), e.Residual
		}
		if cost <= lowest || best.Map == nil {
			best, lowest = l.now, cost
		}
		if l.p.Finished(l.now.Fit) {
			break
		}
		grown, err = l.model.Grow(best.Map, e.Count)
	}
	return best, err
}

// settle iterates at one degree. It takes the E-step for the map that it finds, and
// returns that for the map that it leaves.
func (l *loop) settle(ctx context.Context, e match.Result) (_ match.Result, err error) {
	var last match.Result
	for step, done := 1, false; !done && !l.p.Finished(l.now.Fit); step++ {
		done = step >= l.Steps || step > 2 && !e.Cooling && rms(e.Images, last.Images) < l.Rest*e.Residual
		momentum := l.Momentum
		if done || e.Residual < brisk*last.Residual {
			momentum = 0
		}
		if err := l.maximise(ctx, e, momentum); err != nil {
			return e, err
		}
		last = e
		e, err = l.expect(ctx)
		if err != nil {
			return e, err
		}
	}
	return e, nil
}

func (l *loop) expect(ctx context.Context) (match.Result, error) {
	defer l.steps.Expect()()
	if err := ctx.Err(); err != nil {
		return match.Result{}, err
	}
	e, err := l.matcher.Match(ctx, l.model)
	if err != nil || l.landmarks == nil {
		return e, err
	}
	pull, err := l.landmarkPull(e.Variance)
	e.Pulls = append(e.Pulls, pull)
	return e, err
}

func (l *loop) maximise(ctx context.Context, e match.Result, momentum float64) error {
	stop := l.steps.Maximise()
	m, err := l.model.Step(ctx, e.Data, momentum)
	stop()
	if err != nil {
		return err
	}
	l.now.Map, l.now.Residual, l.now.Fit.State = m, e.Residual, m.State()
	l.now.Fit.Residual = e.Residual
	return l.journal.Record(&l.now.Fit)
}

// rms is the distance between two images of a sample, and infinite between those of two samples.
func rms(a, b linalg.Matrix) float64 {
	if a.Rows != b.Rows {
		return math.Inf(1)
	}
	return math.Sqrt(spatial.Distance2(a.Data, b.Data) / float64(a.Rows))
}
