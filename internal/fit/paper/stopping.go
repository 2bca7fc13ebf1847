package paper

import (
	"math"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/linalg"
)

// The stopping rules of the authors' program.
const (
	firstStop       = 6 // only the tolerance stops an earlier iteration
	steadyPatience  = 5
	reboundPatience = 5
	stallPatience   = 8
	improvement     = 1e-6 // a residual must beat the best by this share to reset the counts
	rebound         = 1e-3
)

// stopper applies the published stopping rules and keeps the best state.
type stopper struct {
	tolerance       float64
	best, last      em.State
	record          float64 // the residual to beat
	steady, stalled int
}

// observe takes the next state and the points' relative motion on the way to it.
func (s *stopper) observe(state em.State, motion float64) em.Stop {
	if state.Degree != s.last.Degree {
		s.steady, s.stalled = 0, 0
	}
	ratio := state.Residual / s.last.Residual
	// The variance changes by twice the residual's share, so it decides for both.
	if s.steady++; max(motion, math.Abs(ratio*ratio-1)) >= s.tolerance {
		s.steady = 0
	}
	if s.stalled++; state.Residual < s.record*(1-improvement) {
		s.record, s.stalled = state.Residual, 0
	}
	if s.last = state; state.Residual < s.best.Residual {
		s.best = state
	}
	switch {
	case state.Residual < s.tolerance:
		return em.Tolerance
	case state.Iteration < firstStop:
		return em.Running
	case s.steady >= steadyPatience:
		return em.Converged
	case s.stalled >= stallPatience, s.stalled >= reboundPatience && state.Residual > s.record*(1+rebound):
		return em.Stalled
	}
	return em.Running
}

// relativeMotion returns ‖next − y‖ / ‖y‖.
func relativeMotion(y, next linalg.Matrix) float64 {
	size := math.SmallestNonzeroFloat64
	for _, v := range y.Data {
		size += v * v
	}
	return math.Sqrt(spatial.Distance2(y.Data, next.Data) / size)
}

// bounds is the ball that a run may not leave: about the fixed set's centroid,
// ten times as wide as the inputs.
type bounds struct {
	center  []float64
	radius2 float64
}

func newBounds(x, y linalg.Matrix) bounds {
	b := bounds{center: spatial.Centroid(x)}
	// The floor keeps rounding from counting when all the points coincide.
	b.radius2 = max(10*10*max(b.farthest2(x), b.farthest2(y)), smallestVariance)
	return b
}

// farthest2 is NaN if any coordinate is.
func (b bounds) farthest2(p linalg.Matrix) (far float64) {
	for i := range p.Rows {
		far = max(far, spatial.Distance2(b.center, p.Row(i)))
	}
	return far
}

func (b bounds) hold(p linalg.Matrix) bool { return b.farthest2(p) <= b.radius2 }
