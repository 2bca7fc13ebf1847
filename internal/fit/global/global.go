// Package global fits one Taylor map: Analytic-CPD with priors, several
// hypotheses about the data, and samples that grow as the fit tightens.
package global

import (
	"context"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/refit"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/fit/start"
)

// Config holds the settings of a fit.
type Config struct {
	em.Config
	Freedom   refit.Freedom
	Stiffness float64 // multiplies every prior
}

// Choose, as a Config's outlier weight, leaves the weight to each hypothesis.
const Choose = -1

// run is a fit under way, on one goroutine.
type run struct {
	sets.Pair
	config Config
	*pyramid
	journal *em.Journal
	fitter  *refit.Fitter
	probes  map[int]*refit.Probes // by their number
}

// beside returns a run that may go on beside r.
func (r run) beside(j *em.Journal) *run {
	r.journal, r.fitter, r.probes = j, refit.New(r.config.Freedom, r.config.Threads), map[int]*refit.Probes{}
	return &r
}

// Fit carries the moving set from a start, which may mirror it, onto the fixed set.
func Fit(ctx context.Context, p sets.Pair, from start.Start, config Config, j *em.Journal) (em.Fit, error) {
	pyramid, err := newPyramid(ctx, p, from.Rotation.Det() < 0, config.Threads)
	if err != nil {
		return em.Fit{}, err
	}
	r := run{Pair: p, config: config, pyramid: pyramid}.beside(j)
	best, err := r.register(ctx, from)
	if err != nil {
		return em.Fit{}, err
	}
	return r.fit(best), nil
}

// register is the fit's outline.
func (r *run) register(ctx context.Context, from start.Start) (candidate, error) {
	s, err := r.origin(ctx, from)
	if err != nil {
		return candidate{}, err
	}
	if c, done, err := r.alreadyDone(ctx, s); done || err != nil {
		return c, err
	}
	found, err := r.explore(ctx, s)
	if err != nil {
		return candidate{}, err
	}
	best, err := r.choose(ctx, found)
	if err != nil {
		return best, err
	}
	if r.journal.Lead(r.fit(best)); best.locked || !best.slid && r.level(coarse).whole() {
		return best, nil
	}
	refine := r.refineShape
	if best.transport != nil {
		refine = r.refineMass
	}
	refined, err := refine(ctx, best)
	if err != nil || refined.f == best.f && r.level(medium).whole() { // its lock has been tried
		return refined, err
	}
	r.journal.Lead(r.fit(refined))
	return r.review(ctx, refined, true)
}

// choose returns the best candidate. The mass route has been on coarser cells than
// the others, so it is judged by where it goes next, if it may yet win.
func (r *run) choose(ctx context.Context, found []candidate) (candidate, error) {
	i := slices.IndexFunc(found, func(c candidate) bool { return c.transport != nil })
	if i < 0 || r.level(coarse).whole() {
		return slices.MinFunc(found, byScore), nil
	}
	mass := found[i]
	if !mass.locked {
		found = slices.Delete(found, i, i+1)
	}
	best := slices.MinFunc(found, byScore)
	if r.journal.Lead(r.fit(best)); best.locked || best.noisy() || mass.excess > best.excess+blurCost {
		return best, nil
	}
	mass, err := r.transport(ctx, mass, medium)
	if err == nil {
		mass, err = r.review(ctx, mass, r.level(medium).whole())
	}
	if mass.complete || mass.score < best.score {
		return mass, err
	}
	return best, err
}

// alreadyDone reports whether the start is the answer: because a set is a single
// point, which leaves only a translation, or because the sets coincide there.
func (r *run) alreadyDone(ctx context.Context, s origin) (candidate, bool, error) {
	inward, outward, err := gaps(ctx, s.f, r.level(rough))
	if s.residual = max(inward, outward); err != nil || !r.trivial && s.residual > 1e-9 {
		return candidate{}, false, err
	}
	return r.newCandidate(s), true, nil
}
