package model

import (
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/kernel"
)

// sym is the lower triangle of a symmetric 3×3 matrix, row by row.
type sym = [6]float64

// moments is Σ φφᵀ ⊗ S over springs S at offsets from a patch's centre, with
// φ = (1, offset): a sym for each entry of the lower triangle of φφᵀ.
type moments [10 * len(sym{})]float64

// add takes the lower triangle of a spring of two or three dimensions.
func (m *moments) add(weight float64, offset vec.V, s []float64) {
	x, y, z := weight*offset.X, weight*offset.Y, weight*offset.Z
	xx, yx, yy := s[0], s[1], s[2]
	var zx, zy, zz float64
	if len(s) == len(sym{}) {
		zx, zy, zz = s[3], s[4], s[5]
	}
	add := func(t *sym, c float64) {
		t[0], t[1], t[2], t[3], t[4], t[5] = t[0]+c*xx, t[1]+c*yx, t[2]+c*yy, t[3]+c*zx, t[4]+c*zy, t[5]+c*zz
	}
	for i, c := range &[10]float64{weight, x, x * offset.X, y, y * offset.X, y * offset.Y, z, z * offset.X, z * offset.Y, z * offset.Z} {
		add(m.at(i), c)
	}
}

func (m *moments) at(entry int) *sym { return (*sym)(m[entry*len(sym{}):]) }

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
	rotation := [4]vec.V{{}, r.X, r.Y, r.Z}
	for p := range 4 {
		x, y, z := &b[3*p], &b[3*p+1], &b[3*p+2]
		for q, at := range &triangle[p] {
			s, c, u, v := m.at(at), round[at], rotation[q].Times(shear), rotation[p]
			x[3*q], x[3*q+1], x[3*q+2] = s[0]+c+u.X*v.X, s[1]+u.X*v.Y, s[3]+u.X*v.Z
			y[3*q], y[3*q+1], y[3*q+2] = s[1]+u.Y*v.X, s[2]+c+u.Y*v.Y, s[4]+u.Y*v.Z
			z[3*q], z[3*q+1], z[3*q+2] = s[3]+u.Z*v.X, s[4]+u.Z*v.Y, s[5]+c+u.Z*v.Z
		}
	}
	for i := range b {
		b[i][i] += damping*b[i][i] + 1e-300
	}
}

// triangle gives the place of each entry of φφᵀ in the moments.
var triangle = [4][4]int{{0, 1, 3, 6}, {1, 2, 4, 7}, {3, 4, 5, 8}, {6, 7, 8, 9}}
