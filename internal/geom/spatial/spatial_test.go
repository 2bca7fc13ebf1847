package spatial

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/linalg"
)

func randomPoints(r *rand.Rand, rows, dim, levels int) linalg.Matrix {
	p := linalg.NewMatrix(rows, dim)
	for i := range p.Data {
		p.Data[i] = float64(r.IntN(levels)) / float64(levels)
	}
	return p
}

func mustBuild(t *testing.T, p linalg.Matrix) *Tree {
	t.Helper()
	tree, err := New(context.Background(), p.Clone(), 3)
	if err != nil {
		t.Fatal(err)
	}
	return tree
}

func TestNeighboursMatchAFullSearch(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct{ rows, dim, levels int }{{1, 3, 9}, {3, 1, 9}, {500, 2, 3}, {333, 7, 1 << 30}, {2*serialBuild + 5, 3, 1 << 30}} {
		p := randomPoints(r, c.rows, c.dim, c.levels)
		tree := mustBuild(t, p)
		for range 10 {
			query, want := randomPoints(r, 1, c.dim, 1<<30).Data, make([]float64, c.rows)
			for i := range want {
				want[i] = Distance2(query, p.Row(i))
			}
			slices.Sort(want)
			found := tree.Neighbours(make([]Neighbour, 5), query)
			if len(found) != min(5, c.rows) {
				t.Fatalf("%v: %d neighbours", c, len(found))
			}
			for i, n := range found {
				if n.Distance2 != want[i] || Distance2(query, p.Row(int(tree.Rows[n.Index]))) != want[i] {
					t.Fatalf("%v: neighbour %d is %v, want distance² %g", c, i, n, want[i])
				}
			}
		}
	}
}

func TestNearestIsExactFromAnyHintAfterAnyMove(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	for _, dim := range []int{1, 2, 3, 5} {
		original := mustBuild(t, randomPoints(r, 400, dim, 50))
		before := slices.Clone(original.Points.Data)
		tree, places := original.Clone(), randomPoints(r, 400, dim, 50)
		tree.Move(places)
		for range 200 {
			query, want := randomPoints(r, 1, dim, 1<<30).Data, math.Inf(1)
			for i := range places.Rows {
				want = min(want, Distance2(query, places.Row(i)))
			}
			got := tree.NearestFrom(query, r.IntN(places.Rows))
			if math.Abs(got.Distance2-want) > 1e-15 || Distance2(query, places.Row(got.Index)) != want {
				t.Fatalf("%dD: found %v, want distance² %g", dim, got, want)
			}
		}
		if !slices.Equal(original.Points.Data, before) {
			t.Error("moving a clone moved the original")
		}
	}
}

func TestWithinFindsAllThatIsNearAndLittleElse(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	p := randomPoints(r, 4000, 2, 1<<30)
	reach := NewReach(mustBuild(t, p))
	for i := range p.Data {
		p.Data[i] *= p.Data[i]
	}
	reach.Update(p, make([]float64, reach.Blocks()))
	leaves := reach.Within(nil, []float64{0.5, 0.5, 0.5, 0.5}, 0.01)
	for i, row := range reach.Rows {
		if Distance2([]float64{0.5, 0.5}, p.Row(int(row))) <= 0.01 && !slices.Contains(leaves, int32(i/8)) {
			t.Errorf("row %d is near but not listed", row)
		}
	}
	if len(leaves) > reach.Blocks()/10 {
		t.Errorf("%d of %d leaves listed", len(leaves), reach.Blocks())
	}
}

func TestSampleIgnoresRowOrder(t *testing.T) {
	p := randomPoints(rand.New(rand.NewPCG(3, 3)), 1000, 3, 1<<30)
	reversed := linalg.NewMatrix(p.Rows, p.Cols)
	for i := range p.Rows {
		copy(reversed.Row(i), p.Row(p.Rows-1-i))
	}
	a, b := mustBuild(t, p).Sample(77), mustBuild(t, reversed).Sample(77)
	if a.Rows != 77 || !slices.Equal(a.Data, b.Data) {
		t.Error("the samples differ")
	}
}

func TestEveryCellIsSplitByAPlane(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 6))
	for _, c := range []struct{ rows, dim, levels int }{{17, 1, 1 << 30}, {999, 2, 1}, {1500, 3, 4}, {serialBuild + 77, 3, 1 << 30}} {
		p := randomPoints(r, c.rows, c.dim, c.levels)
		tree, seen := mustBuild(t, p), make([]bool, c.rows)
		for i, row := range tree.Rows {
			if seen[row] || !slices.Equal(tree.Points.Row(i), p.Row(int(row))) {
				t.Fatalf("%v: place %d does not hold row %d alone", c, i, row)
			}
			seen[row] = true
		}
		axes := tree.Points.T()
		var check func(lo, hi int)
		check = func(lo, hi int) {
			if hi-lo <= 8 {
				return
			}
			middle, parted := lo+Split(hi-lo), false
			for k := range c.dim {
				parted = parted || slices.Max(axes.Row(k)[lo:middle]) <= slices.Min(axes.Row(k)[middle:hi])
			}
			if !parted {
				t.Fatalf("%v: no plane parts places %d to %d at %d", c, lo, hi, middle)
			}
			check(lo, middle)
			check(middle, hi)
		}
		check(0, c.rows)
	}
}
