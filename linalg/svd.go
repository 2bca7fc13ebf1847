package linalg

import (
	"errors"
	"fmt"
	"math"

	"github.com/acpd-go/acpd/internal/num/kernel"
)

const (
	// Up to this many rows or columns, a QR beforehand does not pay.
	directSize = 8
	maxSweeps  = 100
	// A vector with a squared length under this, in a normalised matrix, is
	// far below rounding error and has no direction worth keeping.
	vanishing = 1e-60
)

// SVD is the thin singular value decomposition A = U·diag(Values)·Vᵀ of an m×n
// matrix. With k = min(m, n), U is m×k and V is n×k, and both have orthonormal
// columns whatever the rank.
type SVD struct {
	U      Matrix
	Values []float64 // descending, and not negative
	V      Matrix
}

// NewSVD decomposes a, which it leaves unchanged, by one-sided Jacobi rotations.
// These are accurate, and quick enough for up to a few hundred columns.
func NewSVD(a Matrix) (*SVD, error) {
	if err := a.Check(); err != nil {
		return nil, fmt.Errorf("linalg: SVD: %w", err)
	}
	switch {
	case min(a.Rows, a.Cols) > directSize:
		qr, err := NewQR(a)
		if err != nil {
			return nil, err
		}
		return qr.svd()
	case a.Rows <= a.Cols:
		return wideSVD(a)
	}
	svd, err := wideSVD(a.T())
	if err != nil {
		return nil, err
	}
	svd.U, svd.V = svd.V, svd.U
	return svd, nil
}

// svd decomposes A by way of R, whose rows are nearly orthogonal already.
func (f *QR) svd() (*SVD, error) {
	svd, err := wideSVD(f.R())
	if err != nil {
		return nil, err
	}
	v := NewMatrix(svd.V.Rows, svd.V.Cols)
	for j, original := range f.factors.Perm {
		copy(v.Row(original), svd.V.Row(j))
	}
	svd.U, svd.V = f.Q().Mul(svd.U), v
	return svd, nil
}

// wideSVD decomposes a matrix with no more rows than columns. It rotates the
// rows of [A I] until those of A are orthogonal, which leaves [Σ·Vᵀ Uᵀ].
func wideSVD(a Matrix) (*SVD, error) {
	k, n := a.Rows, a.Cols
	var small [32]float64
	work := Matrix{k, n + k, append(small[:0], make([]float64, k*(n+k))...)}
	for i := range k {
		copy(work.Row(i), a.Row(i))
	}
	unit := work.normalize()
	for i := range k {
		work.Set(i, n+i, 1)
	}
	storage := make([]float64, k*(1+k+n))
	values := storage[:k:k]
	for sweep := 0; rotateRows(work, n, values); sweep++ {
		if sweep == maxSweeps {
			return nil, errors.New("linalg: SVD does not converge")
		}
	}
	svd := &SVD{Matrix{k, k, storage[k:][: k*k : k*k]}, values, Matrix{n, k, storage[k+k*k:]}}
	for i := range k {
		row, length := work.Row(i), math.Sqrt(values[i])
		if values[i] < vanishing {
			complete(work, n, i)
		} else {
			scale(row[:n], 1/length)
		}
		if values[i] = unit * length; math.IsInf(values[i], 0) || math.IsNaN(values[i]) {
			return nil, errors.New("linalg: SVD: a singular value overflows")
		}
		for j, v := range row[:n] {
			svd.V.Data[j*k+i] = v
		}
		for j, v := range row[n:] {
			svd.U.Data[j*k+i] = v
		}
	}
	return svd, nil
}

// rotateRows makes each pair of rows in turn orthogonal in the first n columns,
// and reports whether any needed it. If none did, the rows are sorted by those
// parts' squared lengths, which are in squares.
func rotateRows(work Matrix, n int, squares []float64) (rotated bool) {
	tolerance := 4 * epsilon * epsilon * float64(n)
	for i := range squares {
		squares[i] = dot(work.Row(i)[:n], work.Row(i)[:n])
	}
	for i := range squares {
		moveLongest(work, squares, i)
		x := work.Row(i)
		for j := i + 1; j < len(squares); j++ {
			y := work.Row(j)[:len(x)]
			product := dot(x[:n], y[:n])
			if min(squares[i], squares[j]) < vanishing || !(product*product > tolerance*squares[i]*squares[j]) {
				continue
			}
			rotated = true
			gap := (squares[j] - squares[i]) / 2
			tan := product / (gap + math.Copysign(math.Sqrt(gap*gap+product*product), gap))
			cos := 1 / math.Sqrt(1+tan*tan)
			sin := cos * tan
			for c, v := range x {
				x[c], y[c] = cos*v-sin*y[c], sin*v+cos*y[c]
			}
			squares[i], squares[j] = dot(x[:n], x[:n]), dot(y[:n], y[:n])
		}
	}
	return rotated
}

// moveLongest swaps the longest of the rows from i on into row i.
func moveLongest(work Matrix, squares []float64, i int) {
	longest := i
	for j := i + 1; j < len(squares); j++ {
		if squares[j] > squares[longest] {
			longest = j
		}
	}
	if longest == i {
		return
	}
	squares[i], squares[longest] = squares[longest], squares[i]
	x, y := work.Row(i), work.Row(longest)
	for c := range x {
		x[c], y[c] = y[c], x[c]
	}
}

// complete makes the first n columns of row i a unit vector orthogonal to those
// of the earlier rows, starting from the axis that they cover least.
func complete(work Matrix, n, i int) {
	x := work.Row(i)[:n]
	clear(x)
	for j := range i {
		for c, v := range work.Row(j)[:n] {
			x[c] += v * v
		}
	}
	axis := 0
	for c, covered := range x {
		if covered < x[axis] {
			axis = c
		}
	}
	clear(x)
	x[axis] = 1
	for range 2 {
		for j := range i {
			y := work.Row(j)[:n]
			kernel.Axpy(-dot(x, y), y, x)
		}
	}
	scale(x, 1/math.Sqrt(dot(x, x)))
}

// dot is kernel.Dot, without the cost of its call for short vectors.
func dot(x, y []float64) (sum float64) {
	if len(x) >= kernel.Lanes {
		return kernel.Dot(x, y)
	}
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}
