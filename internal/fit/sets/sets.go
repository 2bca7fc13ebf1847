// Package sets prepares two point sets for the stages of the default method.
package sets

import (
	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/linalg"
)

// Input is one set as the user gave it.
type Input struct {
	Points    linalg.Matrix
	Landmarks linalg.Matrix // pair up with the other set's row by row, and may be empty
}

// A Set is an Input in a frame that gives it about unit radius. It never changes.
type Set struct {
	Frame warp.Frame
	// All is every point that has a say, in the user's units.
	All linalg.Matrix
	// Pool is up to poolSize of them, in the frame. So are the Landmarks.
	Pool, Landmarks linalg.Matrix
}

// A Pair is the two sets of a registration.
type Pair struct{ Fixed, Moving *Set }

const poolSize = 1 << 17

// Prepare leaves out strays and chooses the frames, with one scale if asked.
func Prepare(fixed, moving Input, oneScale bool) Pair {
	x, y := normalize.Bulk(fixed.Points), normalize.Bulk(moving.Points)
	to, from := normalize.Each(normalize.Measure(x), normalize.Measure(y), oneScale)
	return Pair{
		&Set{to, x, normalize.Into(to, normalize.Thin(x, poolSize, 1)), normalize.Into(to, fixed.Landmarks)},
		&Set{from, y, normalize.Into(from, normalize.Thin(y, poolSize, 2)), normalize.Into(from, moving.Landmarks)},
	}
}

// Dim returns the dimension of the points.
func (p Pair) Dim() int { return p.Fixed.Pool.Cols }
