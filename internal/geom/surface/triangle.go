package surface

import (
	"math"

	"github.com/acpd-go/acpd/internal/geom/vec"
)

// AreaNormal returns a triangle's normal, at the length of its area.
func AreaNormal(vertices []vec.V, t [3]int) vec.V {
	a := vertices[t[0]]
	return vertices[t[1]].Minus(a).Cross(vertices[t[2]].Minus(a)).Times(0.5)
}

// hasArea says whether n = ab × ac stands clear of rounding. A triangle that fails
// is within 1e-8 of its length from its edges.
func hasArea(n, ab, ac vec.V) bool {
	size2 := ab.Length2() + ac.Length2()
	return n.Length2() > 1e-16*size2*size2
}

// closest returns the point of the triangle abc that is closest to p, and its
// barycentric weights. A corner is its own closest point, to the bit.
func closest(p, a, b, c vec.V) (vec.V, [3]float64) {
	ab, ac := b.Minus(a), c.Minus(a)
	// The weights of p's projection, unscaled. The closest point is on an edge that
	// faces p, and without an area any edge may.
	var u, v, w float64
	if n := ab.Cross(ac); hasArea(n, ab, ac) {
		u, v, w = n.Dot(c.Minus(b).Cross(p.Minus(b))), n.Dot(p.Minus(c).Cross(ac)), n.Dot(ab.Cross(p.Minus(a)))
	}
	if u > 0 && v > 0 && w > 0 {
		s := 1 / (u + v + w)
		return a.Add(s*v, ab).Add(s*w, ac), [3]float64{s * u, s * v, s * w}
	}
	at, weights := a, [3]float64{1, 0, 0}
	least := a.Minus(p).Length2()
	if w <= 0 {
		if q, t := onSegment(p, a, b); q.Minus(p).Length2() < least {
			at, weights, least = q, [3]float64{1 - t, t, 0}, q.Minus(p).Length2()
		}
	}
	if u <= 0 {
		if q, t := onSegment(p, b, c); q.Minus(p).Length2() < least {
			at, weights, least = q, [3]float64{0, 1 - t, t}, q.Minus(p).Length2()
		}
	}
	if v <= 0 {
		if q, t := onSegment(p, c, a); q.Minus(p).Length2() < least {
			at, weights = q, [3]float64{t, 0, 1 - t}
		}
	}
	return at, weights
}

// beyond is a quick test that all of a triangle is well over a squared distance from p. It
// looks along the line to the centre, and so misses some that are.
func beyond(p, a, b, c vec.V, limit2 float64) bool {
	a, b, c = a.Minus(p), b.Minus(p), c.Minus(p)
	line := a.Plus(b).Plus(c)
	least := min(a.Dot(line), b.Dot(line), c.Dot(line))
	return least*math.Abs(least) > (1+1e-6)*limit2*line.Length2()
}

// onSegment returns the point of ab that is closest to p, and how far along it is.
func onSegment(p, a, b vec.V) (vec.V, float64) {
	ab := b.Minus(a)
	before, after := p.Minus(a).Dot(ab), b.Minus(p).Dot(ab)
	switch {
	case !(before > 0):
		return a, 0
	case !(after > 0):
		return b, 1
	}
	t := before / (before + after)
	return a.Add(t, ab), t
}
