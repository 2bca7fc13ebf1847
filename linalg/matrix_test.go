package linalg

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func random(r *rand.Rand, rows, cols int) Matrix {
	m := NewMatrix(rows, cols)
	for i := range m.Data {
		m.Data[i] = 2*r.Float64() - 1
	}
	return m
}

// product multiplies without the kernels.
func product(a, b Matrix) Matrix {
	c := NewMatrix(a.Rows, b.Cols)
	for i := range c.Data {
		for k, v := range a.Row(i / c.Cols) {
			c.Data[i] += v * b.At(k, i%c.Cols)
		}
	}
	return c
}

func largest(m Matrix) (size float64) {
	for _, v := range m.Data {
		size = max(size, math.Abs(v))
	}
	return size
}

func wantClose(t *testing.T, what string, got, want Matrix, tolerance float64) {
	t.Helper()
	if got.Rows != want.Rows || got.Cols != want.Cols {
		t.Fatalf("%s: got %d×%d, want %d×%d", what, got.Rows, got.Cols, want.Rows, want.Cols)
	}
	for i, v := range want.Data {
		if !(math.Abs(got.Data[i]-v) <= tolerance) {
			t.Fatalf("%s: element %d is %g, want %g within %g", what, i, got.Data[i], v, tolerance)
		}
	}
}

func wantOrthonormal(t *testing.T, what string, q Matrix) {
	t.Helper()
	wantClose(t, what, product(q.T(), q), Identity(q.Cols), 1e-13)
}

func must[T *QR | *SVD | *Cholesky | Matrix](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// eachMatrix runs a test on tall, wide, deficient and badly scaled matrices. The
// rank is -1 where scaling blurs it.
func eachMatrix(t *testing.T, test func(t *testing.T, a Matrix, rank int)) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, size := range [][2]int{{0, 0}, {0, 3}, {3, 0}, {1, 1}, {1, 5}, {5, 1}, {2, 2}, {3, 3}, {7, 9}, {17, 8}, {16, 16}, {12, 41}, {67, 33}} {
		m, n := size[0], size[1]
		full := min(m, n)
		run := func(name string, a Matrix, rank int) {
			t.Run(fmt.Sprintf("%dx%d/%s", m, n, name), func(t *testing.T) {
				before := a.Clone()
				test(t, a, rank)
				wantClose(t, "input", a, before, 0)
			})
		}
		entrywise := func(f func(i, j int, v float64) float64) Matrix {
			a := random(r, m, n)
			for i, v := range a.Data {
				a.Data[i] = f(i/n, i%n, v)
			}
			return a
		}
		run("full", random(r, m, n), full)
		run("deficient", product(random(r, m, full/2), random(r, full/2, n)), full/2)
		run("zero", NewMatrix(m, n), 0)
		run("ones", entrywise(func(_, _ int, _ float64) float64 { return 1 }), min(full, 1))
		run("huge", entrywise(func(_, _ int, v float64) float64 { return v * 1e250 }), full)
		run("tiny", entrywise(func(_, _ int, v float64) float64 { return v * 1e-250 }), full)
		run("columns", entrywise(func(_, j int, v float64) float64 { return v * math.Pow10(j*7%41-20) }), -1)
		run("rows", entrywise(func(i, _ int, v float64) float64 { return v * math.Pow10(-i*37%200) }), -1)
		run("hilbert", entrywise(func(i, j int, _ float64) float64 { return 1 / float64(i+j+1) }), -1)
	}
}

func TestMulAndTranspose(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 50 {
		a := random(r, r.IntN(20), r.IntN(20))
		b := random(r, a.Cols, r.IntN(20))
		wantClose(t, "A·B", a.Mul(b), product(a, b), 1e-14)
		wantClose(t, "Bᵀ·Aᵀ", b.T().Mul(a.T()).T(), product(a, b), 1e-14)
	}
}

// cofactorDet expands along the first row.
func cofactorDet(a Matrix) (det float64) {
	if a.Rows == 0 {
		return 1
	}
	for j, v := range a.Row(0) {
		minor := Matrix{Rows: a.Rows - 1, Cols: a.Cols - 1}
		for i := 1; i < a.Rows; i++ {
			minor.Data = slices.Concat(minor.Data, a.Row(i)[:j], a.Row(i)[j+1:])
		}
		det += float64(1-j%2*2) * v * cofactorDet(minor)
	}
	return det
}

func TestDet(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for trial := range 70 {
		a := random(r, trial%7, trial%7)
		if trial%3 == 0 {
			clear(a.Data[:min(len(a.Data), trial%5)])
		}
		if got, want := a.Det(), cofactorDet(a); !(math.Abs(got-want) < 1e-13) {
			t.Errorf("%v: got %g, want %g", a, got, want)
		}
	}
}

func TestBadInput(t *testing.T) {
	want := func(cause string) func(Matrix, error) {
		return func(_ Matrix, err error) {
			t.Helper()
			if err == nil || !strings.Contains(err.Error(), cause) {
				t.Errorf("got error %v, want one with %q", err, cause)
			}
		}
	}
	for _, bad := range []struct {
		cause string
		a     Matrix
	}{
		{"do not fill", Matrix{2, 2, []float64{1, 2, 3}}},
		{"do not fill", Matrix{-1, -1, []float64{1}}},
		{"NaN", Matrix{2, 2, []float64{1, 0, math.NaN(), 1}}},
		{"Inf", Matrix{2, 2, []float64{1, 0, 0, math.Inf(1)}}},
	} {
		_, err := NewSVD(bad.a)
		want(bad.cause)(bad.a, err)
		_, err = NewCholesky(bad.a.Clone())
		want(bad.cause)(bad.a, err)
		want(bad.cause)(LeastSquares(bad.a, Identity(2)))
		want(bad.cause)(LeastSquares(Identity(2), bad.a))
		want(bad.cause)(LeastSquares(NewMatrix(2, 2), bad.a))
	}
	want("3 rows, not 2")(must(NewCholesky(Identity(2))).Solve(Identity(3)))
	want("rank 0")(must(NewQR(NewMatrix(2, 2))).Solve(Identity(2)))
	want("overflows")(LeastSquares(Matrix{1, 1, []float64{1e-200}}, Matrix{1, 1, []float64{1e200}}))
	_, err := NewCholesky(NewMatrix(2, 3))
	want("not square")(Matrix{}, err)
	_, err = NewCholesky(Matrix{2, 2, []float64{1, 2, 2, 1}})
	want("not positive definite")(Matrix{}, err)
}
