package morph

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/linalg"
)

// Jacobians returns a function that estimates the derivative, at points of one
// shape, of the map onto another. A mean has no transform, so this is what
// carries the template's normals to it.
func Jacobians(from, to linalg.Matrix) (func(points, _ []float64) ([]float64, error), error) {
	const neighbours, tether = 12, 1e-3
	tree, err := spatial.New(context.Background(), from.Clone(), 1)
	d, found := from.Cols, make([]spatial.Neighbour, neighbours)
	return func(points, _ []float64) (jacobians []float64, err error) {
		for ; len(points) > 0; points = points[d:] {
			near := tree.Neighbours(found, points[:d])
			steps, images := linalg.NewMatrix(len(near)+d, d), linalg.NewMatrix(len(near)+d, d)
			centre := int(tree.Rows[near[0].Index])
			for i, n := range near {
				for k, row := 0, int(tree.Rows[n.Index]); k < d; k++ {
					steps.Set(i, k, from.At(row, k)-from.At(centre, k))
					images.Set(i, k, to.At(row, k)-to.At(centre, k))
				}
			}
			// Across a flat patch no neighbour says anything; the shapes are aligned, so little changes.
			for k := range d {
				length := tether * math.Sqrt(near[len(near)-1].Distance2)
				steps.Set(len(near)+k, k, length)
				images.Set(len(near)+k, k, length)
			}
			transposed, err := linalg.LeastSquares(steps, images)
			if err != nil {
				return nil, err
			}
			jacobians = append(jacobians, transposed.T().Data...)
		}
		return jacobians, nil
	}, err
}
