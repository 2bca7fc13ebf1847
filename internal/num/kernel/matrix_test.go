package kernel

import (
	"fmt"
	"math"
	"math/rand"
	"slices"
	"testing"
)

// randomMatrix returns a matrix with guard values between its rows.
func randomMatrix(t *testing.T, rng *rand.Rand, rows, cols int) (data []float64, stride int) {
	stride = cols + rng.Intn(4)
	data = random(t, rng, max(0, (rows-1)*stride+cols))
	for i := range data {
		if i%stride >= cols {
			data[i] = math.Float64frombits(guard)
		}
	}
	return data, stride
}

func TestProductsOfMatricesMatchDefinition(t *testing.T) {
	shapes := [][3]int{{7, panelWidth + 9, panelHeight + 3}, {7, panelHeight + 3, panelWidth + 9}}
	for m := range 14 {
		for _, n := range []int{0, 1, 2, 3, 4, 5, 8, 14, 32, 47, 127} {
			for _, k := range []int{0, 1, 2, 7, 8, 21} {
				shapes = append(shapes, [3]int{m, n, k})
			}
		}
	}
	forEachSet(t, func(t *testing.T, s isa, rng *rand.Rand) {
		for _, shape := range shapes {
			for _, transposed := range []bool{false, true} {
				m, n, k := shape[0], shape[1], shape[2]
				multiply, bRows, bCols := s.mulAdd, k, n
				if transposed {
					multiply, bRows, bCols = s.mulAddT, n, k
				}
				a, lda := randomMatrix(t, rng, m, k)
				b, ldb := randomMatrix(t, rng, bRows, bCols)
				c, ldc := randomMatrix(t, rng, m, n)
				before, alpha := slices.Clone(c), rng.NormFloat64()
				multiply(m, n, k, alpha, a, lda, b, ldb, c, ldc)

				what := fmt.Sprintf("%v, transposed %v", shape, transposed)
				for i := range m {
					want := slices.Clone(before[i*ldc:][:n])
					for j := range n {
						for p := range k {
							at := p*ldb + j
							if transposed {
								at = j*ldb + p
							}
							want[j] += alpha * a[i*lda+p] * b[at]
						}
					}
					checkClose(t, what, c[i*ldc:], want, 1e-15*float64(k+4))
					copy(before[i*ldc:][:n], c[i*ldc:])
				}
				if !sameBits(c, before) {
					t.Fatalf("%s: wrote between the rows", what)
				}
			}
		}
	})
}

func TestMulAddColumnsAreIndependent(t *testing.T) {
	const n, k = panelWidth + 63, panelHeight + 5
	forEachSet(t, func(t *testing.T, s isa, rng *rand.Rand) {
		for m := 1; m <= 7; m++ {
			a, b, start := random(t, rng, m*k), random(t, rng, k*n), random(t, rng, m*n)
			whole := slices.Clone(start)
			s.mulAdd(m, n, k, 0.3, a, k, b, n, whole, n)
			for _, width := range []int{1, 11, 50} {
				pieces := slices.Clone(start)
				for j := 0; j < n; j += width {
					s.mulAdd(m, min(width, n-j), k, 0.3, a, k, b[j:], n, pieces[j:], n)
				}
				if !sameBits(pieces, whole) {
					t.Errorf("%d rows: batches of %d columns change the bits", m, width)
				}
			}
		}
	})
}
