// Package auto is the outline of the default registration method, which
// docs/method.md describes: the paper's loop, run from several starts and judged
// by one score. schedule.go lists what runs.
package auto

import (
	"context"
	"errors"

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
	r := plan.begin(p, clock)
	timely, cancel := em.Until(ctx, p.Budget.Soft)
	defer cancel()
	for _, round := range plan.Schedule {
		next, err := r.choose(timely, round) // from the proposers, and the best of earlier rounds
		if err == nil {
			err = r.refine(ctx, next) // by the one loop, and rate by the one score
		}
		if errors.Is(err, em.ErrStopped) {
			return r.stopped(ctx)
		}
		if p.Budget.Late() && ctx.Err() == nil {
			return r.outOfTime(ctx)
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

func (plan Plan) begin(p model.Problem, clock *em.Clock) *run {
	return &run{Source: propose.Source{Problem: p}, plan: plan, clock: clock, journal: em.NewJournal(p.Observe), made: map[string][]*Candidate{}}
}

// judge returns the best candidate, with what the verdict rests on.
func (r *run) judge(ctx context.Context) (Result, error) {
	if r.best == nil { // no row suited the sets
		if err := r.takeGiven(ctx, study); err != nil {
			return Result{}, err
		}
	}
	result := Result{State: r.journal.State(r.best.Fit), Stop: em.Converged, Best: r.best, Candidates: r.all}
	switch {
	case r.best.Residual < r.Tolerance:
		result.Stop = em.Tolerance
	case r.capped(r.best):
		result.Stop = em.Iterations
	}
	var err error
	result.Findings, err = verdict.Find(r.Problem, r.best.Candidate, r.best.Rating)
	result.Findings.Lead, result.Findings.MirrorLead = r.lead(), r.mirrorLead()
	return result, err
}

// takeGiven makes the pose as given the result.
func (r *run) takeGiven(ctx context.Context, detail score.Detail) (err error) {
	delete(r.made, "given") // its proposer may have been interrupted
	if err := r.propose(ctx, "given"); err != nil {
		return err
	}
	if len(r.made["given"]) == 0 {
		return errors.New(`the plan has no proposer "given"`)
	}
	r.best = r.made["given"][0]
	r.best.Rating, err = score.Rate(ctx, r.Problem, r.best.Map, detail)
	return err
}

// stopped returns the state at which the observer has left the run.
func (r *run) stopped(ctx context.Context) (Result, error) {
	state := r.journal.State(r.journal.Leader())
	findings, err := verdict.Examine(ctx, r.Problem, model.Chain(r.Pair, state.Stages()))
	return Result{State: state, Stop: em.Observer, Findings: findings, Candidates: r.all}, err
}
