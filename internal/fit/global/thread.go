package global

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

const (
	offsets    = 32  // round a closed curve, at which its start is tried
	threadCost = 0.1 // a degree must take this much off the log residual
)

// threader is optimal transport between two curves, which pairs points that have
// equal shares of the mass before them. Sinkhorn's passes would need as many
// rounds as the square of the curve's length in σ to get there, and the shape
// alone lets a curve slide along itself.
type threader struct {
	*run
	y       *curve
	targets linalg.Matrix
}

// followCurves returns the route for two curves.
func followCurves(x, y *curve) route {
	return func(r *run, ctx context.Context, c candidate) (candidate, error) {
		closed := x.closed && y.closed
		moved, err := c.f.Apply(y.points)
		if err != nil {
			return c, err
		}
		tried := 1
		if closed {
			tried = offsets
		}
		var direction, offset float64
		lowest := math.Inf(1)
		for i := range 2 * tried {
			d, o := float64(1-i%2*2), float64(i/2)/offsets
			if cost := spatial.Distance2(moved.Data, x.at(y.along, d, o, closed).Data); cost <= lowest {
				direction, offset, lowest = d, o, cost
			}
		}
		if closed {
			offset = r.bestOffset(ctx, x, y, direction, offset)
		}
		t := &threader{r, y, x.at(y.along, direction, offset, closed)}
		c, err = r.climb(ctx, c, t, ascent{pairs: y.points.Rows, top: r.config.MaxDegree, termCost: 1, degreeCost: threadCost, patience: 2})
		if err != nil || r.level(medium).whole() {
			return c, err
		}
		return r.lock(ctx, c) // now, since a slide would undo its pairs
	}
}

// bestOffset moves the start of a closed curve to where a gentle bend fits best,
// by halving steps.
func (r *run) bestOffset(ctx context.Context, x, y *curve, direction, offset float64) float64 {
	const halvings, enough = 8, 0.99 // on a circle every offset fits alike
	misfit := func(offset float64) float64 {
		targets := x.at(y.along, direction, offset, true)
		f, err := sam.Fit(ctx, y.points, targets, y.mass, min(r.config.MaxDegree, choiceDegree), 1)
		if err != nil {
			return math.Inf(1)
		}
		moved, err := f.Apply(y.points)
		if err != nil {
			return math.Inf(1)
		}
		return weightedRMS(moved, targets, y.mass) + 1e-9
	}
	lowest := misfit(offset)
	for i := range halvings {
		step := math.Ldexp(1.0/offsets, -i)
		for _, next := range [2]float64{offset - step, offset + step} {
			if m := misfit(next); m < enough*lowest {
				offset, lowest = next, m
			}
		}
	}
	return offset
}

func (t *threader) step(ctx context.Context, c *candidate, n int) (bool, error) {
	y := t.y.points
	moved, err := c.f.Apply(y)
	if err != nil {
		return false, err
	}
	before := weightedRMS(moved, t.targets, t.y.mass)
	pull := pullTowards(y, moved, t.targets, t.y.mass, 1)
	if c.f, err = t.refit(ctx, *c, pull, lockPriors, before*before/float64(y.Cols)); err != nil {
		return false, err
	}
	if moved, err = c.f.Apply(y); err != nil {
		return false, err
	}
	c.residual = weightedRMS(moved, t.targets, t.y.mass)
	return n >= lockSteps || c.residual > (1-slowGain)*before, nil
}

func (t *threader) misfit(_ context.Context, c candidate) (float64, error) {
	return math.Log(c.residual + 1e-14), nil
}
