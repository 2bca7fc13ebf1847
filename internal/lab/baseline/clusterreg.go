package baseline

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/cpd"
	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/paper"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/linalg"
)

// The first three are the paper's settings, and the rest its authors' program's.
const (
	clusterWidth      = 0.5 // θ, of the kernel
	clusterFuzziness  = 0.5 // β
	clusterLambda     = 0.1
	clusterFloor      = 1e-10 // added to every membership and every cluster's size
	clusterIterations = 50
)

// ClusterReg (Zhao and others, 2024) takes the moving points for the centres of
// fuzzy clusters of the fixed ones, and moves them by a field with the kernel
// exp(−‖yⱼ − yₖ‖₁/θ). The kernel is exact here, where its authors' program
// approximates it, and a run ends when σ², not the objective, stops changing.
func ClusterReg(ctx context.Context, x, y linalg.Matrix, observe func(linalg.Matrix)) (linalg.Matrix, error) {
	estep, err := cpd.NewEStep(ctx, x, y, threads)
	if err != nil {
		return linalg.Matrix{}, err
	}
	field := newField(y, clusterLambda, func(a, b []float64) float64 {
		var distance float64
		for k, v := range a {
			distance += math.Abs(v - b[k])
		}
		return math.Exp(-distance / clusterWidth)
	})
	n, center := float64(x.Rows), spatial.Centroid(x)
	variance, logSizes := estep.InitialVariance(), make([]float64, y.Rows)
	for t := 0; t < clusterIterations && em.Residual(x.Cols, variance) >= tolerance; t++ {
		// Memberships αₘ exp(−‖xₙ − tₘ‖²/βσ²) are a mixture's posterior, without outliers.
		sums, err := estep.Run(ctx, cpd.Mixture{Centers: y, Variance: clusterFuzziness * variance / 2, LogWeights: logSizes, Tolerance: paper.Rounding})
		if err != nil {
			return linalg.Matrix{}, err
		}
		z, mass := sums.Targets(), make([]float64, y.Rows)
		for m, rho := range sums.Rho {
			mass[m] = rho + clusterFloor*n
			logSizes[m] = min(0, math.Log(mass[m]/n+clusterFloor))
			for k, v := range z.Row(m) {
				z.Set(m, k, (rho*v+clusterFloor*n*center[k])/mass[m])
			}
		}
		// σ² is measured before the points move.
		previous := variance
		variance = sums.Variance(y) + clusterFloor*float64(y.Rows)*meanDistance2(x, y)/float64(x.Cols)
		if y, err = field.MStep(z, mass, previous); err != nil {
			return linalg.Matrix{}, err
		}
		observe(y)
		if math.Abs(variance-previous) < tolerance*previous {
			break
		}
	}
	return y, nil
}

// meanDistance2 returns the mean of ‖xₙ − yₘ‖² over all pairs.
func meanDistance2(x, y linalg.Matrix) float64 {
	center := spatial.Centroid(x)
	a, b := spatial.Radius(x, center), spatial.Radius(y, center)
	return a*a + b*b
}
