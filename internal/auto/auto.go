// Package auto is the default registration method: Analytic-CPD with priors,
// several hypotheses about the data, and samples that grow as the fit tightens.
// docs/method.md describes it, and explains its constants.
package auto

import (
	"context"
	"errors"
	"slices"

	"github.com/acpd-go/acpd/internal/em"
	"github.com/acpd-go/acpd/internal/refit"
	"github.com/acpd-go/acpd/internal/warp"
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

// Degrees at which the stages end.
const (
	poseDegree   = 2 // enough to find a partial set's place
	choiceDegree = 4 // enough to tell a right place from a wrong one
	coarseDegree = 8 // all that the coarse level bears
)

// noisyIsotropy parts noise from sampling. Residuals that lie along the surface
// have an isotropy near 0, and those that point any way near 1.
const noisyIsotropy = 0.5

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

	// Follow the shape, for either set being partial, from each start.
	var tried []candidate
	for _, s := range starts {
		for _, h := range []hypothesis{partialFixed, partialMoving} {
			c, err := r.followShape(ctx, s, h)
			if err != nil || c.complete {
				return c, err
			}
			tried = append(tried, c)
			r.leader = slices.MinFunc(tried, byScore)
		}
	}
	first := r.leader

	// Follow the mass, for both sets being whole and alike in density.
	mass, err := r.followMass(ctx, first.start)
	if err != nil {
		return candidate{}, err
	}
	if mass, err = r.tryLock(ctx, mass); err != nil || mass.complete {
		return mass, err
	}

	// Take the better of the two to finer levels.
	for _, c := range []*candidate{&first, &mass} {
		if c.score, err = r.score(ctx, *c, fine); err != nil {
			return candidate{}, err
		}
	}
	refine := r.refineShape
	if r.leader = first; mass.score < first.score {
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

// followShape finds the pose and a gentle bend under one hypothesis.
func (r *run) followShape(ctx context.Context, s start, h hypothesis) (candidate, error) {
	c, err := r.anneal(ctx, r.newCandidate(s), h, coarse, poseDegree)
	if err != nil {
		return c, err
	}
	if c, err = r.slide(ctx, c, medium, choiceDegree); err != nil {
		return c, err
	}
	if c, err = r.tryLock(ctx, c); err != nil {
		return c, err
	}
	c.score, err = r.score(ctx, c, medium)
	return c, err
}

// refineShape lets the degree rise as far as the data bears.
func (r *run) refineShape(ctx context.Context, c candidate) (_ candidate, err error) {
	last := medium
	for size := medium; size <= fine && r.hasLevel(size); size++ {
		if c, err = r.slide(ctx, c, size, r.config.MaxDegree); err != nil {
			return c, err
		}
		last = size
	}
	if c.isotropy < noisyIsotropy {
		return c, nil
	}
	// The residuals are noise, for which the plain mixture is the right model.
	return r.settle(ctx, c, last, r.config.MaxDegree)
}

// followMass transports the moving set's mass onto the fixed set's.
func (r *run) followMass(ctx context.Context, s start) (candidate, error) {
	c, err := r.anneal(ctx, r.newCandidate(s), bothWhole, coarse, coarseDegree)
	if err != nil {
		return c, err
	}
	return r.anneal(ctx, c, bothWhole, medium, r.config.MaxDegree)
}

func (r *run) refineMass(ctx context.Context, c candidate) (_ candidate, err error) {
	for size := fine; size <= finest && r.hasLevel(size) && err == nil; size++ {
		c, err = r.anneal(ctx, c, bothWhole, size, r.config.MaxDegree)
	}
	if err == nil && r.levels[len(r.levels)-1].whole {
		h := bothWhole
		h.floor /= 2 // points, unlike cells, may meet
		c, err = r.anneal(ctx, c, h, finest, r.config.MaxDegree)
	}
	return c, err
}
