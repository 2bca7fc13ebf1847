// Package auto is the outline of the default registration method, which
// docs/method.md describes. Each of its stages is a package beside this one.
package auto

import (
	"context"
	"errors"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/global"
	"github.com/acpd-go/acpd/internal/fit/refit"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/fit/start"
)

// Config holds the settings of a run.
type Config struct {
	global.Config
	InPlace bool // start from where the sets lie, not from their frames aligned
}

// Run registers the pair's moving set to its fixed set.
func Run(ctx context.Context, p sets.Pair, c Config) (em.State, em.Stop, error) {
	j := em.NewJournal(c.Observe)
	best, err := register(ctx, p, c, j)
	switch {
	case errors.Is(err, em.ErrStopped):
		return j.State(j.Leader()), em.Observer, nil
	case err != nil:
		return em.State{}, em.Running, err
	case best.Residual < c.Tolerance:
		return j.State(best), em.Tolerance, nil
	case best.Of.Iterations >= c.Iterations:
		return j.State(best), em.Iterations, nil
	}
	return j.State(best), em.Converged, nil
}

func register(ctx context.Context, p sets.Pair, c Config, j *em.Journal) (em.Fit, error) {
	s := start.Centered(p)
	if c.InPlace {
		s = start.InPlace(p)
	}
	s, err := s.OnLandmarks(p, c.Freedom != refit.Rigid)
	if err != nil {
		return em.Fit{}, err
	}
	return global.Fit(ctx, p, s, c.Config, j)
}
