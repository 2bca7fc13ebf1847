package kernel

import "math"

// SearchLeaf is the leaf size of Boxes in which neighbours are sought.
const SearchLeaf = 16

// Neighbour is a point, by its place in order, and its squared distance from a query.
type Neighbour struct {
	Index     int
	Distance2 float64
}

// NoHint makes Nearest start from the root.
const NoHint = -1

// Nearest returns the point nearest to query, of those that b was fitted to. It
// works outwards from the point at hint, which it prefers to others as near.
// Which other one wins a tie depends on the instruction set.
func (b *Boxes) Nearest(points, query []float64, hint int) Neighbour {
	return active.nearest(b, points, query, hint)
}

// Neighbours fills found, which has at most a place for each point, with the
// nearest of them to query, nearest first.
func (b *Boxes) Neighbours(found []Neighbour, points, query []float64) {
	active.neighbours(b, found, points, query)
}

// NeighboursFrom is Neighbours, given distinct guesses in found. It is quicker the better they are.
func (b *Boxes) NeighboursFrom(found []Neighbour, points, query []float64) {
	active.neighboursFrom(b, found, points, query)
}

// searchable returns how many points a search's arguments hold.
func (b *Boxes) searchable(points, query []float64) int {
	require(b.leafSize == SearchLeaf && len(query) == b.dim, "a search does not fit its boxes")
	switch b.dim { // a division would be a tenth of the search
	case 2:
		return len(points) / 2
	case 3:
		return len(points) / 3
	}
	return len(points) / b.dim
}

func (s isa) nearest(b *Boxes, points, query []float64, hint int) Neighbour {
	count := b.searchable(points, query)
	best := [1]Neighbour{{0, math.Inf(1)}}
	if hint != NoHint {
		require(hint >= 0 && hint < count && hint/SearchLeaf < b.leaves, "Nearest: no such hint")
		best[0].Index = hint
		if d2 := Distance2(query, points[hint*b.dim:]); d2 < best[0].Distance2 { // a NaN is no bound
			best[0].Distance2 = d2
		}
	}
	if !s.tryNearest(b, points, count, query, hint, &best[0]) {
		b.searchGo(best[:], points, query, hint)
	}
	return best[0]
}

func (s isa) neighbours(b *Boxes, found []Neighbour, points, query []float64) {
	s.neighboursWithin(b, found, points, query, NoHint, math.Inf(1))
}

func (s isa) neighboursFrom(b *Boxes, found []Neighbour, points, query []float64) {
	var farthest uint64 // squares order as their bits do
	for _, guess := range found {
		farthest = max(farthest, math.Float64bits(Distance2(query, points[guess.Index*b.dim:])))
	}
	if len(found) == 0 || farthest >= math.Float64bits(math.MaxFloat64) { // or a NaN
		s.neighbours(b, found, points, query)
		return
	}
	s.neighboursWithin(b, found, points, query, found[0].Index, math.Float64frombits(farthest+1))
}

// neighboursWithin needs enough points to lie at a squared distance under limit.
func (s isa) neighboursWithin(b *Boxes, found []Neighbour, points, query []float64, hint int, limit float64) {
	count := b.searchable(points, query)
	require(hint < count && hint/SearchLeaf < b.leaves, "Neighbours: no such guess")
	if len(found) == 0 || s.tryNeighbours(b, points, count, query, hint, limit, found) {
		return
	}
	for i := range found {
		found[i] = Neighbour{0, limit}
	}
	b.searchGo(found, points, query, hint)
}

// searchGo improves on found, which is sorted.
func (b *Boxes) searchGo(found []Neighbour, points, query []float64, hint int) {
	if hint == NoHint {
		b.descend(found, points, query, 0, -1)
		return
	}
	b.scan(found, points, query, hint/SearchLeaf)
	for node := b.firstLeaf + hint/SearchLeaf; node > 0; node = parent(node) {
		b.descend(found, points, query, parent(node), (node-1)%Lanes)
	}
}

// descend searches a node's children, nearest first, but for the lane done.
func (b *Boxes) descend(found []Neighbour, points, query []float64, node, done int) {
	var gaps row
	var keys [Lanes]int64 // a gap's bits, with its lane in the lowest
	measureGaps(&gaps, b.children(node), query, query)
	worst, count := &found[len(found)-1].Distance2, 0
	for l, gap := range &gaps {
		keys[count%Lanes] = int64(math.Float64bits(gap))&^(Lanes-1) | int64(l)
		count += oneIf(gap < *worst) & oneIf(l != done)
	}
	for ; count > 0; count-- {
		for i := range count - 1 { // the least goes last
			keys[i], keys[count-1] = max(keys[i], keys[count-1]), min(keys[i], keys[count-1])
		}
		l := int(keys[count-1] & (Lanes - 1))
		if math.Float64frombits(uint64(keys[count-1]-int64(l))) >= *worst {
			return
		}
		if child := Lanes*node + 1 + l; child < b.firstLeaf {
			b.descend(found, points, query, child, -1)
		} else {
			b.scan(found, points, query, child-b.firstLeaf)
		}
	}
}

func (b *Boxes) scan(found []Neighbour, points, query []float64, leaf int) {
	i, worst := leaf*SearchLeaf, found[len(found)-1].Distance2
	p := points[i*b.dim : min(len(points), (i+SearchLeaf)*b.dim)]
	switch b.dim {
	case 2:
		for x, y := query[0], query[1]; len(p) >= 2; i, p = i+1, p[2:] {
			if d2 := square(p[0]-x) + square(p[1]-y); d2 < worst {
				worst = insert(found, Neighbour{i, d2})
			}
		}
	case 3:
		for x, y, z := query[0], query[1], query[2]; len(p) >= 3; i, p = i+1, p[3:] {
			if d2 := square(p[0]-x) + square(p[1]-y) + square(p[2]-z); d2 < worst {
				worst = insert(found, Neighbour{i, d2})
			}
		}
	default:
		for ; len(p) > 0; i, p = i+1, p[b.dim:] {
			if d2 := Distance2(query, p); d2 < worst {
				worst = insert(found, Neighbour{i, d2})
			}
		}
	}
}

// insert puts n in its place, drops the last and returns the new last's distance.
func insert(found []Neighbour, n Neighbour) float64 {
	j := len(found) - 1
	for ; j > 0 && found[j-1].Distance2 > n.Distance2; j-- {
		found[j] = found[j-1]
	}
	found[j] = n
	return found[len(found)-1].Distance2
}

// square rounds, so that no compiler fuses it and all searches agree to the bit.
func square(x float64) float64 { return float64(x * x) }

// Distance2 returns the squared distance between p and the start of q.
func Distance2(p, q []float64) (sum float64) {
	q = q[:len(p)]
	for k, v := range p {
		sum += square(v - q[k])
	}
	return sum
}
