package surface

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/parallel"
)

// Distances returns how far each point lies from the surface.
func (s *Surface) Distances(ctx context.Context, points []vec.V, threads int) ([]float64, error) {
	distances := make([]float64, len(points))
	return distances, parallel.Ranges(ctx, threads, len(points), 1024, func(lo, hi int) {
		var q Point
		for i := lo; i < hi; i++ {
			q = s.Closest(points[i], q.Triangle)
			distances[i] = math.Sqrt(q.Distance2)
		}
	})
}

// crushedArea is the share of its area, beside the whole mesh's, under which a triangle is crushed.
const crushedArea = 0.05

// Damage counts the triangles that moving their vertices has spoilt. A flipped one
// faces against the triangles round its corners, and at rest did not. A crushed one
// has under a twentieth of its share of the area. None is counted as both.
func Damage(rest, moved []vec.V, triangles [][3]int) (flipped, crushed int) {
	same := Weld(rest)
	// against returns the mesh's area, and a test of which triangles face against their neighbours.
	against := func(vertices []vec.V) (area float64, test func(t [3]int) bool) {
		sums := make([]vec.V, len(vertices))
		for _, t := range triangles {
			n := AreaNormal(vertices, t)
			area += n.Length()
			for _, v := range t {
				sums[same[v]] = sums[same[v]].Plus(n.Unit())
			}
		}
		return area, func(t [3]int) bool {
			n := AreaNormal(vertices, t).Unit()
			return n.Dot(sums[same[t[0]]].Plus(sums[same[t[1]]]).Plus(sums[same[t[2]]]).Add(-3, n)) < 0
		}
	}
	restArea, wasAgainst := against(rest)
	movedArea, isAgainst := against(moved)
	for _, t := range triangles {
		ab, ac := rest[t[1]].Minus(rest[t[0]]), rest[t[2]].Minus(rest[t[0]])
		switch n := ab.Cross(ac); {
		case !hasArea(n, ab, ac):
		case isAgainst(t) && !wasAgainst(t):
			flipped++
		case AreaNormal(moved, t).Length() <= crushedArea*movedArea*(n.Length()/2/restArea):
			crushed++
		}
	}
	return flipped, crushed
}
