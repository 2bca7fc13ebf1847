package acpd

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/linalg"
)

// WithBudget returns the best fit that d allows, counted from the call, and
// [StopBudget] if that cut the run short. Only then may the result differ from that
// without a budget, and from run to run. Preparing the sets, [WithSnap] and
// [WithPinned] cannot be cut short; otherwise the run ends within a fifth over d.
// It needs MethodAuto.
func WithBudget(d time.Duration) Option { return func(c *config) { c.budget = &d } }

// budgetProblem refuses a budget that cannot be kept.
func (c config) budgetProblem() string {
	switch {
	case c.budget == nil:
	case *c.budget <= 0:
		return fmt.Sprintf("budget %v is not positive", *c.budget)
	case c.method == MethodPaper:
		return "a budget needs the method auto: the paper's is bounded by its iterations"
	}
	return ""
}

// applyTime is about what it takes to carry one point through a result.
const applyTime = 250 * time.Nanosecond

// deadlines shares out what is left of the budget, once sets with so many moving
// points are prepared. However long that took, the first drafts get their turn.
func (c config) deadlines(points int) em.Budget {
	if c.budget == nil {
		return em.Budget{}
	}
	tenth := *c.budget / 10
	end := c.began.Add(*c.budget - applyTime*time.Duration(points/parallel.Workers(c.threads, math.MaxInt)))
	soft := end.Add(-tenth)
	if least := time.Now().Add(tenth / 2); soft.Before(least) {
		soft = least
	}
	return em.Budget{Soft: soft, Hard: soft.Add(tenth + tenth/2)}
}

// finishedBy is finished, but leaves the vertices unrefined if the time runs out.
func (c config) finishedBy(ctx context.Context, b em.Budget, x, y linalg.Matrix, f fitted) (stages []warp.Stage, cut bool, err error) {
	if f.patched {
		bounded, cancel := em.Until(ctx, b.Soft)
		defer cancel()
		if bounded.Err() == nil {
			stages, err = c.finished(bounded, x, y, f)
			if err == nil || bounded.Err() == nil {
				return stages, false, err
			}
		}
		cut, f.patched = true, false
	}
	stages, err = c.finished(ctx, x, y, f)
	return stages, cut, err
}
