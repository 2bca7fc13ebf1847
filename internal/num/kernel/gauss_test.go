package kernel

import (
	"fmt"
	"math"
	"math/rand"
	"slices"
	"testing"
)

// randomBlocks returns blocks in which about one lane in ten is unused.
func randomBlocks(t testing.TB, rng *rand.Rand, count, dim int) []float64 {
	blocks := random(t, rng, count*(dim+1)*Lanes)
	for b := range count {
		weights := blocks[(b*(dim+1)+dim)*Lanes:][:Lanes]
		for l := range weights {
			if weights[l] = -rng.Float64(); rng.Intn(10) == 0 {
				weights[l] = math.Inf(-1)
			}
		}
	}
	return blocks
}

// randomList returns n block numbers below count, with repeats.
func randomList(rng *rand.Rand, n, count int) []int32 {
	list := make([]int32, n)
	for i := range list {
		list[i] = int32(rng.Intn(count))
	}
	return list
}

func TestGaussMatchesDefinition(t *testing.T) {
	forEachSet(t, func(t *testing.T, s isa, rng *rand.Rand) {
		for _, dim := range []int{1, 2, 3, 4, 5, 9, 32} {
			for i, n := range []int{0, 1, 2, 7, 40, spanBlocks + 3} {
				scale := []float64{1, 0, 0.5, 20, 400, 3}[i]
				blocks, list, queries := randomBlocks(t, rng, 9, dim), randomList(rng, n, 9), random(t, rng, Group*dim)
				shift := (*[Group]float64)(random(t, rng, Group))
				k, twin := random(t, rng, n*Group*Lanes), make([]float64, n*Group*Lanes)
				total := s.gauss(k, blocks, list, dim, queries, scale, shift)
				portable.gauss(twin, blocks, list, dim, queries, scale, shift)

				var sums [Group]float64
				for at, got := range k {
					block, j, l := blocks[int(list[at/(Group*Lanes)])*(dim+1)*Lanes:], at/Lanes%Group, at%Lanes
					var square float64
					for a := range dim {
						d := queries[j*dim+a] - block[a*Lanes+l]
						square += d * d
					}
					var want float64
					if x := block[dim*Lanes+l] - scale*square + shift[j]; x >= -600 {
						want = math.Exp(x)
					}
					tolerance := 1.5e-15 * (1 + scale*square) * want
					if !(math.Abs(got-want) <= tolerance && math.Abs(got-twin[at]) <= tolerance) {
						t.Fatalf("dim %d, %d blocks: k[%d] = %v, want %v; portable %v", dim, n, at, got, want, twin[at])
					}
					sums[j] += got
				}
				for j := range sums {
					checkClose(t, "total", total[j:], sums[j:j+1], 1e-13*sums[j])
				}
			}
		}
	})
}

// The kernels are given exponents to base 2, which no rounding precedes.
func TestExponentialIsAccurate(t *testing.T) {
	forEachSet(t, func(t *testing.T, s isa, rng *rand.Rand) {
		var k [Group * Lanes]float64
		var zeros [2 * Lanes]float64
		var worst float64
		for i := range 20000 {
			var x, total [Group]float64
			for j := range x {
				x[j] = (2*rng.Float64() - 1) * []float64{1, 865}[i%2]
			}
			s.gaussSpan(k[:], zeros[:], []int32{0}, 1, zeros[:], 1, &x, &total)
			for j := range x {
				worst = max(worst, math.Abs(k[j*Lanes]/math.Exp2(x[j])-1))
			}
		}
		t.Logf("worst relative error %.2g", worst)
		if !(worst < 1e-15) {
			t.Fail()
		}
	})
}

func TestGaussExtremes(t *testing.T) {
	cases := []struct {
		name                                 string
		distance, weight, scale, shift, want float64
	}{
		{"same point", 0, 0, 1e24, 0, 1},
		{"tiny distance", 0x1p-40, 0, 0x1p80, 0, 1 / math.E},
		{"largest exponent", 0, 0, 1, 600, math.Exp(600)},
		{"above the floor", 0, -599, 1, 0, math.Exp(-599)},
		{"below the floor", 0, -601, 1, 0, 0},
		{"denormal result", 0, -720, 1, 0, 0},
		{"huge exponent", 3, 0, 1e24, 0, 0},
		{"unused lane", 0, math.Inf(-1), 1, 600, 0},
		{"overflowed distance", 1e200, 0, 1, 0, 0},
		{"overflowed distance, no scale", 1e200, 0, 0, 0, 0},
	}
	forEachSet(t, func(t *testing.T, s isa, _ *rand.Rand) {
		for _, c := range cases {
			for dim := 1; dim <= 4; dim++ {
				block, queries := make([]float64, (dim+1)*Lanes), make([]float64, Group*dim)
				for l := range Lanes {
					block[l], block[dim*Lanes+l] = 5+c.distance, c.weight
				}
				for j := range Group {
					queries[j*dim] = 5
				}
				k := make([]float64, Group*Lanes)
				total := s.gauss(k, block, []int32{0}, dim, queries, c.scale, &[Group]float64{c.shift, c.shift, c.shift, c.shift})
				for i := range k {
					checkClose(t, c.name, []float64{k[i], total[i/Lanes] / Lanes}, []float64{c.want, c.want}, 2e-13*c.want)
				}
			}
		}
	})
}

func TestScatterMatchesDefinition(t *testing.T) {
	forEachSet(t, func(t *testing.T, s isa, rng *rand.Rand) {
		for _, channels := range []int{1, 2, 3, 4, 5, 33} {
			for _, n := range []int{0, 1, 2, 13, spanBlocks + 3} {
				count := n/2 + 2
				list, k, values := randomList(rng, n, count), random(t, rng, n*Group*Lanes), random(t, rng, Group*channels)
				sums := random(t, rng, count*channels*Lanes)
				want := slices.Clone(sums)
				for at, x := range k {
					b, j, l := int(list[at/(Group*Lanes)]), at/Lanes%Group, at%Lanes
					for c := range channels {
						want[(b*channels+c)*Lanes+l] += x * values[j*channels+c]
					}
				}
				s.scatter(sums, k, list, channels, values)
				checkClose(t, fmt.Sprintf("%d channels, %d blocks", channels, n), sums, want, 1e-14)
			}
		}
	})
}
