package global

import (
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/cpd"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
)

const (
	// skipped bounds the share of a column of P that the E-step may leave out. The
	// bound is for the worst case: what it does leave out is about 1e-4.
	skipped = 0.3
	// leastExplained keeps the weight of a point with no partner from leaping.
	leastExplained = 0.01
)

// mixture is the moving cells as Gaussians, with weights that it keeps in balance.
type mixture struct {
	*level
	estep   *cpd.EStep // made when needed
	balance []float64  // log π, apart from each cell's mass
}

// newMixture gives each cell the balance of the nearest in a coarser mixture, if there is one.
func newMixture(l *level, coarser *mixture) *mixture {
	m := &mixture{level: l, balance: make([]float64, len(l.y.mass))}
	for i, near := 0, 0; coarser != nil && i < len(m.balance); i++ {
		near = coarser.y.NearestFrom(l.y.Points.Row(i), near).Index
		m.balance[i] = coarser.balance[near]
	}
	return m
}

// posterior is what an E-step found.
type posterior struct {
	*cpd.Sums
	data    linalg.Matrix
	targets linalg.Matrix
	joint   bool // the sums have columns for features too
}

// expect is the E-step, for a set's cells at the given places. After each pass it
// moves π towards balance, as Sinkhorn's algorithm does: π ← π · (mass owed) / (mass explained).
func (m *mixture) expect(ctx context.Context, set *summary, data, moved linalg.Matrix, variance float64, h hypothesis) (p posterior, err error) {
	p = posterior{data: data, joint: set.Features.Cols > 0}
	mass := m.y.mass
	model := cpd.Mixture{
		Centers: moved, Variance: variance, Outliers: h.outliers, Volume: m.volume,
		LogWeights: make([]float64, len(mass)), Counts: set.mass, Tolerance: skipped,
	}
	if p.joint {
		// Features are more coordinates, scaled so that σ leaves their say as it is.
		scale := math.Sqrt(variance / m.featureVariance)
		m.estep, data, model.Centers = nil, join(data, set.Features, scale), join(moved, m.y.Features, scale)
		model.Volume = max(1e-300, min(1e300, m.volume*math.Pow(2*math.Pi*variance, float64(set.Features.Cols)/2)))
	}
	if m.estep == nil {
		if m.estep, err = cpd.NewEStep(ctx, data, model.Centers, m.threads); err != nil {
			return p, err
		}
	}
	for range h.passes {
		for i, b := range m.balance {
			model.LogWeights[i] = b + m.y.logMass[i]
		}
		top := slices.Max(model.LogWeights)
		for i, w := range model.LogWeights {
			model.LogWeights[i] = max(-100, w-top)
		}
		if p.Sums, err = m.estep.Run(ctx, model); err != nil {
			return p, err
		}
		mean := max(meanOf(p.Rho), 1e-300)
		for i, rho := range p.Rho {
			explained := rho/mean/mass[i] + leastExplained
			m.balance[i] = max(-50, min(h.boost, h.memory*(m.balance[i]-math.Log(explained))))
		}
	}
	if p.targets = p.Targets(); p.joint {
		p.targets = columns(p.targets, 0, moved.Cols)
	}
	return p, nil
}

// join returns the points, each followed by a multiple of its features.
func join(points, features linalg.Matrix, scale float64) linalg.Matrix {
	joint := linalg.NewMatrix(points.Rows, points.Cols+features.Cols)
	for i := range points.Rows {
		copy(joint.Row(i), points.Row(i))
		kernel.Axpy(scale, features.Row(i), joint.Row(i)[points.Cols:])
	}
	return joint
}

// variance is EM's estimate of σ² once the cells have moved. It is NaN if P has no mass.
func (p posterior) variance(moved linalg.Matrix) float64 {
	if !p.joint {
		return p.Variance(moved)
	}
	// The data's scatter about their targets, and the targets' about the cells.
	var sum, mass float64
	for n, eta := range p.Eta {
		sum += eta * kernel.Dot(p.data.Row(n), p.data.Row(n))
	}
	for m, rho := range p.Rho {
		z := p.targets.Row(m)
		sum, mass = sum+rho*(spatial.Distance2(z, moved.Row(m))-kernel.Dot(z, z)), mass+rho
	}
	return max(0, sum) / mass / float64(moved.Cols)
}
