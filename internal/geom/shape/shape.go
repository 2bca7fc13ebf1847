// Package shape sums up a set in two or three dimensions as a curve, surface or
// solid: an even sample, its normals, and which points are neighbours along it.
package shape

import (
	"math"
	"slices"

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

	// Normals have unit length. They are nil where they would tell nothing: the
	// points fill a region, or are a handful.
	Normals []vec.V
	// Signed says that the normals all point to one side of the surface, and
	// Outward that this is plainly its outside.
	Signed, Outward bool
	// Facing is 1 if the normals point to where a sensor stood, and −1 if away from it. Only
	// a cloud that came with normals tells, and for others it is 0.
	Facing float64

	Area    []float64 // that each point stands for, in any unit
	Density []float64 // the logarithm of how many of the set's points a unit of area has there
	Reach   []float64 // from each point to the farthest of its nearest few neighbours
	// Floor is the standard deviation of a point from its neighbour, across the
	// surface: what noise and sampling would leave of a perfect fit.
	Floor   float64
	Spacing float64 // the median distance to the nearest neighbour

	// Graph joins the points along the shape, into one piece.
	Graph *Graph
	// Inland is each point's distance from the rim, along the graph. It is huge on a closed shape.
	Inland []float32
}

// Known is what a file says of its points besides their places. Any of it may be nil.
type Known struct {
	Area    []float64
	Normals []vec.V    // of any length; zero where unknown
	Links   [][2]int32 // a mesh's edges, which may repeat
	Rim     []bool     // the points on a mesh's boundary
}

const (
	// MaxPoints is the size of the sample.
	MaxPoints = 8000
	// Handful is the number of points under which a set shows no shape.
	Handful = 30
	sparse  = 300 // points
	// solidFlatness is the least variance of a neighbourhood over the next, above
	// which it is no curve or surface.
	solidFlatness, sparseFlatness = 0.39, 0.2
	// A point is on a cloud's rim if its neighbours' centroid lies this share of their
	// mean distance to one side. For a half disc it is 0.64.
	rimOffset = 0.5
)

// New samples at least one point.
func New(points []vec.V, dim int, known Known) *Shape {
	s := &Shape{Dim: dim}
	s.Rows, s.Cover = farthestPoints(points, MaxPoints)
	s.Points, s.Area = make([]vec.V, len(s.Rows)), make([]float64, len(s.Rows))
	for i, row := range s.Rows {
		s.Points[i], s.Area[i] = points[row], 1
		if known.Area != nil { // a point stands for those that the sample left out round it
			s.Area[i] = max(known.Area[row], s.Cover[len(s.Cover)-1]*s.Cover[len(s.Cover)-1], 1e-30)
		}
	}
	s.Index = NewIndex(s.Points)
	links, rim := s.measure(known.Normals)
	if known.Links != nil {
		links, rim = s.meshLinks(points, known)
	}
	s.Graph = s.joined(links)
	s.Density = s.density(points)
	_, s.Inland = s.Graph.Regions(rim...)
	if s.Signed && known.Links == nil {
		s.Facing = 1
	}
	if s.Normals != nil {
		s.orient()
	}
	return s
}

// density counts the points round each of the sample and its neighbours.
func (s *Shape) density(points []vec.V) []float64 {
	count, density := make([]float64, len(s.Points)), make([]float64, len(s.Points))
	near := int32(0)
	for i, p := range points {
		if len(points) == len(s.Points) {
			near = int32(i)
		} else {
			near, _ = s.Index.Nearest(p, near)
		}
		count[near]++
	}
	for i := range density {
		n, area := count[i], s.Reach[i]*s.Reach[i]
		for _, arc := range s.Graph.Arcs(i) {
			n, area = n+count[arc.To], area+s.Reach[arc.To]*s.Reach[arc.To]
		}
		density[i] = math.Log(n / (area + 1e-30))
	}
	return density
}

// measure looks at each point's neighbourhood. It returns links to the nearest
// points, and the rim.
func (s *Shape) measure(given []vec.V) (links [][2]int32, rim []int32) {
	n := len(s.Points)
	seen, fitted, reached, linked := 14, 10, 4, 8
	if s.Dim == 2 {
		seen, fitted, reached = 8, 4, 2
	}
	if n <= sparse { // more would jump the gaps of so coarse a set
		linked = 3
	}
	s.Normals, s.Reach, links = make([]vec.V, n), make([]float64, n), make([][2]int32, 0, n*linked)
	flatness, across, gaps, lopsided := make([]float64, n), make([]float64, n), make([]float64, n), make([]bool, n)
	buffer, told := make([]spatial.Neighbour, 1+seen), 0
	for _, i := range s.Index.Order() {
		near := s.Index.Neighbours(buffer, s.Points[i])
		upTo := func(k int) int { return min(k, len(near)-1) }
		if given != nil && s.Dim == 3 && given[s.Rows[i]].Length2() > 0 {
			s.Normals[i], told = given[s.Rows[i]].Unit(), told+1
		} else {
			s.Normals[i], flatness[i] = s.plane(near[:1+upTo(fitted)])
		}
		s.Reach[i], gaps[i] = math.Sqrt(near[upTo(reached)].Distance2), math.Sqrt(near[upTo(1)].Distance2)
		across[i] = math.Abs(s.Points[near[upTo(1)].Index].Minus(s.Points[i]).Dot(s.Normals[i]))
		lopsided[i] = s.lopsided(i, near)
		for _, other := range near[1 : 1+upTo(linked)] {
			links = append(links, [2]int32{i, int32(other.Index)})
		}
	}
	// A rim is a line of such points, where chance gives single ones.
	company := make([]int8, n)
	for _, l := range links {
		if lopsided[l[0]] && lopsided[l[1]] {
			company[l[0]]++
		}
	}
	for i, count := range company {
		if int(count) >= s.Dim-1 {
			rim = append(rim, int32(i))
		}
	}
	s.Floor, s.Spacing, s.Signed = 1.48*Median(across), Median(gaps), told > n*9/10
	limit := solidFlatness
	if s.Dim == 2 || n <= sparse { // a neighbourhood is small, or spans enough of the set to take its shape
		limit = sparseFlatness
	}
	if n < Handful || Median(flatness) > limit {
		s.Normals, s.Signed = nil, false
	}
	return links, rim
}

// lopsided reports whether a point's neighbours lie to one side of it, along the surface.
func (s *Shape) lopsided(i int32, near []spatial.Neighbour) bool {
	var sum vec.V
	var distance float64
	for _, n := range near {
		sum, distance = sum.Plus(s.Points[n.Index].Minus(s.Points[i])), distance+math.Sqrt(n.Distance2)
	}
	return sum.Cross(s.Normals[i]).Length() > rimOffset*distance
}

// Flat reports whether the points lie in a plane of space.
func (s *Shape) Flat() bool {
	_, scatter := vec.Moments(s.Points[:min(len(s.Points), 200)])
	variances, _ := scatter.Eigen()
	return s.Dim == 3 && variances.Z < 1e-4*variances.Y+1e-12*variances.X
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
