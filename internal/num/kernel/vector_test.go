package kernel

import (
	"fmt"
	"math"
	"math/rand"
	"slices"
	"testing"
)

func TestDotAndAxpyMatchDefinition(t *testing.T) {
	lengths := []int{maxWork + 5}
	for n := range 80 {
		lengths = append(lengths, n)
	}
	forEachSet(t, func(t *testing.T, s isa, rng *rand.Rand) {
		for _, n := range lengths {
			x, y := random(t, rng, n), random(t, rng, n)
			dot, sum := 0.0, make([]float64, n)
			for i := range x {
				dot += x[i] * y[i]
				sum[i] = y[i] - 0.7*x[i]
			}
			checkClose(t, fmt.Sprint("Dot of ", n), []float64{s.dot(x, y)}, []float64{dot}, 1e-15*float64(n))
			s.axpy(-0.7, x, y)
			checkClose(t, fmt.Sprint("Axpy of ", n), y, sum, 1e-15)
		}
	})
}

func TestProductsMatchDefinition(t *testing.T) {
	forEachSet(t, func(t *testing.T, s isa, rng *rand.Rand) {
		for _, shape := range [][2]int{{0, 3}, {8, 0}, {8, 1}, {24, 9}, {32, 30}, {88, 30}, {1024, maxWork/1024 + 2}} {
			n, steps := shape[0], make([]Step, shape[1])
			rows, factors := random(t, rng, (len(steps)+1)*n), random(t, rng, 5*n)
			want := slices.Clone(rows)
			for i := range steps {
				from, by := rng.Intn(i+1), rng.Intn(5)
				steps[i] = Step{int32(from), int32(by)}
				for l := range n {
					want[(i+1)*n+l] = want[from*n+l] * factors[by*n+l]
				}
			}
			s.products(rows, factors, n, steps)
			checkClose(t, fmt.Sprint(shape), rows, want, 0)
		}
	})
}

func TestTimesMatchesDefinitionAndTwin(t *testing.T) {
	forEachSet(t, func(t *testing.T, s isa, rng *rand.Rand) {
		for _, n := range []int{0, Lanes, 5 * Lanes, maxWork + Lanes} {
			x, y, got, twin, want := random(t, rng, n), random(t, rng, n), random(t, rng, n), make([]float64, n), make([]float64, n)
			s.times(got, x, y, 0.3)
			portable.times(twin, x, y, 0.3)
			for i := range want {
				want[i] = x[i] * (0.3 * y[i])
			}
			checkClose(t, "the products", got, want, 0)
			checkClose(t, "the twin's products", twin, want, 0)
		}
	})
}

func TestBeyondFindsTheFirstValueOutOfRange(t *testing.T) {
	for _, limit := range []float64{1e-200, 3, 1e150, math.MaxFloat64} {
		for _, bad := range []float64{math.NaN(), math.Inf(1), -math.Nextafter(limit, math.Inf(1))} {
			x := make([]float64, 37)
			if x[2] = limit; Beyond(x, limit) != -1 {
				t.Errorf("the limit %g itself is beyond", limit)
			}
			for _, at := range []int{36, 5} {
				if x[2], x[at] = 0, bad; Beyond(x, limit) != at {
					t.Errorf("limit %g: found %d, want the %g at %d", limit, Beyond(x, limit), bad, at)
				}
			}
		}
	}
}
