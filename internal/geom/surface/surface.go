// Package surface finds the closest point on a triangle mesh, and measures meshes.
//
// Any triangles will do: one without area is the segment or the point that it
// covers, and they need not form a manifold or use every vertex.
package surface

import (
	"context"
	"math"
	"sync"

	"github.com/acpd-go/acpd/internal/geom/vec"
)

// A Surface is a mesh made ready for searches, which are exact and safe for
// concurrent use. It never changes.
type Surface struct {
	Vertices  []vec.V
	Triangles [][3]int

	tree tree
	// These are made when first needed.
	topology func() *Topology
	normals  func() []vec.V
}

// A Point is a place on a surface, found for some query.
type Point struct {
	At        vec.V
	Distance2 float64 // from the query, squared
	Triangle  int
	// Weights are barycentric. On an edge one is exactly 0, and at a vertex two are.
	Weights [3]float64
}

// New takes finite vertices and at least one triangle over them, and keeps both.
// Only the context can fail it.
func New(ctx context.Context, vertices []vec.V, triangles [][3]int, threads int) (*Surface, error) {
	order, err := arrange(ctx, vertices, triangles, threads)
	if err != nil {
		return nil, err
	}
	s := &Surface{Triangles: triangles, tree: tree{order: order}}
	s.topology = sync.OnceValue(func() *Topology { return NewTopology(vertices, triangles) })
	return s.Moved(vertices), nil
}

// Moved returns the same triangles over other vertices, for much less than New
// costs. Searches stay quick if neighbours stay together.
func (s *Surface) Moved(vertices []vec.V) *Surface {
	m := &Surface{Vertices: vertices, Triangles: s.Triangles, topology: s.topology}
	m.tree = newTree(s.tree.order, vertices, s.Triangles)
	m.normals = sync.OnceValue(func() []vec.V { return m.topology().Normals(vertices) })
	return m
}

// Topology says how the triangles are joined.
func (s *Surface) Topology() *Topology { return s.topology() }

// Closest returns the point of the surface that is closest to p. It is quicker
// the nearer the triangle hint is; 0 will do.
func (s *Surface) Closest(p vec.V, hint int) Point { return s.improve(p, s.OnTriangle(p, hint)) }

// ClosestWithin is Closest among the points nearer than radius, if there are any.
func (s *Surface) ClosestWithin(p vec.V, radius float64) (Point, bool) {
	q := s.improve(p, Point{Distance2: radius * radius, Triangle: -1})
	return q, q.Triangle >= 0
}

func (s *Surface) improve(p vec.V, best Point) Point {
	s.tree.search(p, best.Distance2, func(triangle int) float64 {
		t := &s.Triangles[triangle]
		if a, b, c := s.Vertices[t[0]], s.Vertices[t[1]], s.Vertices[t[2]]; triangle != best.Triangle && !beyond(p, a, b, c, best.Distance2) {
			if q := s.OnTriangle(p, triangle); q.Distance2 < best.Distance2 {
				best = q
			}
		}
		return best.Distance2
	})
	return best
}

// Within visits the closest point of each triangle that is nearer to p than
// radius, in an order that depends on p alone.
func (s *Surface) Within(p vec.V, radius float64, visit func(Point)) {
	limit2 := radius * radius
	s.tree.search(p, limit2, func(triangle int) float64 {
		if q := s.OnTriangle(p, triangle); q.Distance2 < limit2 {
			visit(q)
		}
		return limit2
	})
}

// OnTriangle returns the point of one triangle that is closest to p.
func (s *Surface) OnTriangle(p vec.V, triangle int) Point {
	t := s.Triangles[triangle]
	at, weights := closest(p, s.Vertices[t[0]], s.Vertices[t[1]], s.Vertices[t[2]])
	return Point{at, at.Minus(p).Length2(), triangle, weights}
}

// Blend interpolates values, one for each vertex, at q.
func (s *Surface) Blend(values []vec.V, q Point) vec.V {
	t := s.Triangles[q.Triangle]
	return values[t[0]].Times(q.Weights[0]).Add(q.Weights[1], values[t[1]]).Add(q.Weights[2], values[t[2]])
}

// Normal returns the unit normal of q's triangle, by the right-hand rule, or
// SmoothNormal if it has no area.
func (s *Surface) Normal(q Point) vec.V {
	t := s.Triangles[q.Triangle]
	a := s.Vertices[t[0]]
	ab, ac := s.Vertices[t[1]].Minus(a), s.Vertices[t[2]].Minus(a)
	if n := ab.Cross(ac); hasArea(n, ab, ac) {
		return n.Times(1 / math.Sqrt(n.Length2()))
	}
	return s.SmoothNormal(q)
}

// SmoothNormal interpolates the vertices' normals at q. It has unit length, or is
// zero if nothing about q has an area.
func (s *Surface) SmoothNormal(q Point) vec.V { return s.Blend(s.normals(), q).Unit() }

// Normals returns each vertex's unit normal, or zero where it has none.
func (s *Surface) Normals() []vec.V { return s.normals() }

// OnBoundary says whether q lies where the surface ends, or on the rim of a hole.
func (s *Surface) OnBoundary(q Point) bool {
	t := s.topology()
	for k, w := range q.Weights {
		if w == 1 {
			return t.BoundaryVertex(s.Triangles[q.Triangle][k])
		}
	}
	for k, w := range q.Weights {
		if w == 0 {
			return t.BoundaryEdge(q.Triangle, (k+1)%3)
		}
	}
	return false
}

// Gradients returns the derivative of each of q's weights as its query moves.
func (s *Surface) Gradients(q Point) (g [3]vec.V) {
	t := s.Triangles[q.Triangle]
	opposite := func(k int) vec.V { return s.Vertices[t[(k+2)%3]].Minus(s.Vertices[t[(k+1)%3]]) }
	for k, w := range q.Weights {
		if w == 0 {
			if q.Weights[(k+1)%3] != 0 && q.Weights[(k+2)%3] != 0 {
				edge := opposite(k)
				g[(k+2)%3] = edge.Times(1 / (edge.Length2() + 1e-300))
				g[(k+1)%3] = g[(k+2)%3].Times(-1)
			}
			return g
		}
	}
	if n := opposite(1).Cross(opposite(2)); hasArea(n, opposite(1), opposite(2)) {
		for k := range g {
			g[k] = n.Cross(opposite(k)).Times(1 / n.Length2())
		}
	}
	return g
}
