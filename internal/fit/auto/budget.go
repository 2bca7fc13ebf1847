package auto

import (
	"context"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/score"
)

// Drafts are cheap answers, in case the time runs out. No other row takes them, so
// with time to spare they change nothing.
var (
	firstDrafts = Round{
		{Name: "draft pose", Stage: "drafts", From: from{"given"}, Passes: passes{roughPose, bentPose}, Detail: look, Quiet: true, Sketch: true},
		{Name: "draft overlap", Stage: "drafts", From: from{"as they lie"}, Partial: true, Passes: overlapping, Detail: look, Quiet: true, Sketch: true},
	}
	laterDrafts = Round{
		{Name: "draft patches", Stage: "drafts", From: from{"pose"}, Take: 1, Passes: passes{follow, land}, Detail: look, Quiet: true, Sketch: true},
	}
)

// drafted returns the plan with drafts at its start, and before the first costly round after the pose.
func (plan Plan) drafted() Plan {
	pose := slices.IndexFunc(plan.Schedule, func(round Round) bool {
		return slices.ContainsFunc(round, func(row Row) bool { return row.Name == "pose" })
	})
	if pose >= 0 {
		plan.Schedule = slices.Concat([]Round{firstDrafts}, plan.Schedule[:pose+1], []Round{laterDrafts}, plan.Schedule[pose+1:])
	}
	return plan
}

// outOfTime returns the best candidate so far, even if it is a draft or a step of a search.
func (r *run) outOfTime(ctx context.Context) (Result, error) {
	eligible := r.best
	if eligible == nil || !r.exact(eligible) {
		if err := r.admitDrafts(ctx); err != nil {
			return Result{}, err
		}
	}
	if r.best == nil {
		if err := r.takeGiven(ctx, glance); err != nil {
			return Result{}, err
		}
	}
	result, err := r.judge(ctx)
	result.Stop, result.Findings.Hurried = em.OutOfTime, r.best != eligible || unsettled(r)
	return result, err
}

// admitDrafts lets the quiet rows' candidates compete. Only scores of one detail
// compare, so the best of the others is rated again at theirs.
func (r *run) admitDrafts(ctx context.Context) (err error) {
	var draft *Candidate
	for _, c := range r.all {
		if c.row.Quiet && c.row.Detail == look && !c.row.Witness && (draft == nil || r.beats(c, draft)) {
			draft = c
		}
	}
	if draft == nil {
		return nil
	}
	if r.best != nil {
		leader := *r.best
		leader.Rating, err = score.Rate(ctx, r.Problem, leader.Map, look)
		if err != nil || !r.beats(draft, &leader) {
			return err
		}
	}
	r.best = draft
	return nil
}
