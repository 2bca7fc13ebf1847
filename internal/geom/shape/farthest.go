package shape

import (
	"math"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/vec"
)

// sampler is a binary tree over points in spatial order, in which each node knows
// the point under it that is farthest from all those chosen so far.
type sampler struct {
	points []vec.V
	gaps2  []float64
	nodes  []samplerNode // the children of node i are 2i+1 and 2i+2
}

type samplerNode struct {
	center, half vec.V // of its box
	gap2         float64
	farthest     int
}

const samplerLeaf = 32

// farthestPoints picks up to n distinct points, each as far as can be from those
// before it, and returns their rows and those distances. The first is the one
// farthest from the origin, so row order has no say.
func farthestPoints(points []vec.V, n int) (rows []int32, gaps []float64) {
	order := NewIndex(points).Order()
	s := sampler{make([]vec.V, len(points)), make([]float64, len(points)), make([]samplerNode, 4*(len(points)/samplerLeaf+1))}
	next := 0
	for i, row := range order {
		if s.points[i], s.gaps2[i] = points[row], math.Inf(1); s.points[i].Length2() > s.points[next].Length2() {
			next = i
		}
	}
	s.bound(0, 0, len(points))
	for gap2 := 4 * s.nodes[0].half.Length2(); len(rows) == 0 || len(rows) < n && gap2 > 0; {
		rows, gaps = append(rows, order[next]), append(gaps, math.Sqrt(gap2))
		s.choose(0, 0, len(points), s.points[next])
		next, gap2 = s.nodes[0].farthest, s.nodes[0].gap2
	}
	return rows, gaps
}

// middle splits a span where the index's tree does.
func middle(lo, hi int) int { return lo + spatial.Split(hi-lo) }

func (s *sampler) bound(id, lo, hi int) (low, high vec.V) {
	low, high = s.points[lo], s.points[lo]
	include := func(a, b vec.V) {
		low = vec.V{X: min(low.X, a.X), Y: min(low.Y, a.Y), Z: min(low.Z, a.Z)}
		high = vec.V{X: max(high.X, b.X), Y: max(high.Y, b.Y), Z: max(high.Z, b.Z)}
	}
	if hi-lo > samplerLeaf {
		include(s.bound(2*id+1, lo, middle(lo, hi)))
		include(s.bound(2*id+2, middle(lo, hi), hi))
	} else {
		for _, p := range s.points[lo:hi] {
			include(p, p)
		}
	}
	s.nodes[id] = samplerNode{center: low.Plus(high).Times(0.5), half: high.Minus(low).Times(0.5 + 1e-9), gap2: math.Inf(1)}
	return low, high
}

// reaches reports whether choosing p could shorten any gap under the node.
func (n *samplerNode) reaches(p vec.V) bool {
	x, y, z := math.Abs(p.X-n.center.X)-n.half.X, math.Abs(p.Y-n.center.Y)-n.half.Y, math.Abs(p.Z-n.center.Z)-n.half.Z
	x, y, z = x+math.Abs(x), y+math.Abs(y), z+math.Abs(z) // twice the part above 0
	return x*x+y*y+z*z <= 4*n.gap2
}

func (s *sampler) choose(id, lo, hi int, p vec.V) {
	n := &s.nodes[id]
	if hi-lo <= samplerLeaf {
		// Squares order as their bits do, which the compiler can compare without branches.
		widest, at, gaps2 := uint64(0), 0, s.gaps2[lo:hi]
		for i, q := range s.points[lo:hi] {
			gap := min(math.Float64bits(gaps2[i]), math.Float64bits(q.Minus(p).Length2()))
			if gaps2[i] = math.Float64frombits(gap); gap > widest {
				widest, at = gap, i
			}
		}
		n.gap2, n.farthest = math.Float64frombits(widest), lo+at
		return
	}
	left, right, mid := &s.nodes[2*id+1], &s.nodes[2*id+2], middle(lo, hi)
	if left.reaches(p) {
		s.choose(2*id+1, lo, mid, p)
	}
	if right.reaches(p) {
		s.choose(2*id+2, mid, hi, p)
	}
	if right.gap2 > left.gap2 {
		left = right
	}
	n.gap2, n.farthest = left.gap2, left.farthest
}
