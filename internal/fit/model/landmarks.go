package model

import (
	"math"

	"github.com/acpd-go/acpd/internal/geom/spatial"
)

// Both are in radii.
const (
	// LandmarkAccuracy is how well a landmark is taken to be placed.
	LandmarkAccuracy = 0.02
	// FarOff is the distance beyond which a map misses a landmark.
	FarOff = 0.25
)

// Misses returns how far a map leaves each landmark from its partner.
func (p Problem) Misses(m Mover) ([]float64, error) {
	misses := make([]float64, p.Moving.Landmarks.Len())
	if len(misses) == 0 {
		return nil, nil
	}
	moved, err := m.Move(p.Moving.Landmarks, false)
	if err != nil {
		return nil, err
	}
	for i := range misses {
		misses[i] = math.Sqrt(spatial.Distance2(moved.Points.Row(i), p.Fixed.Landmarks.Points.Row(i)))
	}
	return misses, nil
}
