package pose

import (
	"math"

	"github.com/acpd-go/acpd/linalg"
)

// An Axis says what poses may rotate about.
type Axis int

// All but AnyAxis are for three dimensions.
const (
	AnyAxis Axis = iota
	X
	Y
	Z
)

// Across returns the two coordinates that a rotation about a changes, in right-handed order.
func (a Axis) Across() (i, j int) { return int(a) % 3, (int(a) + 1) % 3 }

// Rotation returns that about a by an angle.
func (a Axis) Rotation(angle float64) linalg.Matrix {
	r := linalg.Identity(3)
	i, j := a.Across()
	sin, cos := math.Sincos(angle)
	r.Set(i, i, cos)
	r.Set(i, j, -sin)
	r.Set(j, i, sin)
	r.Set(j, j, cos)
	return r
}

// Mirror returns a reflection that leaves a as it is.
func (a Axis) Mirror(dim int) linalg.Matrix {
	if a != X {
		return Mirror(dim)
	}
	m := linalg.Identity(dim)
	m.Set(1, 1, -1)
	return m
}

// ScaleOf is that of a pose that rotates about a. Along the axis it is free of rounding,
// so a rigid pose keeps it exactly.
func (a Axis) ScaleOf(coef linalg.Matrix) float64 {
	if a == AnyAxis {
		return ScaleOf(coef)
	}
	return math.Abs(coef.At(int(a-X), int(a-X)+1))
}

// nearestRotation is NearestRotation among those about a.
func (a Axis) nearestRotation(m linalg.Matrix) (linalg.Matrix, error) {
	if a == AnyAxis {
		r := linalg.NewMatrix(m.Rows, m.Cols)
		return r, NearestRotation(r.Data, m.Data, m.Rows)
	}
	i, j := a.Across()
	return a.Rotation(math.Atan2(m.At(j, i)-m.At(i, j), m.At(i, i)+m.At(j, j))), nil
}
