package multiindex

import (
	"cmp"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

var shapes = []struct{ dim, degree int }{{1, 0}, {1, 20}, {2, 1}, {2, 9}, {3, 0}, {3, 10}, {3, 40}, {6, 5}, {32, 2}}

func mustNew(t *testing.T, dim, degree int) *Basis {
	t.Helper()
	b, err := New(dim, degree)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func TestCountIsBinomialAndSaturates(t *testing.T) {
	for dim := range 70 {
		for degree := range 70 {
			want := new(big.Int).Binomial(int64(dim+degree), int64(dim))
			if want.Cmp(big.NewInt(math.MaxInt)) > 0 {
				want.SetInt64(math.MaxInt)
			}
			if got := Count(dim, degree); int64(got) != want.Int64() {
				t.Fatalf("Count(%d, %d) = %d, want %v", dim, degree, got, want)
			}
		}
	}
	if Count(math.MaxInt, math.MaxInt) != math.MaxInt || Count(3, -1) != 0 || Count(-1, 3) != 0 {
		t.Error("wrong count at the extremes")
	}
}

func sum(alpha []int) (total int) {
	for _, e := range alpha {
		total += e
	}
	return total
}

func TestOrderPositionAndLower(t *testing.T) {
	for _, shape := range shapes {
		b := mustNew(t, shape.dim, shape.degree)
		if b.Dim() != shape.dim || b.Degree() != shape.degree || b.Len() != Count(shape.dim, shape.degree) {
			t.Fatalf("%+v: got dimension %d, degree %d, %d terms", shape, b.Dim(), b.Degree(), b.Len())
		}
		for s := range b.Len() {
			alpha := b.Index(s)
			if s > 0 {
				before := b.Index(s - 1)
				if cmp.Or(sum(alpha)-sum(before), slices.Compare(before, alpha)) <= 0 {
					t.Fatalf("%v comes before %v", before, alpha)
				}
			}
			if got := b.Position(alpha); got != s || sum(alpha) > shape.degree {
				t.Fatalf("%+v: term %d is %v, whose position is %d", shape, s, alpha, got)
			}
			for k := range alpha {
				alpha[k]--
				if lower := b.Lower(s, k); (lower == -1) != (alpha[k] < 0) || lower != -1 && !slices.Equal(b.Index(lower), alpha) {
					t.Fatalf("%+v: Lower(%d, %d) = %d, which is not %v", shape, s, k, lower, alpha)
				}
				alpha[k]++
			}
		}
	}
}

func TestAbsentIndices(t *testing.T) {
	b := mustNew(t, 2, 3)
	for _, alpha := range [][]int{nil, {1}, {0, 0, 0}, {2, 2}, {-1, 2}, {4, 0}, {math.MaxInt, 1}} {
		if got := b.Position(alpha); got != -1 {
			t.Errorf("Position(%v) = %d", alpha, got)
		}
	}
}

func TestLimits(t *testing.T) {
	for _, bad := range [][2]int{{0, 1}, {2, -1}, {1, 171}, {32, 20}, {math.MaxInt, 0}} {
		if _, err := New(bad[0], bad[1]); err == nil {
			t.Errorf("New(%d, %d) succeeded", bad[0], bad[1])
		}
	}
	if b := mustNew(t, 8, 17); b.Position([]int{0, 0, 0, 0, 0, 0, 0, 17}) != 1081574 {
		t.Error("the last of a million terms is misplaced")
	}
}

// monomial returns y^α/α!.
func monomial(y []float64, alpha []int) float64 {
	v := 1.0
	for k, e := range alpha {
		v *= math.Pow(y[k], float64(e)) / math.Gamma(float64(e+1))
	}
	return v
}

func TestFeaturesAndDerivatives(t *testing.T) {
	const n = 24
	r := rand.New(rand.NewPCG(1, 2))
	for _, shape := range shapes {
		b := mustNew(t, shape.dim, shape.degree)
		coords, rows := make([]float64, shape.dim*n), make([]float64, b.Len()*n+1)
		for i := range coords {
			coords[i] = r.NormFloat64()
		}
		for i := range rows {
			rows[i] = math.NaN()
		}
		if allocs := testing.AllocsPerRun(1, func() { b.FeatureRows(rows, coords, n) }); allocs != 0 || !math.IsNaN(rows[len(rows)-1]) {
			t.Errorf("%+v: FeatureRows allocates or writes too far", shape)
		}
		y, features, derivatives := make([]float64, shape.dim), make([]float64, b.Len()), make([]float64, b.Len())
		for _, i := range []int{0, 13, n - 1} {
			for k := range y {
				y[k] = coords[k*n+i]
			}
			axis := i % shape.dim
			b.Features(features, y)
			b.Derivatives(derivatives, y, axis)
			for s := range b.Len() {
				alpha := b.Index(s)
				want := monomial(y, alpha)
				slope := want * float64(alpha[axis]) / y[axis]
				if !near(features[s], want) || rows[s*n+i] != features[s] || !near(derivatives[s], slope) {
					t.Fatalf("%v at %v: got %g, %g and slope %g, want %g and slope %g", alpha, y, features[s], rows[s*n+i], derivatives[s], want, slope)
				}
			}
		}
	}
}

func near(got, want float64) bool { return math.Abs(got-want) <= 1e-13*math.Abs(want) }
