package shape

import (
	"math"

	"github.com/acpd-go/acpd/internal/geom/vec"
)

const (
	views = 16 // axes along which a shape is looked at, from both ends
	// A surface has a plain outside if the views that see it favour one side by this share.
	plainOutside = 0.5
	// A cloud's normals have a side if no more of its links than this join opposed ones.
	mostOpposed = 0.02
	smoothings  = 10
)

// orient turns the normals to the side from which the shape is seen. Those that
// came signed are turned all together, and others one by one.
func (s *Shape) orient() {
	votes, cast := s.visibility()
	if !s.Signed {
		s.Signed = s.smoothSigns(votes) < mostOpposed
	}
	var favour float64
	for _, v := range votes {
		favour += v
	}
	if favour < 0 {
		s.Facing = -s.Facing
		for i, n := range s.Normals {
			s.Normals[i] = n.Times(-1)
		}
	}
	s.Outward = s.Signed && math.Abs(favour) > plainOutside*cast
}

// visibility returns, for each point, the sum of n·v over the directions v from
// which nothing hides it, and the sum of all those terms' sizes.
func (s *Shape) visibility() (votes []float64, cast float64) {
	const most = 128 // pixels along a side
	var radius float64
	for _, p := range s.Points {
		radius = max(radius, p.Length())
	}
	pixel := max(1.5*Median(append([]float64(nil), s.Reach...)), 2*radius/(most-1))
	side := int(2*radius/pixel) + 2
	depths, pixels := make([][2]float64, side*side), make([]int32, len(s.Points))
	votes = make([]float64, len(s.Points))
	for view := range views {
		axis := direction(view, s.Dim)
		u := axis.Across()
		v := axis.Cross(u)
		for i := range depths {
			depths[i] = [2]float64{radius, -radius}
		}
		for i, p := range s.Points {
			pixels[i] = int32(int((p.Dot(u)+radius)/pixel)*side + int((p.Dot(v)+radius)/pixel))
			depth, span := p.Dot(axis), &depths[pixels[i]]
			if depth < span[0] {
				span[0] = depth
			}
			if depth > span[1] {
				span[1] = depth
			}
		}
		for i, p := range s.Points {
			depth, span, facing := p.Dot(axis), &depths[pixels[i]], s.Normals[i].Dot(axis)
			if depth > span[1]-pixel/2 {
				votes[i], cast = votes[i]+facing, cast+math.Abs(facing)
			}
			if depth < span[0]+pixel/2 {
				votes[i], cast = votes[i]-facing, cast+math.Abs(facing)
			}
		}
	}
	return votes, cast
}

// direction spreads the views evenly over a hemisphere, or half of the plane.
func direction(view, dim int) vec.V {
	height := (float64(view) + 0.5) / views
	if dim == 2 {
		sin, cos := math.Sincos(math.Pi * height)
		return vec.V{X: cos, Y: sin}
	}
	sin, cos := math.Sincos(2 * math.Pi * float64(view) / math.Phi)
	across := math.Sqrt(1 - height*height)
	return vec.V{X: across * cos, Y: across * sin, Z: height}
}

// smoothSigns lets neighbours with like normals share their votes, and turns each
// normal, and its vote, to the winning side. It returns the share of links that
// still join opposed normals.
func (s *Shape) smoothSigns(votes []float64) float64 {
	g := s.Graph
	likeness := make([]float32, len(g.arcs))
	for i, n := range s.Normals {
		for at := g.first[i]; at < g.first[i+1]; at++ {
			// Across a thin part, the link runs along the normals, and says nothing.
			to := g.arcs[at].To
			cos, slope := n.Dot(s.Normals[to]), n.Dot(s.Points[to].Minus(s.Points[i]))/float64(g.arcs[at].Length+1e-30)
			likeness[at] = float32(cos * math.Abs(cos) * max(0, 1-2*slope*slope))
		}
	}
	side := append([]float64(nil), votes...)
	for range smoothings {
		for _, i := range s.Index.Order() {
			sum, total := 0.1*votes[i], 0.1
			for at := g.first[i]; at < g.first[i+1]; at++ {
				sum, total = sum+float64(likeness[at])*side[g.arcs[at].To], total+math.Abs(float64(likeness[at]))
			}
			side[i] = sum / total
		}
	}
	opposed, all := 0.0, 1e-30
	for i, n := range s.Normals {
		for at := g.first[i]; at < g.first[i+1]; at++ {
			size := math.Abs(float64(likeness[at]))
			all += size
			if float64(likeness[at])*side[i]*side[g.arcs[at].To] <= 0 {
				opposed += size
			}
		}
		if side[i] < 0 {
			s.Normals[i], votes[i] = n.Times(-1), -votes[i]
		}
	}
	return opposed / all
}
