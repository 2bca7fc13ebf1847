package kernel

import (
	"math"
	"math/rand"
	"slices"
	"testing"
)

func randomSingles(rng *rand.Rand, count int, scale float32) (blocks []Block, quad *Quad) {
	blocks, quad = make([]Block, count), new(Quad)
	for i := range count * 4 * Lanes {
		blocks[i/(4*Lanes)][i/Lanes%4][i%Lanes] = -scale * rng.Float32()
	}
	for i := range Group * 4 {
		quad[i/4][i%4] = -scale * rng.Float32()
	}
	return blocks, quad
}

func TestWeighMatchesDefinitionAndTwin(t *testing.T) {
	forEachSet(t, func(t *testing.T, s isa, rng *rand.Rand) {
		for i, n := range []int{0, 1, 2, 7, 40, 40, spanBlocks + 3} {
			blocks, queries := randomSingles(rng, 9, []float32{1, 9}[i%2])
			blocks[3][3][5] = float32(math.Inf(-1))
			list, least := randomList(rng, n, 9), []float32{-0.5, -99, -99, 3.5}[i%4]
			terms, twin := make([]Block, n), make([]Block, n)
			mass, top := s.weigh(terms, blocks, list, queries, least)
			portable.weigh(twin, blocks, list, queries, least)
			for j, q := range queries {
				highest, sum := float64(least), 0.0
				for at := range n * Lanes {
					b, l := &blocks[list[at/Lanes]], at%Lanes
					e := float64(b[3][l])
					for k, v := range q[:3] {
						e -= square(float64(b[k][l]) - float64(v))
					}
					want, got := math.Exp2(max(e-float64(top[j]), -60)), float64(terms[at/Lanes][j][l])
					checkClose(t, "a term", []float64{got, float64(twin[at/Lanes][j][l])}, []float64{want, want}, 3e-4*want)
					highest, sum = max(highest, e), sum+got
				}
				checkClose(t, "mass and top", []float64{float64(mass[j]), float64(top[j])}, []float64{sum, math.Ceil(highest)}, 1e-5*sum)
			}
		}
	})
}

func TestSpreadAndDrainMatchDefinition(t *testing.T) {
	forEachSet(t, func(t *testing.T, s isa, rng *rand.Rand) {
		for _, n := range []int{0, 1, 13, 2*spanBlocks + 3} {
			terms, values := randomSingles(rng, n, 1)
			sums := make([]Block, n/2+2)
			list, total := randomList(rng, n, len(sums)), random(t, rng, len(sums)*4*Lanes)
			want := slices.Clone(total)
			for at := range n * Group * Lanes {
				i, j, l := at/(Group*Lanes), at/Lanes%Group, at%Lanes
				for c, v := range values[j] {
					want[(int(list[i])*4+c)*Lanes+l] += float64(terms[i][j][l]) * float64(v)
				}
			}
			s.spread(sums, terms, list, values)
			s.drain(total, sums)
			checkClose(t, "the total", total, want, 1e-5)
			if !slices.Equal(sums, make([]Block, len(sums))) {
				t.Error("the sums were not cleared")
			}
		}
	})
}

func TestExpMatchesTheLibrary(t *testing.T) {
	forEachSet(t, func(t *testing.T, s isa, rng *rand.Rand) {
		for _, n := range []int{0, 7, 16, 37, maxWork/16 + 21} {
			src := random(t, rng, n)
			for i := range src {
				src[i] *= []float64{1, 30, 900}[i%3]
			}
			copy(src, []float64{0, math.NaN(), math.Inf(1), math.Inf(-1), -1e300})
			dst, inPlace := random(t, rng, n), slices.Clone(src)
			s.exp(dst, src)
			s.exp(inPlace, inPlace)
			for i, x := range src {
				want, tolerance := 0.0, 0.0
				if x = min(x, 700); x >= -600 {
					want, tolerance = math.Exp(x), 1e-15*(1+math.Abs(x))
				}
				checkClose(t, "a power", []float64{dst[i], inPlace[i]}, []float64{want, want}, tolerance*want)
			}
		}
	})
}
