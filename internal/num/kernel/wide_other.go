//go:build purego || !amd64

package kernel

func (isa) widen(box, points []float64, dim int) { widenGo(box, points, dim) }

func (isa) sift(out, list []int32, base int, nodes, handicaps, box []float64, limit2 float64) int {
	return siftGo(out, list, base, nodes, handicaps, box, limit2)
}

func (isa) tryNearest(*Boxes, []float64, int, []float64, int, *Neighbour) bool { return false }

func (isa) tryNeighbours(*Boxes, []float64, int, []float64, []Neighbour) bool { return false }
