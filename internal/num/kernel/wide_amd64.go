//go:build !purego

package kernel

// The kernels here have AVX2 assembly only, which AVX-512 machines run too.

// wide reports whether there are kernels for points of this dimension.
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

func (s isa) tryNeighbours(b *Boxes, points []float64, count int, query []float64, hint int, limit float64, found []Neighbour) bool {
	if !s.wide(b.dim) || count < SearchLeaf || len(found) > mostNeighboursAVX2 {
		return false
	}
	var ranked [mostNeighboursAVX2]Neighbour
	vectors := (len(found) + 3) / 4
	spare := 4*vectors - len(found)
	if !neighboursAVX2(&b.nodes[0], b.firstLeaf, b.depth, &points[0], count, &query[0], b.dim, hint, &limit, vectors, spare, &ranked[0]) {
		return false
	}
	copy(found, ranked[spare:])
	return true
}

//go:noinline
func (s isa) expSpan(dst, src []float64) {
	if s == portable {
		expGo(dst, src)
	} else {
		expAVX2(dst, src)
	}
}

//go:noinline
func (s isa) exponents(terms, blocks []Block, list []int32, queries *Quad, top *[Group]float32) bool {
	if s == portable {
		return exponentsGo(terms, blocks, list, queries, top)
	}
	return exponentsAVX2(terms, blocks, list, queries, top)
}

//go:noinline
func (s isa) powers(terms []Block, top, mass *[Group]float32) {
	if s == portable {
		powersGo(terms, top, mass)
	} else {
		powersAVX2(terms, top, mass)
	}
}

//go:noinline
func (s isa) spreadSpan(sums, terms []Block, list []int32, values *Quad) bool {
	if s == portable {
		return spreadGo(sums, terms, list, values)
	}
	return spreadAVX2(sums, terms, list, values)
}

//go:noinline
func (s isa) drainSpan(total []float64, sums []Block) {
	if s == portable {
		drainGo(total, sums)
	} else {
		drainAVX2(total, sums)
	}
}

//go:noinline
func (s isa) timesSpan(dst, x, y []float64, factor float64) {
	if s == portable {
		timesGo(dst, x, y, factor)
	} else {
		timesAVX2(dst, x, y, factor)
	}
}

//go:noinline
func (s isa) invertSpan(squares []Square) {
	if s == portable {
		invertGo(squares)
	} else {
		invertAVX2(squares)
	}
}

//go:noinline
func (s isa) transformSpan(dst, src []float64, squares []Square) {
	if s == portable {
		transformGo(dst, src, squares)
	} else {
		transformAVX2(dst, src, squares)
	}
}

//go:noinline
func (s isa) coupleSpan(dst, src []float64, first []int32, links []Link) bool {
	if s == portable {
		return coupleGo(dst, src, first, links)
	}
	return coupleAVX2(dst, src, first, links)
}
