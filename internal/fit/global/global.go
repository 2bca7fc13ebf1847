// Package global fits one Taylor map: Analytic-CPD with priors, several
// hypotheses about the data, and samples that grow as the fit tightens.
package global

import (
	"context"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/refit"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/fit/start"
)

// Config holds the settings of a fit.
type Config struct {
	em.Config
	Freedom     refit.Freedom
	Stiffness   float64 // multiplies every prior
	AnyRotation bool
}

// Choose, as a Config's outlier weight, leaves the weight to each hypothesis.
const Choose = -1

// run is one fit under way.
type run struct {
	sets.Pair
	config Config
	*pyramid
	fitter  *refit.Fitter
	journal *em.Journal
}

// Fit carries the moving set from a start, which may mirror it, onto the fixed set.
func Fit(ctx context.Context, p sets.Pair, from start.Start, config Config, j *em.Journal) (em.Fit, error) {
	pyramid, err := newPyramid(ctx, p, from.Rotation.Det() < 0, config.Threads)
	if err != nil {
		return em.Fit{}, err
	}
	r := &run{p, config, pyramid, refit.New(config.Freedom, config.Threads), j}
	best, err := r.register(ctx, from)
	if err != nil {
		return em.Fit{}, err
	}
	return r.fit(best), nil
}

// register is the fit's outline.
func (r *run) register(ctx context.Context, from start.Start) (candidate, error) {
	starts, err := r.starts(ctx, from)
	if err != nil {
		return candidate{}, err
	}
	if c, done, err := r.alreadyDone(ctx, starts[0]); done || err != nil {
		return c, err
	}

	shape, err := r.followShape(ctx, starts)
	if err != nil || shape.complete {
		return shape, err
	}
	mass, err := r.followMass(ctx, shape.start)
	if err != nil || mass.complete {
		return mass, err
	}

	// Take the better of the two to finer levels.
	for _, c := range []*candidate{&shape, &mass} {
		if c.score, err = r.score(ctx, *c, fine); err != nil {
			return candidate{}, err
		}
	}
	leader, refine := shape, r.refineShape
	if mass.score < shape.score {
		leader, refine = mass, r.refineMass
	}
	if r.journal.Lead(r.fit(leader)); leader.locked {
		return leader, nil
	}
	best, err := refine(ctx, leader)
	if err != nil {
		return candidate{}, err
	}
	r.journal.Lead(r.fit(best))
	return r.lock(ctx, best)
}

// alreadyDone reports whether the start is the answer: because a set is a single
// point, which leaves only a translation, or because the sets coincide there.
func (r *run) alreadyDone(ctx context.Context, s origin) (candidate, bool, error) {
	inward, outward, err := r.gaps(ctx, s.f, r.levels[rough])
	if s.residual = max(inward, outward); err != nil || !r.trivial() && s.residual > 1e-9 {
		return candidate{}, false, err
	}
	return r.newCandidate(s), true, nil
}
