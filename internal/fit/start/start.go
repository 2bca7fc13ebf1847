// Package start finds where the moving set belongs before it is bent.
package start

import (
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/refit"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/linalg"
)

// A Start is a pose from the moving set's frame to the fixed set's.
type Start struct {
	pose.Pose
	Trusted bool // it is more than a guess, and a fit should keep near it

	// Match, from 0 to 1, is how much of the sets met when [Search] tried the pose.
	Match float64
	tried *attempt
}

// Config says which maps a start may lead to.
type Config struct {
	em.Config
	Freedom   refit.Freedom
	Stiffness float64 // multiplies every prior
	Mirror    bool    // the moving set may be reflected
}

func (c Config) scaled() bool { return c.Freedom != refit.Rigid }

// Mirrors reports whether the pose reflects.
func (s Start) Mirrors() bool { return s.Rotation.Det() < 0 }

// TurnedFrom reports whether s is the mirror image of another pose, or turned
// further from it than a fit would turn by itself.
func (s Start) TurnedFrom(other Start) bool {
	const leastTurn = 25 * math.Pi / 180
	return spatial.Distance2(s.Rotation.Data, other.Rotation.Data) > 4*(1-math.Cos(leastTurn))
}

// Departures counts what s sets aside of the pose as given: its turn, and its hand.
func (s Start) Departures(given Start) int {
	switch {
	case s.Mirrors() != given.Mirrors():
		return 2
	case s.TurnedFrom(given):
		return 1
	}
	return 0
}

// Centered lays centroid on centroid.
func Centered(p sets.Pair) Start { return Start{Pose: pose.Identity(p.Dim())} }

// InPlace leaves the sets where they lie.
func InPlace(p sets.Pair) Start {
	const limit = 1e3 // sets further apart, or more unlike in size, are not in place at all
	s, from, to := Centered(p), p.Moving.Frame, p.Fixed.Frame
	scale := from.Scale / to.Scale
	shift := normalize.Into(to, linalg.Matrix{Rows: 1, Cols: p.Dim(), Data: from.Center}).Data
	if s.Trusted = max(scale, 1/scale, slices.Max(shift), -slices.Min(shift)) < limit; s.Trusted {
		s.Scale, s.Shift = scale, shift
	}
	return s
}
