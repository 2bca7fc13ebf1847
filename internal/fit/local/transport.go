package local

import (
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/cpd"
	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/linalg"
)

const (
	// blindSigma, in radii, is where annealing begins when nothing is known.
	blindSigma = 0.3
	// lastSigma, in cell spacings, is where transport ends: less would match the cells' sampling.
	lastSigma = 0.4
	// The priors' weights, over σ and σ². Stretch fades more slowly, so that limbs
	// turn rather than shrink.
	softStretch = 0.3
	softBend    = 0.05

	softMomentum    = 0.6
	softSolves      = 7
	dragSteps       = 8
	transportPasses = 4
)

// softStep is an M-step towards targets that are known to within σ.
func (a *attempt) softStep(b *blend, targets []vec.V, weights []float64, sigma float64) {
	p := priors{stretch: softStretch * sigma * a.scale, bend: softBend * sigma * sigma}
	a.step(a.towards(b, targets, weights), p, sigma*sigma, softSolves)
}

// cooled returns the step-th of so many values that fall evenly in logarithm.
func cooled(from, to float64, step, steps int) float64 {
	return from * math.Pow(to/from, float64(step)/float64(max(1, steps-1)))
}

// rigidField moves the cells rigidly as near as can be to their targets.
func rigidField(l *lattice, c *cells, targets []vec.V, scale float64, turn vec.M) *field {
	turn = bestTurn(c.cross(targets), turn, l.dim)
	return uniformField(l, turn, scale, c.average(targets).Add(-scale, turn.Apply(c.mean())))
}

// drag draws cells to given targets, ever less stiffly until σ is as given. It
// returns the RMS distance that is left.
func (a *attempt) drag(c *cells, targets []vec.V, sigma float64) float64 {
	b := a.blend(c.points)
	for step := range dragSteps {
		a.softStep(b, targets, c.mass, a.scale*cooled(blindSigma, sigma, step, dragSteps))
	}
	images := make([]vec.V, len(targets))
	a.images(images, b)
	return c.apart(images, targets)
}

// transport anneals from σ with every cell owed its mass, which carries limbs a long way.
func (a *attempt) transport(ctx context.Context, x, y *cells, sigma float64, steps int) error {
	b, moved := a.blend(y.points), make([]vec.V, len(y.points))
	a.images(moved, b)
	coast := a.coasting()
	var estep *cpd.EStep
	balance, weights := make([]float64, len(moved)), make([]float64, len(moved))
	mixture := cpd.Mixture{LogWeights: make([]float64, len(moved)), Counts: x.mass, Tolerance: skipped}
	last := min(sigma, lastSigma*a.y.Cover[len(moved)-1]*a.scale)
	for step := 0; step < steps && !a.spent(); step++ {
		s := cooled(sigma, last, step, steps)
		coast(step, softMomentum)
		a.images(moved, b)
		// Features are further axes, along which σ is 1/√(2·featureCost).
		stretch := s * math.Sqrt(2*featureCost)
		mixture.Centers, mixture.Variance = withFeatures(moved, a.dim, y.features, stretch), s*s
		var sums *cpd.Sums
		var err error
		if estep == nil || x.features.Cols > 0 {
			if estep, err = cpd.NewEStep(ctx, withFeatures(x.points, a.dim, x.features, stretch), mixture.Centers, 1); err != nil {
				return err
			}
		}
		for range transportPasses {
			for i, v := range balance {
				mixture.LogWeights[i] = v + math.Log(y.mass[i])
			}
			top := slices.Max(mixture.LogWeights)
			for i, v := range mixture.LogWeights {
				mixture.LogWeights[i] = max(-100, v-top)
			}
			if sums, err = estep.Run(ctx, mixture); err != nil {
				return err
			}
			for i, rho := range sums.Rho {
				balance[i] = (balance[i] - math.Log(rho/y.mass[i]+leastMass)) / (1 + 2*s*s)
			}
		}
		targets := sums.Targets()
		for i := range moved {
			moved[i], weights[i] = vec.Of(targets.Row(i)[:a.dim]), sums.Rho[i]
		}
		a.softStep(b, moved, weights, s)
		if err := a.record(ctx, em.Residual(a.dim, s*s)); err != nil {
			return err
		}
	}
	return nil
}

const (
	// skipped bounds the share of a fixed cell's mass that the E-step leaves out. It is seldom over 1e-4.
	skipped = 0.3
	// leastMass keeps a cell that explains nothing from drawing on all the rest.
	leastMass = 0.01
)

func withFeatures(points []vec.V, dim int, features linalg.Matrix, stretch float64) linalg.Matrix {
	plain := vec.Matrix(points, dim)
	if features.Cols == 0 {
		return plain
	}
	m := linalg.NewMatrix(len(points), dim+features.Cols)
	for i := range points {
		copy(m.Row(i), plain.Row(i))
		for k, v := range features.Row(i) {
			m.Set(i, dim+k, stretch*v)
		}
	}
	return m
}

// bestTurn returns the rotation nearest to m that mirrors if like does.
func bestTurn(m, like vec.M, dim int) vec.M {
	best := m.NearestTurn(like, 30)
	for axis, flip := range [3][3]float64{{-1, -1, 1}, {1, -1, -1}, {-1, 1, -1}} { // the climb stalls half a turn away
		if dim == 2 && axis > 0 {
			break
		}
		r := m.NearestTurn(vec.M{X: like.X.Times(flip[0]), Y: like.Y.Times(flip[1]), Z: like.Z.Times(flip[2])}, 30)
		if r.Dot(&m) > best.Dot(&m)*(1+1e-3) {
			best = r
		}
	}
	return best
}
