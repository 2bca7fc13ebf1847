package synth

import (
	"math"
	"math/rand/v2"

	"github.com/acpd-go/acpd/linalg"
)

// Warp writes the image of a point to dst.
type Warp func(dst, point []float64)

// Apply returns the image of every row.
func (w Warp) Apply(p linalg.Matrix) linalg.Matrix {
	out := linalg.NewMatrix(p.Rows, p.Cols)
	for i := range p.Rows {
		w(out.Row(i), p.Row(i))
	}
	return out
}

// Affine returns y ↦ Ay + t.
func Affine(a linalg.Matrix, t []float64) Warp {
	return func(dst, y []float64) {
		for i := range dst {
			dst[i] = t[i]
			for k, v := range y {
				dst[i] += a.At(i, k) * v
			}
		}
	}
}

// Turn returns the rotation by angle, in radians, from axis i towards axis j.
func Turn(dim, i, j int, angle float64) linalg.Matrix {
	sin, cos := math.Sincos(angle)
	r := linalg.Identity(dim)
	r.Set(i, i, cos)
	r.Set(j, j, cos)
	r.Set(j, i, sin)
	r.Set(i, j, -sin)
	return r
}

// Bend returns a smooth deformation, not a polynomial, that displaces points
// of the unit ball by up to about the given amount along each axis.
func Bend(r *rand.Rand, dim int, amount float64) Warp {
	waves := Cloud(r, dim, dim+1)
	return func(dst, y []float64) {
		for i := range dst {
			phase := waves.At(i, dim)
			for k, v := range y {
				phase += waves.At(i, k) * v * math.Sqrt(3/float64(dim))
			}
			dst[i] = y[i] + amount*math.Sin(phase)
		}
	}
}

// Then returns the warp that applies w and then next.
func (w Warp) Then(next Warp) Warp {
	return func(dst, y []float64) {
		between := make([]float64, len(dst))
		w(between, y)
		next(dst, between)
	}
}
