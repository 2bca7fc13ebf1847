// Package spatial is a k-d tree for neighbour searches, for finding the blocks
// of points near a box, and for drawing samples that cover a set evenly.
package spatial

import (
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/linalg"
)

// Tree holds points in an order that keeps neighbours together. Every leaf but
// the last is full, so leaf i is a fixed range of rows, and nodes need no links.
// Searches are safe for concurrent use.
type Tree struct {
	Points linalg.Matrix // in tree order
	Rows   []int32       // the input row of each point

	leafSize int
	boxes    []float64 // for each node in preorder, its lowest then its highest corner
}

// node is a subtree: its place in preorder, its first leaf and its leaf count.
type node struct{ id, first, leaves int }

func (n node) children() (left, right node) {
	half := (n.leaves + 1) / 2
	return node{n.id + 1, n.first, half}, node{n.id + 2*half, n.first + half, n.leaves - half}
}

// serialBuild is the number of points below which one goroutine builds a subtree.
const serialBuild = 1 << 14

// New builds a tree over at least one point. It takes over their storage.
func New(ctx context.Context, points linalg.Matrix, leafSize, threads int) (*Tree, error) {
	t := &Tree{Points: points, Rows: make([]int32, points.Rows), leafSize: leafSize}
	for i := range t.Rows {
		t.Rows[i] = int32(i)
	}
	t.boxes = make([]float64, (2*t.Leaves()-1)*2*points.Cols)
	level := []node{t.root()}
	for level[0].leaves*leafSize > serialBuild {
		next := make([]node, 2*len(level))
		err := parallel.For(ctx, threads, len(level), func(_, i int) {
			t.split(level[i])
			next[2*i], next[2*i+1] = level[i].children()
		})
		if err != nil {
			return nil, err
		}
		level = next
	}
	return t, parallel.For(ctx, threads, len(level), func(_, i int) { t.build(level[i]) })
}

// Clone returns a tree that can move apart from t.
func (t *Tree) Clone() *Tree {
	return &Tree{t.Points.Clone(), t.Rows, t.leafSize, slices.Clone(t.boxes)}
}

// Move gives the points new places, in tree order. That order stays, so searches
// are exact after any motion, and fast after a smooth one.
func (t *Tree) Move(points linalg.Matrix) {
	copy(t.Points.Data, points.Data)
	t.refit(t.root())
}

func (t *Tree) refit(n node) {
	d, box := t.Points.Cols, t.box(n)
	if n.leaves == 1 {
		t.bound(box, n)
		return
	}
	left, right := n.children()
	t.refit(left)
	t.refit(right)
	a, b := t.box(left), t.box(right)
	for k := range d {
		box[k], box[d+k] = min(a[k], b[k]), max(a[d+k], b[d+k])
	}
}

// Leaves returns the number of leaves.
func (t *Tree) Leaves() int { return (t.Points.Rows + t.leafSize - 1) / t.leafSize }

// LeafBox fills box with the lowest, then the highest corner of a leaf.
func (t *Tree) LeafBox(box []float64, leaf int) { t.bound(box, node{first: leaf, leaves: 1}) }

func (t *Tree) root() node { return node{0, 0, t.Leaves()} }

func (t *Tree) span(n node) (lo, hi int) {
	return n.first * t.leafSize, min(t.Points.Rows, (n.first+n.leaves)*t.leafSize)
}

func (t *Tree) box(n node) []float64 {
	size := 2 * t.Points.Cols
	return t.boxes[n.id*size : (n.id+1)*size]
}

func (t *Tree) build(n node) {
	t.split(n)
	if n.leaves > 1 {
		left, right := n.children()
		t.build(left)
		t.build(right)
	}
}

func (t *Tree) bound(box []float64, n node) {
	d := t.Points.Cols
	lo, hi := t.span(n)
	data := t.Points.Data[lo*d : hi*d]
	for k := range d {
		low, high := math.Inf(1), math.Inf(1) // high is negated: min is the cheaper instruction
		for i := k; i < len(data); i += d {
			low, high = min(low, data[i]), min(high, -data[i])
		}
		box[k], box[d+k] = low, -high
	}
}

// clearlyWider keeps equal sides, as a grid has, from being told apart by rounding.
const clearlyWider = 1 + 1e-6

// split bounds a node and orders its points along its widest axis: into two
// halves, or wholly in a leaf, so that the order does not echo the input's.
func (t *Tree) split(n node) {
	d, box := t.Points.Cols, t.box(n)
	t.bound(box, n)
	axis := 0
	for k := 1; k < d; k++ {
		if box[d+k]-box[k] > clearlyWider*(box[d+axis]-box[axis]) {
			axis = k
		}
	}
	lo, hi := t.span(n)
	if n.leaves > 1 {
		_, right := n.children()
		t.partition(lo, hi-1, right.first*t.leafSize, axis)
		return
	}
	key := t.Points.Data[axis:]
	for i := lo + 1; i < hi; i++ {
		for j := i; j > lo && key[j*d] < key[(j-1)*d]; j-- {
			t.swap(j, j-1)
		}
	}
}

// partition moves the point of rank nth among rows lo to hi, inclusive, to its
// sorted place, with none greater before it and none smaller after (quickselect).
func (t *Tree) partition(lo, hi, nth, axis int) {
	d, key := t.Points.Cols, t.Points.Data[axis:]
	// Scattered pivots keep sorted and periodic input from taking quadratic time.
	state := uint64(nth)
	draw := func() float64 {
		state = state*6364136223846793005 + 1442695040888963407
		return key[(lo+int((state>>32)*uint64(hi-lo+1)>>32))*d]
	}
	for lo < hi {
		a, b, c := draw(), draw(), draw()
		pivot := max(min(a, b), min(max(a, b), c))
		i, j := lo, hi
		for i <= j {
			for key[i*d] < pivot {
				i++
			}
			for key[j*d] > pivot {
				j--
			}
			if i <= j {
				t.swap(i, j)
				i, j = i+1, j-1
			}
		}
		switch {
		case nth <= j:
			hi = j
		case nth >= i:
			lo = i
		default:
			return
		}
	}
}

func (t *Tree) swap(i, j int) {
	swapRows(t.Points, i, j)
	t.Rows[i], t.Rows[j] = t.Rows[j], t.Rows[i]
}

func swapRows(m linalg.Matrix, i, j int) {
	p, q := m.Data[i*m.Cols:][:m.Cols], m.Data[j*m.Cols:][:m.Cols]
	for k := range p {
		p[k], q[k] = q[k], p[k]
	}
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
