package kernel

import (
	"math"
	"math/rand"
	"slices"
	"testing"
)

// forEachSet runs a test on every instruction set of this machine, each with
// the same random numbers.
func forEachSet(t *testing.T, test func(t *testing.T, s isa, rng *rand.Rand)) {
	for _, s := range supported() {
		t.Run(s.String(), func(t *testing.T) { test(t, s, rand.New(rand.NewSource(1))) })
	}
}

// guard is a signalling NaN: reading it spoils a result, and any arithmetic on
// it, even adding 0, changes its bits.
const guard = 0x7ff0dead0000beef

// random returns n numbers in [-1, 1) at a random alignment, between guard
// values that must still be there when the test ends.
func random(t testing.TB, rng *rand.Rand, n int) []float64 {
	before := 8 + rng.Intn(8)
	all := make([]float64, before+n+32)
	data := all[before : before+n : before+n]
	for i := range all {
		all[i] = math.Float64frombits(guard)
	}
	guards := slices.Concat(all[:before], all[before+n:])
	for i := range data {
		data[i] = 2*rng.Float64() - 1
	}
	t.Cleanup(func() {
		if !sameBits(guards, slices.Concat(all[:before], all[before+n:])) {
			t.Errorf("a kernel wrote outside a buffer of %d", n)
		}
	})
	return data
}

func sameBits(x, y []float64) bool {
	return slices.EqualFunc(x, y, func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) })
}

// checkClose fails unless got and want agree within an absolute tolerance.
func checkClose(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance) {
			t.Fatalf("%s: element %d is %v, want %v", what, i, got[i], want[i])
		}
	}
}

func TestNameIsTheBestSet(t *testing.T) {
	sets := supported()
	if Name() != sets[0].String() || sets[len(sets)-1].String() != "go" {
		t.Errorf("Name() = %q with %v supported", Name(), sets)
	}
	t.Log("testing", sets)
}

func TestBadArgumentsPanic(t *testing.T) {
	floats := func(n int) []float64 { return make([]float64, n) }
	forEachSet(t, func(t *testing.T, s isa, _ *rand.Rand) {
		gauss := func(k, blocks int, b int32, dim, queries int) func() {
			return func() { s.gauss(floats(k), floats(blocks), []int32{b}, dim, floats(queries), 1, new([Group]float64)) }
		}
		scatter := func(sums, k int, b int32, channels, values int) func() {
			return func() { s.scatter(floats(sums), floats(k), []int32{b}, channels, floats(values)) }
		}
		products := func(rows, factors, n int, step Step) func() {
			return func() { s.products(floats(rows), floats(factors), n, []Step{step}) }
		}
		for name, call := range map[string]func(){
			"Gauss k":            gauss(31, 64, 1, 3, 12),
			"Gauss blocks":       gauss(32, 63, 1, 3, 12),
			"Gauss negative":     gauss(32, 64, -1, 3, 12),
			"Gauss dim":          gauss(32, 64, 1, 0, 12),
			"Gauss queries":      gauss(32, 64, 1, 3, 11),
			"Scatter sums":       scatter(79, 32, 1, 5, 20),
			"Scatter k":          scatter(80, 31, 1, 5, 20),
			"Scatter negative":   scatter(80, 32, -1, 5, 20),
			"Scatter values":     scatter(80, 32, 1, 5, 19),
			"Products rows":      products(15, 16, 8, Step{0, 1}),
			"Products factors":   products(16, 15, 8, Step{0, 1}),
			"Products n":         products(16, 16, 4, Step{0, 1}),
			"Products later row": products(32, 16, 8, Step{1, 1}),
			"Products negative":  products(16, 16, 8, Step{0, -1}),
			"MulAdd a":           func() { s.mulAdd(2, 3, 4, 1, floats(7), 4, floats(12), 3, floats(6), 3) },
			"MulAdd b":           func() { s.mulAdd(2, 3, 4, 1, floats(8), 4, floats(11), 3, floats(6), 3) },
			"MulAdd c":           func() { s.mulAdd(2, 3, 4, 1, floats(8), 4, floats(12), 3, floats(5), 3) },
			"MulAdd stride":      func() { s.mulAdd(2, 3, 4, 1, floats(8), -4, floats(12), 3, floats(6), 3) },
			"MulAddT b":          func() { s.mulAddT(2, 3, 4, 1, floats(8), 4, floats(11), 4, floats(6), 3) },
			"MulAddT size":       func() { s.mulAddT(-2, 3, 4, 1, floats(8), 4, floats(12), 4, floats(6), 3) },
			"Weigh terms":        func() { s.weigh(nil, make([]Block, 1), []int32{0}, new(Quad), 0) },
			"Weigh blocks":       func() { s.weigh(make([]Block, 1), make([]Block, 1), []int32{1}, new(Quad), 0) },
			"Spread negative":    func() { s.spread(make([]Block, 1), make([]Block, 1), []int32{-1}, new(Quad)) },
			"Drain":              func() { s.drain(floats(31), make([]Block, 1)) },
			"Exp":                func() { s.exp(floats(3), floats(2)) },
			"Nearest hint":       func() { s.nearest(fitted(floats(40), 2, SearchLeaf), floats(40), floats(2), 20) },
			"Nearest query":      func() { s.nearest(fitted(floats(40), 2, SearchLeaf), floats(40), floats(3), 0) },
			"Times":              func() { s.times(floats(8), floats(8), floats(7), 1) },
			"Transform":          func() { s.transform(floats(12), floats(12), make([]Square, 2)) },
			"Couple link":        func() { s.couple(floats(12), floats(12), []int32{0, 2}, make([]Link, 1)) },
			"Couple patch":       func() { s.couple(floats(12), floats(12), []int32{0, 1}, []Link{{To: 1}}) },
			"Dot":                func() { s.dot(floats(3), floats(2)) },
			"Axpy":               func() { s.axpy(1, floats(3), floats(2)) },
		} {
			func() {
				defer func() {
					if _, ours := recover().(string); !ours {
						t.Errorf("%s: the argument was not refused", name)
					}
				}()
				call()
			}()
		}
	})
}

func TestBuffersStayOnTheStack(t *testing.T) {
	allocations := testing.AllocsPerRun(3, func() {
		var x, y, z [Group * Lanes]float64
		var shift [Group]float64
		Gauss(z[:], x[:], []int32{0}, 3, y[:], 1, &shift)
		Scatter(z[:], x[:], []int32{0}, 4, y[:])
		MulAdd(4, 4, 4, 1, x[:], 4, y[:], 4, z[:], 4)
		MulAddT(4, 4, 4, 1, x[:], 4, y[:], 4, z[:], 4)
		Axpy(Dot(x[:], y[:]), x[:], z[:])
		Products(z[:], x[:], Lanes, []Step{{0, 1}})
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}
