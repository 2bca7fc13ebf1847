package warp

import (
	"math"

	"github.com/acpd-go/acpd/internal/geom/surface"
	"github.com/acpd-go/acpd/internal/geom/taylor"
	"github.com/acpd-go/acpd/internal/geom/vec"
)

// A foot is where a point stands on a Mesh: s, q̄ and x̄, and their derivatives.
type foot struct {
	share                 float64
	rest, image           vec.V
	shareSlope            vec.V
	restSlope, imageSlope vec.M
}

// correct writes the images of the n points under a mesh stage, and its
// Jacobians unless that tile is nil.
func (e *evaluator) correct(m *mesh, n int, jacobians []float64) {
	d, slopes := e.dim, jacobians != nil
	if e.inner == nil {
		e.inner, e.feet = new(evaluator), make([]foot, taylor.TileSize)
	}
	inner := e.inner
	inner.prepare(d, m.Inner)
	run := inner.move
	if slopes {
		run = inner.differentiate
	}

	copy(inner.points, e.points[:d*n])
	run(m.Inner, n)
	copy(e.images, inner.points[:d*n])
	if slopes {
		copy(jacobians, inner.jacobians[:d*d*n])
	}
	for i := range n {
		e.outside[i] = e.outside[i] || inner.outside[i]
		y, f := pointAt(e.points[i:], d, n), &e.feet[i]
		if i > 0 && y == pointAt(e.points[i-1:], d, n) { // as padding is
			*f = e.feet[i-1]
		} else {
			m.stand(f, y, slopes)
		}
		putPoint(f.rest, inner.points[i:], d, n)
	}

	run(m.Inner, n)
	for i := range n {
		f := &e.feet[i]
		if f.share == 0 {
			continue
		}
		under := pointAt(inner.points[i:], d, n)
		correction := f.image.Minus(under)
		// In this order, a vertex gets its image to the bit.
		putPoint(f.image.Plus(pointAt(e.images[i:], d, n).Minus(under)).Add(f.share-1, correction), e.images[i:], d, n)
		if !slopes {
			continue
		}
		slope := slopeAt(inner.jacobians[i:], d, n)
		slope = slope.Mul(&f.restSlope)
		slope = slope.Times(-f.share)
		slope.Add(f.share, &f.imageSlope)
		slope.AddOuter(correction, f.shareSlope)
		for k, column := range []vec.V{slope.X, slope.Y, slope.Z}[:d] {
			putPoint(column.Plus(pointAt(jacobians[k*n+i:], d, d*n)), jacobians[k*n+i:], d, d*n)
		}
	}
}

// stand finds the foot of y.
func (m *mesh) stand(f *foot, y vec.V, slopes bool) {
	q, near := m.rest.ClosestWithin(y, m.Reach)
	if !near {
		f.share, f.rest = 0, vec.V{}
		return
	}
	d, lack := math.Sqrt(q.Distance2), 1-q.Distance2/(m.Reach*m.Reach)
	*f = foot{share: lack * lack, rest: q.At, image: m.rest.Blend(m.Images, q)}
	if d < touching*m.Reach {
		if slopes {
			m.meanSlopes(f, y)
		}
		return
	}
	f.shareSlope = y.Minus(q.At).Times(-4 * lack / (m.Reach * m.Reach))
	radius, radiusSlope := m.Reach, vec.V{}
	if 2*d < radius {
		radius, radiusSlope = 2*d, y.Minus(q.At).Times(2/d)
	}
	// Sums are of offsets from the closest point, which keeps their digits.
	var total float64
	var rest, image, totalSlope vec.V
	m.rest.Within(y, radius, func(p surface.Point) {
		distance := math.Sqrt(p.Distance2)
		depth := max(0, radius-distance)
		w, dq, dx := depth*depth, p.At.Minus(f.rest), m.rest.Blend(m.Images, p).Minus(f.image)
		total, rest, image = total+w, rest.Add(w, dq), image.Add(w, dx)
		if slopes {
			slope := radiusSlope.Add(-1/distance, y.Minus(p.At)).Times(2 * depth)
			totalSlope = totalSlope.Plus(slope)
			f.restSlope.AddOuter(dq, slope)
			f.imageSlope.AddOuter(dx, slope)
			m.addSlopes(f, w, p)
		}
	})
	if total == 0 { // at the end of the reach
		f.share = 0
		return
	}
	rest, image = rest.Times(1/total), image.Times(1/total)
	f.rest, f.image = f.rest.Plus(rest), f.image.Plus(image)
	if slopes {
		f.restSlope.AddOuter(rest.Times(-1), totalSlope)
		f.imageSlope.AddOuter(image.Times(-1), totalSlope)
		f.restSlope, f.imageSlope = f.restSlope.Times(1/total), f.imageSlope.Times(1/total)
	}
}

// meanSlopes gives a point on the mesh the mean slopes, by area, of the triangles
// that meet there. On an edge or at a vertex the map has no one derivative.
func (m *mesh) meanSlopes(f *foot, y vec.V) {
	var total float64
	m.rest.Within(y, touching*m.Reach, func(p surface.Point) {
		area := surface.AreaNormal(m.Vertices, m.Triangles[p.Triangle]).Length()
		total += area
		m.addSlopes(f, area, surface.Point{Triangle: p.Triangle, Weights: [3]float64{1. / 3, 1. / 3, 1. / 3}})
	})
	if total > 0 {
		f.restSlope, f.imageSlope = f.restSlope.Times(1/total), f.imageSlope.Times(1/total)
	}
}

// addSlopes adds w times the derivatives of qₜ and xₜ.
func (m *mesh) addSlopes(f *foot, w float64, p surface.Point) {
	t, gradients := m.Triangles[p.Triangle], m.rest.Gradients(p)
	for k := 1; k < 3; k++ {
		f.restSlope.AddOuter(m.Vertices[t[k]].Minus(m.Vertices[t[0]]), gradients[k].Times(w))
		f.imageSlope.AddOuter(m.Images[t[k]].Minus(m.Images[t[0]]), gradients[k].Times(w))
	}
}

func pointAt(values []float64, d, stride int) vec.V {
	v := vectorAt(values, d, stride)
	return vec.V{X: v.x, Y: v.y, Z: v.z}
}

// slopeAt reads a Jacobian from a tile of n.
func slopeAt(values []float64, d, n int) vec.M {
	m := vec.M{X: pointAt(values, d, d*n), Y: pointAt(values[n:], d, d*n)}
	if d == 3 {
		m.Z = pointAt(values[2*n:], d, d*n)
	}
	return m
}

func putPoint(p vec.V, values []float64, d, stride int) { vector{p.X, p.Y, p.Z}.put(values, d, stride) }
