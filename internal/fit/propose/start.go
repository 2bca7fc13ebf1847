package propose

import (
	"context"

	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/sets"
)

// Started returns the user's start.
func (s *Source) Started(ctx context.Context) ([]model.Candidate, error) {
	near, err := candidate(ctx, s.Problem, s.Start.Pose, true)
	return []model.Candidate{model.NewCandidate(s.Start.Map, near.Residual)}, err
}

// StartTargets returns the pose nearest to the user's start, with the start's images
// as targets. Through them, a Taylor map can take over from any transform.
func (s *Source) StartTargets(ctx context.Context) ([]model.Candidate, error) {
	c, err := candidate(ctx, s.Problem, s.Start.Pose, false)
	if err != nil {
		return nil, err
	}
	rest := s.Moving.Sample(sets.Cells(500))
	moved, err := s.Start.Move(rest, false)
	c.Targets = &model.Targets{From: rest, To: moved.Points, Weights: rest.Mass}
	return []model.Candidate{c}, err
}
