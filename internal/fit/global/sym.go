package global

// sym is a symmetric 3×3 matrix, as xx, yx, yy, zx, zy, zz. In the plane the
// last three are zero, and the first three are again a packed lower triangle.
type sym [6]float64

var identity = sym{1, 0, 1, 0, 0, 1}

type vec [3]float64

// vecOf takes two or three values, or none.
func vecOf(p []float64) (v vec) {
	if len(p) > 2 {
		v[2] = p[2]
	}
	if len(p) > 1 {
		v[0], v[1] = p[0], p[1]
	}
	return v
}

func (v vec) minus(u vec) vec   { return vec{v[0] - u[0], v[1] - u[1], v[2] - u[2]} }
func (v vec) dot(u vec) float64 { return v[0]*u[0] + v[1]*u[1] + v[2]*u[2] }

func (v vec) outer() sym {
	return sym{v[0] * v[0], v[1] * v[0], v[1] * v[1], v[2] * v[0], v[2] * v[1], v[2] * v[2]}
}

// add adds factor·t.
func (s *sym) add(factor float64, t *sym) {
	for i := range s {
		s[i] += factor * t[i]
	}
}

func (s *sym) trace() float64 { return s[0] + s[2] + s[5] }

func (s *sym) times(v vec) vec {
	return vec{s[0]*v[0] + s[1]*v[1] + s[3]*v[2], s[1]*v[0] + s[2]*v[1] + s[4]*v[2], s[3]*v[0] + s[4]*v[1] + s[5]*v[2]}
}

// square returns factor·S².
func (s *sym) square(factor float64) sym {
	a, b, c, d, e, f := s[0], s[1], s[2], s[3], s[4], s[5]
	return sym{
		factor * (a*a + b*b + d*d), factor * (b*(a+c) + d*e), factor * (b*b + c*c + e*e),
		factor * (d*(a+f) + b*e), factor * (e*(c+f) + b*d), factor * (d*d + e*e + f*f),
	}
}

// inverse returns (S + ridge·I)⁻¹ within the first dim axes.
func (s *sym) inverse(ridge float64, dim int) sym {
	a, b, c, d, e, f := s[0]+ridge, s[1], s[2]+ridge, s[3], s[4], s[5]+ridge
	xx, yx, zx := c*f-e*e, d*e-b*f, b*e-c*d
	scale := 1 / (a*xx + b*yx + d*zx)
	inverse := sym{scale * xx, scale * yx, scale * (a*f - d*d), scale * zx, scale * (b*d - a*e), scale * (a*c - b*b)}
	if dim == 2 {
		inverse[5] = 0
	}
	return inverse
}

// pushed returns J S Jᵀ for a dim×dim Jacobian.
func (s *sym) pushed(jacobian []float64, dim int) sym {
	x, y, z := vecOf(jacobian[:dim]), vecOf(jacobian[dim:2*dim]), vecOf(jacobian[2*dim:])
	sx, sy := s.times(x), s.times(y)
	return sym{x.dot(sx), y.dot(sx), y.dot(sy), z.dot(sx), z.dot(sy), z.dot(s.times(z))}
}
