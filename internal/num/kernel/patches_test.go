package kernel

import (
	"math"
	"math/rand"
	"slices"
	"testing"
)

func TestInverseUndoesASquare(t *testing.T) {
	forEachSet(t, func(t *testing.T, s isa, rng *rand.Rand) {
		for _, n := range []int{0, 1, spanPatches + 2} {
			squares, x, y := make([]Square, n), random(t, rng, n*PatchSize), make([]float64, n*PatchSize)
			units := make([]float64, len(x))
			for j := range squares {
				unit := units[j*PatchSize:][:PatchSize]
				for i := range unit {
					unit[i] = math.Pow(10, float64(rng.Intn(41)-20))
					x[j*PatchSize+i] /= unit[i]
				}
				for range 3 * PatchSize {
					var v [PatchSize]float64
					for i := range v {
						v[i] = rng.NormFloat64() * unit[i]
					}
					for at := range PatchSize * PatchSize {
						i, k := at/PatchSize, at%PatchSize
						squares[j][i][k] += v[i] * v[k]
						y[j*PatchSize+i] += v[i] * v[k] * x[j*PatchSize+k]
					}
				}
			}
			twins, got, twin := slices.Clone(squares), random(t, rng, len(x)), make([]float64, len(x))
			s.invert(squares)
			s.transform(got, y, squares)
			portable.invert(twins)
			portable.transform(twin, y, twins)
			for i, unit := range units {
				x[i], got[i], twin[i] = x[i]*unit, got[i]*unit, twin[i]*unit
			}
			checkClose(t, "the solution", got, x, 1e-12)
			checkClose(t, "the twin's solution", got, twin, 1e-12)
		}
	})
}

func TestCoupleMatchesDefinitionAndTwin(t *testing.T) {
	forEachSet(t, func(t *testing.T, s isa, rng *rand.Rand) {
		for _, n := range []int{0, 1, 5, 2*spanPatches + 1} {
			src, want, first := random(t, rng, n*PatchSize), make([]float64, n*PatchSize), []int32{0}
			var links []Link
			for j := range n {
				for i := range (j + 1) % 7 {
					l := Link{[3]float64{rng.Float64(), rng.Float64(), -rng.Float64()}, rng.Float64(), rng.Float64(), int32(n - 1 - rng.Intn(n)*min(i, 1))}
					links = append(links, l)
					own, other := [4]float64{1, l.Half[0], l.Half[1], l.Half[2]}, [4]float64{1, -l.Half[0], -l.Half[1], -l.Half[2]}
					for at := range PatchSize * 4 {
						p, axis, q := at/12, at/4%3, at%4
						weight := l.Gap * own[p] * other[q]
						if p == q && p > 0 {
							weight += l.Slope
						}
						want[j*PatchSize+3*p+axis] += weight * src[int(l.To)*PatchSize+3*q+axis]
					}
				}
				first = append(first, int32(len(links)))
			}
			got, twin := random(t, rng, len(src)), random(t, rng, len(src))
			s.couple(got, src, first, links)
			portable.couple(twin, src, first, links)
			checkClose(t, "the sums", got, want, 1e-13)
			checkClose(t, "the twin's sums", got, twin, 1e-13)
		}
	})
}
