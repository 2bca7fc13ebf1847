package kernel

import (
	"math"
	"math/rand"
	"slices"
	"testing"
)

// walk returns points that follow one another, so that boxes are small. On a
// coarse grid, many are equal or equally far from a query.
func walk(t testing.TB, rng *rand.Rand, count, dim int, grid float64) []float64 {
	points := random(t, rng, count*dim)
	for i := dim; i < len(points); i++ {
		points[i] = 0.98*points[i-dim] + 0.1*points[i]
	}
	for i := range points {
		points[i] = math.Round(points[i]/grid) * grid
	}
	return points
}

func fitted(points []float64, dim, leafSize int) *Boxes {
	b := NewBoxes(len(points)/dim, dim, leafSize)
	b.Fit(points)
	return &b
}

func TestSearchesMatchAFullScanAndTheirTwin(t *testing.T) {
	forEachSet(t, func(t *testing.T, s isa, rng *rand.Rand) {
		for dim := 1; dim <= 4; dim++ {
			for i, count := range []int{1, 15, 16, 17, 31, 128, 129, 1000, 1025, 8200} {
				grid := []float64{0x1p-40, 0.25}[(i+dim)%2]
				points := walk(t, rng, count, dim, grid)
				b := fitted(points, dim, SearchLeaf)
				for k := range min(count, 18) + 1 {
					query, all := walk(t, rng, 1, dim, grid), make([]float64, count)
					for i := range all {
						all[i] = Distance2(query, points[i*dim:])
					}
					want := slices.Clone(all)
					slices.Sort(want)
					for _, hint := range []int{NoHint, rng.Intn(count), count - 1, slices.Index(all, want[0])} {
						got, twin := s.nearest(b, points, query, hint), portable.nearest(b, points, query, hint)
						if got.Distance2 != want[0] || all[got.Index] != want[0] || twin.Distance2 != want[0] ||
							hint != NoHint && all[hint] == want[0] && got.Index != hint {
							t.Fatalf("%d×%d from %d: found %v and portably %v, want distance² %g", count, dim, hint, got, twin, want[0])
						}
					}
					found, twin, seen := make([]Neighbour, k), make([]Neighbour, k), map[int]bool{}
					s.neighbours(b, found, points, query)
					portable.neighbours(b, twin, points, query)
					for i, n := range found {
						if n.Distance2 != want[i] || all[n.Index] != want[i] || twin[i].Distance2 != want[i] || seen[n.Index] {
							t.Fatalf("%d×%d: found %v and portably %v, want %v", count, dim, found, twin, want[:k])
						}
						seen[n.Index] = true
					}
					guesses := rng.Perm(count)
					for i := range twin {
						twin[i].Index = guesses[i]
					}
					for _, again := range [][]Neighbour{found, twin} { // the best guesses, and any
						s.neighboursFrom(b, again, points, query)
						clear(seen)
						for i, n := range again {
							if n.Distance2 != want[i] || all[n.Index] != want[i] || seen[n.Index] {
								t.Fatalf("%d×%d: found %v from guesses, want %v", count, dim, again, want[:k])
							}
							seen[n.Index] = true
						}
					}
				}
			}
		}
	})
}

// Every box is nearer than every point, so no leaf can be skipped.
func TestALongSearchIsFinished(t *testing.T) {
	points := make([]float64, 2*SearchLeaf*9000)
	for i := range points {
		points[i] = float64(1 - i/2%2*2)
	}
	points[len(points)-41] = 0.5
	b, query := fitted(points, 2, SearchLeaf), []float64{0, 0}
	forEachSet(t, func(t *testing.T, s isa, _ *rand.Rand) {
		found, want := make([]Neighbour, 2), Neighbour{(len(points) - 41) / 2, 1.25}
		if s.neighbours(b, found, points, query); found[0] != want || s.nearest(b, points, query, 5) != want {
			t.Errorf("found %v, want %v first", found, want)
		}
	})
}

func TestSearchesStayInRangeWithoutFiniteDistances(t *testing.T) {
	forEachSet(t, func(t *testing.T, s isa, rng *rand.Rand) {
		for _, bad := range []float64{math.NaN(), -math.NaN(), math.Inf(1), math.Inf(-1), 1e300} {
			points, query := walk(t, rng, 150, 3, 1e-9), []float64{0, 0, 0}
			for _, spoilt := range []*float64{&points[3*149], &points[7], &query[1]} {
				*spoilt = bad
				b, found := fitted(points, 3, SearchLeaf), make([]Neighbour, 6)
				s.neighbours(b, found, points, query)
				guessed := []Neighbour{{Index: 149}, {Index: 2}}
				s.neighboursFrom(b, guessed, points, query)
				for _, n := range append(slices.Concat(found, guessed), s.nearest(b, points, query, 149), s.nearest(b, points, query, NoHint)) {
					if n.Index < 0 || n.Index >= 150 || math.IsNaN(n.Distance2) {
						t.Errorf("with %g: found %v", bad, n)
					}
				}
			}
		}
	})
}

func TestWithinAndBoundMatchTheirDefinitions(t *testing.T) {
	forEachSet(t, func(t *testing.T, s isa, rng *rand.Rand) {
		for dim := 1; dim <= 4; dim++ {
			for _, count := range []int{1, 9, 64, 65, 700, Lanes * Lanes * (spanBlocks + 1)} {
				points, box, own := walk(t, rng, count, dim, 1e-9), random(t, rng, 2*dim), make([]float64, 2*dim)
				b := fitted(points, dim, Lanes)
				s.bound(box, points[:min(count, 5)*dim])
				handicaps, reach := make([]float64, b.Leaves()), make([]float64, b.Leaves())
				for leaf := range handicaps {
					block := points[leaf*Lanes*dim : min(count, (leaf+1)*Lanes)*dim]
					s.bound(own, block)
					for k := range dim {
						low, high := math.Inf(1), math.Inf(-1)
						for i := k; i < len(block); i += dim {
							low, high = min(low, block[i]), max(high, block[i])
						}
						if own[k] != low || own[dim+k] != high {
							t.Fatalf("the box of %v is %v", block, own)
						}
						reach[leaf] += square(max(0, low-box[dim+k], box[k]-high))
					}
					handicaps[leaf] = 0.1 * rng.Float64()
				}
				for _, limit2 := range []float64{-1, 0.05, 0.4, math.Inf(1)} {
					var want []int32
					for leaf, gap2 := range reach {
						if gap2+handicaps[leaf] <= limit2 {
							want = append(want, int32(leaf))
						}
					}
					got, twin := s.within(b, nil, b.Handicaps(nil, handicaps), box, limit2), portable.within(b, nil, b.Handicaps(nil, handicaps), box, limit2)
					if !slices.Equal(got, want) || !slices.Equal(twin, want) {
						t.Fatalf("%d×%d within %g: %d leaves and portably %d, want %d", count, dim, limit2, len(got), len(twin), len(want))
					}
				}
			}
		}
	})
}
