package householder_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/internal/num/householder"
	"github.com/acpd-go/acpd/linalg"
)

// An orthogonal reduction keeps the products of A's columns with all columns.
func TestReduceKeepsInnerProducts(t *testing.T) {
	r := synth.Rand(1)
	for _, size := range [][3]int{{1, 1, 0}, {3, 40, 2}, {255, 7, 1}, {257, 8, 0}, {2049, 9, 3}, {5000, 35, 11}} {
		rows, cols, width := size[0], size[1], size[1]+size[2]
		columns := synth.Cloud(r, width, rows)
		if cols > 4 {
			clear(columns.Row(1))
			copy(columns.Row(4), columns.Row(2))
		}
		data, err := householder.Tall{Rows: rows, Cols: cols, Extra: size[2], Fill: func(block, _ []float64, n, lo, hi int) {
			clear(block)
			for j := range width {
				copy(block[j*n:], columns.Row(j)[lo:hi])
			}
		}}.Reduce(context.Background(), 3)
		if err != nil {
			t.Fatal(err)
		}
		reduced := linalg.Matrix{Rows: width, Cols: cols, Data: data}
		got, want := reduced.Mul(reduced.T()), columns.Mul(columns.T())
		for j := range cols {
			if slices.ContainsFunc(reduced.Row(j)[j+1:], func(v float64) bool { return v != 0 }) {
				t.Errorf("%v: column %d is not triangular", size, j)
			}
			for i, v := range want.Row(j) {
				if !(math.Abs(got.At(j, i)-v) < 1e-13*float64(rows)) {
					t.Fatalf("%v: product (%d, %d) is %g, want %g", size, j, i, got.At(j, i), v)
				}
			}
		}
	}
}

func TestShortestAgreesWithSVD(t *testing.T) {
	r, ctx := synth.Rand(2), context.Background()
	for _, rank := range []int{0, 1, 9, 20} {
		a, b := synth.Cloud(r, 31, rank).Mul(synth.Cloud(r, rank, 20)), synth.Cloud(r, 31, 2)
		want, err := linalg.LeastSquares(a, b)
		if err != nil {
			t.Fatal(err)
		}
		f, err := householder.Factor(ctx, a.T().Data, a.Rows, a.Cols)
		if err != nil {
			t.Fatal(err)
		}
		x, err := f.Shortest(ctx, b.T().Data, b.Cols, f.Rank(1e-12))
		if err != nil {
			t.Fatal(err)
		}
		if e := synth.RMSE(linalg.Matrix{Rows: b.Cols, Cols: a.Cols, Data: x}, want.T()); !(e < 1e-11) {
			t.Errorf("rank %d: off by %g", rank, e)
		}
	}
}
