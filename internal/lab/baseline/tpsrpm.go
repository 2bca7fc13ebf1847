package baseline

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/cpd"
	"github.com/acpd-go/acpd/internal/fit/paper"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/linalg"
)

// The paper's settings.
const (
	rpmLambda      = 1.0
	rpmTemperature = 1.0
	rpmCooling     = 0.9
)

// What the paper leaves open.
const (
	rpmAffineLambda = 0.01
	rpmUpdates      = 5    // at each temperature
	rpmPasses       = 2    // of row and column normalising; each update goes on from the last
	rpmFinalWidth   = 0.05 // √T at the end, in point spacings
)

// TPSRPM is robust point matching with a thin-plate spline (Chui and Rangarajan,
// 2003): soft assignment under deterministic annealing. The spline's stiffness
// falls with the temperature, so it solves an M×M system for each.
func TPSRPM(ctx context.Context, x, y linalg.Matrix, observe func(linalg.Matrix)) (linalg.Matrix, error) {
	estep, err := cpd.NewEStep(ctx, x, y, threads)
	if err != nil {
		return linalg.Matrix{}, err
	}
	tree, err := spatial.New(ctx, x.Clone(), threads)
	if err != nil {
		return linalg.Matrix{}, err
	}
	spline, err := newSpline(y)
	if err != nil {
		return linalg.Matrix{}, err
	}
	assign := softassign{estep, make([]float64, y.Rows)}
	width := max(rpmFinalWidth*tree.Spacing(), tolerance)
	for temperature := rpmTemperature; temperature >= width*width; temperature *= rpmCooling {
		weight := float64(y.Rows) * temperature
		if err := spline.stiffen(rpmLambda*weight, rpmAffineLambda*weight); err != nil {
			return linalg.Matrix{}, err
		}
		for range rpmUpdates {
			z, err := assign.targets(ctx, y, temperature)
			if err != nil {
				return linalg.Matrix{}, err
			}
			if y, err = spline.fit(z); err != nil {
				return linalg.Matrix{}, err
			}
			observe(y)
		}
	}
	return y, nil
}

// softassign normalises the rows and columns of exp(−‖xₙ − yₘ‖²/2T), each with a
// slack entry s = T/T₀ for having no partner, without storing the matrix.
//
// If πₘ is row m's scaled slack, normalising the columns gives πₘKₘₙ/(ΣπₖKₖₙ + s²),
// which is the E-step with mixing weights π. Normalising the rows is π ← π/(ρ + π).
type softassign struct {
	estep    *cpd.EStep
	logSlack []float64
}

// targets returns where the assignment sends each point. Its slack stays put.
func (s softassign) targets(ctx context.Context, y linalg.Matrix, temperature float64) (linalg.Matrix, error) {
	const lowestLogSlack = -100 // the least that the E-step takes
	var sums *cpd.Sums
	matched := make([]float64, y.Rows)
	for range rpmPasses {
		var err error
		if sums, err = s.estep.Run(ctx, s.mixture(y, temperature)); err != nil {
			return linalg.Matrix{}, err
		}
		for m, rho := range sums.Rho {
			slack := math.Exp(s.logSlack[m])
			matched[m] = rho / (rho + slack)
			s.logSlack[m] = max(math.Log(slack/(rho+slack)), lowestLogSlack)
		}
	}
	return plus(y, 1, scaleRows(plus(sums.Targets(), -1, y), matched)), nil
}

// mixture picks the volume that makes the E-step's outlier term s².
func (s softassign) mixture(y linalg.Matrix, temperature float64) cpd.Mixture {
	var mass float64
	for _, v := range s.logSlack {
		mass += math.Exp(v)
	}
	slack := temperature / rpmTemperature
	return cpd.Mixture{
		Centers: y, Variance: temperature, LogWeights: s.logSlack, Tolerance: paper.Rounding,
		Outliers: 0.5, Volume: math.Pow(2*math.Pi*temperature, float64(y.Cols)/2) * mass / (slack * slack),
	}
}
