package auto

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/loop"
	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/propose"
	"github.com/acpd-go/acpd/internal/fit/score"
	"github.com/acpd-go/acpd/internal/num/parallel"
)

// A Plan is what a run may do.
type Plan struct {
	Proposers []Proposer
	Schedule  []Round
}

// A Proposer makes first guesses, when a row first asks for them.
type Proposer struct {
	Name    string
	Propose func(*propose.Source, context.Context) ([]model.Candidate, error)
}

// A Round is rows that run side by side.
type Round []Row

// A Row of the schedule takes some candidates through passes of the loop.
type Row struct {
	Name, Stage string
	When        func(*run) bool // or always

	// From names proposers, all of whose candidates it takes, and earlier rows, of
	// which it takes the best few that are so many radii Apart. If Within is set, it
	// takes none that is further behind the leader, wherever the sets lay.
	From          []string
	Take          int
	Apart, Within float64

	Partial bool // it takes the sets to overlap only in part
	Passes  []loop.Pass
	Detail  score.Detail

	Replaces bool // its candidates take their parents' place
	Quiet    bool // they are steps of a search, which the observer does not see
	Sketch   bool // and too rough to count as rivals
	Witness  bool // or only there to be rivals
}

// Names returns those of the proposers and the rows.
func (plan Plan) Names() (names []string) {
	for _, p := range plan.Proposers {
		names = append(names, p.Name)
	}
	for _, row := range slices.Concat(plan.Schedule...) {
		names = append(names, row.Name)
	}
	return names
}

// Without returns the plan less some proposers and rows, by name.
func (plan Plan) Without(names ...string) Plan {
	less := Plan{Proposers: slices.DeleteFunc(slices.Clone(plan.Proposers), func(p Proposer) bool { return slices.Contains(names, p.Name) })}
	for _, round := range plan.Schedule {
		less.Schedule = append(less.Schedule, slices.DeleteFunc(slices.Clone(round), func(r Row) bool { return slices.Contains(names, r.Name) }))
	}
	return less
}

// choose returns a new candidate for each that a round's rows take.
func (r *run) choose(ctx context.Context, round Round) (next []*Candidate, err error) {
	for i := range round {
		row := &round[i]
		if r.Count() == 1 || row.When != nil && !row.When(r) { // a single point leaves only a translation
			continue
		}
		var offered []*Candidate
		for _, name := range row.From {
			if err := r.propose(ctx, name); err != nil {
				return nil, err
			}
			offered = append(offered, r.made[name]...)
		}
		for _, parent := range r.keep(row, offered) {
			c := &Candidate{Candidate: parent.Candidate, By: row.Name, Parent: parent, row: row, round: r.rounds}
			c.Fit.Of, c.Fit.Iteration, c.Partial = new(em.Candidate), 0, c.Partial || row.Partial
			next = append(next, c)
		}
	}
	return next, nil
}

// propose runs the proposer of a name, if there is one and it has not run.
func (r *run) propose(ctx context.Context, name string) error {
	i := slices.IndexFunc(r.plan.Proposers, func(p Proposer) bool { return p.Name == name })
	if i < 0 || r.made[name] != nil {
		return nil
	}
	defer r.clock.Start("propose")()
	found, err := r.plan.Proposers[i].Propose(&r.Source, ctx)
	r.made[name] = make([]*Candidate, len(found))
	for k, c := range found {
		r.made[name][k] = &Candidate{Candidate: c, By: name}
	}
	return err
}

// keep returns those of the offered candidates that a row takes.
func (r *run) keep(row *Row, offered []*Candidate) (kept []*Candidate) {
	var rated, counted []*Candidate
	for _, c := range offered {
		if c.Parent == nil {
			kept = append(kept, c)
		} else {
			rated = append(rated, c)
		}
	}
	for _, c := range kept {
		if rated != nil && c.Places.Rows == 0 {
			c.Places, _ = score.Places(r.Problem, c) // if it overflows, it is like no other
		}
	}
	slices.SortStableFunc(rated, func(a, b *Candidate) int { return cmp.Compare(a.Total, b.Total) })
	for _, c := range rated {
		leader := rated[0]
		if !c.row.Quiet {
			leader = r.best
		}
		same := func(k *Candidate) bool { return r.same(k, c, cmp.Or(row.Apart, apart)) }
		behind := row.Within > 0 && min(c.Total-leader.Total, c.Merit-leader.Merit) > row.Within && !(r.mustPatch() && c == rated[0])
		if len(counted) == row.Take || behind || slices.ContainsFunc(counted, same) {
			continue
		}
		for _, twin := range rated { // where the sets lay has no say between two of one answer
			if same(twin) && twin.Merit < c.Merit && c.row.Quiet {
				c = twin
			}
		}
		counted = append(counted, c)
		if !slices.ContainsFunc(kept, same) {
			kept = append(kept, c)
		}
	}
	return kept
}

// refine runs and rates the candidates side by side, until one is exact.
func (r *run) refine(ctx context.Context, next []*Candidate) error {
	p, tasks := r.Problem, make([]em.Task, len(next))
	p.Threads = max(1, parallel.Workers(r.Threads, math.MaxInt)/max(1, len(tasks)))
	for i, c := range next {
		tasks[i] = func(ctx context.Context, j *em.Journal) (enough bool, err error) {
			stop := r.clock.Start(c.row.Stage)
			defer func() { c.Seconds = stop() }()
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
	}
	done, err := r.journal.SideBySide(ctx, r.Threads, tasks...)
	if err != nil {
		return err
	}
	for _, c := range next[:done] {
		if c.Fit.Iteration > 0 {
			c.Eligible, c.Parent.Eligible = !c.row.Quiet, c.Parent.Eligible && !(c.row.Replaces && c.Fit.Patches > 0 == (c.Parent.Fit.Patches > 0))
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
