package sam

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/multiindex"
)

func fit(t *testing.T, from, to linalg.Matrix, weights []float64, degree int) *Map {
	t.Helper()
	m, err := Fit(context.Background(), from, to, weights, degree, 0)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func wantNear(t *testing.T, what string, got, want linalg.Matrix, tolerance float64) {
	t.Helper()
	if e := synth.RMSE(got, want); !(e <= tolerance) {
		t.Errorf("%s: off by %g, over %g", what, e, tolerance)
	}
}

// mapped returns f of every coordinate.
func mapped(m linalg.Matrix, f func(axis int, v float64) float64) linalg.Matrix {
	m = m.Clone()
	for i, v := range m.Data {
		m.Data[i] = f(i%m.Cols, v)
	}
	return m
}

func TestFitRecoversPolynomial(t *testing.T) {
	r := synth.Rand(4)
	for _, s := range append(shapes[1:4:4], struct{ dim, degree int }{3, 7}, shapes[6], shapes[7]) {
		for _, count := range []int{multiindex.Count(s.dim, s.degree) + 9, 2100} {
			want, from := randomMap(t, r, s.dim, s.degree), synth.Cloud(r, count, s.dim)
			got := fit(t, from, apply(t, want, from), nil, s.degree)
			wantNear(t, "coefficients", got.Coefficients(), want.Coefficients(), 1e-7)
		}
	}
}

func TestFitAgreesWithLeastSquares(t *testing.T) {
	r := synth.Rand(5)
	from, to, weights := synth.Cloud(r, 4500, 2), synth.Cloud(r, 4500, 2), make([]float64, 4500)
	a, b := features(t, from, 5), to.Clone()
	for i := range weights {
		if i%7 == 0 {
			from.Row(i)[0], to.Row(i)[1] = math.Inf(1), math.NaN()
		} else {
			weights[i] = math.Exp(3 * r.NormFloat64())
		}
		for _, row := range [][]float64{a.Row(i), b.Row(i)} {
			for j := range row {
				row[j] *= math.Sqrt(weights[i])
			}
		}
	}
	want, err := linalg.LeastSquares(a, b)
	if err != nil {
		t.Fatal(err)
	}
	wantNear(t, "coefficients", fit(t, from, to, weights, 5).Coefficients(), want.T(), 1e-11)
}

func TestFitInAnyUnits(t *testing.T) {
	r := synth.Rand(6)
	from := synth.Cloud(r, 300, 2)
	to := apply(t, randomMap(t, r, 2, 6), from)
	for _, units := range [][2]float64{{1e-30, 1e-30}, {1e30, 1e30}, {1e-2, 1e3}} {
		convert := func(k int, v float64) float64 { return v * units[k] }
		got := apply(t, fit(t, mapped(from, convert), mapped(to, convert), nil, 6), mapped(from, convert))
		wantNear(t, "images", mapped(got, func(k int, v float64) float64 { return v / units[k] }), to, 1e-10)
	}
}

// Far from the origin high powers are alike, and the fit must give them up
// rather than lose to a lower degree.
func TestFitFarFromOrigin(t *testing.T) {
	r := synth.Rand(7)
	from := synth.Surface(r, 500)
	to := synth.Bend(r, 3, 0.2).Apply(from)
	limit := synth.RMSE(apply(t, fit(t, from, to, nil, 1), from), to)
	for _, offset := range []float64{10, 1e3, 1e7} {
		shift := func(_ int, v float64) float64 { return v + offset }
		y, z := mapped(from, shift), mapped(to, shift)
		wantNear(t, "images", apply(t, fit(t, y, z, nil, 8), y), z, 1.01*limit)
	}
}

func TestFitKeepsIdentityAcrossFlats(t *testing.T) {
	r := synth.Rand(8)
	tilt := synth.Turn(3, 0, 1, 0.7).Mul(synth.Turn(3, 1, 2, -1.1))
	for _, turn := range []linalg.Matrix{linalg.Identity(3), tilt} {
		place := synth.Affine(turn, []float64{0.3, -0.2, 0.1})
		for dim := range 3 {
			for _, noise := range []float64{0, 1e-16, 1e-8} {
				flatten := func(k int, v float64) float64 {
					if k >= dim {
						return noise * v
					}
					return v
				}
				// The displacement depends on the place within the flat alone.
				bend := randomMap(t, r, 3, 4)
				move := func(p linalg.Matrix) linalg.Matrix {
					out := place.Apply(p)
					for i, v := range apply(t, bend, mapped(p, flatten)).Data {
						out.Data[i] += v
					}
					return out
				}
				from, around := mapped(synth.Cloud(r, 400, 3), flatten), synth.Cloud(r, 50, 3)
				if dim == 0 && noise > 1e-15 {
					continue // a small cloud, and no point
				}
				m := fit(t, place.Apply(from), move(from), nil, 5)
				wantNear(t, "off the flat", apply(t, m, place.Apply(around)), move(around), 1e-10+100*noise)
			}
		}
	}
}

// The strip's width lies along x, which is therefore small beside the other
// coordinates that the plane's equation mixes into it.
func TestFitOnThinTiltedStrip(t *testing.T) {
	r := synth.Rand(9)
	from := synth.Cloud(r, 600, 2).Mul(linalg.Matrix{Rows: 2, Cols: 3, Data: []float64{0, 1, 1, 1e-3, 1e-3, -1e-3}})
	to := mapped(from, func(_ int, v float64) float64 { return v + 0.01*r.NormFloat64() })
	wantNear(t, "images", apply(t, fit(t, from, to, nil, 10), from), to, synth.RMSE(from, to))
}

func TestFitOnAlgebraicSets(t *testing.T) {
	r := synth.Rand(10)
	sphere := func(dim int) linalg.Matrix {
		p := synth.Cloud(r, 700, dim)
		for i := range p.Rows {
			row := linalg.Matrix{Rows: 1, Cols: dim, Data: p.Row(i)}
			radius := synth.RMSE(row, linalg.NewMatrix(1, dim))
			copy(row.Data, mapped(row, func(_ int, v float64) float64 { return v / radius }).Data)
		}
		return p
	}
	cross := synth.Cloud(r, 200, 2)
	for i := range cross.Rows {
		cross.Row(i)[i%2] *= 1e-17
	}
	few := synth.Cloud(r, 6, 3)
	for name, from := range map[string]linalg.Matrix{"circle": sphere(2), "sphere": sphere(3), "cross": cross, "few": synth.Join(few, few)} {
		r, d := synth.Rand(11), from.Cols
		around := mapped(synth.Cloud(r, 50, d), func(_ int, v float64) float64 { return v / 3 })
		affine := randomMap(t, r, d, 1)
		wantNear(t, name+", affine", apply(t, fit(t, from, apply(t, affine, from), nil, 8), around), apply(t, affine, around), 1e-9)

		to := apply(t, randomMap(t, r, d, 5), from)
		wantNear(t, name+", polynomial", apply(t, fit(t, from, to, nil, 8), from), to, 1e-10)

		noisy := mapped(from, func(_ int, v float64) float64 { return v + 1e-3*r.NormFloat64() })
		wantNear(t, name+", noise", apply(t, fit(t, from, noisy, nil, 8), around), around, 0.1)
	}
}

func TestDegreeZeroIsTranslation(t *testing.T) {
	from := linalg.Matrix{Rows: 2, Cols: 2, Data: []float64{0, 0, 1, 2}}
	to := linalg.Matrix{Rows: 2, Cols: 2, Data: []float64{4, 0, 1, 6}}
	want := linalg.Matrix{Rows: 2, Cols: 3, Data: []float64{1, 1, 0, 3, 0, 1}}
	wantNear(t, "two points", fit(t, from, to, []float64{1, 3}, 0).Coefficients(), want, 1e-14)

	around := synth.Cloud(synth.Rand(12), 5, 2)
	shifted := mapped(around, func(k int, v float64) float64 { return v + to.At(0, k) })
	wantNear(t, "one point", apply(t, fit(t, from, to, []float64{1e-300, 0}, 4), around), shifted, 1e-14)
}

func TestFitIgnoresThreadCount(t *testing.T) {
	r := synth.Rand(13)
	from, to := synth.Cloud(r, 9001, 3), synth.Cloud(r, 9001, 3)
	want := fit(t, from, to, nil, 4).Coefficients().Data
	for _, threads := range []int{1, 2, 5} {
		m, err := Fit(context.Background(), from, to, nil, 4, threads)
		if err != nil || !slices.Equal(m.Coefficients().Data, want) {
			t.Errorf("%d threads change the result (error %v)", threads, err)
		}
	}
}

// countdown is a context that ends once it has been asked so many times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestFitStopsWhereverCancelled(t *testing.T) {
	from := synth.Cloud(synth.Rand(14), 12, 2) // too few, so both factorisations run
	for checks := 0; ; checks++ {
		ctx := &countdown{context.Background(), checks}
		_, err := Fit(ctx, from, from, nil, 5, 1)
		if ctx.left >= 0 {
			if err != nil || checks < multiindex.Count(2, 5)+from.Rows {
				t.Errorf("finished after %d checks, fewer than one a pivot, or with error %v", checks, err)
			}
			return
		}
		if !errors.Is(err, context.Canceled) {
			t.Fatalf("cancelled at check %d: got %v", checks, err)
		}
	}
}

