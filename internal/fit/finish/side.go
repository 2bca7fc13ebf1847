package finish

import (
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/shape"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/surface"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/parallel"
)

// A side is one of the two surfaces, ready to be paired with the other. A cloud
// is a disc round each point, whose normal has either sign.
type side struct {
	mesh
	normals []vec.V
	area    []float64
	surface *surface.Surface // nil for a cloud
	index   *shape.Index     // nil for a mesh
}

// A match is the closest point of a side to some query.
type match struct {
	surface.Point
	normal   vec.V
	vertex   int  // the nearest corner
	boundary bool // the query lies beyond the side's edge
}

func newSide(ctx context.Context, m mesh, threads int) (*side, error) {
	if len(m.triangles) == 0 {
		return newCloud(ctx, m, threads)
	}
	s, err := surface.New(ctx, m.points, m.triangles, threads)
	if err != nil {
		return nil, err
	}
	return &side{mesh: m, normals: s.Normals(), area: areas(m.points, m.triangles), surface: s}, nil
}

func newCloud(ctx context.Context, m mesh, threads int) (*side, error) {
	s := &side{mesh: m, normals: make([]vec.V, len(m.points)), area: make([]float64, len(m.points)), index: shape.NewIndex(m.points)}
	err := parallel.Ranges(ctx, threads, len(m.points), chunk, func(lo, hi int) {
		buffer := make([]spatial.Neighbour, discPoints)
		for _, i := range s.index.Order()[lo:hi] {
			near := s.index.Neighbours(buffer, m.points[i])
			var total vec.V
			var scatter vec.M
			for _, n := range near {
				offset := m.points[n.Index].Minus(m.points[i])
				total = total.Plus(offset)
				scatter.AddOuter(offset, offset)
			}
			scatter.AddOuter(total, total.Times(-1/float64(len(near))))
			_, s.normals[i] = scatter.Eigen()
			s.area[i] = math.Pi * near[len(near)-1].Distance2 / float64(len(near))
		}
	})
	// Clutter is sparse, and would otherwise stand for more than the surface does.
	most := discArea * shape.Median(slices.Clone(s.area))
	for i, area := range s.area {
		s.area[i] = min(area, most)
	}
	return s, err
}

// moved returns a mesh's side with its vertices elsewhere.
func (s *side) moved(points []vec.V) *side {
	m := *s
	m.points, m.surface = points, s.surface.Moved(points)
	m.normals = m.surface.Normals()
	return &m
}

// closest takes the Triangle of an earlier match, or 0, as a hint.
func (s *side) closest(p vec.V, hint int) match {
	if s.surface == nil {
		i, _ := s.index.Nearest(p, int32(hint))
		normal, offset := s.normals[i], p.Minus(s.points[i])
		height := offset.Dot(normal)
		at, beyond := p.Add(-height, normal), offset.Length2()-height*height > discArea*s.area[i]/math.Pi
		if beyond {
			at = s.points[i]
		}
		return match{surface.Point{At: at, Distance2: at.Minus(p).Length2(), Triangle: int(i)}, normal, int(i), beyond}
	}
	q, k := s.surface.Closest(p, hint), 0
	for corner, w := range q.Weights {
		if w > q.Weights[k] {
			k = corner
		}
	}
	return match{q, s.surface.SmoothNormal(q), s.triangles[q.Triangle][k], s.surface.OnBoundary(q)}
}

// match finds the closest point to each of some points. Those that found holds
// already, if any, are the hints.
func (s *side) match(ctx context.Context, found []match, points []vec.V, threads int) ([]match, error) {
	fresh := found == nil
	if fresh {
		found = make([]match, len(points))
	}
	return found, parallel.Ranges(ctx, threads, len(points), chunk, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			hint := found[i].Triangle
			if fresh && i > lo {
				hint = found[i-1].Triangle
			}
			found[i] = s.closest(points[i], hint)
		}
	})
}

// bulge returns how far a point lies from the smooth surface that the vertices
// sample: about half as far as from its corners' tangent planes.
func (s *side) bulge(q surface.Point) (height float64) {
	if s.surface == nil {
		return 0
	}
	for k, v := range s.triangles[q.Triangle] {
		height += q.Weights[k] * math.Abs(s.points[v].Minus(q.At).Dot(s.normals[v])) / 2
	}
	return height
}

// A facing says how the normals of two sides compare where they meet: 1 if they
// agree, −1 if one mesh is wound the other way, and 0 if their signs say nothing.
type facing float64

// vote takes the normals of some points, and their matches on s.
func (s *side) vote(normals []vec.V, found []match) facing {
	var signed, all float64
	for i, m := range found {
		if cos := m.normal.Dot(normals[i]); !m.boundary {
			signed, all = signed+cos, all+math.Abs(cos)
		}
	}
	if s.surface == nil || !(math.Abs(signed) > majority*all) {
		return 0
	}
	return facing(math.Copysign(1, signed))
}

// align returns b with the sign that a would have if they were the same surface.
func (f facing) align(a, b vec.V) vec.V {
	if f == 0 {
		return b.Times(math.Copysign(1, a.Dot(b)))
	}
	return b.Times(float64(f))
}
