// Package auto is the default registration method: Analytic-CPD with priors,
// several hypotheses about the data, and samples that grow as the fit tightens.
// docs/method.md describes it, and explains its constants.
package auto

import (
	"context"
	"errors"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/refit"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/linalg"
)

// Problem is a registration to do, in the user's units.
type Problem struct {
	// Fixed and Moving hold no far strays. Their frames give them about unit radius.
	Fixed, Moving linalg.Matrix
	To, From      warp.Frame
	// Landmarks pair up row by row, and may be empty.
	FixedLandmarks, MovingLandmarks linalg.Matrix

	Freedom     refit.Freedom
	InPlace     bool // start from where the sets lie, not from their frames aligned
	AnyRotation bool
}

// Choose, as a Config's outlier weight, leaves the weight to each hypothesis.
const Choose = -1

// run is one registration under way.
type run struct {
	Problem
	config em.Config
	*pyramid
	fitter *refit.Fitter

	iterations []int     // made so far by each candidate
	leader     candidate // the answer, should the observer stop the run
}

var errStopped = errors.New("stopped by the observer")

// Run registers the problem's moving set to its fixed set.
func Run(ctx context.Context, p Problem, config em.Config) (em.State, em.Stop, error) {
	pyramid, err := newPyramid(ctx, p, config.Threads)
	if err != nil {
		return em.State{}, em.Running, err
	}
	r := &run{Problem: p, config: config, pyramid: pyramid, fitter: refit.New(p.Freedom, config.Threads)}
	best, err := r.register(ctx)
	switch {
	case errors.Is(err, errStopped):
		return r.state(r.leader), em.Observer, nil
	case err != nil:
		return em.State{}, em.Running, err
	case best.residual < config.Tolerance:
		return r.state(best), em.Tolerance, nil
	case r.iterations[best.id] >= config.Iterations:
		return r.state(best), em.Iterations, nil
	}
	return r.state(best), em.Converged, nil
}

// register is the method's outline.
func (r *run) register(ctx context.Context) (candidate, error) {
	starts, err := r.starts(ctx)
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
	refine := r.refineShape
	if r.leader = shape; mass.score < shape.score {
		r.leader, refine = mass, r.refineMass
	}
	if r.leader.locked {
		return r.leader, nil
	}
	best, err := refine(ctx, r.leader)
	if err != nil {
		return candidate{}, err
	}
	r.leader = best
	return r.lock(ctx, best)
}

// alreadyDone reports whether the start is the answer: because a set is a single
// point, which leaves only a translation, or because the sets coincide there.
func (r *run) alreadyDone(ctx context.Context, s start) (candidate, bool, error) {
	inward, outward, err := r.gaps(ctx, s.f, r.levels[rough])
	if s.residual = max(inward, outward); err != nil || !r.trivial() && s.residual > 1e-9 {
		return candidate{}, false, err
	}
	return r.newCandidate(s), true, nil
}
