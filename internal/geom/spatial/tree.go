// Package spatial is a k-d tree for neighbour searches, for finding the blocks
// of points near a box, and for drawing samples that cover a set evenly.
package spatial

import (
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
)

// Tree holds points in an order that keeps neighbours together: from 8 up, the
// rows between two multiples of a power of two are a cell of a k-d tree.
// Searches are exact, and safe for concurrent use.
type Tree struct {
	Points linalg.Matrix // in tree order
	Rows   []int32       // the input row of each point

	boxes kernel.Boxes
}

// New builds a tree over at least one point. It takes over their storage.
func New(ctx context.Context, points linalg.Matrix, threads int) (*Tree, error) {
	rows, err := arrange(ctx, points, threads)
	if err != nil {
		return nil, err
	}
	t := &Tree{points, rows, kernel.NewBoxes(points.Rows, points.Cols, kernel.SearchLeaf)}
	t.boxes.Fit(points.Data)
	return t, nil
}

// Clone returns a tree that can Move apart from t.
func (t *Tree) Clone() *Tree { return &Tree{t.Points, t.Rows, t.boxes.Clone()} }

// Move takes new places for the points, in tree order, and does not copy them. That
// order stays, so searches are exact after any motion, and fast after a smooth one.
func (t *Tree) Move(points linalg.Matrix) {
	t.Points = points
	t.boxes.Fit(t.Points.Data)
}

// Neighbour is a point of a tree, by its place in tree order, and its squared
// distance from a query.
type Neighbour = kernel.Neighbour

// Nearest returns the point nearest to query.
func (t *Tree) Nearest(query []float64) Neighbour {
	return t.boxes.Nearest(t.Points.Data, query, kernel.NoHint)
}

// NearestFrom is Nearest, and faster if the point at hint is near to query.
// Of several equally near, it prefers the hint.
func (t *Tree) NearestFrom(query []float64, hint int) Neighbour {
	return t.boxes.Nearest(t.Points.Data, query, hint)
}

// Neighbours fills found with the points nearest to query, nearest first, and
// returns it, cut short if the tree has fewer points.
func (t *Tree) Neighbours(found []Neighbour, query []float64) []Neighbour {
	found = found[:min(len(found), t.Points.Rows)]
	t.boxes.Neighbours(found, t.Points.Data, query)
	return found
}

// NeighboursFrom is Neighbours, given distinct guesses in found. It is quicker the better they are.
func (t *Tree) NeighboursFrom(found []Neighbour, query []float64) {
	t.boxes.NeighboursFrom(found, t.Points.Data, query)
}

// Distance2 returns the squared distance between p and the start of q.
func Distance2(p, q []float64) float64 { return kernel.Distance2(p, q) }

// Spacing estimates the median distance from a point to the nearest one that is
// not its duplicate. It is zero if there is no such pair to be found.
func (t *Tree) Spacing() float64 {
	var found [12]Neighbour
	var gaps []float64
	sample := t.Sample(128)
	for i := range sample.Rows {
		for _, n := range t.Neighbours(found[:], sample.Row(i)) {
			if n.Distance2 > 0 {
				gaps = append(gaps, n.Distance2)
				break
			}
		}
	}
	if len(gaps) == 0 {
		return 0
	}
	slices.Sort(gaps)
	return math.Sqrt(gaps[len(gaps)/2])
}

// Sample returns n points, or all if there are no more, each from its own cell
// of equal count. They follow the set's density without a random draw's clumps.
func (t *Tree) Sample(n int) linalg.Matrix {
	total := t.Points.Rows
	if n >= total {
		return t.Points
	}
	sample, share := linalg.NewMatrix(n, t.Points.Cols), float64(total)/float64(n)
	for i := range n {
		// A fixed place in each cell would favour one of its corners.
		_, place := math.Modf(float64(i) * math.Phi)
		lo, hi := int(float64(i)*share), min(total, int(float64(i+1)*share))
		copy(sample.Row(i), t.Points.Row(lo+int(place*float64(hi-lo))))
	}
	return sample
}
