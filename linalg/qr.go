package linalg

import (
	"context"
	"fmt"

	"github.com/acpd-go/acpd/internal/num/householder"
)

// QR is the factorisation A·P = Q·R of an m×n matrix by Householder
// reflections. The permutation P orders the columns so that the diagonal of R
// falls in size, which reveals the rank.
type QR struct {
	factors *householder.Pivoted // of A/unit
	unit    float64
}

// NewQR factors a, which it leaves unchanged.
func NewQR(a Matrix) (*QR, error) {
	if err := a.Check(); err != nil {
		return nil, fmt.Errorf("linalg: QR: %w", err)
	}
	columns := a.T()
	unit := columns.normalize()
	factors, err := householder.Factor(context.Background(), columns.Data, a.Rows, a.Cols)
	if err != nil {
		return nil, err
	}
	return &QR{factors, unit}, nil
}

// rankTolerance is the size, relative to the largest, of the pivots or singular
// values that rounding alone can make.
func rankTolerance(rows, cols int) float64 { return 4 * epsilon * float64(max(rows, cols)) }

// Rank returns the number of diagonal elements of R that exceed 2⁻⁵⁰·max(m, n)
// times the first. Columns in very different units should be scaled beforehand.
func (f *QR) Rank() int { return f.factors.Rank(rankTolerance(f.factors.Rows, f.factors.Cols)) }

// Q returns the m×min(m, n) factor, which has orthonormal columns.
func (f *QR) Q() Matrix {
	columns := NewMatrix(min(f.factors.Rows, f.factors.Cols), f.factors.Rows)
	for j := range columns.Rows {
		columns.Set(j, j, 1)
		f.factors.MulQ(columns.Row(j))
	}
	return columns.T()
}

// R returns the min(m, n)×n upper triangular factor.
func (f *QR) R() Matrix {
	r := NewMatrix(min(f.factors.Rows, f.factors.Cols), f.factors.Cols)
	for i := range r.Rows {
		for j := i; j < r.Cols; j++ {
			r.Set(i, j, f.unit*f.factors.R(i, j))
		}
	}
	return r
}

// Permutation returns p such that column j of Q·R is column p[j] of A.
func (f *QR) Permutation() []int { return append([]int(nil), f.factors.Perm...) }

// Solve returns the X that minimises ‖A·X − B‖. It fails if the rank is below
// n, when there are many; [LeastSquares] then picks one.
func (f *QR) Solve(b Matrix) (Matrix, error) {
	if err := checkRightSide(b, f.factors.Rows); err != nil {
		return Matrix{}, err
	}
	if rank := f.Rank(); rank < f.factors.Cols {
		return Matrix{}, fmt.Errorf("linalg: rank %d is too low for %d unknowns", rank, f.factors.Cols)
	}
	columns, x := b.T(), NewMatrix(b.Cols, f.factors.Cols)
	for j := range x.Rows {
		f.factors.Solve(x.Row(j), columns.Row(j))
	}
	scale(x.Data, 1/f.unit)
	return solution(x.T())
}

// LeastSquares returns the X that minimises ‖A·X − B‖, by pivoted QR. If the
// rank of A is short, so that many do, it returns the one of least norm, by SVD.
func LeastSquares(a, b Matrix) (Matrix, error) {
	qr, err := NewQR(a)
	if err != nil {
		return Matrix{}, err
	}
	if qr.Rank() == a.Cols {
		return qr.Solve(b)
	}
	if err := checkRightSide(b, a.Rows); err != nil {
		return Matrix{}, err
	}
	svd, err := qr.svd()
	if err != nil {
		return Matrix{}, err
	}
	x := svd.U.T().Mul(b)
	for i, value := range svd.Values {
		if value > rankTolerance(a.Rows, a.Cols)*svd.Values[0] {
			scale(x.Row(i), 1/value)
		} else {
			clear(x.Row(i))
		}
	}
	return solution(svd.V.Mul(x))
}
