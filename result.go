package acpd

import (
	"errors"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/verdict"
	"github.com/acpd-go/acpd/internal/geom/warp"
)

// Errors wrap one of these, or the context's own. Test with [errors.Is].
var (
	ErrInput         = errors.New("invalid input")  // points, landmarks or a saved transform
	ErrOption        = errors.New("invalid option") // out of range, or at odds with another
	ErrDiverged      = em.ErrDiverged               // MethodPaper left no state worth returning
	ErrNotInvertible = errors.New("not invertible") // see [NotInvertibleError]
)

// Result is a finished registration. Its methods read the two sets and their
// triangles as given to [Register], so leave those unchanged while you call them.
type Result struct {
	// Points is the moving set, registered: in the fixed set's units, and in the
	// moving set's row order.
	Points Points
	// Transform carries any other points the same way.
	Transform *Transform
	// Stop says why the run ended.
	Stop StopReason
	// Best is the iteration whose state this is. It need not be the last.
	Best Iteration
	// Stages says where the time went.
	Stages []StageTime

	fixed, moving Points
	triangles     [2][][3]int
	weights       [2][]float64
	findings      *verdict.Findings // nil if the method left the fit unjudged
	untried       verdict.Untried
	mayMirror     bool
}

// StageTime is the time that one stage of a run took. Stages may run side by
// side, and later releases may have others. The last two, "E-steps" and "M-steps",
// are no stages, but the time that all of them spent in those steps.
type StageTime struct {
	Name    string  `json:"name"`
	Seconds float64 `json:"seconds"`
}

// Iteration describes the state after one E-step and M-step.
type Iteration struct {
	// Candidate says which attempt this belongs to, from 0. MethodPaper makes one,
	// and MethodAuto several; those of Result.Best's candidate led to the result.
	Candidate int
	// Number counts the candidate's iterations from 1. Zero is the starting state.
	Number int
	// Degree is the degree of the Taylor map just fitted.
	Degree int
	// Patches is the number of Taylor patches just fitted, or 0 for a global map.
	Patches int
	// Residual is √(dσ²): the RMS distance between the points that the posterior
	// pairs up, in the fixed set's units.
	Residual float64

	stages func() []warp.Stage
	frames Transform // the transform without its stages
}

// Transform returns the whole transform as it stood after this iteration. It
// may be called at any later time too.
func (it Iteration) Transform() *Transform {
	t := it.frames
	if it.stages != nil {
		t.chain.Stages = it.stages()
	}
	if t.chain.FromRAS != t.chain.ToRAS { // the fit saw the moving set in the fixed set's frame
		t.chain = t.chain.AfterFlip()
	}
	return &t
}

// StopReason says why a run ended. Later releases may add reasons.
type StopReason string

const (
	StopTolerance  StopReason = "tolerance"  // the residual fell under the tolerance
	StopConverged  StopReason = "converged"  // there was nothing more to gain
	StopStalled    StopReason = "stalled"    // the residual stopped improving, or rebounded
	StopIterations StopReason = "iterations" // the iterations ran out
	StopObserver   StopReason = "observer"   // the observer asked to stop
	StopDiverged   StopReason = "diverged"   // MethodPaper diverged after the state returned
	StopBudget     StopReason = "budget"     // the time of [WithBudget] ran out
)

var stopReasons = [...]StopReason{
	em.Tolerance: StopTolerance, em.Converged: StopConverged, em.Stalled: StopStalled,
	em.Iterations: StopIterations, em.Observer: StopObserver, em.Diverged: StopDiverged,
	em.OutOfTime: StopBudget,
}
