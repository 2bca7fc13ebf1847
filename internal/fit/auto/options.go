package auto

import (
	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/propose"
	"github.com/acpd-go/acpd/internal/geom/pose"
)

// For returns the plan that some settings call for.
func For(c model.Config) Plan {
	plan := Default
	switch {
	case c.Start == nil:
	case c.Start.Bends:
		plan = tracking
	default: // the other proposers search, and so offer nothing
		plan = plan.with(Proposer{"given", (*propose.Source).Started}, Proposer{"equal areas", (*propose.Source).Started})
	}
	if c.Axis != pose.AnyAxis {
		plan = plan.levelled()
	}
	if c.Budget.Limited() {
		plan = plan.drafted()
	}
	return plan
}
