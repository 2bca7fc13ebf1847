package loop

import (
	"math"

	"github.com/acpd-go/acpd/internal/fit/model"
)

// believed returns a weight for each landmark, or nil if none has any.
func believed(p model.Problem, c model.Candidate) ([]float64, error) {
	misses, err := p.Misses(c)
	weights, some := make([]float64, len(misses)), false
	for i, miss := range misses {
		if miss < model.FarOff || !c.Wary && !math.IsInf(miss, 1) {
			weights[i], some = 1, true
		}
	}
	if !some {
		return nil, err
	}
	return weights, err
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