func TestFitRefusesBadInput(t *testing.T) {
	p, nan := linalg.Identity(3), linalg.Identity(3)
	nan.Set(1, 1, math.NaN())
	for _, c := range []struct {
		cause    string
		from, to linalg.Matrix
		weights  []float64
		degree   int
	}{
		{"targets 2×2", p, linalg.Identity(2), nil, 1},
		{"no points", linalg.NewMatrix(0, 3), linalg.NewMatrix(0, 3), nil, 1},
		{"do not fill", p, linalg.Matrix{Rows: 3, Cols: 3}, nil, 1},
		{"2 weights", p, p, []float64{1, 1}, 1},
		{"weight 2 is -1", p, p, []float64{1, 1, -1}, 1},
		{"every weight", p, p, []float64{0, 0, 0}, 1},
		{"row 1", p, nan, nil, 1},
		{"negative", p, p, nil, -1},
		{"2000 terms", p, p, nil, 21},
		{"overflow", mapped(p, func(_ int, v float64) float64 { return v * 1e-200 }), mapped(p, func(_ int, v float64) float64 { return v * 1e200 }), nil, 1},
	} {
		_, err := Fit(context.Background(), c.from, c.to, c.weights, c.degree, 1)
		wantError(t, err, c.cause)
	}
}
