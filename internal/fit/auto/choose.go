package auto

import (
	"slices"

	"github.com/acpd-go/acpd/internal/fit/refit"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/fit/start"
	"github.com/acpd-go/acpd/internal/fit/verdict"
)

// easy reports whether a search could neither beat a fit nor find one as good.
// Landmarks bias a global fit by their errors, more than they do a stiff one.
func easy(p sets.Pair, e verdict.Entry) bool {
	if start.Pinned(p) {
		return e.Complete
	}
	return (e.Complete || e.AtFloor()) && !start.MayBeSymmetric(p, e.Complete)
}

// unfinished reports whether a global fit can do more for a pair than a stiff one
// has: bend further, or lock the points to their copies.
func (r *run) unfinished(stiff verdict.Entry) bool {
	const loose = 3 // floors
	return stiff.Copies() || r.Freedom == refit.Free && (stiff.Pointwise || stiff.Strain > start.StiffStrain || stiff.Excess > loose)
}

// handicap counts for or against a stiff fit. It stands for the belief that the
// sets differ little but in extent, which only a snug fit bears out.
func (r *run) handicap(from start.Start, stiff verdict.Entry) int {
	switch {
	case !stiff.Snug() && r.MaxDegree > 1:
		return 20
	case r.unfinished(stiff):
		return 2
	case from.AsGiven() && stiff.Contained(): // which chance would hardly bring about
		return -4
	case stiff.Strain < start.StiffStrain/2: // of two fits alike, the simpler is nearer the truth
		return -1
	}
	return 0
}

// promising reports whether a global fit from the best pose might beat the fits
// so far: the plain one from the pose as given, then the stiff ones.
func (r *run) promising(f found, given start.Start) bool {
	turned := f.best.TurnedFrom(given)
	if len(f.fits) == 1 {
		return turned
	}
	plain, stiff := f.fits[0], f.fits[1]
	switch {
	case plain.Complete || !r.unfinished(stiff):
		return false
	case turned: // clutter lowers the match, but not the gaps where the sets meet
		return f.best.Match > start.ChanceMatch || stiff.Close()
	}
	return stiff.Score > plain.Score && stiff.Stranded() == 0
}

// rival reports whether any fit but the chosen one is as good as the final one.
func (f found) rival(chosen, final verdict.Entry) bool {
	return slices.ContainsFunc(f.fits, func(e verdict.Entry) bool { return e.Of != chosen.Of && e.Rivals(final) })
}
