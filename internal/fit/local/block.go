package local

import (
	"math"

	"github.com/acpd-go/acpd/internal/geom/vec"
)

// sym is a symmetric 3×3 matrix.
type sym struct{ xx, yx, yy, zx, zy, zz float64 }

func (s *sym) add(c float64, t *sym) {
	s.xx, s.yx, s.yy, s.zx, s.zy, s.zz = s.xx+c*t.xx, s.yx+c*t.yx, s.yy+c*t.yy, s.zx+c*t.zx, s.zy+c*t.zy, s.zz+c*t.zz
}

// addSpring adds round·I + across·nnᵀ.
func (s *sym) addSpring(round, across float64, n vec.V) {
	m := n.Times(across)
	s.xx, s.yy, s.zz = s.xx+round+m.X*n.X, s.yy+round+m.Y*n.Y, s.zz+round+m.Z*n.Z
	s.yx, s.zx, s.zy = s.yx+m.Y*n.X, s.zx+m.Z*n.X, s.zy+m.Z*n.Y
}

// moments is Σ φφᵀ ⊗ S over springs S at offsets from a patch's centre, with
// φ = (1, offset), as the lower triangle of φφᵀ.
type moments [10]sym

func (m *moments) add(weight float64, offset vec.V, s *sym) {
	x, y, z := weight*offset.X, weight*offset.Y, weight*offset.Z
	for i, c := range [10]float64{weight, x, x * offset.X, y, y * offset.X, y * offset.Y, z, z * offset.X, z * offset.Y, z * offset.Z} {
		m[i].add(c, s)
	}
}

// roundMoments is moments for springs that are multiples of the identity.
type roundMoments [10]float64

func (m *roundMoments) add(weight float64, offset vec.V) {
	x, y, z := weight*offset.X, weight*offset.Y, weight*offset.Z
	m[0], m[1], m[2], m[3], m[4] = m[0]+weight, m[1]+x, m[2]+x*offset.X, m[3]+y, m[4]+y*offset.X
	m[5], m[6], m[7], m[8], m[9] = m[5]+y*offset.Y, m[6]+z, m[7]+z*offset.X, m[8]+z*offset.Y, m[9]+z*offset.Z
}

// addToSlopes adds to the diagonal that belongs to A.
func (m *roundMoments) addToSlopes(c float64) { m[2], m[5], m[9] = m[2]+c, m[5]+c, m[9]+c }

// A block is a symmetric matrix over one patch's twelve numbers: T, then A by columns.
type block [12][12]float64

// set makes the lower triangle the moments' sum, plus shear times the matrix of
// the form tr(RᵀA RᵀA).
func (b *block) set(m *moments, round *roundMoments, shear float64, r *vec.M) {
	turn := [3]vec.V{r.X, r.Y, r.Z}
	for p, at := 0, 0; p < 4; p++ {
		for q := 0; q <= p; q, at = q+1, at+1 {
			s, c := &m[at], round[at]
			var u, v vec.V
			if q > 0 {
				u, v = turn[q-1].Times(shear), turn[p-1]
			}
			*(*[3]float64)(b[3*p][3*q:]) = [3]float64{s.xx + c + u.X*v.X, s.yx + u.X*v.Y, s.zx + u.X*v.Z}
			*(*[3]float64)(b[3*p+1][3*q:]) = [3]float64{s.yx + u.Y*v.X, s.yy + c + u.Y*v.Y, s.zy + u.Y*v.Z}
			*(*[3]float64)(b[3*p+2][3*q:]) = [3]float64{s.zx + u.Z*v.X, s.zy + u.Z*v.Y, s.zz + c + u.Z*v.Z}
		}
	}
}

// factor replaces the lower triangle by its Cholesky factor, with the diagonal inverted.
func (b *block) factor() {
	for i := range b {
		row := &b[i]
		floor := 1e-14*row[i] + 1e-300
		for j := range i + 1 {
			sum, above := row[j], b[j][:j]
			for k, v := range above {
				sum -= row[k] * v
			}
			if j < i {
				row[j] = sum * b[j][j]
			} else {
				row[i] = 1 / math.Sqrt(max(sum, floor))
			}
		}
	}
}

// solve sets z to the solution for r, after factor.
func (b *block) solve(z, r *patch) {
	x := [12]float64{r.T.X, r.T.Y, r.T.Z, r.A.X.X, r.A.X.Y, r.A.X.Z, r.A.Y.X, r.A.Y.Y, r.A.Y.Z, r.A.Z.X, r.A.Z.Y, r.A.Z.Z}
	for i := range b {
		sum := x[i]
		for k, v := range b[i][:i] {
			sum -= v * x[k]
		}
		x[i] = sum * b[i][i]
	}
	for i := len(b) - 1; i >= 0; i-- {
		xi := x[i] * b[i][i]
		x[i] = xi
		for k, v := range b[i][:i] {
			x[k] -= v * xi
		}
	}
	at := func(i int) vec.V { return vec.V{X: x[i], Y: x[i+1], Z: x[i+2]} }
	*z = patch{at(0), vec.M{X: at(3), Y: at(6), Z: at(9)}}
}
