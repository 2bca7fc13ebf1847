package global

import (
	"context"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

// Degrees at which the stages end.
const (
	poseDegree   = 2 // enough to find a partial set's place
	choiceDegree = 4 // enough to tell a right place from a wrong one
	coarseDegree = 8 // all that the coarse level bears
)

// samePlace is the RMS distance under which two candidates would end alike.
const samePlace = 0.01

// noisyIsotropy parts noise from sampling. Residuals that lie along the surface
// have an isotropy near 0, and those that point any way near 1.
const noisyIsotropy = 0.5

// followShape finds the pose and a gentle bend from each start, for either set
// being partial, and returns the best.
func (r *run) followShape(ctx context.Context, starts []origin) (candidate, error) {
	var tried []candidate
	var reached places
	for _, s := range starts {
		for _, h := range []hypothesis{partialFixed, partialMoving} {
			c, err := r.anneal(ctx, r.newCandidate(s), h, coarse, poseDegree)
			if err != nil {
				return c, err
			}
			if !reached.add(c.f, r.levels[rough].y.Points) {
				continue
			}
			if c, err = r.slide(ctx, c, medium, choiceDegree); err != nil {
				return c, err
			}
			if c, err = r.tryLock(ctx, c); err != nil || c.complete {
				return c, err
			}
			if c.score, err = r.score(ctx, c, medium); err != nil {
				return c, err
			}
			tried = append(tried, c)
			r.journal.Lead(r.fit(slices.MinFunc(tried, byScore)))
		}
	}
	return slices.MinFunc(tried, byScore), nil
}

// places lists where earlier candidates took some points.
type places []linalg.Matrix

// add adds where f takes the points, and reports whether that is anywhere new.
func (p *places) add(f *sam.Map, points linalg.Matrix) bool {
	moved, err := f.Apply(points)
	if err != nil {
		return true // the next step will report it
	}
	same := func(other linalg.Matrix) bool {
		return spatial.Distance2(other.Data, moved.Data) < samePlace*samePlace*float64(moved.Rows)
	}
	if slices.ContainsFunc(*p, same) {
		return false
	}
	*p = append(*p, moved)
	return true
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

// followMass transports the moving set's mass onto the fixed set's, for both
// being whole and alike in density.
func (r *run) followMass(ctx context.Context, s origin) (candidate, error) {
	c, err := r.anneal(ctx, r.newCandidate(s), bothWhole, coarse, coarseDegree)
	if err != nil {
		return c, err
	}
	if c, err = r.anneal(ctx, c, bothWhole, medium, r.config.MaxDegree); err != nil {
		return c, err
	}
	return r.tryLock(ctx, c)
}

func (r *run) refineMass(ctx context.Context, c candidate) (_ candidate, err error) {
	for size := fine; size <= finest && r.hasLevel(size) && err == nil; size++ {
		c, err = r.anneal(ctx, c, bothWhole, size, r.config.MaxDegree)
	}
	if err == nil && r.levels[len(r.levels)-1].whole() {
		h := bothWhole
		h.floor /= 2 // points, unlike cells, may meet
		c, err = r.anneal(ctx, c, h, finest, r.config.MaxDegree)
	}
	return c, err
}
