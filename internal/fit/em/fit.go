package em

import (
	"github.com/acpd-go/acpd/linalg"
)

// A Fit is what a stage of the default method has found. It never changes.
type Fit struct {
	State
	Of *Candidate
	// Move returns the images of points of the moving set, more cheaply than
	// the State's stages would.
	Move func(points linalg.Matrix) (linalg.Matrix, error)
	// Locked says that the moving points have found their own copies in the
	// fixed set, and Complete that all of one set's have.
	Locked, Complete bool
}

// Finished reports whether a fit's candidate may make no more iterations.
func (c Config) Finished(f Fit) bool {
	return f.Of.Iterations >= c.Iterations || f.Iteration > 0 && f.Residual < c.Tolerance
}
