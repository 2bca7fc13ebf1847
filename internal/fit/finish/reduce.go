package finish

import (
	"math"

	"github.com/acpd-go/acpd/internal/geom/surface"
)

// reduced returns m if it has at most about so many vertices, and otherwise some
// of them, evenly spaced along the surface, with triangles between.
func (m mesh) reduced(most int) mesh {
	small := func(m mesh) bool { return len(m.points) <= most && len(m.triangles) <= 3*most }
	if small(m) {
		return m
	}
	if len(m.triangles) == 0 {
		return m.subset(func(i int) bool {
			_, place := math.Modf(float64(i) * math.Phi) // a stride could pick one column of a grid
			return place*float64(len(m.points)) < float64(most)
		})
	}
	// A mesh of long threads, or of many copies of a face, needs more than one round.
	topology := surface.NewTopology(m.points, m.triangles) // first, for its lists are as large as the graph
	g := m.graph()
	for spacing := math.Sqrt(sum(areas(m.points, m.triangles))/float64(most)) + 1e-6; ; spacing *= 2 {
		if out, _ := m.merged(m.cells(g, topology, spacing)); small(out) {
			return out
		}
	}
}

// cells chooses vertices a spacing apart, and returns for each vertex the nearest
// that it is joined to. The boundary comes first and keeps to itself, so it stays in place.
func (m mesh) cells(g graph, topology *surface.Topology, spacing float64) []int32 {
	centre, distance2 := make([]int32, len(m.points)), make([]float64, len(m.points))
	for i := range distance2 {
		distance2[i] = spacing * spacing
		centre[i] = -1
	}
	var queue []int32
	for _, boundary := range []bool{true, false} {
		for seed, p := range m.points {
			if centre[seed] >= 0 || topology.BoundaryVertex(seed) != boundary {
				continue
			}
			centre[seed], distance2[seed], queue = int32(seed), 0, append(queue[:0], int32(seed))
			for next := 0; next < len(queue); next++ {
				for _, v := range g.round(int(queue[next])) {
					if d2 := m.points[v].Minus(p).Length2(); d2 < distance2[v] && (boundary || !topology.BoundaryVertex(int(v))) {
						centre[v], distance2[v], queue = int32(seed), d2, append(queue, v)
					}
				}
			}
		}
	}
	return centre
}
