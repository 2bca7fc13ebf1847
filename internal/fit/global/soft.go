package global

import (
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/cpd"
	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/linalg"
)

// hypothesis is a belief about the data, as settings of the E-step. Each moving
// point's mixing weight π is adjusted so that it explains its own share of mass.
type hypothesis struct {
	outliers float64 // w
	passes   int     // adjustments in each iteration
	memory   float64 // log π shrinks by this factor in each; at 1 the balance is exact
	boost    float64 // log π stays under this
	floor    float64 // σ stays over this many cell spacings
	cooling  float64 // σ² shrinks by no more than this factor in an iteration
	priors   priors
	steps    int // the fewest iterations at a degree
}

var (
	// No moving point is favoured, so those with no partner are left alone.
	partialFixed = hypothesis{outliers: 1e-3, passes: 1, memory: 0.9, floor: 0.4, priors: priors{1, 0.1, 0}, steps: 5}
	// Every moving point is made to find a partner, and fixed ones may go without.
	partialMoving = hypothesis{outliers: 0.1, passes: 1, memory: 0.9, boost: 5, floor: 0.4, priors: priors{1, 0.1, 0}, steps: 5}
	// Optimal transport: all mass must meet, which drags limbs a long way.
	bothWhole = hypothesis{passes: 4, memory: 1, boost: 25, floor: 0.8, cooling: 0.85, priors: priors{0.7, 0.005, 0}, steps: 4}
	// The sets are in place, and what remains is Gaussian noise.
	noise = hypothesis{outliers: 0.01, passes: 1, memory: 0.9, priors: priors{0.1, 0.01, 0.1}, steps: 4}
)

const (
	leastCooling = 0.02 // a degree is done when an iteration takes less off σ²
	softSteps    = 12   // or after this many, and three times as many up to poseDegree
	droppedMass  = 0.01 // the share of a column of P that the E-step may skip

	blurred       = 2   // a σ over this many cell spacings hides the detail
	forcedCooling = 0.9 // while the detail is hidden, σ² shrinks by at least this factor in an iteration
)

// mixer makes CPD's iteration: soft targets from a Gaussian mixture.
type mixer struct {
	*run
	hypothesis
	l       *level
	balance []float64 // log π, apart from each cell's mass
	judge   bool      // degrees are compared; otherwise the last is best
}

func (r *run) newMixer(ctx context.Context, h hypothesis, s size) (*mixer, error) {
	l, err := r.level(ctx, s)
	if err != nil {
		return nil, err
	}
	if r.config.Outliers != Choose {
		h.outliers = r.config.Outliers
	}
	return &mixer{run: r, hypothesis: h, l: l, balance: make([]float64, l.y.Points.Rows)}, nil
}

// anneal lowers σ and raises the degree to top.
func (r *run) anneal(ctx context.Context, c candidate, h hypothesis, s size, top int) (candidate, error) {
	m, err := r.newMixer(ctx, h, s)
	if err != nil {
		return c, err
	}
	return r.climb(ctx, c, m, m.l.smaller(), top, 0)
}

// settle refines a good fit, with the degree that the data bears.
func (r *run) settle(ctx context.Context, c candidate, s size, top int) (candidate, error) {
	m, err := r.newMixer(ctx, noise, s)
	if err != nil {
		return c, err
	}
	m.judge = true
	return r.climb(ctx, c, m, m.l.smaller(), top, 1)
}

func (m *mixer) step(ctx context.Context, c *candidate, n int) (bool, error) {
	y, d := m.l.y.Points, float64(c.f.Dim())
	variance := max(c.residual*c.residual/d, 1e-14)
	moved, err := c.f.Apply(y)
	if err != nil {
		return false, err
	}
	sums, err := m.expect(ctx, moved, variance)
	if err != nil {
		return false, err
	}
	f, err := m.refit(ctx, *c, pullTowards(y, moved, sums.Targets(), sums.Rho, 1), m.l.probes, m.priors, variance)
	if err != nil {
		return false, err
	}
	if c.f, err = m.fitter.Extrapolate(c.f, f, overshoot); err != nil {
		return false, err
	}
	if moved, err = c.f.Apply(y); err != nil {
		return false, err
	}
	next := sums.Variance(moved)
	if math.IsNaN(next) { // nothing is near anything, so look further
		next = 4 * variance
	}
	// While cells or a wide σ hide the detail, EM may come to rest on what is only a blur.
	// A hypothesis with no floor measures noise with σ, so it is left to rest.
	if m.floor > 0 && (!m.l.x.whole || math.Sqrt(variance) > blurred*m.l.spacing) {
		next = min(next, forcedCooling*variance)
	}
	floor := m.floor * m.l.spacing
	next = max(next, m.cooling*variance, floor*floor*min(1, 3/d))
	c.residual = em.Residual(c.f.Dim(), next)

	limit := softSteps
	if c.f.Degree() <= poseDegree {
		limit *= 3
	}
	return n >= limit || n >= m.steps && next > (1-leastCooling)*variance, nil
}

// expect is the E-step. After each pass it moves π towards balance, as
// Sinkhorn's algorithm does: π ← π · (mass owed) / (mass explained).
func (m *mixer) expect(ctx context.Context, moved linalg.Matrix, variance float64) (sums *cpd.Sums, err error) {
	mass := m.l.y.mass
	mixture := cpd.Mixture{
		Centers: moved, Variance: variance, Outliers: m.outliers, Volume: m.volume,
		LogWeights: make([]float64, len(mass)), Counts: m.l.x.mass, Tolerance: droppedMass,
	}
	for range m.passes {
		for i, b := range m.balance {
			mixture.LogWeights[i] = b + m.l.y.logMass[i]
		}
		top := slices.Max(mixture.LogWeights)
		for i := range mixture.LogWeights {
			mixture.LogWeights[i] -= top
		}
		if sums, err = m.l.estep.Run(ctx, mixture); err != nil {
			return nil, err
		}
		mean := max(meanOf(sums.Rho), 1e-300)
		for i, rho := range sums.Rho {
			explained := rho/mean/mass[i] + droppedMass
			m.balance[i] = max(-50, min(m.boost, m.memory*(m.balance[i]-math.Log(explained))))
		}
	}
	return sums, nil
}

func (m *mixer) misfit(ctx context.Context, c candidate) (float64, error) {
	if !m.judge {
		return 0, nil
	}
	return m.distance(ctx, c.f, m.l)
}
