package kernel

import (
	"math"
	"slices"
)

// Boxes is a tree of bounding boxes over runs of consecutive points, its leaves.
// It is tight when points that are near in order are near in space.
//
// Node 0 is the root, and node i has the Lanes children from Lanes·i+1 on. All
// leaves lie at one depth. A node stores its children's boxes as 2·dim rows of
// Lanes floats: their lowest corners, then their highest.
type Boxes struct {
	dim, leafSize int
	leaves, depth int
	firstLeaf     int // its number as a node
	nodes         []float64
}

// NewBoxes makes room for at least one point. Call Fit before any search.
func NewBoxes(points, dim, leafSize int) Boxes {
	b := Boxes{dim: dim, leafSize: leafSize, leaves: (points-1)/leafSize + 1, depth: 1, firstLeaf: 1}
	for rest := (b.leaves - 1) / Lanes; rest > 0; rest /= Lanes {
		b.depth, b.firstLeaf = b.depth+1, Lanes*b.firstLeaf+1
	}
	b.nodes = make([]float64, (parent(b.firstLeaf+b.leaves-1)+1)*2*dim*Lanes)
	for at := 0; at < len(b.nodes); at += 2 * dim * Lanes {
		for i := range dim * Lanes { // a missing child is infinitely far from everything
			b.nodes[at+i], b.nodes[at+dim*Lanes+i] = math.Inf(1), math.Inf(-1)
		}
	}
	return b
}

func parent(node int) int { return (node - 1) / Lanes }

// Clone returns boxes that can be fitted apart from b.
func (b *Boxes) Clone() Boxes {
	clone := *b
	clone.nodes = slices.Clone(b.nodes)
	return clone
}

// Leaves returns the number of leaves. Every one but the last is full.
func (b *Boxes) Leaves() int { return b.leaves }

// children returns the rows that a node stores.
func (b *Boxes) children(node int) []float64 {
	size := 2 * b.dim * Lanes
	return b.nodes[node*size:][:size]
}

// place returns the nodes from a node's own box on. Its values lie Lanes apart.
func (b *Boxes) place(node int) []float64 { return b.children(parent(node))[(node-1)%Lanes:] }

// Fit draws the boxes round the points, which lie one after another.
func (b *Boxes) Fit(points []float64) {
	var buffer [6]float64
	box, size := slices.Grow(buffer[:0], 2*b.dim)[:2*b.dim], b.leafSize*b.dim
	for leaf := range b.leaves {
		Bound(box, points[leaf*size:min(len(points), (leaf+1)*size)])
		place := b.place(b.firstLeaf + leaf)
		for k, v := range box {
			place[k*Lanes] = v
		}
	}
	b.eachInner(func(node int) {
		from, place := b.children(node), b.place(node)
		for k := range b.dim {
			r := (*row)(from[(b.dim+k)*Lanes:])
			place[k*Lanes] = least((*row)(from[k*Lanes:]))
			place[(b.dim+k)*Lanes] = -least(&row{-r[0], -r[1], -r[2], -r[3], -r[4], -r[5], -r[6], -r[7]})
		}
	})
}

func least(r *row) float64 { return min(min(r[0], r[1], r[2], r[3]), min(r[4], r[5], r[6], r[7])) }

// eachInner visits the nodes between the leaves and the root, children first.
func (b *Boxes) eachInner(visit func(node int)) {
	first, last := parent(b.firstLeaf), parent(b.firstLeaf+b.leaves-1)
	for ; first > 0; first, last = parent(first), parent(last) {
		for node := first; node <= last; node++ {
			visit(node)
		}
	}
}

// Bound fills box with the lowest, then the highest corner of at least one point.
func Bound(box, points []float64) { active.bound(box, points) }

func (s isa) bound(box, points []float64) {
	dim := len(box) / 2
	require(dim >= 1 && len(points) >= dim, "Bound: no point")
	for k, v := range points[:dim] {
		box[k], box[dim+k] = v, v
	}
	for span := maxWork / 4 * dim; len(points) > 0; points = points[min(span, len(points)):] {
		s.widen(box, points[:min(span, len(points))], dim)
	}
}

