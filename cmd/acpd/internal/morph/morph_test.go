package morph

import (
	"context"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

func TestMedianIsWhereThePullsBalance(t *testing.T) {
	for name, c := range map[string]struct{ points, want []float64 }{
		"one":          {[]float64{3, 4}, []float64{3, 4}},
		"two":          {[]float64{0, 0, 2, 4}, []float64{1, 2}},
		"Fermat point": {[]float64{-1, 0, 1, 0, 0, 9}, []float64{0, 1 / math.Sqrt(3)}},
		"a stray":      {[]float64{1, 1, 1, 1, 1, 1, 900, -70}, []float64{1, 1}},
	} {
		points := linalg.Matrix{Rows: len(c.points) / 2, Cols: 2, Data: c.points}
		got, spread := Median(points)
		if !(spatial.Distance2(got, c.want) < 1e-10) || math.Abs(spread-spatial.Radius(points, c.want)) > 1e-5 {
			t.Errorf("%s: %v with a spread of %g, want %v", name, got, spread, c.want)
		}
	}
}

// population stretches a shape along x and squeezes it along y by each amount,
// and gives each copy its own place, orientation and size.
func population(base linalg.Matrix, amounts []float64) linalg.Matrix {
	r, shapes := synth.Rand(2), linalg.NewMatrix(len(amounts), len(base.Data))
	for i, amount := range amounts {
		size := 2 + float64(i%2*2-1)/2
		a := synth.Turn(3, 0, 1, 6*r.Float64()).Mul(synth.Turn(3, 1, 2, 6*r.Float64()))
		a = a.Mul(linalg.Matrix{Rows: 3, Cols: 3, Data: []float64{size * (1 + amount), 0, 0, 0, size * (1 - amount), 0, 0, 0, size}})
		copy(shapes.Row(i), synth.Affine(a, []float64{1e3 * r.Float64(), 5, -7}).Apply(base).Data)
	}
	return shapes
}

func fit(t *testing.T, template, shapes linalg.Matrix, threads int) *Model {
	t.Helper()
	m, err := Fit(context.Background(), template, shapes, threads)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestFitFindsTheMeanAndThePlantedMode(t *testing.T) {
	// On an octahedron, the stretch has no share in any rotation or change of size.
	base := linalg.Matrix{Rows: 6, Cols: 3, Data: []float64{1, 0, 0, -1, 0, 0, 0, 1, 0, 0, -1, 0, 0, 0, 1, 0, 0, -1}}
	for _, copies := range []int{1, 40} { // fewer shapes than coordinates, and more
		var amounts []float64
		for range copies {
			amounts = append(amounts, 0.003, -0.001, -0.001, -0.001)
		}
		m := fit(t, base, population(base, amounts), 0)
		stretched := func(amount float64) linalg.Matrix {
			return base.Mul(linalg.Matrix{Rows: 3, Cols: 3, Data: []float64{2 + 2*amount, 0, 0, 0, 2 - 2*amount, 0, 0, 0, 2}})
		}
		n := float64(len(amounts))
		deviation := math.Sqrt(3e-6 * n / (n - 1))
		if mean, mode := synth.RMSE(m.Mean, stretched(0)), synth.RMSE(m.Along(0, -2), stretched(-2*deviation)); !(mean < 2e-5 && mode < 2e-5 && m.Shares[0] > 0.9999) {
			t.Errorf("%g shapes: the mean is off by %g and the mode by %g; the shares are %v", n, mean, mode, m.Shares)
		}
		for i, amount := range amounts {
			if got, want := m.Scores.At(i, 0), 2*amount*math.Sqrt(2.0/3); !(math.Abs(got-want) < 2e-5) {
				t.Fatalf("%g shapes: score %d is %g, want %g", n, i, got, want)
			}
		}
	}
}

func TestCopiesOfOneShapeHaveNoModes(t *testing.T) {
	base := synth.Surface(synth.Rand(1), 50)
	for _, n := range []int{1, 4} {
		if m := fit(t, base, population(base, make([]float64, n)), 0); len(m.Shares) > 0 || m.Mean.Check() != nil {
			t.Errorf("%d copies have the shares %v", n, m.Shares)
		}
	}
}

func TestThreadsChangeNoBit(t *testing.T) {
	base, amounts := synth.Surface(synth.Rand(1), 50), synth.Cloud(synth.Rand(3), 70, 1).Data
	for i := range amounts {
		amounts[i] /= 20
	}
	a, b := fit(t, base, population(base, amounts), 1), fit(t, base, population(base, amounts), 3)
	if !slices.Equal(a.Mean.Data, b.Mean.Data) || !slices.Equal(a.Scores.Data, b.Scores.Data) {
		t.Error("the models differ")
	}
}

func TestMemoryIsLinearInThePoints(t *testing.T) {
	base := synth.Surface(synth.Rand(1), 20_000)
	shapes := population(base, []float64{0.1, 0, -0.1, 0.05})
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	fit(t, base, shapes, 1)
	runtime.ReadMemStats(&after)
	if used, input := after.TotalAlloc-before.TotalAlloc, uint64(8*len(shapes.Data)); used > 20*input {
		t.Errorf("%d bytes, garbage included, for shapes of %d", used, input)
	}
}

func TestJacobiansOfALinearMapAreItsMatrix(t *testing.T) {
	from, a := synth.Cloud(synth.Rand(1), 200, 3), linalg.Matrix{Rows: 3, Cols: 3, Data: []float64{1.2, 0.3, 0, -0.1, 0.9, 0.2, 0, 0.1, 1}}
	jacobians, err := Jacobians(from, synth.Affine(a, []float64{1, 2, 3}).Apply(from))
	if err != nil {
		t.Fatal(err)
	}
	got, err := jacobians(from.Data[:30], nil)
	for i := range 90 {
		if err != nil || math.Abs(got[i]-a.Data[i%9]) > 1e-4 {
			t.Fatalf("%v, %v", got, err)
		}
	}
}
