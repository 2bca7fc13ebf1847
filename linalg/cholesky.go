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
	// A product eliminates what is known from a few unknowns, and leaves a small triangle.
	const few = 8
	x, a := b.T(), f.factors.Data
	if x.Rows == 0 {
		return x.T(), nil
	}
	for lo := 0; lo < n; lo += few {
		hi := min(n, lo+few)
		kernel.MulAddT(x.Rows, hi-lo, lo, -1, x.Data, n, a[lo*n:], n, x.Data[lo:], n)
		for i := lo; i < hi; i++ {
			substitute(x, i, lo, a[i*n+lo:i*n+i], a[i*n+i])
		}
	}
	for hi := n; hi > 0; hi -= few {
		lo := max(0, hi-few)
		kernel.MulAddT(x.Rows, hi-lo, n-hi, -1, x.Data[hi:], n, a[lo*n+hi:], n, x.Data[lo:], n)
		for i := hi - 1; i >= lo; i-- {
			substitute(x, i, i+1, a[i*n+i+1:i*n+hi], a[i*n+i])
		}
	}
	return solution(x.T())
}

// substitute finishes unknown i in each row of x, from the known ones that start at first.
func substitute(x Matrix, i, first int, factors []float64, pivot float64) {
	for at := 0; at < len(x.Data); at += x.Cols {
		v, known := x.Data[at+i], x.Data[at+first:][:len(factors)]
		for k, factor := range factors {
			v -= factor * known[k]
		}
		x.Data[at+i] = v / pivot
	}
}
