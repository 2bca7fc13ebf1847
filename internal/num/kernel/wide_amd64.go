//go:build !purego

package kernel

// The kernels here have AVX2 assembly only, which AVX-512 machines run too, and
// for two and three dimensions only.

func (s isa) wide(dim int) bool { return s != portable && (dim == 2 || dim == 3) }

//go:noinline
func (s isa) widen(box, points []float64, dim int) {
	if s.wide(dim) {
		widenAVX2(box, points, dim)
	} else {
		widenGo(box, points, dim)
	}
}

//go:noinline
func (s isa) sift(out, list []int32, base int, nodes, handicaps, box []float64, limit2 float64) (count int) {
	if !s.wide(len(box) / 2) {
		return siftGo(out, list, base, nodes, handicaps, box, limit2)
	}
	siftAVX2(out, list, base, nodes, handicaps, box, len(box)/2, limit2, &count)
	return count
}

// tryNearest improves on best. Like tryNeighbours it reports whether it
// finished, for it gives up a search that would hold off the scheduler.
func (s isa) tryNearest(b *Boxes, points []float64, count int, query []float64, hint int, best *Neighbour) bool {
	return s.wide(b.dim) && count >= SearchLeaf &&
		nearestAVX2(&b.nodes[0], b.firstLeaf, b.depth, &points[0], count, &query[0], b.dim, hint, best)
}

func (s isa) tryNeighbours(b *Boxes, points []float64, count int, query []float64, found []Neighbour) bool {
	if !s.wide(b.dim) || count < SearchLeaf || len(found) > mostNeighboursAVX2 {
		return false
	}
	var ranked [mostNeighboursAVX2]Neighbour
	vectors := (len(found) + 3) / 4
	spare := 4*vectors - len(found)
	if !neighboursAVX2(&b.nodes[0], b.firstLeaf, &points[0], count, &query[0], b.dim, vectors, spare, &ranked[0]) {
		return false
	}
	copy(found, ranked[spare:])
	return true
}
