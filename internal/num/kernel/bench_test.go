package kernel

import (
	"fmt"
	"math/rand"
	"testing"
)

// measure times work on every instruction set, and reports the nanoseconds for
// each of its count units.
func measure(b *testing.B, name string, count int, unit string, work func(s isa)) {
	for _, s := range supported() {
		b.Run(fmt.Sprintf("%s/set=%v", name, s), func(b *testing.B) {
			for range b.N {
				work(s)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(count), "ns/"+unit)
		})
	}
}

// filled returns n numbers in [-1, 0).
func filled(n int) []float64 {
	rng, x := rand.New(rand.NewSource(1)), make([]float64, n)
	for i := range x {
		x[i] = rng.Float64() - 1
	}
	return x
}

func BenchmarkGaussScatter(b *testing.B) {
	for _, shape := range [][2]int{{3, 8}, {3, 862}, {2, 862}} {
		dim, n := shape[0], shape[1]
		blocks, sums, k := filled(n*(dim+1)*Lanes), filled(n*(dim+1)*Lanes), filled(n*Group*Lanes)
		values, list := filled(Group*(dim+1)), make([]int32, n)
		for i := range list {
			list[i] = int32(i)
		}
		measure(b, fmt.Sprintf("d=%d/blocks=%d", dim, n), len(k), "pair", func(s isa) {
			s.gauss(k, blocks, list, dim, values, 10, &[Group]float64{})
			s.scatter(sums, k, list, dim+1, values)
		})
	}
}

func BenchmarkWeighSpread(b *testing.B) {
	const n = 64
	rng := rand.New(rand.NewSource(1))
	blocks, quad := randomSingles(rng, n, 3)
	sums, terms, list := make([]Block, n), make([]Block, n), randomList(rng, n, n)
	measure(b, fmt.Sprint("blocks=", n), n*Group*Lanes, "pair", func(s isa) {
		s.weigh(terms, blocks, list, quad, -99)
		s.spread(sums, terms, list, quad)
	})
}

func BenchmarkPatches(b *testing.B) {
	const n, neighbours = 250, 6
	squares, first, links := make([]Square, n), make([]int32, n+1), make([]Link, n*neighbours)
	for j := range squares {
		for i := range PatchSize {
			squares[j][i][i] = 2
		}
		first[j+1] = first[j] + neighbours
	}
	for i := range links {
		links[i].To = int32(i * 97 % n)
	}
	x, y := filled(n*PatchSize), filled(n*PatchSize)
	measure(b, "Invert", n, "patch", func(s isa) { s.invert(squares) })
	measure(b, "Transform", n, "patch", func(s isa) { s.transform(y, x, squares) })
	measure(b, "Couple", len(links), "link", func(s isa) { s.couple(y, x, first, links) })
}

func BenchmarkMulAdd(b *testing.B) {
	benchmarkProduct(b, false, [3]int{3, 64, 286}, [3]int{288, 288, 16})
}
func BenchmarkMulAddT(b *testing.B) {
	benchmarkProduct(b, true, [3]int{3, 286, 64}, [3]int{288, 288, 16})
}

func benchmarkProduct(b *testing.B, transposed bool, shapes ...[3]int) {
	for _, shape := range shapes {
		m, n, k := shape[0], shape[1], shape[2]
		x, y, z := filled(m*k), filled(k*n), filled(m*n)
		measure(b, fmt.Sprintf("m=%d/n=%d/k=%d", m, n, k), m*n*k, "product", func(s isa) {
			if transposed {
				s.mulAddT(m, n, k, 1, x, k, y, k, z, n)
			} else {
				s.mulAdd(m, n, k, 1, x, k, y, n, z, n)
			}
		})
	}
}
