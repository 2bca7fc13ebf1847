package finish

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/surface"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/linalg"
)

// A rim is a mesh's boundary.
type rim struct {
	vertices []int
	loopOf   []int // of each of those
	loops    []loop
	edges    []rimEdge

	// These are for each vertex, and follow the mesh as it moves.
	along, outward []vec.V
	keys           linalg.Matrix
	tree           *spatial.Tree
}

// A rimEdge has a triangle, and two ends as places in the rim's vertices.
type rimEdge struct{ triangle, from, to int }

// A loop is one connected piece of a rim.
type loop struct {
	length  float64
	opening bool // it runs round a hole, such as a mouth
}

// newRim multiplies lengths by scale. It returns nil for a cloud or a closed mesh.
func newRim(s *side, scale float64) *rim {
	if s.surface == nil {
		return nil
	}
	r, topology := new(rim), s.surface.Topology()
	places := make([]int, len(s.points))
	for v := range s.points {
		if topology.BoundaryVertex(v) {
			places[v], r.vertices = len(r.vertices), append(r.vertices, v)
		}
	}
	if r.vertices == nil {
		return nil
	}
	next, angles := make([][]int, len(r.vertices)), make([]float64, len(r.vertices))
	for i, t := range s.triangles {
		for k, v := range t {
			from, to := places[v], places[t[(k+1)%3]]
			if topology.BoundaryVertex(v) {
				a, b := s.points[t[(k+1)%3]].Minus(s.points[v]), s.points[t[(k+2)%3]].Minus(s.points[v])
				angles[from] += math.Atan2(a.Cross(b).Length(), a.Dot(b))
			}
			if topology.BoundaryEdge(i, k) {
				r.edges, next[from], next[to] = append(r.edges, rimEdge{i, from, to}), append(next[from], to), append(next[to], from)
			}
		}
	}
	r.loopOf = make([]int, len(r.vertices))
	seen := make([]bool, len(r.vertices))
	for first := range seen {
		if seen[first] {
			continue
		}
		var turning, length float64
		seen[first] = true
		for queue := []int{first}; len(queue) > 0; queue = queue[1:] {
			i := queue[0]
			r.loopOf[i] = len(r.loops)
			turning += math.Pi/2*float64(len(next[i])) - angles[i]
			for _, j := range next[i] {
				length += s.points[r.vertices[j]].Minus(s.points[r.vertices[i]]).Length() / 2
				if !seen[j] {
					queue, seen[j] = append(queue, j), true
				}
			}
		}
		// The border of a flat disc turns by 2π, a cut across a limb by 0, and a hole by −2π.
		r.loops = append(r.loops, loop{scale * length, turning < -math.Pi})
	}
	return r
}

// follow indexes the rim where s now lies. Its vertices are compared by place and by
// outward direction, which tells the upper lip from the lower where they touch.
func (r *rim) follow(ctx context.Context, s *side) (err error) {
	n := len(r.vertices)
	r.along, r.outward, r.keys = make([]vec.V, n), make([]vec.V, n), linalg.NewMatrix(n, 6)
	for _, e := range r.edges {
		edge := s.points[r.vertices[e.to]].Minus(s.points[r.vertices[e.from]])
		outward := edge.Cross(surface.AreaNormal(s.points, s.triangles[e.triangle]).Unit())
		for _, i := range [2]int{e.from, e.to} {
			r.along[i], r.outward[i] = r.along[i].Plus(edge), r.outward[i].Plus(outward)
		}
	}
	for i, v := range r.vertices {
		r.along[i], r.outward[i] = r.along[i].Unit(), r.outward[i].Unit()
		p, o := s.points[v], r.outward[i].Times(outwardLength)
		copy(r.keys.Row(i), []float64{p.X, p.Y, p.Z, o.X, o.Y, o.Z})
	}
	r.tree, err = spatial.New(ctx, r.keys.Clone(), 1)
	return err
}

// match returns the place on other that is most like each place on r.
func (r *rim) match(other *rim) []int {
	found := make([]int, len(r.vertices))
	for i := range found {
		found[i] = int(other.tree.Rows[other.tree.Nearest(r.keys.Row(i)).Index])
	}
	return found
}
