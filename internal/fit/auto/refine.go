package auto

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/score"
	"github.com/acpd-go/acpd/internal/num/parallel"
)

// refine runs and rates the candidates side by side, until one is exact.
func (r *run) refine(ctx context.Context, next []*Candidate) error {
	p, tasks := r.Problem, make([]em.Task, len(next))
	p.Threads = max(1, parallel.Workers(r.Threads, math.MaxInt)/max(1, len(tasks)))
	for i, c := range next {
		tasks[i] = func(ctx context.Context, j *em.Journal) (enough bool, err error) {
			stop := r.clock.Start(c.row.Stage)
			defer func() { c.Seconds = stop() }()
			timely, cancel := em.Until(ctx, r.Budget.Hard)
			defer cancel()
			enough, err = r.improve(timely, p, c, j)
			if err != nil && timely.Err() != nil && !errors.Is(err, em.ErrStopped) {
				c.Fit.Iteration, enough, err = 0, false, ctx.Err()
			}
			return enough, err
		}
	}
	done, err := r.journal.SideBySide(ctx, r.Threads, tasks...)
	if err != nil {
		return err
	}
	whole := !r.Budget.Late() // a row that was cut short may not have caught up with its parent
	for _, c := range next[:done] {
		if c.Fit.Iteration > 0 {
			c.Eligible, c.Parent.Eligible = !c.row.Quiet, c.Parent.Eligible && !(whole && c.replacesParent())
			r.made[c.By], r.all = append(r.made[c.By], c), append(r.all, c)
		}
	}
	r.rounds, r.best = r.rounds+1, nil
	for _, c := range r.all {
		if c.Eligible && (r.best == nil || r.beats(c, r.best)) {
			r.best = c
		}
	}
	if r.best != nil {
		r.journal.Lead(r.best.Fit)
	}
	return nil
}

// replacesParent is true of a finer fit of the same kind. That is usually the closer to
// the truth even if its freedom costs it the score, unless it has run away.
func (c *Candidate) replacesParent() bool {
	const setback = 0.5
	return c.row.Replaces && c.Fit.Patches > 0 == (c.Parent.Fit.Patches > 0) && !(c.Total > c.Parent.Total+setback)
}

// improve takes a candidate through its row's passes, rates it, and reports whether it is exact.
func (r *run) improve(ctx context.Context, p model.Problem, c *Candidate, j *em.Journal) (exact bool, err error) {
	if c.row.Quiet {
		j = em.NewJournal(nil)
	}
	for _, pass := range c.row.Passes {
		c.Candidate, err = pass.Run(ctx, p, c.Candidate, j, r.clock)
		if ctx.Err() != nil || errors.Is(err, em.ErrStopped) {
			return false, cmp.Or(ctx.Err(), err)
		}
		if err != nil { // its numbers have overflowed, which others' need not
			c.Fit.Iteration = 0
			break
		}
	}
	if c.Fit.Iteration == 0 { // or no pass suited it
		return false, nil
	}
	c.Rating, err = score.Rate(ctx, p, c.Map, c.row.Detail)
	return !c.row.Quiet && r.exact(c), err
}
