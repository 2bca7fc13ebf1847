package auto

import (
	"context"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/loop"
	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/propose"
	"github.com/acpd-go/acpd/internal/fit/score"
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
	Besides       []string // rows whose results it need not reach again

	Blends  bool // it starts halfway to a close rival, as the two have slid in their own ways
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

// with returns the plan with some proposers in place of their namesakes.
func (plan Plan) with(proposers ...Proposer) Plan {
	plan.Proposers = slices.Clone(plan.Proposers)
	for _, p := range proposers {
		plan.Proposers = append(slices.DeleteFunc(plan.Proposers, func(old Proposer) bool { return old.Name == p.Name }), p)
	}
	return plan
}
