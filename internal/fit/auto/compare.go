package auto

import (
	"slices"

	"github.com/acpd-go/acpd/internal/fit/score"
	"github.com/acpd-go/acpd/internal/fit/verdict"
)

// exact reports whether a candidate leaves nothing to gain.
func (r *run) exact(c *Candidate) bool {
	reached := c.Fit.Iteration > 0 && c.Residual < r.Tolerance && max(c.Alone[0], c.Alone[1]) < 0.5 && c.Terms[score.Features] == 0
	return (c.Complete || reached) && (c.Fit.Patches > 0 || !r.mustPatch())
}

// capped reports whether a candidate, or one that it came from, ran out of iterations.
func (r *run) capped(c *Candidate) bool {
	return c != nil && (c.Fit.Of.Iterations >= r.Iterations || r.capped(c.Parent))
}

func (r *run) mustPatch() bool { return r.AlwaysPatches && r.CanPatch() }

// beats reports whether one candidate is a better result than another.
func (r *run) beats(c, other *Candidate) bool {
	switch {
	case r.mustPatch() && c.Fit.Patches > 0 != (other.Fit.Patches > 0):
		return c.Fit.Patches > 0
	case c.Complete != other.Complete || r.exact(c) != r.exact(other): // the score cannot tell exact from close
		return c.Complete || r.exact(c) && !other.Complete
	}
	return c.Total < other.Total
}

// lead returns how much better the result is than the best different answer. A
// rival is held against the result's own kind as that stood when the rival was given up.
func (r *run) lead() float64 {
	const catchUp = 1.5 // a rival that is further behind the result has lost, whatever its kin did
	least := verdict.NoRival
	for _, rival := range r.all {
		if rival.row.Witness || rival.row.Sketch || r.same(rival, r.best, verdict.Elsewhere) ||
			slices.ContainsFunc(r.all, func(c *Candidate) bool { return c.Parent == rival && !c.row.Sketch }) {
			continue
		}
		var kin *Candidate
		for _, c := range r.all {
			peer := c.row.Quiet == rival.row.Quiet && !c.row.Sketch && !c.row.Witness && c.round <= rival.round
			if peer && r.same(c, r.best, verdict.Elsewhere) && (kin == nil || c.Merit < kin.Merit) {
				kin = c
			}
		}
		if kin == nil && !rival.row.Quiet {
			kin = r.best
		}
		if kin != nil && (rival.Complete || !kin.Complete) {
			least = min(least, max(rival.Merit-kin.Merit, rival.Merit-r.best.Merit-catchUp))
		}
	}
	return least
}

// mirrorLead returns how much better the best answer is than the mirror image's, wherever the sets lay.
func (r *run) mirrorLead() float64 {
	plain, mirrored := r.best.Merit, verdict.NoRival
	for _, c := range r.all {
		if c.row.Witness {
			mirrored = min(mirrored, c.Merit)
		} else if c.Eligible {
			plain = min(plain, c.Merit)
		}
	}
	return min(verdict.NoRival, mirrored-plain)
}

// same reports whether two candidates are one answer, to within so many radii.
func (r *run) same(a, b *Candidate, within float64) bool {
	return a.Mirrors() == b.Mirrors() && score.Apart(a.Places, b.Places) < within*max(a.Growth, b.Growth)
}
