package shape

import (
	"context"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/linalg"
)

// An Index finds the nearest of some points, by their own numbers. Searches are
// safe for concurrent use.
type Index struct {
	tree   *spatial.Tree
	places []int32 // of each point in the tree
	buffer linalg.Matrix
}

// NewIndex indexes at least one point.
func NewIndex(points []vec.V) *Index {
	tree, _ := spatial.New(context.Background(), vec.Matrix(points, 3), 1) // only a context can fail it
	x := &Index{tree: tree, places: make([]int32, len(points))}
	for place, row := range tree.Rows {
		x.places[row] = int32(place)
	}
	return x
}

// Clone returns an index that can move apart from x.
func (x *Index) Clone() *Index { return &Index{tree: x.tree.Clone(), places: x.places} }

// Move gives the points new places. Searches stay quick if neighbours stay together.
func (x *Index) Move(points []vec.V) {
	if x.buffer.Rows == 0 {
		x.buffer = linalg.NewMatrix(len(points), 3)
	}
	for place, row := range x.tree.Rows {
		p, to := points[row], x.buffer.Data[3*place:][:3]
		to[0], to[1], to[2] = p.X, p.Y, p.Z
	}
	x.tree.Move(x.buffer)
}

// Order lists the points so that neighbours come together.
func (x *Index) Order() []int32 { return x.tree.Rows }

// Nearest returns the point nearest to p and its squared distance. It is quicker
// the nearer the point hint is.
func (x *Index) Nearest(p vec.V, hint int32) (int32, float64) {
	n := x.tree.NearestFrom([]float64{p.X, p.Y, p.Z}, int(x.places[hint]))
	return x.tree.Rows[n.Index], n.Distance2
}

// Neighbours fills found with the points nearest to p, nearest first, and returns
// it, cut short if there are fewer.
func (x *Index) Neighbours(found []spatial.Neighbour, p vec.V) []spatial.Neighbour {
	found = x.tree.Neighbours(found, []float64{p.X, p.Y, p.Z})
	for i := range found {
		found[i].Index = int(x.tree.Rows[found[i].Index])
	}
	return found
}
