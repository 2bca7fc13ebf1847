// Package landing finds where moved points lie on a fixed set, and reads that
// set's values there.
package landing

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/surface"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/linalg"
)

// chunk is how many points are searched for in turn, each with the last as its hint.
const chunk = 2048

// A Place is a mixture of three rows of the fixed set.
type Place struct {
	Rows     [3]int
	Weights  [3]float64
	Distance float64 // from the moved point
}

// Find returns each point's closest place on a mesh. Without triangles it mixes
// the three nearest points, by their inverse squared distances (Shepard, 1968).
func Find(ctx context.Context, fixed linalg.Matrix, triangles [][3]int, points linalg.Matrix, threads int) ([]Place, error) {
	if len(triangles) == 0 || fixed.Cols != 2 && fixed.Cols != 3 {
		return inCloud(ctx, fixed, points, threads)
	}
	mesh, err := surface.New(ctx, vec.Rows(fixed), triangles, threads)
	if err != nil {
		return nil, err
	}
	places := make([]Place, points.Rows)
	return places, parallel.Ranges(ctx, threads, points.Rows, chunk, func(lo, hi int) {
		var q surface.Point
		for i := lo; i < hi; i++ {
			q = mesh.Closest(vec.Of(points.Row(i)), q.Triangle)
			places[i] = Place{triangles[q.Triangle], q.Weights, math.Sqrt(q.Distance2)}
		}
	})
}

func inCloud(ctx context.Context, fixed, points linalg.Matrix, threads int) ([]Place, error) {
	tree, err := spatial.New(ctx, fixed.Clone(), threads)
	if err != nil {
		return nil, err
	}
	places := make([]Place, points.Rows)
	return places, parallel.Ranges(ctx, threads, points.Rows, chunk, func(lo, hi int) {
		found := make([]spatial.Neighbour, 3)
		for i := lo; i < hi; i++ {
			near := tree.Neighbours(found, points.Row(i))
			for k, n := range near {
				if places[i].Rows[k], places[i].Weights[k] = int(tree.Rows[n.Index]), 1; n.Distance2 > near[0].Distance2 {
					places[i].Weights[k] = near[0].Distance2 / n.Distance2
				}
				if k == 0 {
					places[i].Distance = math.Sqrt(n.Distance2)
				}
			}
		}
	})
}

// Blend interpolates a value of each fixed row. Rows that have none have no say.
func (p Place) Blend(values []float64) float64 {
	mean, total := 0.0, 0.0
	for k, w := range p.Weights {
		if v := values[p.Rows[k]]; w > 0 && !math.IsNaN(v) {
			total += w
			mean += w / total * (v - mean)
		}
	}
	if total == 0 {
		return math.NaN()
	}
	return mean
}

// Vote returns the label that has the most weight at a place.
func Vote[T comparable](p Place, labels []T) (winner T) {
	most := 0.0
	for k, row := range p.Rows {
		weight := p.Weights[k]
		for j, other := range p.Rows {
			if j != k && labels[other] == labels[row] {
				weight += p.Weights[j]
			}
		}
		if weight > most {
			winner, most = labels[row], weight
		}
	}
	return winner
}
