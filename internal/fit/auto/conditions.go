package auto

import (
	"github.com/acpd-go/acpd/internal/fit/propose"
	"github.com/acpd-go/acpd/internal/fit/score"
)

// A row's condition says whether it could gain enough to be worth its time. Only
// the score chooses among what runs.

// leader is the best candidate so far, or else one that fits nowhere.
func (r *run) leader() *Candidate {
	if r.best == nil {
		return &Candidate{Rating: score.Worst}
	}
	return r.best
}

func searches(r *run) bool { return propose.Searches(r.Problem) }
func inPlace(r *run) bool  { return r.InPlace }

// small sets show little shape, and cost little.
func small(r *run) bool { return max(r.Fixed.Pool.Rows, r.Moving.Pool.Rows) <= 500 }

// dense sets can steer the finest patches from a start that meets them loosely.
func dense(r *run) bool { return r.Count() > 2500 }

func large(r *run) bool { return !small(r) || r.mustPatch() }

// strained is true of a small set's leader that may have paired the wrong points.
func strained(r *run) bool { return small(r) && r.leader().Strain > 0.1 }

// mayBeCluttered also takes in sets that have found only some of their copies, which its slow cooling mends.
func mayBeCluttered(r *run) bool {
	b := r.leader()
	return small(r) && r.Fixed.Pool.Rows >= r.Moving.Pool.Rows && (b.Unexplained[1] > 0.2 || b.Strain > 0.3 || b.Terms[score.Copies] < -0.2 && strained(r))
}

func mayBeMispaired(r *run) bool { return strained(r) && !r.HasNormals() }

func mayHaveFineDetail(r *run) bool { return large(r) && mayHaveDetail(r) }

// mayHaveDetail is false of a Taylor map that meets a surface everywhere, but for noise.
func mayHaveDetail(r *run) bool {
	b := r.leader()
	return r.mustPatch() || !r.HasNormals() || small(r) || b.Fit.Patches > 0 || b.Terms[score.Bump] > 0.25 || b.Excess > 1.5 || b.Roundness > 0.5 && !onCopies(r)
}

// mayBend also takes in one that does so with much strain, which patches may spare it.
func mayBend(r *run) bool {
	return mayHaveDetail(r) || unsettled(r) || r.leader().Strain > 0.025 && !onCopies(r)
}

// onCopies reports whether points have found their own copies, to within less than the noise floor.
func onCopies(r *run) bool { return r.leader().Terms[score.Copies] < -0.1 && r.leader().Excess < 0.8 }

// unsettled reports whether the leader leaves more than noise and sampling explain.
// Patches can meet nearly anything, so they must leave less, and with little strain.
func unsettled(r *run) bool {
	b := r.leader()
	least, most := min(b.Unexplained[0], b.Unexplained[1]), max(b.Unexplained[0], b.Unexplained[1])
	if b.Fit.Patches > 0 {
		return least > 0.025 || most > 0.25 || b.Strain > 0.09 || b.Terms[score.Rotation] > 0.3
	}
	return least > 0.07 || most > 0.25 || least > 0.035 && b.Excess > 1 || b.Strain > 0.3 || max(b.Alone[0], b.Alone[1]) > 0.15 && b.Strain > 0.05
}

// lost reports whether the leader is likely to be wrong.
func lost(r *run) bool {
	b := r.leader()
	return min(b.Unexplained[0], b.Unexplained[1]) > 0.09 || b.Strain > 0.3 || b.Terms[score.Bump] > 0.8 && b.Strain > 0.05
}

// mayOverlap also takes in a leader that leaves part of each set alone, which can be done in many ways.
func mayOverlap(r *run) bool {
	return unsettled(r) || min(r.leader().Alone[0], r.leader().Alone[1]) > 0.06
}

// mayHaveSlid reports whether patches may have met a surface by sliding along it, which leaves no gaps.
func mayHaveSlid(r *run) bool {
	if small(r) && r.Dim() == 3 && !r.HasNormals() { // a sparse cloud has nothing to slide along
		return false
	}
	return r.CanPatch() && (!r.HasNormals() && !small(r) || unsettled(r) || r.leader().Fit.Patches > 0 && r.leader().Strain > 0.03)
}

// mayHaveBulged reports whether the leader is patches that hardly move a surface.
func mayHaveBulged(r *run) bool {
	return r.HasNormals() && r.leader().Fit.Patches > 0 && r.leader().Terms[score.Departure] < 0.5
}

// mayLock reports whether another way to anneal could find the same points in both sets.
func mayLock(r *run) bool {
	return strained(r) || !small(r) && !r.HasNormals() || r.leader().Correlation > 0.5 && r.leader().Excess < 2.5 && unsettled(r) && !sampledAlike(r)
}

func mayBeMirrored(r *run) bool {
	b := r.leader()
	return !r.Mirror && unsettled(r) && (min(b.Unexplained[0], b.Unexplained[1]) > 0.03 || b.Terms[score.Rotation] > 0.3) &&
		(r.HasNormals() && b.Strain > 0.04 || b.Strain < 1e-6)
}

// sampledAlike reports whether the sets' densities go together, and they have more points than patches can use.
func sampledAlike(r *run) bool { return r.Count() > 8000 && r.leader().Correlation > 0.7 }

// noisyCopies reports whether all points have partners, as near along the surface as across it.
func noisyCopies(r *run) bool {
	return r.HasNormals() && r.leader().Fit.Patches == 0 && r.leader().Roundness > 0.5 && max(r.leader().Alone[0], r.leader().Alone[1]) < 0.06
}
