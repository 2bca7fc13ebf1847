package surface

import (
	"math"
	"math/bits"

	"github.com/acpd-go/acpd/internal/geom/vec"
)

// A Topology says how triangles are joined. Vertices at the same place count as
// one, for files repeat them along seams, and some for every triangle.
type Topology struct {
	// Same is, for each vertex, the first one at its place.
	Same []int32

	triangles [][3]int
	edges     []uint8 // of each triangle: bit k says that edge k is on the boundary
	boundary  []bool  // of each vertex that is the first at its place
}

// NewTopology takes linear time.
func NewTopology(vertices []vec.V, triangles [][3]int) *Topology {
	t := &Topology{Same: Weld(vertices), triangles: triangles, edges: make([]uint8, len(triangles)), boundary: make([]bool, len(vertices))}
	// List the edges by their lower end, then count how often each other end comes.
	ends := make([]int32, len(vertices)+1)
	t.eachEdge(func(lo, _ int32, _ int) { ends[lo+1]++ })
	for v := range vertices {
		ends[v+1] += ends[v]
	}
	others, sides := make([]int32, ends[len(vertices)]), make([]uint32, ends[len(vertices)])
	t.eachEdge(func(lo, hi int32, side int) {
		others[ends[lo]], sides[ends[lo]] = hi, uint32(side)
		ends[lo]++
	})
	count, begin := make([]int32, len(vertices)), int32(0)
	for v, end := range ends[:len(vertices)] {
		for _, other := range others[begin:end] {
			count[other]++
		}
		for i := begin; i < end; i++ {
			if count[others[i]] == 1 {
				t.edges[sides[i]/3] |= 1 << (sides[i] % 3)
				t.boundary[v], t.boundary[others[i]] = true, true
			}
			count[others[i]] = 0
		}
		begin = end
	}
	return t
}

// eachEdge visits edge k of each triangle i that has three corners, as side 3i+k.
func (t *Topology) eachEdge(visit func(lo, hi int32, side int)) {
	for i, corners := range t.triangles {
		a, b, c := t.Same[corners[0]], t.Same[corners[1]], t.Same[corners[2]]
		if a != b && b != c && c != a {
			visit(min(a, b), max(a, b), 3*i)
			visit(min(b, c), max(b, c), 3*i+1)
			visit(min(c, a), max(c, a), 3*i+2)
		}
	}
}

// BoundaryEdge says whether the edge from a triangle's corner k to the next
// belongs to that triangle alone.
func (t *Topology) BoundaryEdge(triangle, k int) bool { return t.edges[triangle]>>k&1 == 1 }

// BoundaryVertex says whether a boundary edge ends at a vertex.
func (t *Topology) BoundaryVertex(v int) bool { return t.boundary[t.Same[v]] }

// Normals returns each vertex's unit normal, the mean of its triangles' by area,
// or zero where it has none.
func (t *Topology) Normals(vertices []vec.V) []vec.V {
	normals := make([]vec.V, len(vertices))
	for _, corners := range t.triangles {
		n := AreaNormal(vertices, corners)
		for _, v := range corners {
			normals[t.Same[v]] = normals[t.Same[v]].Plus(n)
		}
	}
	for v, first := range t.Same {
		if normals[v] = normals[first]; int(first) == v {
			normals[v] = normals[v].Unit()
		}
	}
	return normals
}

// Weld returns, for each point, the first one at exactly its place.
func Weld(points []vec.V) []int32 {
	// Open addressing takes a tenth of a map's memory.
	size := bits.Len(uint(2 * len(points)))
	table, same := make([]int32, 1<<size), make([]int32, len(points))
	for i, p := range points {
		var hash uint64
		for _, v := range [3]float64{p.X, p.Y, p.Z} {
			hi, lo := bits.Mul64(hash^math.Float64bits(v+0), 0x9e3779b97f4a7c15) // adding 0 unsigns a zero
			hash = hi ^ lo
		}
		slot := int(hash * 0x9e3779b97f4a7c15 >> (64 - size))
		for table[slot] != 0 && points[table[slot]-1] != p {
			slot = (slot + 1) & (len(table) - 1)
		}
		if table[slot] == 0 {
			table[slot] = int32(i + 1)
		}
		same[i] = table[slot] - 1
	}
	return same
}
