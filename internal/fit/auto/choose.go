package auto

import (
	"cmp"
	"context"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/score"
)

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
			for _, other := range offered {
				if row.Blends && dense(r) && other != parent && other.Total < parent.Total+row.Within && r.same(other, parent, apart) {
					c.Map = model.Halfway(c.Map, other.Map)
				}
			}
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
	slices.SortStableFunc(rated, func(a, b *Candidate) int {
		return cmp.Or(cmp.Compare(a.rank(), b.rank()), cmp.Compare(a.Total, b.Total))
	})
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
		reached := func(name string) bool { return slices.ContainsFunc(r.made[name], same) }
		if !slices.ContainsFunc(kept, same) && !slices.ContainsFunc(row.Besides, reached) {
			kept = append(kept, c)
		}
	}
	return kept
}

// rank puts first a candidate that has placed every point, which the score cannot tell from a close one.
func (c *Candidate) rank() int {
	if c.Complete {
		return 0
	}
	return 1
}
