package propose

import (
	"cmp"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/linalg"
)

const (
	// A set is a curve if one path makes up this much of its shortest spanning tree.
	trunkShare = 0.9
	// It is closed if its ends are within this many of its longest links.
	closingLinks = 2
)

// A curve is a set's cells in their order along it.
type curve struct {
	points linalg.Matrix
	mass   []float64
	along  []float64 // the share of the mass that lies before each cell's middle
	closed bool
}

// newCurve returns nil if the cells do not run along one curve.
func newCurve(s *sets.Sample) *curve {
	n := s.Points.Rows
	if n < 3 {
		return nil
	}
	// A tree grown from one end of its longest path finds the other end.
	_, depth, _, _ := span(s.Points, 0)
	first := slices.Index(depth, slices.Max(depth))
	order, depth, total, longest := span(s.Points, first)
	if slices.Max(depth) < trunkShare*total {
		return nil
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(depth[a], depth[b]) })
	c, before := &curve{points: linalg.NewMatrix(n, s.Points.Cols)}, 0.0
	for at, i := range order {
		copy(c.points.Row(at), s.Points.Row(i))
		c.mass, c.along = append(c.mass, s.Mass[i]), append(c.along, (before+s.Mass[i]/2)/float64(n))
		before += s.Mass[i]
	}
	c.closed = math.Sqrt(spatial.Distance2(c.points.Row(0), c.points.Row(n-1))) <= closingLinks*longest
	return c
}

// span grows the shortest spanning tree from a root (Prim). It returns the points
// as they joined, each one's distance from the root along the tree, and the sum
// and the longest of the links.
func span(points linalg.Matrix, root int) (order []int, depth []float64, total, longest float64) {
	type offer struct {
		point, parent int
		length2       float64
	}
	open := make([]offer, points.Rows)
	for i := range open {
		open[i] = offer{i, root, spatial.Distance2(points.Row(i), points.Row(root))}
	}
	depth = make([]float64, points.Rows)
	for next := root; len(open) > 0; {
		o := open[next]
		open[next], open = open[len(open)-1], open[:len(open)-1]
		length, at := math.Sqrt(o.length2), points.Row(o.point)
		order, depth[o.point] = append(order, o.point), depth[o.parent]+length
		total, longest, next = total+length, max(longest, length), 0
		for i := range open {
			if d := spatial.Distance2(at, points.Row(open[i].point)); d < open[i].length2 {
				open[i].parent, open[i].length2 = o.point, d
			}
			if open[i].length2 < open[next].length2 {
				next = i
			}
		}
	}
	return order, depth, total, longest
}

// at returns the places before which lie the shares offset + direction·along of
// the mass, less any whole laps.
func (c *curve) at(along []float64, direction, offset float64, closed bool) linalg.Matrix {
	n := c.points.Rows
	places := linalg.NewMatrix(len(along), c.points.Cols)
	for row, u := range along {
		u = offset + direction*u
		u -= math.Floor(u)
		next, _ := slices.BinarySearch(c.along, u)
		if !closed {
			next = max(1, min(n-1, next))
		}
		i, j := (next+n-1)%n, next%n
		from, to := c.along[i], c.along[j]
		if next == 0 {
			from--
		} else if next == n {
			to++
		}
		t := (u - from) / max(to-from, 1e-300)
		for k, v := range c.points.Row(i) {
			places.Set(row, k, v+t*(c.points.At(j, k)-v))
		}
	}
	return places
}
