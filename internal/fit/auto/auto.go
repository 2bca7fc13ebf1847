// Package auto is the outline of the default registration method, which
// docs/method.md describes: the paper's loop, run from several starts and judged
// by one score. schedule.go lists what runs.
package auto

import (
	"context"
	"errors"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/propose"
	"github.com/acpd-go/acpd/internal/fit/score"
	"github.com/acpd-go/acpd/internal/fit/verdict"
)

// Result is a finished run.
type Result struct {
	em.State
	Stop     em.Stop
	Findings verdict.Findings
	// Best is the result, among all the candidates that a row has made.
	Best       *Candidate
	Candidates []*Candidate
}

// Run registers the problem's moving set to its fixed set.
func (plan Plan) Run(ctx context.Context, p model.Problem, clock *em.Clock) (Result, error) {
	r := &run{Source: propose.Source{Problem: p}, plan: plan, clock: clock, journal: em.NewJournal(p.Observe), made: map[string][]*Candidate{}}
	for _, round := range plan.Schedule {
		next, err := r.choose(ctx, round) // from the proposers, and the best of earlier rounds
		if err == nil {
			err = r.refine(ctx, next) // by the one loop, and rate by the one score
		}
		if errors.Is(err, em.ErrStopped) {
			return r.stopped(ctx)
		}
		if err != nil {
			return Result{}, err
		}
		if r.best != nil && r.exact(r.best) {
			break
		}
	}
	return r.judge(ctx)
}

// A Candidate is a possible answer, with its rating and its history.
type Candidate struct {
	model.Candidate
	score.Rating            // unless it is a proposer's
	By           string     // the proposer or the row that made it
	Parent       *Candidate // nil if it is a proposer's
	// Eligible says that it may be the result: it is no mere step of a search, and
	// no later row has taken its place.
	Eligible bool
	Seconds  float64 // that its row took over it

	row   *Row
	round int
}

// Proposer returns the name of the one that it goes back to.
func (c *Candidate) Proposer() string {
	for c.Parent != nil {
		c = c.Parent
	}
	return c.By
}

type run struct {
	propose.Source
	plan    Plan
	clock   *em.Clock
	journal *em.Journal

	made   map[string][]*Candidate // by each proposer and row
	all    []*Candidate            // by the rows, in order
	best   *Candidate              // of those that are eligible
	rounds int                     // that have ended
}

// exact reports whether a candidate leaves nothing to gain.
func (r *run) exact(c *Candidate) bool {
	reached := c.Fit.Iteration > 0 && c.Residual < r.Tolerance && max(c.Alone[0], c.Alone[1]) < 0.5 && c.Terms[score.Features] == 0
	return (c.Complete || reached) && (c.Fit.Patches > 0 || !r.mustPatch())
}

func (r *run) mustPatch() bool { return r.AlwaysPatches && r.CanPatch() }

// beats reports whether one candidate is a better result than another.
func (r *run) beats(c, other *Candidate) bool {
	switch {
	case r.mustPatch() && c.Fit.Patches > 0 != (other.Fit.Patches > 0):
		return c.Fit.Patches > 0
	case c.Complete != other.Complete || r.exact(c) != r.exact(other): // the score cannot tell exact from close
		return c.Complete || r.exact(c) && !other.Complete
	}
	return c.Total < other.Total
}

// judge returns the best candidate, with what the verdict rests on.
func (r *run) judge(ctx context.Context) (Result, error) {
	if r.best == nil { // no row suited the sets
		given, err := r.Given(ctx)
		if err != nil {
			return Result{}, err
		}
		r.best = &Candidate{Candidate: given[0], By: "given"}
		r.best.Rating, err = score.Rate(ctx, r.Problem, r.best, study)
		if err != nil {
			return Result{}, err
		}
	}
	result := Result{State: r.journal.State(r.best.Fit), Stop: em.Converged, Best: r.best, Candidates: r.all}
	switch {
	case r.best.Residual < r.Tolerance:
		result.Stop = em.Tolerance
	case r.best.Fit.Of.Iterations >= r.Iterations:
		result.Stop = em.Iterations
	}
	var err error
	result.Findings, err = verdict.Find(r.Problem, r.best.Candidate, r.best.Rating)
	result.Findings.Lead, result.Findings.MirrorLead = r.lead(), verdict.NoRival
	for _, c := range r.all {
		if c.row.Witness {
			result.Findings.MirrorLead = min(result.Findings.MirrorLead, c.Merit-r.best.Merit)
		}
	}
	return result, err
}

// stopped returns the state at which the observer has left the run.
func (r *run) stopped(ctx context.Context) (Result, error) {
	state := r.journal.State(r.journal.Leader())
	findings, err := verdict.Examine(ctx, r.Problem, model.Chain(r.Pair, state.Stages()))
	return Result{State: state, Stop: em.Observer, Findings: findings, Candidates: r.all}, err
}

// lead returns how much better the result is than the best different answer. A
// rival is held against the result's own kind as that stood when the rival was given up.
func (r *run) lead() float64 {
	least := verdict.NoRival
	for _, rival := range r.all {
		if rival.row.Witness || rival.row.Sketch || r.same(rival, r.best, verdict.Elsewhere) ||
			slices.ContainsFunc(r.all, func(c *Candidate) bool { return c.Parent == rival && !c.row.Sketch }) {
			continue
		}
		var kin *Candidate
		for _, c := range r.all {
			peer := c.row.Quiet == rival.row.Quiet && !c.row.Sketch && !c.row.Witness && c.round <= rival.round
			if peer && r.same(c, r.best, verdict.Elsewhere) && (kin == nil || c.Merit < kin.Merit) {
				kin = c
			}
		}
		if kin == nil && !rival.row.Quiet {
			kin = r.best
		}
		if kin != nil && (rival.Complete || !kin.Complete) {
			least = min(least, rival.Merit-kin.Merit)
		}
	}
	return least
}

// same reports whether two candidates are one answer, to within so many radii.
func (r *run) same(a, b *Candidate, within float64) bool {
	return a.Mirrors() == b.Mirrors() && score.Apart(a.Places, b.Places) < within*max(a.Growth, b.Growth)
}
