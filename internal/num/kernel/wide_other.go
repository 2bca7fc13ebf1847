//go:build purego || !amd64

package kernel

func (isa) widen(box, points []float64, dim int) { widenGo(box, points, dim) }

func (isa) sift(out, list []int32, base int, nodes, handicaps, box []float64, limit2 float64) int {
	return siftGo(out, list, base, nodes, handicaps, box, limit2)
}

func (isa) tryNearest(*Boxes, []float64, int, []float64, int, *Neighbour) bool { return false }

func (isa) tryNeighbours(*Boxes, []float64, int, []float64, int, float64, []Neighbour) bool {
	return false
}

func (isa) expSpan(dst, src []float64) { expGo(dst, src) }

func (isa) exponents(terms, blocks []Block, list []int32, queries *Quad, top *[Group]float32) bool {
	return exponentsGo(terms, blocks, list, queries, top)
}

func (isa) powers(terms []Block, top, mass *[Group]float32) { powersGo(terms, top, mass) }

func (isa) spreadSpan(sums, terms []Block, list []int32, values *Quad) bool {
	return spreadGo(sums, terms, list, values)
}

func (isa) drainSpan(total []float64, sums []Block) { drainGo(total, sums) }

func (isa) timesSpan(dst, x, y []float64, factor float64) { timesGo(dst, x, y, factor) }

func (isa) invertSpan(squares []Square) { invertGo(squares) }

func (isa) transformSpan(dst, src []float64, squares []Square) { transformGo(dst, src, squares) }

func (isa) coupleSpan(dst, src []float64, first []int32, links []Link) bool {
	return coupleGo(dst, src, first, links)
}
