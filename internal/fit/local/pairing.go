package local

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/geom/shape"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/parallel"
)

// rivals is how many of the nearest points share in being a point's partner.
const rivals = 4

// A pairing is a view under a map, with each point's nearest in the other set.
type pairing struct {
	*problem
	*view
	moved, normals []vec.V
	index          *shape.Index    // of moved
	near           [][rivals]int32 // for the moved points, then the fixed; −1 if there are too few
	alone          []bool          // likewise: the point is taken to have no partner
}

func (p *problem) newPairing(v *view) *pairing {
	return &pairing{p, v, make([]vec.V, len(v.y)), make([]vec.V, len(v.y)), v.indexY.Clone(), make([][rivals]int32, len(v.x)+len(v.y)), make([]bool, len(v.x)+len(v.y))}
}

// follow moves the view's points, which b blends, and their normals.
func (g *pairing) follow(f *field, b *blend) {
	f.images(g.moved, b)
	f.normals(g.normals, b, g.problem.y.Normals)
}

// search finds the nearest points afresh.
func (g *pairing) search(ctx context.Context, threads, count int) error {
	g.index.Move(g.moved)
	m := len(g.moved)
	return parallel.Ranges(ctx, threads, len(g.near), 1024, func(lo, hi int) {
		var buffer [rivals]spatial.Neighbour
		for at := lo; at < hi; at++ {
			var i int
			var found []spatial.Neighbour
			if at < m { // in spatial order, for the cache's sake
				i = int(g.index.Order()[at])
				found = g.problem.x.Index.Neighbours(buffer[:count], g.moved[i])
			} else {
				i = m + int(g.indexX.Order()[at-m])
				found = g.index.Neighbours(buffer[:count], g.view.x[i-m])
			}
			g.near[i] = [rivals]int32{-1, -1, -1, -1}
			for k, n := range found {
				g.near[i][k] = int32(n.Index)
			}
		}
	})
}

// pair returns the moved and the fixed point of point i's pair with one near it.
func (g *pairing) pair(i int, other int32) (y, x int) {
	if i < len(g.moved) {
		return i, int(other)
	}
	return int(other), i - len(g.moved)
}

// residual returns the vector from a moved point to a fixed one, and their mean normal.
func (g *pairing) residual(y, x int) (r, normal vec.V) {
	a, b := g.normals[y], g.problem.x.Normals[x]
	cos := a.Dot(b)
	return g.problem.x.Points[x].Minus(g.moved[y]), a.Add(math.Copysign(1, cos), b).Times(1 / math.Sqrt(2+2*math.Abs(cos)))
}

// shared reports whether point i may have a partner. It has none beyond the other
// set's edge, nor if its nearest has something much nearer, as the back of an
// object has with a scan of its front.
func (g *pairing) shared(i int) bool {
	iy, ix := g.pair(i, g.near[i][0])
	r, normal := g.residual(iy, ix)
	x, y := g.problem.x, g.problem.y
	reach := x.Reach[ix]
	if n := len(g.moved); i >= n {
		if reach = y.Reach[iy]; n < len(y.Cover) {
			reach = max(reach, y.Cover[n])
		}
	}
	if r.Length2() < reach*reach {
		return true
	}
	gap := math.Abs(r.Dot(normal))
	if along := reach + gap/2; !g.pointwise && r.Length2()-gap*gap > along*along {
		return false
	}
	var back2 float64
	if i < len(g.moved) {
		_, back2 = g.index.Nearest(x.Points[ix], int32(iy))
	} else {
		back2 = x.Points[g.near[iy][0]].Minus(g.moved[iy]).Length2()
	}
	return r.Length() < mutual*math.Sqrt(back2)+reach
}

// mutual is how many times as far a point may lie from its nearest as that does from its own.
const mutual = 2.0
