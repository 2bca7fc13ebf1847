package pose

import (
	"math"

	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/linalg"
)

// NearestRotation writes into r the rotation that maximises tr(RᵀA), for a d×d
// matrix. It never mirrors.
func NearestRotation(r, a []float64, d int) error {
	switch d {
	case 1:
		r[0] = 1
		return nil
	case 2:
		if length := math.Hypot(a[0]+a[3], a[2]-a[1]); length > 0 {
			cos, sin := (a[0]+a[3])/length, (a[2]-a[1])/length
			r[0], r[1], r[2], r[3] = cos, -sin, sin, cos
			return nil
		}
	case 3:
		if polar3(r, vec.MatrixOf(a)) {
			return nil
		}
	}
	svd, err := linalg.NewSVD(linalg.Matrix{Rows: d, Cols: d, Data: a})
	if err != nil {
		return err
	}
	u, vt := svd.U, svd.V.T()
	if u.Det()*vt.Det() < 0 {
		last := vt.Row(vt.Rows - 1)
		for k := range last {
			last[k] = -last[k]
		}
	}
	copy(r, u.Mul(vt).Data)
	return nil
}

// polar3 is Newton's iteration A ← (γA + A⁻ᵀ/γ)/2 for the polar factor, with
// γ² = ‖A⁻¹‖/‖A‖ (Higham, 1986). It gives up on a matrix that mirrors or is nearly singular.
func polar3(r []float64, a vec.M) bool {
	for range 12 {
		cofactors := a.Cofactors()
		det, size2 := a.X.Dot(cofactors.X), a.Dot(&a)
		if !(det > 0 && det*det > 1e-10*size2*size2*size2) {
			return false
		}
		gamma := math.Sqrt(math.Sqrt(cofactors.Dot(&cofactors)/size2) / det)
		own, other := gamma/2, 0.5/(gamma*det)
		a = vec.M{X: a.X.Times(own).Add(other, cofactors.X), Y: a.Y.Times(own).Add(other, cofactors.Y), Z: a.Z.Times(own).Add(other, cofactors.Z)}
		if a.Dot(&a) < 3+4e-15 { // no singular value is under 1
			copy(r, []float64{a.X.X, a.Y.X, a.Z.X, a.X.Y, a.Y.Y, a.Z.Y, a.X.Z, a.Y.Z, a.Z.Z})
			return true
		}
	}
	return false
}