// widenGo makes box hold the points too.
func widenGo(box, points []float64, dim int) {
	for k := range dim {
		low, high := box[k], -box[dim+k] // negated, since min is the cheaper instruction
		for i := k; i < len(points); i += dim {
			low, high = min(low, points[i]), min(high, -points[i])
		}
		box[k], box[dim+k] = low, -high
	}
}

// Handicaps returns, in the storage of into, what Within needs of a handicap
// for each leaf: the least in each node.
func (b *Boxes) Handicaps(into, ofLeaves []float64) []float64 {
	size := len(b.nodes)/(2*b.dim) + 1
	into = slices.Grow(into[:0], size)[:size]
	for i := range into {
		into[i] = math.Inf(1)
	}
	copy(into[b.firstLeaf:], ofLeaves[:b.leaves])
	b.eachInner(func(node int) { into[node] = least((*row)(into[Lanes*node+1:])) })
	return into
}

// Within lists, in order and in the storage of into, the leaves whose squared
// distance from box, plus their handicap, is at most limit2.
func (b *Boxes) Within(into []int32, handicaps, box []float64, limit2 float64) []int32 {
	return active.within(b, into, handicaps, box, limit2)
}

func (s isa) within(b *Boxes, into []int32, handicaps, box []float64, limit2 float64) []int32 {
	require(len(box) == 2*b.dim && len(handicaps)*len(box) > len(b.nodes), "Within: short buffer")
	// Each level's list is made behind its parents', and then takes their place.
	list := append(into[:0], 0)
	for level := range b.depth {
		parents, base := len(list), 1
		if level == b.depth-1 {
			base -= b.firstLeaf
		}
		list = slices.Grow(list, parents*Lanes)
		for i := 0; i < parents; i += spanBlocks {
			span, free := list[i:min(i+spanBlocks, parents)], list[len(list):cap(list)]
			list = list[:len(list)+s.sift(free, span, base, b.nodes, handicaps, box, min(limit2, math.MaxFloat64))]
		}
		list = list[:copy(list, list[parents:])]
	}
	return list
}

// siftGo writes Lanes·node + lane + base for each child of the listed nodes
// that is within the limit, and counts them. It needs room for every child.
func siftGo(out, list []int32, base int, nodes, handicaps, box []float64, limit2 float64) (count int) {
	var gaps row
	for _, node := range list {
		first := int(node) * Lanes
		measureGaps(&gaps, nodes[first*len(box):], box[:len(box)/2], box[len(box)/2:])
		for l, handicap := range (*row)(handicaps[first+1:]) {
			out[count] = int32(first + l + base)
			count += oneIf(gaps[l]+handicap <= limit2)
		}
	}
	return count
}

// oneIf compiles to no branch.
func oneIf(ok bool) int {
	if ok {
		return 1
	}
	return 0
}

// measureGaps gives the squared distances of a node's children from the box
// between low and high. Rounding never makes one exceed a Distance2 across it.
func measureGaps(gaps *row, children, low, high []float64) {
	if len(low) == 3 {
		c, x0, y0, z0, x1, y1, z1 := (*[6 * Lanes]float64)(children), low[0], low[1], low[2], high[0], high[1], high[2]
		for l := range gaps {
			gaps[l] = square(min(0, x1-c[l], c[3*Lanes+l]-x0)) +
				square(min(0, y1-c[Lanes+l], c[4*Lanes+l]-y0)) +
				square(min(0, z1-c[2*Lanes+l], c[5*Lanes+l]-z0))
		}
		return
	}
	*gaps = row{}
	for k, from := range low {
		lows, highs, to := (*row)(children[k*Lanes:]), (*row)(children[(len(low)+k)*Lanes:]), high[k]
		for l := range gaps {
			gaps[l] += square(min(0, to-lows[l], highs[l]-from))
		}
	}
}
