// Package em holds what every EM loop shares: its settings, the states it
// passes through, and why it stops.
//
// All coordinates here are normalised ones.
package em

import (
	"errors"
	"math"

	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/multiindex"
)

// MaxTerms bounds a map's size, so that in high dimensions the degree stops short.
const MaxTerms = 2000

// Config holds the settings of a run, already validated.
type Config struct {
	MaxDegree, Iterations int
	Outliers, Tolerance   float64
	Threads               int
	Budget                Budget
	// Observe sees each iteration's state, and stops the run by returning false. It may be nil.
	Observe func(State) bool
}

// State is where a run stands after an iteration. It never changes afterwards.
type State struct {
	Candidate, Iteration, Degree int
	Patches                      int
	Residual                     float64 // √(dσ²)
	// Stages builds the maps that lead here, which may take some work.
	Stages func() []warp.Stage
}

// Stop says why a run ended.
type Stop int

// The reasons. The root package documents them.
const (
	Running Stop = iota
	Tolerance
	Converged
	Stalled
	Iterations
	Observer
	Diverged
	OutOfTime
)

// ErrDiverged reports a run that left no state worth returning.
var ErrDiverged = errors.New("registration diverged")

// Residual returns √(dσ²), the posterior-weighted RMS distance between the sets.
func Residual(dim int, variance float64) float64 { return math.Sqrt(float64(dim) * variance) }

// FeasibleDegree lowers a degree until a map has at most the given number of
// terms, and at most MaxTerms.
func FeasibleDegree(dim, degree, terms int) int {
	for degree > 0 && multiindex.Count(dim, degree) > min(terms, MaxTerms) {
		degree--
	}
	return degree
}
