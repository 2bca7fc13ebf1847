package baseline

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

// The paper names only the stages. Their top degree is that of its own method.
const (
	icpDegree     = 10
	icpIterations = 30   // at most, in each stage
	icpProgress   = 1e-3 // a stage ends when the residual falls by a smaller share
)

// AnalyticICP composes maps that are fitted to each moving point's nearest fixed
// one: rigid motions, then affine maps, then Taylor maps of rising degree.
func AnalyticICP(ctx context.Context, x, y linalg.Matrix, observe func(linalg.Matrix)) (linalg.Matrix, error) {
	if err := checkSets(x, y); err != nil {
		return linalg.Matrix{}, err
	}
	tree, err := spatial.New(ctx, x.Clone(), threads)
	if err != nil {
		return linalg.Matrix{}, err
	}
	weights := make([]float64, y.Rows)
	for i := range weights {
		weights[i] = 1
	}
	z, residual := nearest(tree, y)
	for stage := range em.FeasibleDegree(y.Cols, icpDegree, y.Rows) + 1 {
		fit := sam.Fit
		if stage == 0 {
			fit = pose.MStep(false)
		}
		for t := 0; t < icpIterations && residual >= tolerance; t++ {
			step, err := fit(ctx, y, z, weights, stage, threads)
			if err != nil {
				return linalg.Matrix{}, err
			}
			if y, err = step.Apply(y); err != nil {
				return linalg.Matrix{}, err
			}
			observe(y)
			previous := residual
			if z, residual = nearest(tree, y); residual > (1-icpProgress)*previous {
				break
			}
		}
	}
	return y, nil
}

// nearest returns the tree's nearest point to each of y, and their RMS distance.
func nearest(tree *spatial.Tree, y linalg.Matrix) (z linalg.Matrix, residual float64) {
	z = linalg.NewMatrix(y.Rows, y.Cols)
	var sum float64
	for i := range y.Rows {
		found := tree.Nearest(y.Row(i))
		copy(z.Row(i), tree.Points.Row(found.Index))
		sum += found.Distance2
	}
	return z, math.Sqrt(sum / float64(y.Rows))
}
