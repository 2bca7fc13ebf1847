package sam

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/multiindex"
)

func randomMap(t testing.TB, r *rand.Rand, dim, degree int) *Map {
	t.Helper()
	m, err := New(degree, synth.Cloud(r, dim, multiindex.Count(dim, degree)))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func apply(t *testing.T, m *Map, points linalg.Matrix) linalg.Matrix {
	t.Helper()
	images, err := m.Apply(points)
	if err != nil {
		t.Fatal(err)
	}
	return images
}

// features returns the design matrix straight from the definition.
func features(t *testing.T, points linalg.Matrix, degree int) linalg.Matrix {
	t.Helper()
	basis, err := multiindex.New(points.Cols, degree)
	if err != nil {
		t.Fatal(err)
	}
	phi := linalg.NewMatrix(points.Rows, basis.Len())
	for i := range phi.Data {
		phi.Data[i] = 1
		for k, e := range basis.Index(i % phi.Cols) {
			phi.Data[i] *= math.Pow(points.At(i/phi.Cols, k), float64(e)) / math.Gamma(float64(e+1))
		}
	}
	return phi
}

var shapes = []struct{ dim, degree int }{{1, 0}, {1, 7}, {2, 1}, {2, 6}, {3, 0}, {3, 4}, {5, 3}, {12, 2}}

func TestApplyFollowsTheDefinition(t *testing.T) {
	r := synth.Rand(1)
	for _, s := range shapes {
		for _, count := range []int{1, 7, 64, 131} {
			m, points := randomMap(t, r, s.dim, s.degree), synth.Cloud(r, count, s.dim)
			got, want := apply(t, m, points), features(t, points, s.degree).Mul(m.Coefficients().T())
			if e := synth.RMSE(got, want); !(e < 1e-12) {
				t.Errorf("%+v, %d points: off by %g", s, count, e)
			}
			if alone := apply(t, m, synth.Pick(points, []int{count - 1})); !slices.Equal(alone.Data, got.Row(count-1)) {
				t.Errorf("%+v: a point's image depends on its %d companions", s, count-1)
			}
		}
	}
}

func TestJacobiansMatchDifferences(t *testing.T) {
	const h = 1e-5
	r := synth.Rand(2)
	for _, s := range shapes {
		m, points := randomMap(t, r, s.dim, s.degree), synth.Cloud(r, 70, s.dim)
		jacobians, err := m.Jacobians(points)
		if err != nil {
			t.Fatal(err)
		}
		for k := range s.dim {
			ahead, behind := points.Clone(), points.Clone()
			for i := range points.Rows {
				ahead.Row(i)[k] += h
				behind.Row(i)[k] -= h
			}
			ahead, behind = apply(t, m, ahead), apply(t, m, behind)
			for i := range ahead.Data {
				got, want := jacobians.Data[i*s.dim+k], (ahead.Data[i]-behind.Data[i])/(2*h)
				if !(math.Abs(got-want) < 1e-7) {
					t.Fatalf("%+v: derivative %g, difference %g", s, got, want)
				}
			}
		}
	}
}

func TestMapSharesNoStorage(t *testing.T) {
	coef := linalg.Matrix{Rows: 1, Cols: 2, Data: []float64{1, 2}}
	m, err := New(1, coef)
	if err != nil {
		t.Fatal(err)
	}
	clear(coef.Data)
	clear(m.Coefficients().Data)
	if got := apply(t, m, linalg.Identity(1)).At(0, 0); got != 3 {
		t.Errorf("1 + 2·1 = %g", got)
	}
}

func wantError(t *testing.T, err error, cause string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), cause) {
		t.Errorf("got error %v, want one with %q", err, cause)
	}
}

func TestMapRefusesBadInput(t *testing.T) {
	_, err := New(2, linalg.NewMatrix(2, 5))
	wantError(t, err, "6 terms, not 5")
	_, err = New(-1, linalg.NewMatrix(2, 0))
	wantError(t, err, "degree -1")
	_, err = New(0, linalg.NewMatrix(0, 1))
	wantError(t, err, "dimension 0")
	_, err = New(0, linalg.Matrix{Rows: 1, Cols: 1, Data: []float64{math.NaN()}})
	wantError(t, err, "NaN")

	m := randomMap(t, synth.Rand(3), 2, 3)
	_, err = m.Apply(linalg.NewMatrix(4, 3))
	wantError(t, err, "3 dimensions")
	_, err = m.Jacobians(linalg.Matrix{Rows: 2, Cols: 2, Data: []float64{1}})
	wantError(t, err, "do not fill")
	_, err = new(Map).Apply(linalg.NewMatrix(1, 0))
	wantError(t, err, "empty")
	_, err = m.Apply(linalg.Matrix{Rows: 1, Cols: 2, Data: []float64{1e200, 0}})
	wantError(t, err, "overflows")
	if got := apply(t, m, linalg.NewMatrix(0, 2)); got.Rows != 0 || got.Cols != 2 {
		t.Errorf("no points gave %+v", got)
	}
}
