// Package shape sums up a set in two or three dimensions as a curve, surface or
// solid: an even sample, its normals, and which points are neighbours along it.
package shape

import (
	"math"
	"slices"
	"sync"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/vec"
)

// A Shape is a sample of a set. It never changes.
type Shape struct {
	Dim int
	// Points are in farthest-point order, so the first n of them cover the set
	// evenly, whatever its density, to within Cover[n].
	Points []vec.V
	Cover  []float64
	Rows   []int32 // where each point is in the set
	Index  *Index

	Normals []vec.V   // of unit length and either sign
	Reach   []float64 // from each point to the rim of its nearest few neighbours
	// Floor is the standard deviation of a point from its neighbour, across the
	// surface: what noise and sampling would leave of a perfect fit.
	Floor   float64
	Spacing float64 // the median distance to the nearest neighbour
	Solid   bool    // the points fill a region, so their normals mean little

	// Graph joins the points along the shape, into one piece. It is made when first needed.
	Graph func() *Graph
}

const (
	// MaxPoints is the size of the sample.
	MaxPoints = 8000
	// solidFlatness is the least variance of a neighbourhood over the next, above
	// which it is no curve or surface.
	solidFlatness = 0.4
)

// New samples at least one point. If they are a mesh's, links are its edges.
func New(points []vec.V, dim int, links [][2]int32) *Shape {
	s := &Shape{Dim: dim}
	s.Rows, s.Cover = farthestPoints(points, MaxPoints)
	for _, row := range s.Rows {
		s.Points = append(s.Points, points[row])
	}
	s.Index = NewIndex(s.Points)
	near := s.measure()
	s.Graph = sync.OnceValue(func() *Graph {
		if links != nil {
			return s.joined(s.meshLinks(points, links))
		}
		return s.joined(near)
	})
	return s
}

// measure looks at each point's neighbourhood, and returns links to its nearest.
func (s *Shape) measure() (links [][2]int32) {
	n := len(s.Points)
	fitted, rim, linked := 10, 4, 8
	if s.Dim == 2 {
		fitted, rim = 4, 2
	}
	if n <= 300 { // more would jump the gaps of so coarse a set
		linked = 3
	}
	s.Normals, s.Reach, links = make([]vec.V, n), make([]float64, n), make([][2]int32, 0, n*linked)
	flatness, across, gaps := make([]float64, n), make([]float64, n), make([]float64, n)
	buffer := make([]spatial.Neighbour, 1+max(fitted, linked))
	for _, i := range s.Index.Order() {
		near := s.Index.Neighbours(buffer, s.Points[i])
		upTo := func(k int) int { return min(k, len(near)-1) }
		s.Normals[i], flatness[i] = s.plane(near[:1+upTo(fitted)])
		s.Reach[i], gaps[i] = math.Sqrt(near[upTo(rim)].Distance2), math.Sqrt(near[upTo(1)].Distance2)
		across[i] = math.Abs(s.Points[near[upTo(1)].Index].Minus(s.Points[i]).Dot(s.Normals[i]))
		for _, other := range near[1 : 1+upTo(linked)] {
			links = append(links, [2]int32{i, int32(other.Index)})
		}
	}
	s.Floor, s.Spacing, s.Solid = 1.48*Median(across), Median(gaps), Median(flatness) > solidFlatness/float64(4-s.Dim)
	return links
}

// plane returns the normal of some points, and their least variance over the next.
func (s *Shape) plane(near []spatial.Neighbour) (normal vec.V, flatness float64) {
	var mean vec.V
	for _, n := range near {
		mean = mean.Add(1/float64(len(near)), s.Points[n.Index])
	}
	var scatter vec.M
	for _, n := range near {
		offset := s.Points[n.Index].Minus(mean)
		scatter.AddOuter(offset, offset)
	}
	if s.Dim == 2 { // keep the normal in the plane
		scatter.Z.Z = 2*(scatter.X.X+scatter.Y.Y) + 1e-99
	}
	values, normal := scatter.Eigen()
	return normal, values.Z / (values.Y + 1e-9*values.X + 1e-300)
}

// Median returns the middle one of at least one value, which it reorders.
func Median(values []float64) float64 { return Quantile(values, 0.5) }

// Quantile returns the value that a share of the others lie under. It reorders them.
func Quantile(values []float64, share float64) float64 {
	rank := min(len(values)-1, int(share*float64(len(values))))
	for round := 0; len(values) > 16 && round < 64; round++ { // quickselect
		a, b, c := values[0], values[len(values)/2], values[len(values)-1]
		pivot, i, j := max(min(a, b), min(max(a, b), c)), 0, len(values)-1
		for i <= j {
			for values[i] < pivot {
				i++
			}
			for values[j] > pivot {
				j--
			}
			if i <= j {
				values[i], values[j] = values[j], values[i]
				i, j = i+1, j-1
			}
		}
		switch {
		case rank <= j:
			values = values[:j+1]
		case rank >= i:
			values, rank = values[i:], rank-i
		default:
			return values[rank]
		}
	}
	slices.Sort(values)
	return values[rank]
}
