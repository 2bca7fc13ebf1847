package auto

import (
	"context"

	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/propose"
)

// levelled returns the plan with every proposal made a rotation about the problem's
// axis. The M-step then keeps it one.
func (plan Plan) levelled() Plan {
	plan = plan.with(Proposer{"axes", (*propose.Source).Headings}, Proposer{"mirrored axes", (*propose.Source).MirroredHeadings})
	for i, p := range plan.Proposers {
		plan.Proposers[i].Propose = func(s *propose.Source, ctx context.Context) ([]model.Candidate, error) {
			found, err := p.Propose(s, ctx)
			for k := 0; k < len(found) && err == nil; k++ {
				found[k], err = s.Levelled(found[k])
			}
			return found, err
		}
	}
	return plan
}
