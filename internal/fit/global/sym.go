package global

import "github.com/acpd-go/acpd/internal/geom/vec"

// sym is a symmetric 3×3 matrix. In the plane the last three entries are zero.
type sym struct{ xx, yx, yy, zx, zy, zz float64 }

// add adds factor·t.
func (s *sym) add(factor float64, t *sym) {
	s.xx += factor * t.xx
	s.yx += factor * t.yx
	s.yy += factor * t.yy
	s.zx += factor * t.zx
	s.zy += factor * t.zy
	s.zz += factor * t.zz
}

// addOuter adds factor·vvᵀ.
func (s *sym) addOuter(factor float64, v vec.V) {
	u := v.Times(factor)
	s.xx += u.X * v.X
	s.yx += u.Y * v.X
	s.yy += u.Y * v.Y
	s.zx += u.Z * v.X
	s.zy += u.Z * v.Y
	s.zz += u.Z * v.Z
}

func (s *sym) trace() float64 { return s.xx + s.yy + s.zz }

func (s *sym) times(v vec.V) vec.V {
	return vec.V{X: s.xx*v.X + s.yx*v.Y + s.zx*v.Z, Y: s.yx*v.X + s.yy*v.Y + s.zy*v.Z, Z: s.zx*v.X + s.zy*v.Y + s.zz*v.Z}
}

// addTo adds factor·S to a packed lower triangle of two or three rows.
func (s *sym) addTo(packed []float64, factor float64) {
	packed[0] += factor * s.xx
	packed[1] += factor * s.yx
	packed[2] += factor * s.yy
	if len(packed) > 5 {
		packed[3] += factor * s.zx
		packed[4] += factor * s.zy
		packed[5] += factor * s.zz
	}
}

// square makes S into factor·S².
func (s *sym) square(factor float64) {
	a, b, c, d, e, f := s.xx, s.yx, s.yy, s.zx, s.zy, s.zz
	s.xx, s.yx, s.yy = factor*(a*a+b*b+d*d), factor*(b*(a+c)+d*e), factor*(b*b+c*c+e*e)
	s.zx, s.zy, s.zz = factor*(d*(a+f)+b*e), factor*(e*(c+f)+b*d), factor*(d*d+e*e+f*f)
}

// invert makes S into (T + ridge·I)⁻¹ within the first dim axes.
func (s *sym) invert(t *sym, ridge float64, dim int) {
	a, b, c, d, e, f := t.xx+ridge, t.yx, t.yy+ridge, t.zx, t.zy, t.zz+ridge
	xx, yx, zx := c*f-e*e, d*e-b*f, b*e-c*d
	scale := 1 / (a*xx + b*yx + d*zx)
	s.xx, s.yx, s.yy = scale*xx, scale*yx, scale*(a*f-d*d)
	s.zx, s.zy, s.zz = scale*zx, scale*(b*d-a*e), scale*(a*c-b*b)
	if dim == 2 {
		s.zz = 0
	}
}

// push makes S into factor·J T Jᵀ, for a 2×2 or 3×3 Jacobian.
func (s *sym) push(t *sym, factor float64, j []float64) {
	var x, y, z vec.V
	if len(j) == 9 {
		x, y, z = vec.V{X: j[0], Y: j[1], Z: j[2]}, vec.V{X: j[3], Y: j[4], Z: j[5]}, vec.V{X: j[6], Y: j[7], Z: j[8]}
	} else {
		x, y = vec.V{X: j[0], Y: j[1]}, vec.V{X: j[2], Y: j[3]}
	}
	tx, ty := t.times(x).Times(factor), t.times(y).Times(factor)
	s.xx, s.yx, s.yy = x.Dot(tx), y.Dot(tx), y.Dot(ty)
	s.zx, s.zy, s.zz = z.Dot(tx), z.Dot(ty), factor*z.Dot(t.times(z))
}
