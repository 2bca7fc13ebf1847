// Package start finds where the moving set belongs before it is bent.
package start

import (
	"slices"

	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/linalg"
)

// A Start is a pose from the moving set's frame to the fixed set's.
type Start struct {
	pose.Pose
	Trusted bool // it is more than a guess, and a fit should keep near it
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

// OnLandmarks keeps of s only what the landmarks leave open, and its scale unless scaled is set.
func (s Start) OnLandmarks(p sets.Pair, scaled bool) (_ Start, err error) {
	y, x := p.Moving.Landmarks, p.Fixed.Landmarks
	if y.Rows == 0 {
		return s, nil
	}
	weights := make([]float64, y.Rows)
	for i := range weights {
		weights[i] = 1
	}
	s.Pose, err = pose.Fit(y, x, weights, scaled && y.Rows > 2, s.Pose)
	s.Trusted = s.Trusted || y.Rows >= y.Cols
	return s, err
}
