package cpd

import (
	"context"

	"github.com/acpd-go/acpd/internal/geom/gmm"
	"github.com/acpd-go/acpd/linalg"
)

// Mixture is the model that explains the fixed points.
type Mixture struct {
	// Centers holds the moving points where they now are, one a row.
	Centers linalg.Matrix
	// Variance is σ², the same along every axis.
	Variance float64
	// Outliers is w, in [0, 1): the prior share of fixed points that no centre
	// explains. It gives c = (2πσ²)^(d/2) · w/(1−w) · Σπₘ / Volume.
	Outliers float64
	// Volume is the volume over which outliers spread. Zero stands for the
	// number of fixed points, as in the published method.
	Volume float64
	// LogWeights holds log πₘ, each from −100 to 0. Nil means equal weights.
	LogWeights []float64
	// Counts says how many points each fixed point stands for, and multiplies its
	// column of P. Nil means one each.
	Counts []float64
	// Tolerance, in [0, 1), lets the step skip distant pairs. For each fixed
	// point, the skipped terms sum to at most Tolerance · (Σₖ πₖKₖₙ + c).
	// Zero skips nothing. From 0.005 up, the step may spend half of that allowance
	// on rounding instead, and work in single precision.
	Tolerance float64
}

// EStep computes posterior sums between one fixed and one moving set, again and
// again as the moving set moves. It is not safe for concurrent use.
type EStep struct {
	step            gmm.EStep
	initialVariance float64
}

// NewEStep indexes copies of the two sets, which hold one point a row. Threads
// below 1 mean GOMAXPROCS; results have the same bits for any number.
func NewEStep(ctx context.Context, fixed, moving linalg.Matrix, threads int) (*EStep, error) {
	e := new(EStep)
	if err := e.step.Reset(ctx, fixed, moving, threads); err != nil {
		return nil, err
	}
	e.initialVariance = pairVariance(fixed, moving)
	return e, nil
}

// Run returns the posterior sums under a mixture whose centres are the moving
// set's points, in the same order, wherever they have moved.
func (e *EStep) Run(ctx context.Context, m Mixture) (*Sums, error) {
	var s gmm.Sums
	if err := e.step.Run(ctx, gmm.Mixture(m), &s); err != nil {
		return nil, err
	}
	return &Sums{Rho: s.Rho, Eta: s.Eta, origin: s.Origin, px: s.PX, spread: s.Spread}, nil
}
