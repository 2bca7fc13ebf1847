package auto

import (
	"github.com/acpd-go/acpd/internal/fit/loop"
	"github.com/acpd-go/acpd/internal/fit/match"
	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/sets"
)

// anyDegree leaves the degree to the user's ceiling and the data.
const anyDegree = 20

// A pose is first found as a similarity, and then tried with a gentle bend and normals.
var (
	roughPose = loop.Pass{
		Model: model.Taylor{}, Matcher: match.TwoWay{Size: sets.Cells(64), Sigma: 0.3},
		Steps: 8, Rest: 0.03, Momentum: 0.5,
	}
	bentPose = loop.Pass{
		Model:   model.Taylor{From: 2, To: 2, Prior: model.Prior{Stretch: 0.5, Bend: 0.1}},
		Matcher: match.TwoWay{Size: sets.Cells(200), Sigma: 0.1, Normals: 4},
		Steps:   10, Rest: 0.03, Momentum: 0.5,
	}
)

// anneal is CPD: σ falls as EM says, while the degree rises.
func anneal(from, to int, prior model.Prior, soft match.Soft) loop.Pass {
	if soft.Sizes == nil {
		soft.Sizes = []sets.Size{sets.Cells(200), sets.Cells(500)}
	}
	return loop.Pass{Model: model.Taylor{From: from, To: to, Prior: prior}, Matcher: soft, Steps: 30, Rest: 0.05, Momentum: 0.6}
}

// Each of these is a belief about the data.
var (
	// No moving point is favoured, so those with no partner are left alone.
	partialFixed = anneal(0, 2, model.Prior{Stretch: 1, Bend: 0.1}, match.Soft{Floor: 0.4, Outliers: 1e-3, Passes: 1, Memory: 0.9})
	// Fixed points may go without a partner. It bends early and easily, and so comes to rest elsewhere.
	partialMoving = anneal(2, 2, model.Prior{Stretch: 0.2, Bend: 0.02}, match.Soft{Floor: 0.6, Outliers: 0.1, Passes: 1, Memory: 0.9, Boost: 1, Unblur: true})
	// Every moving point has a partner, among as much clutter again.
	cluttered = anneal(0, 6, model.Prior{Stretch: 0.3, Bend: 0.1}, match.Soft{Floor: 0.6, Cooling: 0.9, Outliers: 0.5, Passes: 2, Memory: 1, Boost: 5, Unblur: true})

	// Optimal transport: all mass must meet, so the sets' densities say where points belong.
	massPrior  = model.Prior{Stretch: 0.7, Bend: 0.005}
	coarseMass = anneal(2, 6, massPrior, match.Soft{Sigma: 0.2, Floor: 0.8, Cooling: 0.85, Passes: 4, Memory: 1, Boost: 25, Unblur: true})
	fineMass   = anneal(0, anyDegree, massPrior, match.Soft{Sizes: []sets.Size{sets.Cells(2600)}, Floor: 0.8, Cooling: 0.85, Passes: 4, Memory: 1, Boost: 25, Unblur: true})
	finestMass = loop.Pass{
		Model:   model.Taylor{To: anyDegree, Prior: massPrior},
		Matcher: match.Soft{Sizes: []sets.Size{sets.Cells(24000)}, Sigma: 0.005, Floor: 0.4, Passes: 2, Memory: 1, Boost: 25},
		Steps:   12, Momentum: 0.6,
	}
)

// smooth is point-to-plane ICP, and raises the degree while that pays. Terms cost
// much, since sliding makes it easy to fit the sampling.
func smooth(to int, nearest match.Nearest, prior model.Prior, gain float64) loop.Pass {
	nearest.Cooling = 0.5
	return loop.Pass{Model: model.Taylor{To: to, Prior: prior, PerTerm: 2, Gain: gain}, Matcher: nearest, Steps: 12, Rest: 0.08, Momentum: 0.7}
}

var (
	few        = match.Nearest{Size: sets.Cells(2600), Choosers: 400, Rivals: 1}
	firmFit    = smooth(4, few, model.Prior{Stretch: 0.003, Bend: 0.003, Twist: 0.1}, 0)
	suppleFit  = smooth(4, few, model.Prior{Stretch: 0.003, Bend: 0.001, Twist: 0.01}, 0)
	closestFit = smooth(anyDegree, match.Nearest{Size: sets.Spread(8000), Choosers: 3000, Rivals: 2, Tails: 2.5}, model.Prior{Stretch: 0.003, Bend: 0.003, Twist: 0.1}, 0.01)
)

// stiff bends the moving set no more than the parts that meet call for.
func stiff(degree, points, choosers, steps int, sigma float64) loop.Pass {
	return loop.Pass{
		Model:   model.Taylor{From: degree, To: degree, Learnt: true, Prior: model.Prior{Stretch: 1000, Bend: 1000, Twist: 3000}},
		Matcher: match.Nearest{Size: sets.Spread(points), Choosers: choosers, Rivals: 1, Sigma: sigma, Cooling: 0.5},
		Steps:   steps, Rest: 0.03, Momentum: 0.6,
	}
}

