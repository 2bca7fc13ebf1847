package auto

import (
	"github.com/acpd-go/acpd/internal/fit/loop"
	"github.com/acpd-go/acpd/internal/fit/match"
	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/propose"
	"github.com/acpd-go/acpd/internal/fit/sets"
)

// tracking is the plan for a start that bends. It is short: what has moved too far
// for it is better searched for afresh.
var tracking = Plan{
	Proposers: []Proposer{{"given", (*propose.Source).Started}, {"start targets", (*propose.Source).StartTargets}},
	Schedule: []Round{{
		{Name: "track smooth", Stage: "global", When: mayStaySmooth, From: from{"start targets"}, Passes: passes{threaded, partialFixed, firmFit, lock}, Detail: look},
		{Name: "track", Stage: "local", From: from{"given"}, Passes: passes{follow, land}, Detail: look},
	}},
}

func mayStaySmooth(r *run) bool { return !r.Start.Patched || !r.CanPatch() }

var (
	// follow is a short transport. It is stiff and its σ stays wide, which undoes what
	// has slid along the surface in earlier frames, so that errors do not add up.
	follow = loop.Pass{
		Model: model.Patches{Number: model.FirstPatches, Prior: model.Prior{Bend: 0.3}, Rigidity: 0.3},
		Matcher: match.Soft{
			Sizes: []sets.Size{sets.Spread(400)}, Sigma: 0.15, Floor: 0.7, Cooling: 0.66, Forced: true, Passes: 2, Memory: 0.9, Boost: 25, Normals: 1.5,
		},
		Steps: 7, Momentum: 0.6,
	}
	// land bends easily, since no finer patches come after it.
	land = loop.Pass{
		Model:   model.Patches{Number: model.FirstPatches, Prior: model.Prior{Stretch: 7, Bend: 0.1}, Joints: true},
		Matcher: match.Nearest{Size: sets.Spread(1000), Rivals: 2, Sigma: 0.02, Cooling: 0.5},
		Steps:   8, Momentum: 0.65,
	}
)
