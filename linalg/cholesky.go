package linalg

import (
	"fmt"
	"math"

	"github.com/acpd-go/acpd/internal/num/kernel"
)

// band is the number of rows of Lᵀ that are computed together.
const band = 24

// Cholesky is the factorisation A = L·Lᵀ of a symmetric positive definite matrix.
type Cholesky struct {
	// L is on and below the diagonal and Lᵀ on and above it, so that every
	// product and substitution runs along rows.
	factors Matrix
}

// NewCholesky factors a, of which it reads only the lower triangle. It works in
// place: all of a is overwritten, even on failure, and must then be left alone
// while the result is in use. Pass a.Clone() to keep a.
func NewCholesky(a Matrix) (*Cholesky, error) {
	if err := a.checkSize(); err != nil {
		return nil, fmt.Errorf("linalg: Cholesky: %w", err)
	}
	n := a.Rows
	if a.Cols != n {
		return nil, fmt.Errorf("linalg: Cholesky: a %d×%d matrix is not square", n, a.Cols)
	}
	for lo := 0; lo < n; lo += band {
		hi := min(n, lo+band)
		for j := lo; j < n; j++ {
			for i, v := range a.Data[j*n+lo : j*n+min(j, hi)] {
				a.Data[(lo+i)*n+j] = v
			}
		}
		kernel.MulAdd(hi-lo, n-lo, lo, -1, a.Data[lo*n:], n, a.Data[lo:], n, a.Data[lo*n+lo:], n)
		if err := factorBand(a, lo, hi); err != nil {
			return nil, err
		}
		for j := hi; j < n; j++ {
			row := a.Data[j*n+lo : j*n+hi]
			for i := range row {
				row[i] = a.Data[(lo+i)*n+j]
			}
		}
	}
	return &Cholesky{a}, nil
}

// factorBand finishes rows lo to hi of Lᵀ, from which earlier rows have been
// eliminated.
func factorBand(a Matrix, lo, hi int) error {
	n := a.Rows
	for i := lo; i < hi; i++ {
		left, row := a.Data[i*n+lo:i*n+i], a.Data[i*n+i:(i+1)*n]
		for j := range left {
			left[j] = a.Data[(lo+j)*n+i]
		}
		kernel.MulAdd(1, n-i, i-lo, -1, left, n, a.Data[lo*n+i:], n, row, n)
		// Whatever is not finite in a reaches a pivot.
		pivot := math.Sqrt(row[0])
		if !(pivot > 0 && pivot <= math.MaxFloat64) {
			return fmt.Errorf("linalg: Cholesky: the matrix is not positive definite: pivot %d is %g", i, row[0])
		}
		row[0] = pivot
		scale(row[1:], 1/pivot)
	}
	return nil
}

// Solve returns the X for which A·X = B.
func (f *Cholesky) Solve(b Matrix) (Matrix, error) {
	n := f.factors.Rows
	if err := checkRightSide(b, n); err != nil {
		return Matrix{}, err
	}
	columns := b.T()
	for i := range n {
		row := f.factors.Row(i)
		for c := range columns.Rows {
			x := columns.Row(c)
			x[i] = (x[i] - dot(row[:i], x[:i])) / row[i]
		}
	}
	for i := n - 1; i >= 0; i-- {
		row := f.factors.Row(i)
		for c := range columns.Rows {
			x := columns.Row(c)
			x[i] = (x[i] - dot(row[i+1:], x[i+1:])) / row[i]
		}
	}
	return solution(columns.T())
}
