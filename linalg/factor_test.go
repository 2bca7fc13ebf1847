package linalg

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestQR(t *testing.T) {
	eachMatrix(t, func(t *testing.T, a Matrix, rank int) {
		f := must(NewQR(a))
		q, r, p := f.Q(), f.R(), NewMatrix(a.Cols, a.Cols)
		for j, original := range f.Permutation() {
			p.Set(original, j, 1)
		}
		wantOrthonormal(t, "PᵀP", p)
		wantOrthonormal(t, "QᵀQ", q)
		wantClose(t, "QR", product(q, r), product(a, p), 1e-13*largest(a))
		for i := range r.Rows {
			if largest(Matrix{Data: r.Row(i)[:i]}) != 0 {
				t.Errorf("row %d of R is not triangular", i)
			}
			// Only norms that are recomputed when they cancel keep this far down.
			if rest := largest(Matrix{Data: r.Data[i*r.Cols:]}); rest > 1.0001*math.Abs(r.At(i, i)) && rest > 1e-130*largest(a) {
				t.Errorf("pivot %d is %g, but %g remained", i, r.At(i, i), rest)
			}
		}
		if rank >= 0 && f.Rank() != rank {
			t.Errorf("rank %d, want %d", f.Rank(), rank)
		}
	})
}

func diagonal(values []float64) Matrix {
	m := NewMatrix(len(values), len(values))
	for i, v := range values {
		m.Set(i, i, v)
	}
	return m
}

func TestSVD(t *testing.T) {
	eachMatrix(t, func(t *testing.T, a Matrix, _ int) {
		f := must(NewSVD(a))
		wantOrthonormal(t, "UᵀU", f.U)
		wantOrthonormal(t, "VᵀV", f.V)
		wantClose(t, "UΣVᵀ", product(product(f.U, diagonal(f.Values)), f.V.T()), a, 1e-13*largest(a))
		ascending := append(slices.Clone(f.Values), 0)
		slices.Reverse(ascending)
		if len(f.Values) != min(a.Rows, a.Cols) || !slices.IsSorted(ascending) {
			t.Errorf("values %v", f.Values)
		}
	})
}

// Small integers make ties, zeros and exact dependence, on which sweeps can cycle.
func TestSVDOfSmallIntegers(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	for range 5000 {
		a := NewMatrix(2+r.IntN(3), 2+r.IntN(3))
		for i := range a.Data {
			a.Data[i] = float64(r.IntN(3) - 1)
		}
		f := must(NewSVD(a))
		wantOrthonormal(t, "UᵀU", f.U)
		wantOrthonormal(t, "VᵀV", f.V)
		wantClose(t, "UΣVᵀ", product(product(f.U, diagonal(f.Values)), f.V.T()), a, 1e-14)
	}
}

// The minimum-norm solution for B = I is the pseudo-inverse, which Penrose's
// four conditions define.
func TestLeastSquaresHasMinimumNorm(t *testing.T) {
	eachMatrix(t, func(t *testing.T, a Matrix, rank int) {
		x := must(LeastSquares(a, Identity(a.Rows)))
		ax, xa := product(a, x), product(x, a)
		tolerance := 1e-11
		if rank < 0 {
			tolerance = max(tolerance, 1e-14*largest(a)*largest(x))
		}
		wantClose(t, "AXA", product(ax, a), a, tolerance*largest(a))
		wantClose(t, "XAX", product(xa, x), x, tolerance*largest(x))
		wantClose(t, "(AX)ᵀ", ax.T(), ax, tolerance)
		wantClose(t, "(XA)ᵀ", xa.T(), xa, tolerance)
	})
}

// In Läuchli's matrix AᵀA rounds to a singular one.
func TestLeastSquaresBeatsNormalEquations(t *testing.T) {
	a, x := Matrix{3, 2, []float64{1, 1, 1e-9, 0, 0, 1e-9}}, Matrix{2, 1, []float64{3, -1}}
	wantClose(t, "x", must(LeastSquares(a, product(a, x))), x, 1e-6)
}

func positiveDefinite(r *rand.Rand, n int) Matrix {
	a := random(r, n, n+5)
	return a.Mul(a.T())
}

func TestCholesky(t *testing.T) {
	r := rand.New(rand.NewPCG(9, 10))
	for _, n := range []int{0, 1, 2, 12, band - 1, band, band + 1, 3*band + 5, 170} {
		a, x := positiveDefinite(r, n), random(r, n, 1+n%3)
		lower := a.Clone()
		for i := range n {
			for j := i + 1; j < n; j++ {
				lower.Set(i, j, math.NaN())
			}
		}
		wantClose(t, fmt.Sprint("size ", n), must(must(NewCholesky(lower)).Solve(product(a, x))), x, 1e-9)
		if n > 0 {
			a.Set(n-1, n-1, 0)
			if _, err := NewCholesky(a); err == nil {
				t.Errorf("size %d: an indefinite matrix was accepted", n)
			}
		}
	}
}

func BenchmarkFactor(b *testing.B) {
	for _, c := range []struct {
		name   string
		sizes  []int
		factor func(Matrix)
	}{
		{"Cholesky", []int{60, 858}, func(a Matrix) { must(NewCholesky(a)) }},
		{"SVD", []int{3, 286}, func(a Matrix) { must(NewSVD(a)) }},
	} {
		for _, n := range c.sizes {
			b.Run(fmt.Sprintf("%s/n=%d", c.name, n), func(b *testing.B) {
				a, work := positiveDefinite(rand.New(rand.NewPCG(1, 1)), n), NewMatrix(n, n)
				b.ReportAllocs()
				b.ResetTimer()
				for range b.N {
					copy(work.Data, a.Data)
					c.factor(work)
				}
			})
		}
	}
}
