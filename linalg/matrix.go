// Package linalg is the dense linear algebra that acpd needs: a [Matrix], the
// [QR], [SVD] and [Cholesky] factorisations, and [LeastSquares].
//
// A factorisation is a value: make it once, then ask it for its factors or
// solve with it as often as needed, from any goroutine. To fit a model, call
// LeastSquares, which copes with any shape and rank. Cholesky is much faster
// where the matrix is symmetric and positive definite.
//
// Functions that return an error check their input: a matrix whose Data does
// not match its size, or is not finite, is refused. The methods of Matrix act
// like indexing a slice, and panic on an index or shape that does not fit.
package linalg

import (
	"errors"
	"fmt"
	"math"

	"github.com/acpd-go/acpd/internal/num/kernel"
)

// epsilon is the gap between 1 and the next float64.
const epsilon = 0x1p-52

// Matrix is a dense matrix stored row by row: element (i, j) is
// Data[i*Cols+j]. A Matrix is passed by value, and copies share Data.
type Matrix struct {
	Rows, Cols int
	Data       []float64
}

// NewMatrix returns a matrix of zeros. Like make, it panics on a negative size.
func NewMatrix(rows, cols int) Matrix {
	return Matrix{Rows: rows, Cols: cols, Data: make([]float64, rows*cols)}
}

// Identity returns the n×n identity matrix.
func Identity(n int) Matrix {
	m := NewMatrix(n, n)
	for i := range n {
		m.Set(i, i, 1)
	}
	return m
}

// At returns element (i, j).
func (m Matrix) At(i, j int) float64 { return m.Row(i)[j] }

// Set changes element (i, j).
func (m Matrix) Set(i, j int, v float64) { m.Row(i)[j] = v }

// Row returns row i, which shares the matrix's storage.
func (m Matrix) Row(i int) []float64 {
	end := (i + 1) * m.Cols
	return m.Data[end-m.Cols : end : end]
}

// Clone returns a copy with its own storage.
func (m Matrix) Clone() Matrix {
	m.Data = append([]float64(nil), m.Data...)
	return m
}

// T returns the transpose, as a copy.
func (m Matrix) T() Matrix {
	t := NewMatrix(m.Cols, m.Rows)
	for i := range m.Rows {
		for j, v := range m.Row(i) {
			t.Data[j*m.Rows+i] = v
		}
	}
	return t
}

// Mul returns the product m·b. It panics unless m.Cols equals b.Rows.
func (m Matrix) Mul(b Matrix) Matrix {
	if m.Cols != b.Rows {
		panic(fmt.Sprintf("linalg: product of %d×%d and %d×%d matrices", m.Rows, m.Cols, b.Rows, b.Cols))
	}
	c := NewMatrix(m.Rows, b.Cols)
	kernel.MulAdd(m.Rows, b.Cols, m.Cols, 1, m.Data, m.Cols, b.Data, b.Cols, c.Data, c.Cols)
	return c
}

// Det returns the determinant, by elimination with row pivoting. It panics
// unless m is square.
func (m Matrix) Det() float64 {
	if m.Rows != m.Cols {
		panic(fmt.Sprintf("linalg: determinant of a %d×%d matrix", m.Rows, m.Cols))
	}
	var small [16]float64
	n, a, det := m.Rows, append(small[:0], m.Data...), 1.0
	for k := range n {
		pivot := k
		for i := k + 1; i < n; i++ {
			if math.Abs(a[i*n+k]) > math.Abs(a[pivot*n+k]) {
				pivot = i
			}
		}
		if a[pivot*n+k] == 0 {
			return 0
		}
		if pivot != k {
			det = -det
			for j := k; j < n; j++ {
				a[k*n+j], a[pivot*n+j] = a[pivot*n+j], a[k*n+j]
			}
		}
		det *= a[k*n+k]
		for i := k + 1; i < n; i++ {
			factor := a[i*n+k] / a[k*n+k]
			for j := k + 1; j < n; j++ {
				a[i*n+j] -= factor * a[k*n+j]
			}
		}
	}
	return det
}

// Check returns an error if Data does not match the size or is not finite.
func (m Matrix) Check() error {
	if err := m.checkSize(); err != nil {
		return err
	}
	if i := kernel.Beyond(m.Data, math.MaxFloat64); i >= 0 {
		return fmt.Errorf("row %d, column %d is %v", i/m.Cols, i%m.Cols, m.Data[i])
	}
	return nil
}

func (m Matrix) checkSize() error {
	if m.Rows < 0 || m.Cols < 0 || float64(m.Rows)*float64(m.Cols) != float64(len(m.Data)) {
		return fmt.Errorf("%d values do not fill %d rows of %d", len(m.Data), m.Rows, m.Cols)
	}
	return nil
}

// checkRightSide checks b as the right-hand side of a system of so many rows.
func checkRightSide(b Matrix, rows int) error {
	if err := b.Check(); err != nil {
		return fmt.Errorf("linalg: right-hand side: %w", err)
	}
	if b.Rows != rows {
		return fmt.Errorf("linalg: right-hand side has %d rows, not %d", b.Rows, rows)
	}
	return nil
}

// solution returns x, unless it has overflowed.
func solution(x Matrix) (Matrix, error) {
	if x.Check() != nil {
		return Matrix{}, errors.New("linalg: the solution overflows")
	}
	return x, nil
}

// normalize divides m by a power of two, which it returns, so that the largest
// element is near 1 and sums of squares stay in range.
func (m Matrix) normalize() float64 {
	var largest float64
	for _, v := range m.Data {
		largest = max(largest, math.Abs(v))
	}
	_, exponent := math.Frexp(largest)
	unit := math.Ldexp(1, max(exponent-1, -1022))
	scale(m.Data, 1/unit)
	return unit
}

func scale(x []float64, factor float64) {
	for i := range x {
		x[i] *= factor
	}
}
