package local

import (
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/kernel"
)

// sym is a symmetric 3×3 matrix.
type sym struct{ xx, yx, yy, zx, zy, zz float64 }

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
	xx, yx, yy, zx, zy, zz := s.xx, s.yx, s.yy, s.zx, s.zy, s.zz
	for i, c := range &[10]float64{weight, x, x * offset.X, y, y * offset.X, y * offset.Y, z, z * offset.X, z * offset.Y, z * offset.Z} {
		t := &m[i]
		t.xx, t.yx, t.yy, t.zx, t.zy, t.zz = t.xx+c*xx, t.yx+c*yx, t.yy+c*yy, t.zx+c*zx, t.zy+c*zy, t.zz+c*zz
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

// damping, added to a block's diagonal as a share of it, keeps its inverse good
// to a few digits however weak the priors are.
const damping = 1e-10

// setBlock makes b, over a patch's T and then A by columns, the moments' sum plus
// shear times the matrix of the form tr(RᵀA RᵀA).
func setBlock(b *kernel.Square, m *moments, round *roundMoments, shear float64, r *vec.M) {
	turn := [4]vec.V{{}, r.X, r.Y, r.Z}
	for p := range 4 {
		x, y, z := &b[3*p], &b[3*p+1], &b[3*p+2]
		for q, at := range &triangle[p] {
			s, c, u, v := &m[at], round[at], turn[q].Times(shear), turn[p]
			x[3*q], x[3*q+1], x[3*q+2] = s.xx+c+u.X*v.X, s.yx+u.X*v.Y, s.zx+u.X*v.Z
			y[3*q], y[3*q+1], y[3*q+2] = s.yx+u.Y*v.X, s.yy+c+u.Y*v.Y, s.zy+u.Y*v.Z
			z[3*q], z[3*q+1], z[3*q+2] = s.zx+u.Z*v.X, s.zy+u.Z*v.Y, s.zz+c+u.Z*v.Z
		}
	}
	for i := range b {
		b[i][i] += damping*b[i][i] + 1e-300
	}
}

// triangle gives the place of each entry of φφᵀ in the moments.
var triangle = [4][4]int{{0, 1, 3, 6}, {1, 2, 4, 7}, {3, 4, 5, 8}, {6, 7, 8, 9}}
