package baseline

import (
	"context"
	"fmt"
	"math"

	"github.com/acpd-go/acpd/cpd"
	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/paper"
	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/linalg"
)

// BCPD is Bayesian Coherent Point Drift (Hirose, 2021), which moves y to
// sR(y + v) + t. As in its author's program, the mixing weights are equal, the
// posterior's own variance is left out, and outliers spread over x's bounding
// box. The paper gives no settings: these are kernel CPD's, with γ = 1.
func BCPD(ctx context.Context, x, y linalg.Matrix, observe func(linalg.Matrix)) (linalg.Matrix, error) {
	estep, err := cpd.NewEStep(ctx, x, y, threads)
	if err != nil {
		return linalg.Matrix{}, err
	}
	field, variance, volume := NewKernelField(y), estep.InitialVariance(), boxVolume(x)
	similarity := pose.Identity(y.Cols)
	for t := 0; t < cpdIterations && em.Residual(x.Cols, variance) >= tolerance; t++ {
		sums, err := estep.Run(ctx, cpd.Mixture{Centers: y, Variance: variance, Outliers: cpdOutliers, Volume: volume, Tolerance: paper.Rounding})
		if err != nil {
			return linalg.Matrix{}, err
		}
		// The posterior mean of v is kernel CPD's M-step in the moving set's frame.
		z := sums.Targets()
		bent, err := field.MStep(undo(similarity, z), sums.Rho, variance/(similarity.Scale*similarity.Scale))
		if err != nil {
			return linalg.Matrix{}, err
		}
		if similarity, err = pose.Fit(bent, z, sums.Rho, true, similarity); err != nil {
			return linalg.Matrix{}, fmt.Errorf("baseline: BCPD: %w", err)
		}
		y = place(similarity, bent)
		observe(y)
		previous := variance
		if variance = sums.Variance(y); math.Abs(variance-previous) < tolerance*previous {
			break
		}
	}
	return y, nil
}

// place returns sRy + t for each row y.
func place(p pose.Pose, y linalg.Matrix) linalg.Matrix {
	z := y.Mul(p.Rotation.T())
	for i, v := range z.Data {
		z.Data[i] = p.Scale*v + p.Shift[i%z.Cols]
	}
	return z
}

// undo returns Rᵀ(z − t)/s for each row z.
func undo(p pose.Pose, z linalg.Matrix) linalg.Matrix {
	y := z.Clone()
	for i, v := range y.Data {
		y.Data[i] = (v - p.Shift[i%y.Cols]) / p.Scale
	}
	return y.Mul(p.Rotation)
}

func boxVolume(x linalg.Matrix) float64 {
	volume := 1.0
	for k := range x.Cols {
		low, high := math.Inf(1), math.Inf(-1)
		for i := range x.Rows {
			low, high = min(low, x.At(i, k)), max(high, x.At(i, k))
		}
		volume *= high - low
	}
	return volume
}
