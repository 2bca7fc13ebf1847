package loop

import (
	"math"

	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/sets"
)

// believed returns a weight for each landmark, or nil if none has any.
func believed(p model.Problem, c model.Candidate) ([]float64, error) {
	misses, err := p.Misses(c)
	weights, some := make([]float64, len(misses)), false
	for i, miss := range misses {
		if (!c.Wary || miss < model.FarOff) && possible(p, i, c.Scale()) {
			weights[i], some = 1, true
		}
	}
	if !some {
		return nil, err
	}
	return weights, err
}

// possible reports whether a landmark lies about as far from its set as its partner
// does. Far from the sets a map is free, and could meet any pair.
func possible(p model.Problem, i int, scale float64) bool {
	off := func(s *sets.Set) float64 {
		return math.Sqrt(s.Sample(sets.Cells(500)).Tree.NearestFrom(s.Landmarks.Points.Row(i), 0).Distance2)
	}
	const partial = 3 // radii, by which a set that is only a part may fall short of a landmark
	fixed, moving := off(p.Fixed), scale*off(p.Moving)
	return max(fixed, moving) < 2*min(fixed, moving)+partial*max(1, scale)
}

// landmarkPull weighs the landmarks as much as all the data until σ falls to
// their assumed accuracy, and less from then on.
func (l *loop) landmarkPull(variance float64) (model.Pull, error) {
	marks := l.p.Moving.Landmarks
	moved, err := l.model.Move(marks, false)
	if err != nil {
		return model.Pull{}, err
	}
	total := min(1, variance/(model.LandmarkAccuracy*model.LandmarkAccuracy))
	return model.Towards(marks, moved.Points, l.p.Fixed.Landmarks.Points, l.landmarks, total), nil
}
