package refit

import (
	"math"

	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/linalg"
)

// nearestRotation writes the rotation nearest to the d×d matrix a into r.
func nearestRotation(r, a []float64, d int) error {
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
		if polar3((*[9]float64)(r), *(*[9]float64)(a)) {
			return nil
		}
	}
	rotation, err := pose.NearestRotation(linalg.Matrix{Rows: d, Cols: d, Data: a})
	copy(r, rotation.Data)
	return err
}

// polar3 is Newton's iteration A ← (γA + A⁻ᵀ/γ)/2 for the polar factor (Higham,
// 1986). It gives up on a matrix that mirrors or is nearly singular.
func polar3(r *[9]float64, a [9]float64) bool {
	for range 12 {
		cofactor := [9]float64{
			a[4]*a[8] - a[5]*a[7], a[5]*a[6] - a[3]*a[8], a[3]*a[7] - a[4]*a[6],
			a[2]*a[7] - a[1]*a[8], a[0]*a[8] - a[2]*a[6], a[1]*a[6] - a[0]*a[7],
			a[1]*a[5] - a[2]*a[4], a[2]*a[3] - a[0]*a[5], a[0]*a[4] - a[1]*a[3],
		}
		det := a[0]*cofactor[0] + a[1]*cofactor[1] + a[2]*cofactor[2]
		if !(det > 1e-6) {
			return false
		}
		var change float64
		inverse := 0.5 / det
		for i, v := range a {
			a[i] = v/2 + cofactor[i]*inverse
			change += (a[i] - v) * (a[i] - v)
		}
		if change < 1e-4 { // the error is now about its square
			*r = a
			return true
		}
	}
	return false
}
