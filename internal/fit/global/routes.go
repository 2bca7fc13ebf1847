package global

import (
	"context"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/em"
)

// Degrees at which the stages end.
const (
	poseDegree   = 2 // enough to find a partial set's place
	choiceDegree = 4 // enough to tell a right place from a wrong one
	coarseDegree = 6 // all that the coarse level bears
)

const (
	// A fit whose distance is within atFloor of the sampling's own explains all that
	// can be seen.
	atFloor = 0.35
	// With more than this over it, a fit has no points near their copies.
	lockable = 0.5
	// blurCost is the most that coarse cells add to the distance of the mass route.
	blurCost = 0.65
	// Above the floor, a degree must take this much off the distance.
	clearGain = 0.05
	// With a correlation of densities over this, the sets were sampled alike.
	sampledAlike = 0.35
	// noisyIsotropy parts noise from sampling. Residuals that lie along the surface
	// have an isotropy near 0, and those that point any way near 1.
	noisyIsotropy = 0.5

	fewChoosers  = 400  // of each set's cells, enough to slide up to choiceDegree
	manyChoosers = 4000 // and to any degree
)

// A route takes a new candidate to where it can be compared with others.
type route func(r *run, ctx context.Context, c candidate) (candidate, error)

// routes lists those that suit the sets. An earlier one that ends complete is believed.
func (r *run) routes() []route {
	routes := []route{followShape(partialFixed), followShape(partialMoving), (*run).followMass}
	if r.level(coarse).whole() { // so few points show little shape, and cost little
		routes = append(routes, followPoints(cluttered), followPoints(occluded))
	}
	if x := newCurve(r.level(coarse).x); x != nil {
		if y := newCurve(r.level(coarse).y); y != nil {
			place := 0
			if x.closed && y.closed { // with no ends to go by, the pairs may all be a few places off
				place = 2
			}
			return slices.Insert(routes, place, followCurves(x, y))
		}
	}
	return routes
}

// explore follows the routes side by side, and returns the candidates, or the
// first complete one alone.
func (r *run) explore(ctx context.Context, s origin) ([]candidate, error) {
	routes := r.routes()
	found := make([]candidate, len(routes))
	tasks := make([]em.Task, len(found))
	for i := range tasks {
		tasks[i] = func(ctx context.Context, j *em.Journal) (bool, error) {
			r := r.beside(j)
			c, err := routes[i](r, ctx, r.newCandidate(s))
			if err == nil {
				c, err = r.review(ctx, c, r.level(medium).whole()) // a lock is then cheap
			}
			if found[i] = c; i == 0 && err == nil {
				j.Lead(r.fit(c))
			}
			return c.complete, err
		}
	}
	n, err := r.journal.SideBySide(ctx, r.threads, tasks...)
	if err == nil && found[n-1].complete {
		return found[n-1 : n], nil
	}
	return found, err
}

// review scores a candidate and, if asked, locks it unless that is hopeless.
func (r *run) review(ctx context.Context, c candidate, lock bool) (_ candidate, err error) {
	if c, err = r.rate(ctx, c); err != nil || !lock || c.locked || c.excess > lockable {
		return c, err
	}
	if c, err = r.lock(ctx, c); err == nil && c.locked && !c.complete {
		return r.rate(ctx, c)
	}
	return c, err
}

// followShape finds the pose and a gentle bend, for one of the sets being partial.
func followShape(h hypothesis) route {
	return func(r *run, ctx context.Context, c candidate) (candidate, error) {
		c, err := r.newMixer(h, rough).anneal(ctx, c, coarse, poseDegree)
		if err != nil {
			return c, err
		}
		return r.slide(ctx, c, medium, fewChoosers, h.sliding, ascent{top: choiceDegree, patience: 2})
	}
}

// followPoints anneals to a high degree, without sliding.
func followPoints(h hypothesis) route {
	return func(r *run, ctx context.Context, c candidate) (candidate, error) {
		return r.newMixer(h, rough).anneal(ctx, c, coarse, coarseDegree)
	}
}

// refineShape lets the degree rise as far as the data bears.
func (r *run) refineShape(ctx context.Context, c candidate) (_ candidate, err error) {
	last, choosers, a := fine, manyChoosers, ascent{top: r.config.MaxDegree, patience: 2}
	if c.excess > atFloor { // go on only while each degree clearly helps
		last, choosers, a.degreeCost = medium, 3*fewChoosers, clearGain
	}
	if c, err = r.slide(ctx, c, last, choosers, partialFixed.sliding, a); err != nil || !c.noisy() {
		return c, err
	}
	// The residuals are noise, for which the plain mixture is the right model.
	return r.settle(ctx, c, last, r.config.MaxDegree)
}

// followMass transports the moving set's mass onto the fixed set's, for both
// being whole and alike in density.
func (r *run) followMass(ctx context.Context, c candidate) (candidate, error) {
	m := r.newMixer(bothWhole, rough)
	c, err := m.anneal(ctx, c, coarse, coarseDegree)
	if c.transport = m; err != nil || !r.level(coarse).whole() {
		return c, err
	}
	return r.transport(ctx, c, coarse)
}

// transport goes on with the mass route at another size.
func (r *run) transport(ctx context.Context, c candidate, s size) (candidate, error) {
	m := c.transport
	m.run = r
	if m.use(s); s == finest {
		m.hypothesis = samePoints
		c.residual = min(c.residual, em.Residual(r.Dim(), m.variance(1.25*m.floor)))
	} else if m.l.whole() {
		m.hypothesis = wholePoints
	}
	return m.anneal(ctx, c, s, r.config.MaxDegree)
}

// refineMass goes on to finer cells if the sets were sampled alike.
func (r *run) refineMass(ctx context.Context, c candidate) (candidate, error) {
	correlation, err := densityCorrelation(ctx, c.f, r.level(coarse))
	switch {
	case err != nil || r.level(medium).whole() || !(correlation > sampledAlike):
		return c, err
	case max(r.Fixed.Pool.Rows, r.moving.Rows) > cellCounts[finest]:
		return r.transport(ctx, c, fine) // cells at a small σ would turn one grid onto the other
	}
	return r.transport(ctx, c, finest)
}
