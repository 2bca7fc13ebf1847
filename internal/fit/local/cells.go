package local

import (
	"math"

	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/shape"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
)

// cells stand in for a surface: the centroids of regions cut along it.
type cells struct {
	points   []vec.V
	mass     []float64 // sums to 1
	features linalg.Matrix
	graph    *shape.Graph
	// distances are those along the surface, among merged cells only.
	distances linalg.Matrix
}

func newCells(s *sets.Surface, count int) *cells {
	count = min(count, len(s.Points))
	region, graph := s.Coarsen(count)
	c := &cells{graph: graph}
	members, weights := make([]float64, count), make([]float64, len(region))
	for i := range weights {
		weights[i] = s.Weight(i)
		members[region[i]]++
	}
	c.gather(count, region, s.Points, weights, s.Features)
	// The regions are of like size, so the count says as much about density as about
	// area. Its root is the compromise.
	for j := range c.mass {
		c.mass[j] /= math.Sqrt(members[j])
	}
	normalise(c.mass)
	return c
}

// gather sets the cells to the weighted means of their regions' points.
func (c *cells) gather(count int, region []int32, points []vec.V, weights []float64, features linalg.Matrix) {
	c.points, c.mass, c.features = make([]vec.V, count), make([]float64, count), linalg.NewMatrix(count, features.Cols)
	for i, j := range region {
		c.mass[j] += weights[i]
	}
	for i, j := range region {
		share := weights[i] / c.mass[j]
		if c.points[j] = c.points[j].Add(share, points[i]); features.Cols > 0 {
			kernel.Axpy(share, features.Row(i), c.features.Row(int(j)))
		}
	}
}

// merged returns fewer cells, and the distances among them along the surface.
func (c *cells) merged(count int) *cells {
	count = min(count, len(c.points))
	sources := make([]int32, count)
	distances := linalg.NewMatrix(count, count)
	for i := range sources {
		sources[i] = int32(i)
		_, far := c.graph.Regions(int32(i))
		for j := range count {
			distances.Set(i, j, float64(far[j]))
		}
	}
	region, _ := c.graph.Regions(sources...)
	few := &cells{distances: distances}
	few.gather(count, region, c.points, c.mass, c.features)
	return few
}

func (c *cells) mean() vec.V { return c.average(c.points) }

// average weighs a point for each cell by its mass.
func (c *cells) average(points []vec.V) (mean vec.V) {
	for i, w := range c.mass {
		mean = mean.Add(w, points[i])
	}
	return mean
}

// cross returns the covariance of the cells' images with the cells.
func (c *cells) cross(images []vec.V) (m vec.M) {
	from, to := c.mean(), c.average(images)
	for i, w := range c.mass {
		m.AddOuter(images[i].Minus(to).Times(w), c.points[i].Minus(from))
	}
	return m
}

// apart returns the RMS distance between two images of the cells.
func (c *cells) apart(a, b []vec.V) float64 {
	var sum float64
	for i, w := range c.mass {
		sum += w * a[i].Minus(b[i]).Length2()
	}
	return math.Sqrt(sum)
}

func (c *cells) longAxis() vec.V {
	scatter := c.cross(c.points)
	scatter = scatter.Times(-1)
	_, axis := scatter.Eigen()
	return axis
}

func normalise(values []float64) {
	var sum float64
	for _, v := range values {
		sum += v
	}
	for i := range values {
		values[i] /= sum
	}
}
