package global

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/linalg"
)

const (
	leastCooling  = 0.02 // a degree is done when an iteration takes less off σ²
	softSteps     = 12   // or after this many, and three times as many up to poseDegree
	forcedCooling = 0.9  // until the last cells, σ² shrinks by at least this factor in an iteration
	sharpen       = 0.6  // a σ under this many cell spacings calls for finer cells
)

// mixer makes CPD's iteration: soft targets from a Gaussian mixture.
type mixer struct {
	*run
	hypothesis
	size, last size // it moves to finer cells as σ falls
	l          *level
	cross, own *mixture // the moved cells explain the fixed ones, and themselves
	images     images
	judge      *pairing // compares degrees; without it the last is best
}

func (r *run) newMixer(h hypothesis, s size) *mixer {
	m := &mixer{run: r, hypothesis: h, last: s}
	m.use(s)
	return m
}

// use moves the mixer to a size.
func (m *mixer) use(s size) {
	if m.size = s; m.level(s) != m.l {
		m.l, m.images = m.level(s), images{}
		m.cross, m.own = newMixture(m.l, m.cross), nil
	}
}

// anneal lowers σ, and raises the size to last and the degree to top.
func (m *mixer) anneal(ctx context.Context, c candidate, last size, top int) (candidate, error) {
	m.last = last
	if degree := m.feasible(m.degree, m.level(last).smaller()); degree > c.f.Degree() {
		var err error
		if c.f, err = withDegree(c.f, degree); err != nil {
			return c, err
		}
	}
	return m.climb(ctx, c, m, ascent{pairs: m.level(last).smaller(), top: top, patience: 1})
}

// settle refines a good fit, with the degree that the data bears.
func (r *run) settle(ctx context.Context, c candidate, s size, top int) (candidate, error) {
	m := r.newMixer(noise, s)
	m.judge = newPairing(m.l, manyChoosers)
	return r.climb(ctx, c, m, ascent{pairs: m.l.smaller(), top: top, termCost: 1, patience: 2})
}

func (m *mixer) step(ctx context.Context, c *candidate, n int) (bool, error) {
	variance := max(c.residual*c.residual/float64(m.Dim()), 1e-14)
	for m.size < m.last && variance <= 1.001*m.variance(max(m.floor, sharpen)) {
		m.use(m.size + 1)
	}
	y := m.l.y.Points
	moved, err := m.images.of(c.f, y)
	if err != nil {
		return false, err
	}
	h := m.hypothesis
	if m.config.Outliers != Choose {
		h.outliers = m.config.Outliers
	}
	p, err := m.cross.expect(ctx, m.l.x, m.l.x.Points, moved, variance, h)
	if err != nil {
		return false, err
	}
	if moved, err = m.blurred(ctx, moved, variance); err != nil {
		return false, err
	}
	f, err := m.refit(ctx, *c, pullTowards(y, moved, p.targets, p.Rho, 1), m.priors, variance)
	if err != nil {
		return false, err
	}
	if c.f, err = m.fitter.Extrapolate(c.f, f, overshoot); err != nil {
		return false, err
	}
	if moved, err = m.images.of(c.f, y); err != nil {
		return false, err
	}
	next := m.cool(variance, p.variance(moved))
	c.residual = em.Residual(m.Dim(), next)

	limit := softSteps
	if c.f.Degree() <= poseDegree {
		limit *= 3
	}
	atRest := next > (1-leastCooling)*variance && (m.size == m.last || c.f.Degree() < poseDegree)
	return n >= limit || n >= m.steps && atRest, nil
}

// blurred returns the soft targets that the moved cells would have if the fixed
// set were their own copy. Those lie inside limbs and back from edges. Drawing
// them to the real targets, in place of the cells, keeps a wide σ from shrinking
// the set, as the Sinkhorn divergence does.
func (m *mixer) blurred(ctx context.Context, moved linalg.Matrix, variance float64) (linalg.Matrix, error) {
	if !m.unblur {
		return moved, nil
	}
	h := hypothesis{passes: 1, memory: 1, boost: m.boost}
	if m.own == nil {
		m.own, h.passes = newMixture(m.l, nil), 3
	}
	m.own.estep = nil // its data have moved
	p, err := m.own.expect(ctx, m.l.y, moved, moved, variance, h)
	return p.targets, err
}

// cool returns the next σ², given the last and EM's estimate.
func (m *mixer) cool(last, next float64) float64 {
	if math.IsNaN(next) { // nothing is near anything, so look further
		next = 4 * last
	}
	// On cells that hide the detail, EM may come to rest on what is only a blur.
	if m.size < m.last {
		next = min(next, forcedCooling*last)
	}
	return max(next, m.cooling*last, m.variance(m.floor))
}

// variance returns the σ² of so many cell spacings.
func (m *mixer) variance(spacings float64) float64 {
	sigma := spacings * m.l.spacing
	return sigma * sigma * min(1, 3/float64(m.Dim()))
}

func (m *mixer) misfit(ctx context.Context, c candidate) (float64, error) {
	if m.judge == nil {
		return 0, nil
	}
	err := m.judge.update(ctx, c.f, true)
	return m.judge.distance(), err
}
