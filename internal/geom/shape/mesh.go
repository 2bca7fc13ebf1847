package shape

import (
	"math"

	"github.com/acpd-go/acpd/internal/geom/vec"
)

// A Mesh is a surface as points of bounded number and spacing, however fine,
// coarse or uneven the triangles that it came from.
type Mesh struct {
	Points []vec.V
	Area   []float64  // that each stands for
	Rows   []int32    // the vertex that each is, or lies next to
	Links  [][2]int32 // which may repeat
}

const (
	// meshPoints is about how many points a fine mesh is reduced to.
	meshPoints = 2 * MaxPoints
	// longEdge is the longest edge, beside the spacing of meshPoints over the area.
	longEdge = 6
)

// NewMesh takes triangles over vertices, which it asks for by row. It returns nil
// if they have no area. Vertices that belong to no triangle are left out.
func NewMesh(vertices int, vertex func(row int) vec.V, triangles [][3]int) *Mesh {
	var area, perimeter float64
	for _, t := range triangles {
		a, b, c := vertex(t[0]), vertex(t[1]), vertex(t[2])
		area += areaOf(a, b, c)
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
	b := mesher{points: map[vec.V]int32{}, limit: max(longEdge*spacing, perimeter/float64(4*meshPoints+3*len(triangles)))}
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
		b.add(corners, areaOf(vertex(t[0]), vertex(t[1]), vertex(t[2])))
	}
	return &b.Mesh
}

func areaOf(a, b, c vec.V) float64 { return b.Minus(a).Cross(c.Minus(a)).Length() / 2 }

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
}

func (m *mesher) point(p vec.V, row int32) int32 {
	i, ok := m.points[p]
	if !ok {
		i = int32(len(m.Points))
		m.points[p] = i
		m.Points, m.Area, m.Rows = append(m.Points, p), append(m.Area, 0), append(m.Rows, row)
	}
	return i
}

// add adds a triangle, halving its longest edge until none is too long.
func (m *mesher) add(t [3]int32, area float64) {
	k, longest := 0, 0.0
	for i := range 3 {
		if length := m.Points[t[i]].Minus(m.Points[t[(i+1)%3]]).Length(); length > longest {
			k, longest = i, length
		}
	}
	a, b, c := t[k], t[(k+1)%3], t[(k+2)%3]
	// Halves of a sliver would multiply without covering any more.
	if longest > m.limit && area > m.limit*m.limit/64 && len(m.Points) < 8*meshPoints {
		mid := m.point(m.Points[a].Plus(m.Points[b]).Times(0.5), m.Rows[min(a, b)])
		m.add([3]int32{a, mid, c}, area/2)
		m.add([3]int32{mid, b, c}, area/2)
		return
	}
	for i, from := range t {
		if m.Area[from] += area / 3; from != t[(i+1)%3] {
			m.Links = append(m.Links, [2]int32{from, t[(i+1)%3]})
		}
	}
}