var (
	overlapping = []loop.Pass{stiff(0, 1000, 150, 5, 0.1), stiff(3, 1000, 250, 5, 0.04)}
	stiffFit    = keen(stiff(4, 8000, 2000, 10, 0.01))
	// An organ that is in place moves little beyond what a view shows of it.
	stillFit = loop.Pass{
		Model:   model.Taylor{From: 4, To: 4, Prior: model.Prior{Stretch: 2, Bend: 0.2, Twist: 0.02}},
		Matcher: match.Nearest{Size: sets.Spread(4000), Choosers: 1200, Rivals: 1, Sigma: 0.05, Cooling: 0.5, Anchor: 0.45},
		Steps:   15, Rest: 0.03,
	}
	oneToOne = loop.Pass{
		Model:   model.Taylor{From: 4, To: 4, Learnt: true, Prior: model.Prior{Stretch: 300, Bend: 300, Twist: 100}},
		Matcher: match.OneToOne{Size: sets.Cells(500), Widen: 1.5},
		Steps:   15, Rest: 0.01,
	}
)

// pointwise is CPD on all the points. Between noisy copies of the same ones, offsets along the surface count too.
var pointwise = loop.Pass{
	Model:   model.Taylor{To: 1, Prior: lockPrior},
	Matcher: match.Soft{Sizes: []sets.Size{sets.Cells(2600)}, Floor: 0.1, Passes: 2, Memory: 1, Boost: 25},
	Steps:   10, Rest: 0.01, Momentum: 0.6,
}

// Between the same points, a degree that fits only the sampling gains less than Gain.
var (
	lockPrior = model.Prior{Stretch: 0.001, Twist: 0.1}
	lock      = loop.Pass{Model: model.Taylor{To: anyDegree, Prior: lockPrior, PerTerm: 1, Gain: 0.12}, Matcher: match.Exact{}, Steps: 24, Rest: 0.14, Momentum: 0.9}
	unmoved   = loop.Pass{Model: model.Taylor{}, Matcher: match.Exact{Already: true}, Steps: 2}
	threaded  = loop.Pass{Model: model.Taylor{To: anyDegree, Prior: lockPrior, PerTerm: 1, Gain: 0.1}, Matcher: match.Proposed{}, Steps: 24, Rest: 0.7}
)

// limber patches follow pulls that come from far off.
var limber = model.Patches{Number: model.FirstPatches, Prior: model.Prior{Bend: 0.1}, Rigidity: 0.3}

// transport anneals with every point owed its mass, which carries limbs a long way.
func transport(sigma, cooling float64, steps int) loop.Pass {
	return loop.Pass{Model: limber, Steps: steps, Momentum: 0.6, Matcher: match.Soft{
		Sizes: []sets.Size{sets.Spread(600)}, Sigma: sigma, Floor: 0.3, Cooling: cooling, Forced: true, Passes: 3, Memory: 0.9, Boost: 25, Normals: 1.5,
	}}
}

var (
	toWhole = loop.Pass{Model: limber, Matcher: match.Proposed{Sigma: 0.3, Cooling: 0.73}, Steps: 8}
	toPart  = loop.Pass{Model: limber, Matcher: match.Proposed{Sigma: 0.2, Cooling: 0.77, Robust: true}, Steps: 12}
)

// settle is point-to-plane ICP with patches. More patches or points than the last gain nothing steadily.
func settle(patches, points, steps int, sigma float64) loop.Pass {
	return loop.Pass{
		Model:   model.Patches{Number: patches, Prior: model.Prior{Stretch: 12, Bend: 0.19}, Joints: true},
		Matcher: match.Nearest{Size: sets.Spread(points), Rivals: 4, Sigma: sigma, Cooling: 0.7},
		Steps:   steps, Momentum: 0.65,
	}
}

var (
	roughPatches  = settle(model.FirstPatches, 500, 4, 0.06)
	coarsePatches = settle(model.FirstPatches, 1000, 10, 0.04)
	mediumPatches = settle(250, 2500, 8, 0.02)
	stillPatches  = held(settle(250, 2500, 10, 0.015)) // a surface in place may only have bulged
	finePatches   = settle(500, 8000, 10, 0)
)

// keen goes by the best pairs, as a pass can that starts close.
func keen(pass loop.Pass) loop.Pass {
	nearest := pass.Matcher.(match.Nearest)
	nearest.Tails = 4
	pass.Matcher = nearest
	return pass
}

// held keeps points from sliding far from where a pass finds them.
func held(pass loop.Pass) loop.Pass {
	nearest := pass.Matcher.(match.Nearest)
	nearest.Hold = 0.005
	pass.Matcher = nearest
	return pass
}

// over lays a pass's patches on a Taylor map. One that has found real stretch knows
// where points lie along the surface better than they do.
func over(pass loop.Pass) loop.Pass {
	patches := pass.Model.(model.Patches)
	patches.Over = true
	pass.Model = patches
	return held(pass)
}
