package warp

import "github.com/acpd-go/acpd/linalg"

// A vector is a point of a stage of patches. In two dimensions z is 0.
type vector struct{ x, y, z float64 }

// vectorAt reads d coordinates that lie stride apart.
func vectorAt(values []float64, d, stride int) vector {
	v := vector{values[0], values[stride], 0}
	if d == 3 {
		v.z = values[2*stride]
	}
	return v
}

// put is the reverse of vectorAt.
func (v vector) put(values []float64, d, stride int) {
	values[0], values[stride] = v.x, v.y
	if d == 3 {
		values[2*stride] = v.z
	}
}

func rowsOf(points []vector, d int) linalg.Matrix {
	rows := linalg.NewMatrix(len(points), d)
	for i, p := range points {
		p.put(rows.Row(i), d, 1)
	}
	return rows
}

func (v vector) minus(u vector) vector  { return vector{v.x - u.x, v.y - u.y, v.z - u.z} }
func (v vector) times(s float64) vector { return vector{s * v.x, s * v.y, s * v.z} }
func (v vector) dot(u vector) float64   { return v.x*u.x + v.y*u.y + v.z*u.z }

// plus returns v + s·u.
func (v vector) plus(s float64, u vector) vector {
	return vector{v.x + s*u.x, v.y + s*u.y, v.z + s*u.z}
}

func (v vector) cross(u vector) vector {
	return vector{v.y*u.z - v.z*u.y, v.z*u.x - v.x*u.z, v.x*u.y - v.y*u.x}
}

// A matrix is three rows. A map of two dimensions carries z to itself.
type matrix struct{ x, y, z vector }

func identity() matrix { return matrix{vector{x: 1}, vector{y: 1}, vector{z: 1}} }

// matrixAt reads a d×d matrix with its rows width apart and its columns stride apart.
func matrixAt(values []float64, d, width, stride int) matrix {
	m := matrix{vectorAt(values, d, stride), vectorAt(values[width:], d, stride), vector{z: 1}}
	if d == 3 {
		m.z = vectorAt(values[2*width:], d, stride)
	}
	return m
}

// put is the reverse of matrixAt.
func (m *matrix) put(values []float64, d, width, stride int) {
	m.x.put(values, d, stride)
	m.y.put(values[width:], d, stride)
	if d == 3 {
		m.z.put(values[2*width:], d, stride)
	}
}

func (m *matrix) dense(d int) linalg.Matrix {
	out := linalg.NewMatrix(d, d)
	m.put(out.Data, d, d, 1)
	return out
}

func (m *matrix) apply(v vector) vector { return vector{m.x.dot(v), m.y.dot(v), m.z.dot(v)} }
func (m *matrix) det() float64          { return m.x.dot(m.y.cross(m.z)) }

// add adds s·a to m.
func (m *matrix) add(s float64, a *matrix) {
	m.x, m.y, m.z = m.x.plus(s, a.x), m.y.plus(s, a.y), m.z.plus(s, a.z)
}

// addOuter adds u·vᵀ to m.
func (m *matrix) addOuter(u, v vector) {
	m.x, m.y, m.z = m.x.plus(u.x, v), m.y.plus(u.y, v), m.z.plus(u.z, v)
}

// solve returns m⁻¹·v by Cramer's rule. It is not finite if m is singular.
func (m *matrix) solve(v vector) vector {
	return m.y.cross(m.z).times(v.x).plus(v.y, m.z.cross(m.x)).plus(v.z, m.x.cross(m.y)).times(1 / m.det())
}
