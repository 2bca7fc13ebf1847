package shape

import (
	"math"

	"github.com/acpd-go/acpd/internal/geom/vec"
)

// A Mesh is a surface as points of bounded number and spacing, however fine,
// coarse or uneven the triangles that it came from.
type Mesh struct {
	Points []vec.V
	Rows   []int32 // the vertex that each is, or lies next to
	Known
}

const (
	// meshPoints is about how many points a fine mesh is reduced to.
	meshPoints = 2 * MaxPoints
	// longEdge is the longest edge, beside the spacing of meshPoints over the area.
	longEdge = 6
	// A mesh of fineMesh triangles shows its shape by its vertices. Points on its flat
	// faces would add only facets, so it may keep edges of usualEdges times the mean.
	fineMesh, usualEdges = 1000, 4
)

// NewMesh takes triangles over vertices, which it asks for by row. It returns nil
// if they have no area. Vertices that belong to no triangle are left out.
func NewMesh(vertices int, vertex func(row int) vec.V, triangles [][3]int) *Mesh {
	var area, perimeter float64
	for _, t := range triangles {
		a, b, c := vertex(t[0]), vertex(t[1]), vertex(t[2])
		area += vectorArea(a, b, c).Length()
		perimeter += a.Minus(b).Length() + b.Minus(c).Length() + c.Minus(a).Length()
	}
	if !(area > 1e-12 && area < 1e12) {
		return nil
	}
	spacing := math.Sqrt(area / meshPoints)
	groups := newPieces(vertices)
	if vertices > meshPoints {
		groups.gather(vertex, triangles, spacing)
	}
	// Slivers are long for their area, so the perimeter bounds the halving too.
	b := mesher{limit: max(longEdge*spacing, perimeter/float64(4*meshPoints+3*len(triangles)))}
	b.reserve(min(vertices, meshPoints), min(len(triangles), 2*meshPoints))
	fineness := min(1, float64(len(triangles))/fineMesh)
	b.limit = max(b.limit, usualEdges*fineness*fineness*perimeter/float64(3*len(triangles)))
	places := make([]int32, vertices) // of each group, from 1
	for _, t := range triangles {
		var corners [3]int32
		for k, row := range t {
			group := groups.find(int32(row))
			if places[group] == 0 {
				places[group] = 1 + b.point(vertex(int(group)), group)
			}
			corners[k] = places[group] - 1
		}
		b.wind(corners)
		b.add(corners, vectorArea(vertex(t[0]), vertex(t[1]), vertex(t[2])))
	}
	b.finish()
	return &b.Mesh
}

func vectorArea(a, b, c vec.V) vec.V { return b.Minus(a).Cross(c.Minus(a)).Times(0.5) }

// gather joins the ends of edges that lie within a cube of a grid. Surfaces that
// only pass through the same cube stay apart.
func (p pieces) gather(vertex func(row int) vec.V, triangles [][3]int, side float64) {
	cube := func(row int) vec.V {
		v := vertex(row).Times(1 / side)
		return vec.V{X: math.Floor(v.X), Y: math.Floor(v.Y), Z: math.Floor(v.Z)}
	}
	for _, t := range triangles {
		cubes := [3]vec.V{cube(t[0]), cube(t[1]), cube(t[2])}
		for k := range 3 {
			if cubes[k] == cubes[(k+1)%3] {
				p.join(int32(t[k]), int32(t[(k+1)%3]))
			}
		}
	}
}

type mesher struct {
	Mesh
	points map[vec.V]int32 // welds seams, where files repeat vertices
	limit  float64
	fans   []fan
}

// A fan sums up the triangles round a point, by a hash of each neighbour.
type fan struct {
	unpaired uint64   // 0 if each edge has an even number of faces
	winding  uint64   // 0 if each is run through as often in as out
	ends     [2]int32 // of the edge that the point halves, or itself twice
}

// reserve makes room for about so many points and triangles.
func (m *mesher) reserve(points, triangles int) {
	m.points, m.fans, m.Links = make(map[vec.V]int32, points), make([]fan, 0, points), make([][2]int32, 0, 3*triangles)
	m.Points, m.Normals, m.Area, m.Rows = make([]vec.V, 0, points), make([]vec.V, 0, points), make([]float64, 0, points), make([]int32, 0, points)
}

func (m *mesher) wind(t [3]int32) {
	hash := func(i int32) uint64 { h := uint64(i+1) * 0x9e3779b97f4a7c15; return h ^ h>>29 }
	for k, i := range t {
		next, last := hash(t[(k+1)%3]), hash(t[(k+2)%3])
		if t[0] != t[1] && t[1] != t[2] && t[2] != t[0] {
			m.fans[i].unpaired ^= next ^ last
			m.fans[i].winding += next - last
		}
	}
}

// finish marks the rim, and drops the normals if faces are wound both ways.
func (m *mesher) finish() {
	m.Rim = make([]bool, len(m.Points))
	mixed := 0
	for i, f := range m.fans {
		m.Rim[i] = f.unpaired != 0 // a sliver may leave its side of an inner edge whole
		m.Rim[i] = m.Rim[i] && m.Rim[f.ends[0]] && m.Rim[f.ends[1]]
		if f.unpaired == 0 && f.winding != 0 {
			mixed++
		}
	}
	if mixed > len(m.Points)/200 {
		m.Normals = nil
	}
}

func (m *mesher) point(p vec.V, row int32) int32 {
	i, ok := m.points[p]
	if !ok {
		i = int32(len(m.Points))
		m.points[p] = i
		m.Points, m.Area, m.Rows = append(m.Points, p), append(m.Area, 0), append(m.Rows, row)
		m.Normals, m.fans = append(m.Normals, vec.V{}), append(m.fans, fan{ends: [2]int32{i, i}})
	}
	return i
}

// add adds a triangle, halving its longest edge until none is too long.
func (m *mesher) add(t [3]int32, normal vec.V) {
	k, longest, area := 0, 0.0, normal.Length()
	for i := range 3 {
		if length := m.Points[t[i]].Minus(m.Points[t[(i+1)%3]]).Length(); length > longest {
			k, longest = i, length
		}
	}
	a, b, c := t[k], t[(k+1)%3], t[(k+2)%3]
	// Halves of a sliver would multiply without covering any more.
	if longest > m.limit && area > m.limit*m.limit/64 && len(m.Points) < 8*meshPoints {
		mid := m.point(m.Points[a].Plus(m.Points[b]).Times(0.5), m.Rows[min(a, b)])
		m.fans[mid].ends, m.fans[mid].unpaired = [2]int32{a, b}, m.fans[mid].unpaired^1
		m.add([3]int32{a, mid, c}, normal.Times(0.5))
		m.add([3]int32{mid, b, c}, normal.Times(0.5))
		return
	}
	for i, from := range t {
		m.Area[from] += area / 3
		m.Normals[from] = m.Normals[from].Plus(normal)
		if from != t[(i+1)%3] {
			m.Links = append(m.Links, [2]int32{from, t[(i+1)%3]})
		}
	}
}
