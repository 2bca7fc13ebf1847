package model

import (
	"math"

	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/spatial"
)

// Both are in radii.
const (
	// LandmarkAccuracy is how well a landmark is taken to be placed.
	LandmarkAccuracy = 0.02
	// FarOff is the distance beyond which a map misses a landmark.
	FarOff = 0.25
)

// Misses returns how far a map leaves each landmark from its partner. That is
// infinite for a pair that no map should meet.
func (p Problem) Misses(m Mover) ([]float64, error) {
	misses := make([]float64, p.Moving.Landmarks.Len())
	if len(misses) == 0 {
		return nil, nil
	}
	moved, err := m.Move(p.Moving.Landmarks, false)
	if err != nil {
		return nil, err
	}
	for i, possible := range p.possible() {
		misses[i] = math.Sqrt(spatial.Distance2(moved.Points.Row(i), p.Fixed.Landmarks.Points.Row(i)))
		if !possible {
			misses[i] = math.Inf(1)
		}
	}
	return misses, nil
}

// possiblePairs says of each landmark whether it lies about as far from its set as its
// partner does. Far from the sets a map is free, and could meet any pair.
func possiblePairs(p sets.Pair) []bool {
	const short = 5 // radii, by which a set that is only a part may fall short of a landmark
	possible := make([]bool, p.Moving.Landmarks.Len())
	for i := range possible {
		off := func(s *sets.Set) float64 {
			return math.Sqrt(s.Sample(sets.Cells(500)).Tree.NearestFrom(s.Landmarks.Points.Row(i), 0).Distance2)
		}
		fixed, moving := off(p.Fixed), off(p.Moving)
		possible[i] = max(fixed, moving) < 3*min(fixed, moving)+short
	}
	return possible
}
