package spatial

import (
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
)

// Reach finds the blocks of kernel.Lanes points of a tree that come near a box.
// The points may move, and each block has a handicap that is added to its
// squared distance.
type Reach struct {
	*Tree
	blocks    kernel.Boxes
	handicaps []float64
}

// NewReach takes over a tree. Call Update before Within.
func NewReach(t *Tree) *Reach {
	return &Reach{Tree: t, blocks: kernel.NewBoxes(t.Points.Rows, t.Points.Cols, kernel.Lanes)}
}

// Blocks returns the number of blocks. Every one but the last is full.
func (r *Reach) Blocks() int { return r.blocks.Leaves() }

// Update gives the points new places, in input order, and each block its handicap.
// It readies Within only: the tree's own searches need a Move.
func (r *Reach) Update(points linalg.Matrix, handicaps []float64) {
	dim := points.Cols
	for i, row := range r.Rows {
		to := r.Points.Data[i*dim:][:dim]
		for k, v := range points.Data[int(row)*dim:][:dim] {
			to[k] = v
		}
	}
	r.blocks.Fit(r.Points.Data)
	r.handicaps = r.blocks.Handicaps(r.handicaps, handicaps)
}

// Within lists, in order and in the storage of into, the blocks whose own box's
// squared distance from box, plus their handicap, is at most limit2.
func (r *Reach) Within(into []int32, box []float64, limit2 float64) []int32 {
	return r.blocks.Within(into, r.handicaps, box, limit2)
}
