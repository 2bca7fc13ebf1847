package finish

import (
	"slices"

	"github.com/acpd-go/acpd/internal/geom/surface"
	"github.com/acpd-go/acpd/internal/geom/vec"
)

// A mesh is some of a Set's vertices, each once, and triangles with three different
// corners. Without any it is a cloud.
type mesh struct {
	points    []vec.V
	triangles [][3]int
	say       []float64 // from 0 to 1
	pinned    []bool
}

// newMesh joins a set's seams, and leaves out strays and faces without three
// corners. It returns the faces that are left, and the vertices that are in none.
func newMesh(s Set, pinned []int) (faces, loose mesh) {
	n := s.Vertices.Rows
	all := mesh{vec.Rows(s.Vertices), s.Triangles, make([]float64, n), make([]bool, n)}
	same := surface.Weld(all.points)
	for _, row := range pinned {
		all.pinned[same[row]] = true
	}
	for i, p := range all.points {
		if say := &all.say[same[i]]; s.Weights == nil {
			*say = 1
		} else {
			*say = max(*say, s.Weights[i])
		}
		if isStray(p) {
			same[i] = -1
		}
	}
	top := slices.Max(all.say)
	for i := range all.say {
		all.say[i] /= top
	}
	faces, places := all.merged(same)
	return faces, all.subset(func(i int) bool { return int(same[i]) == i && places[i] == 0 })
}

// shapeOf returns the faces, or all as a cloud if most points are in none.
func shapeOf(faces, loose mesh) mesh {
	if len(loose.points) <= len(faces.points) {
		return faces
	}
	faces.triangles = nil
	return faces.plus(loose)
}

// plus adds a cloud's points to m.
func (m mesh) plus(cloud mesh) mesh {
	if len(cloud.points) == 0 {
		return m
	}
	return mesh{slices.Concat(m.points, cloud.points), m.triangles, slices.Concat(m.say, cloud.say), slices.Concat(m.pinned, cloud.pinned)}
}

func isStray(p vec.V) bool { return !(p.Length2() < farthest*farthest) }

// subset returns the points that pass a test, without triangles.
func (m mesh) subset(keep func(i int) bool) (out mesh) {
	count := 0
	for i := range m.points {
		if keep(i) {
			count++
		}
	}
	out = mesh{points: make([]vec.V, 0, count), say: make([]float64, 0, count), pinned: make([]bool, 0, count)}
	for i, p := range m.points {
		if keep(i) {
			out.points, out.say, out.pinned = append(out.points, p), append(out.say, m.say[i]), append(out.pinned, m.pinned[i])
		}
	}
	return out
}

// merged moves each vertex i to into[i], or drops it if that is negative, and
// keeps the triangles that still have three corners. It also returns each vertex's
// place in the result, from 1, or 0 if it has none.
func (m mesh) merged(into []int32) (mesh, []int32) {
	whole := func(t [3]int) bool {
		a, b, c := into[t[0]], into[t[1]], into[t[2]]
		return min(a, b, c) >= 0 && a != b && b != c && c != a
	}
	places, count, used := make([]int32, len(m.points)), 0, 0
	for _, t := range m.triangles {
		if whole(t) {
			places[into[t[0]]], places[into[t[1]]], places[into[t[2]]] = 1, 1, 1
			count++
		}
	}
	for i, place := range places {
		if place > 0 {
			used++
			places[i] = int32(used)
		}
	}
	if used == len(m.points) && count == len(m.triangles) {
		return m, places
	}
	out := m.subset(func(i int) bool { return places[i] > 0 })
	out.triangles = make([][3]int, 0, count)
	for _, t := range m.triangles {
		if whole(t) {
			out.triangles = append(out.triangles, [3]int{int(places[into[t[0]]] - 1), int(places[into[t[1]]] - 1), int(places[into[t[2]]] - 1)})
		}
	}
	return out, places
}

// A graph lists for each vertex the others of each of its triangles: the next
// corner, and then the one after.
type graph struct{ starts, others []int32 }

func (m mesh) graph() graph {
	g := graph{make([]int32, len(m.points)+2), make([]int32, 6*len(m.triangles))}
	for _, t := range m.triangles {
		for _, v := range t {
			g.starts[v+2] += 2
		}
	}
	for v := range m.points {
		g.starts[v+2] += g.starts[v+1]
	}
	for _, t := range m.triangles {
		for k, v := range t {
			at := g.starts[v+1]
			g.others[at], g.others[at+1], g.starts[v+1] = int32(t[(k+1)%3]), int32(t[(k+2)%3]), at+2
		}
	}
	return g
}

func (g graph) round(v int) []int32 { return g.others[g.starts[v]:g.starts[v+1]] }

// areas returns a third of the area of each vertex's triangles.
func areas(points []vec.V, triangles [][3]int) []float64 {
	area := make([]float64, len(points))
	for _, t := range triangles {
		third := surface.AreaNormal(points, t).Length() / 3
		area[t[0]], area[t[1]], area[t[2]] = area[t[0]]+third, area[t[1]]+third, area[t[2]]+third
	}
	return area
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}
