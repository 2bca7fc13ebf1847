// Package vec is small vectors and matrices in space. The plane is Z = 0.
//
// They are structs, not arrays, so that the compiler keeps them in registers.
package vec

import (
	"math"

	"github.com/acpd-go/acpd/linalg"
)

// V is a point or a direction.
type V struct{ X, Y, Z float64 }

// Of takes two or three coordinates.
func Of(p []float64) V {
	if len(p) == 2 {
		return V{p[0], p[1], 0}
	}
	return V{p[0], p[1], p[2]}
}

// At returns a row of a matrix of two or three columns.
func At(m linalg.Matrix, row int) V { return List{m.Data, m.Cols}.At(row) }

// Put is the reverse of At.
func (v V) Put(m linalg.Matrix, row int) { List{m.Data, m.Cols}.Set(row, v) }

func (v V) Plus(u V) V        { return V{v.X + u.X, v.Y + u.Y, v.Z + u.Z} }
func (v V) Minus(u V) V       { return V{v.X - u.X, v.Y - u.Y, v.Z - u.Z} }
func (v V) Times(s float64) V { return V{s * v.X, s * v.Y, s * v.Z} }
func (v V) Dot(u V) float64   { return v.X*u.X + v.Y*u.Y + v.Z*u.Z }
func (v V) Length2() float64  { return v.X*v.X + v.Y*v.Y + v.Z*v.Z }
func (v V) Length() float64   { return math.Sqrt(v.X*v.X + v.Y*v.Y + v.Z*v.Z) }

// Add returns v + s·u.
func (v V) Add(s float64, u V) V { return V{v.X + s*u.X, v.Y + s*u.Y, v.Z + s*u.Z} }

func (v V) Cross(u V) V { return V{v.Y*u.Z - v.Z*u.Y, v.Z*u.X - v.X*u.Z, v.X*u.Y - v.Y*u.X} }

// Unit returns v at length 1, or zero if it has none.
func (v V) Unit() V { return v.Times(1 / (v.Length() + 1e-300)) }

// Across returns a unit vector at right angles to a unit vector, in the plane if that is.
func (v V) Across() V {
	if math.Abs(v.Z) > 0.9 {
		return v.Cross(V{X: 1}).Unit()
	}
	return v.Cross(V{Z: 1}).Unit()
}

// Rows returns the rows of a matrix of two or three columns.
func Rows(m linalg.Matrix) []V {
	points := make([]V, m.Rows)
	for i := range points {
		points[i] = Of(m.Row(i))
	}
	return points
}

// Matrix is the reverse of Rows.
func Matrix(points []V, dim int) linalg.Matrix {
	m := linalg.NewMatrix(len(points), dim)
	for i, p := range points {
		p.Put(m, i)
	}
	return m
}

// A List is the rows of a matrix of two or three columns, for inner loops. Unlike
// the matrix it fits in registers, so using it copies nothing.
type List struct {
	data []float64
	dim  int
}

// ListOf shares the matrix's storage.
func ListOf(m *linalg.Matrix) List { return List{m.Data, m.Cols} }

// At returns a row.
func (l List) At(row int) V {
	if l.dim == 2 {
		return V{l.data[2*row], l.data[2*row+1], 0}
	}
	p := l.data[3*row : 3*row+3 : 3*row+3]
	return V{p[0], p[1], p[2]}
}

// Set changes a row.
func (l List) Set(row int, v V) {
	p := l.data[l.dim*row:]
	p[0], p[1] = v.X, v.Y
	if l.dim == 3 {
		p[2] = v.Z
	}
}
