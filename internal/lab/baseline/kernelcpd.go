package baseline

import (
	"context"
	"fmt"
	"math"

	"github.com/acpd-go/acpd/cpd"
	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/paper"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/linalg"
)

const (
	cpdLambda   = 2
	cpdBeta     = 2
	cpdOutliers = 0.1
	// The paper gives no limit. This is nearly twice that of its own method.
	cpdIterations = 100
)

// KernelCPD is non-rigid Coherent Point Drift (Myronenko and Song, 2010) in its
// direct form, which solves an M×M system in every iteration.
func KernelCPD(ctx context.Context, x, y linalg.Matrix, observe func(linalg.Matrix)) (linalg.Matrix, error) {
	estep, err := cpd.NewEStep(ctx, x, y, threads)
	if err != nil {
		return linalg.Matrix{}, err
	}
	field, variance := NewKernelField(y), estep.InitialVariance()
	for t := 0; t < cpdIterations && em.Residual(x.Cols, variance) >= tolerance; t++ {
		sums, err := estep.Run(ctx, cpd.Mixture{Centers: y, Variance: variance, Outliers: cpdOutliers, Tolerance: paper.Rounding})
		if err != nil {
			return linalg.Matrix{}, err
		}
		if y, err = field.MStep(sums.Targets(), sums.Rho, variance); err != nil {
			return linalg.Matrix{}, err
		}
		observe(y)
		previous := variance
		if variance = sums.Variance(y); math.Abs(variance-previous) < tolerance*previous {
			break
		}
	}
	return y, nil
}

// KernelField is the deformation Y + GW, with Gᵢⱼ a kernel between yᵢ and yⱼ.
// It holds two M×M matrices, and is not safe for concurrent use.
type KernelField struct {
	y, gram, system linalg.Matrix
	lambda          float64
}

// NewKernelField builds kernel CPD's field, with Gᵢⱼ = exp(−‖yᵢ − yⱼ‖²/2β²), for
// the moving set y, which it keeps.
func NewKernelField(y linalg.Matrix) *KernelField {
	return newField(y, cpdLambda, func(a, b []float64) float64 {
		return math.Exp(-spatial.Distance2(a, b) / (2 * cpdBeta * cpdBeta))
	})
}

func newField(y linalg.Matrix, lambda float64, k func(a, b []float64) float64) *KernelField {
	return &KernelField{y, gram(y, k), linalg.NewMatrix(y.Rows, y.Rows), lambda}
}

// MStep returns Y + GW for the W that solves (diag(ρ)G + λσ²I)W = diag(ρ)(Z − Y).
// There is a soft target in z and a mass in rho for each moving point.
func (f *KernelField) MStep(z linalg.Matrix, rho []float64, variance float64) (linalg.Matrix, error) {
	// With D = diag(√ρ) and W = DV the system is (DGD + λσ²I)V = D(Z − Y). That is
	// positive definite, so Cholesky does it in half the work of elimination.
	roots := make([]float64, len(rho))
	for i, mass := range rho {
		// Less mass has no effect, and would bring slow subnormal numbers.
		if mass > 1e-30 {
			roots[i] = math.Sqrt(mass)
		}
		row := f.system.Row(i)
		for j, g := range f.gram.Row(i)[:i+1] {
			row[j] = roots[i] * g * roots[j]
		}
	}
	addToDiagonal(f.system, f.lambda*variance)
	factors, err := linalg.NewCholesky(f.system)
	if err != nil {
		return linalg.Matrix{}, fmt.Errorf("baseline: kernel field: %w", err)
	}
	v, err := factors.Solve(scaleRows(plus(z, -1, f.y), roots))
	if err != nil {
		return linalg.Matrix{}, fmt.Errorf("baseline: kernel field: %w", err)
	}
	return plus(f.y, 1, mulThin(f.gram, scaleRows(v, roots))), nil
}

// scaleRows works in place, and returns a.
func scaleRows(a linalg.Matrix, factors []float64) linalg.Matrix {
	for i := range a.Data {
		a.Data[i] *= factors[i/a.Cols]
	}
	return a
}
