// Package householder holds the QR factorisations behind linalg and sam: one
// with column pivoting, and a blocked one that reduces a tall matrix to a
// triangle. Both can be cancelled.
//
// Matrices are stored column by column, so that the kernels run along columns.
// Callers scale them so that the squares of their entries cannot overflow.
package householder

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/num/kernel"
)

// negligible is the squared length under which a column counts as zero, since
// underflow would spoil its reflector.
const negligible = 1e-280

// Pivoted is the factorisation A·P = Q·R.
type Pivoted struct {
	Rows, Cols int
	Perm       []int     // column j of A·P is column Perm[j] of A
	data       []float64 // R, and below it the reflectors without their leading 1
	tau        []float64
}

// Factor factors the matrix whose column j is a[j*rows:(j+1)*rows], in place.
func Factor(ctx context.Context, a []float64, rows, cols int) (*Pivoted, error) {
	f := &Pivoted{Rows: rows, Cols: cols, Perm: make([]int, cols), data: a, tau: make([]float64, min(rows, cols))}
	// Squared lengths of what remains of each column: now, and when last summed.
	left, summed := make([]float64, cols), make([]float64, cols)
	for j := range cols {
		f.Perm[j] = j
		left[j] = kernel.Dot(f.column(j), f.column(j))
	}
	copy(summed, left)
	for k := range f.tau {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		pivot := k
		for j := k + 1; j < cols; j++ {
			if left[j] > left[pivot] {
				pivot = j
			}
		}
		f.swap(k, pivot)
		left[pivot], summed[pivot] = left[k], summed[k]
		f.makeReflector(k)
		for j := k + 1; j < cols; j++ {
			column := f.column(j)
			f.reflect(k, column)
			if left[j] -= column[k] * column[k]; left[j] < 1e-8*summed[j] {
				left[j] = kernel.Dot(column[k+1:], column[k+1:])
				summed[j] = left[j]
			}
		}
	}
	return f, nil
}

func (f *Pivoted) column(j int) []float64 { return f.data[j*f.Rows:][:f.Rows] }

func (f *Pivoted) swap(i, j int) {
	f.Perm[i], f.Perm[j] = f.Perm[j], f.Perm[i]
	a, b := f.column(i), f.column(j)
	for r := range a {
		a[r], b[r] = b[r], a[r]
	}
}

// reflection returns the value that a reflector leaves at the head of a vector
// with the given head and squared length of the tail. Its sign is opposite to
// the head's, so that their difference does not cancel.
func reflection(head, tailSquared float64) float64 {
	return -math.Copysign(math.Sqrt(head*head+tailSquared), head)
}

func (f *Pivoted) makeReflector(k int) {
	column := f.column(k)
	head, tail := column[k], column[k+1:]
	squared := kernel.Dot(tail, tail)
	if squared < negligible {
		return
	}
	column[k] = reflection(head, squared)
	f.tau[k] = 1 - head/column[k]
	scale := 1 / (head - column[k])
	for i := range tail {
		tail[i] *= scale
	}
}

// reflect applies reflector k to x.
func (f *Pivoted) reflect(k int, x []float64) {
	v, tail := f.column(k)[k+1:], x[k+1:]
	w := f.tau[k] * (x[k] + kernel.Dot(v, tail))
	x[k] -= w
	kernel.Axpy(-w, v, tail)
}

// R returns element (i, j) of R, for i ≤ j.
func (f *Pivoted) R(i, j int) float64 { return f.data[j*f.Rows+i] }

// MulQ replaces x, of length Rows, by Q·x, where Q is square.
func (f *Pivoted) MulQ(x []float64) {
	for k := len(f.tau) - 1; k >= 0; k-- {
		f.reflect(k, x)
	}
}

// MulQT replaces x, of length Rows, by Qᵀ·x.
func (f *Pivoted) MulQT(x []float64) {
	for k := range f.tau {
		f.reflect(k, x)
	}
}

// Rank returns how many leading pivots exceed tolerance times the first.
func (f *Pivoted) Rank(tolerance float64) int {
	for k := range f.tau {
		if math.Abs(f.R(k, k)) <= tolerance*math.Abs(f.R(0, 0)) {
			return k
		}
	}
	return len(f.tau)
}

// Solve sets x to the minimiser of |A·x − b|, where A has full column rank. It
// overwrites b.
func (f *Pivoted) Solve(x, b []float64) {
	f.MulQT(b)
	for j := f.Cols - 1; j >= 0; j-- {
		x[f.Perm[j]] = b[j] / f.R(j, j)
		kernel.Axpy(-x[f.Perm[j]], f.column(j)[:j], b[:j])
	}
}

// Shortest returns, for each of count columns of b, the shortest x that
// minimises |A·x − b| once the rows of R from rank on are dropped. It
// overwrites b. This is the answer of a truncated SVD, at the price of a second
// QR: that of the kept rows' transpose.
func (f *Pivoted) Shortest(ctx context.Context, b []float64, count, rank int) ([]float64, error) {
	x := make([]float64, count*f.Cols)
	if rank == f.Cols {
		for c := range count {
			f.Solve(x[c*f.Cols:][:f.Cols], b[c*f.Rows:][:f.Rows])
		}
		return x, nil
	}
	kept := make([]float64, rank*f.Cols)
	for j, original := range f.Perm {
		for i := range min(j+1, rank) {
			kept[i*f.Cols+original] = f.R(i, j)
		}
	}
	second, err := Factor(ctx, kept, f.Cols, rank)
	if err != nil {
		return nil, err
	}
	for c := range count {
		z, rhs := x[c*f.Cols:][:f.Cols], b[c*f.Rows:][:f.Rows]
		f.MulQT(rhs)
		for j, row := range second.Perm {
			z[j] = (rhs[row] - kernel.Dot(second.column(j)[:j], z[:j])) / second.R(j, j)
		}
		second.MulQ(z)
	}
	return x, nil
}
