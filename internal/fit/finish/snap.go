package finish

import (
	"context"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/surface"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/parallel"
)

// A snapper lays vertices on the fixed surface.
type snapper struct {
	fixed, moving *side // the latter as it was before
	facing        facing
	x             []vec.V
	landed        []bool
	normals       []vec.V // of the fixed surface under each vertex that has landed, facing as the mesh does
}

// snap returns m's vertices moved from x to the closest points of the fixed
// surface. Those with none, or whose triangles would flip, follow their neighbours.
func (j *job) snap(ctx context.Context, m mesh, x []vec.V) ([]vec.V, error) {
	s := snapper{x: slices.Clone(x), landed: make([]bool, len(x)), normals: make([]vec.V, len(x))}
	var err error
	if s.fixed, err = newSide(ctx, j.fixed, j.Threads); err != nil {
		return nil, err
	}
	before := m
	before.points = x
	if s.moving, err = newSide(ctx, before, j.Threads); err != nil {
		return nil, err
	}
	var found []match
	var normals []vec.V
	for v := 0; v < len(x) && s.moving.surface != nil; v += len(x)/mostVertices + 1 {
		found, normals = append(found, s.fixed.closest(x[v], 0)), append(normals, s.moving.normals[v])
	}
	s.facing = s.fixed.vote(normals, found)
	if err := parallel.Ranges(ctx, j.Threads, len(x), chunk, func(lo, hi int) {
		var q match
		for v := lo; v < hi; v++ {
			if q = s.fixed.closest(x[v], q.Triangle); s.mayLand(v, q) {
				s.land(v, q)
			}
		}
	}); err != nil {
		return nil, err
	}
	held := slices.Clone(s.landed)
	for v, is := range m.pinned {
		held[v] = held[v] || is
	}
	if err := j.blend(ctx, m, x, s.x, held); err != nil {
		return nil, err
	}
	return s.x, s.untangle(ctx)
}

// mayLand says whether q is the same surface as vertex v's, and not the rim of a
// hole, the back of a thin part, or some other part where the scan lacks this one.
func (s *snapper) mayLand(v int, q match) bool {
	normal, offset := s.moving.normals[v], q.At.Minus(s.moving.points[v])
	if s.moving.pinned[v] || s.moving.say[v] == 0 || s.fixed.say[q.vertex] == 0 || normal.Dot(s.facing.align(normal, q.normal)) < 0 {
		return false
	}
	if sideways2 := offset.Cross(q.normal).Length2(); q.boundary && sideways2 > rimSlack*rimSlack*s.moving.area[v] {
		return false
	}
	area := max(s.moving.area[v], s.fixed.area[q.vertex])
	return mutual(q.Distance2, 0, area) || q.Distance2 < firstSigma*firstSigma || mutual(q.Distance2, s.moving.closest(q.At, 0).Distance2, area)
}

func (s *snapper) land(v int, q match) {
	s.x[v], s.landed[v], s.normals[v] = q.At, true, s.facing.align(s.moving.normals[v], q.normal)
}

// flipped says whether a triangle faces away from the surface that it has landed
// on, or if it has not, from how it lay before.
func (s *snapper) flipped(t [3]int) bool {
	up := surface.AreaNormal(s.moving.points, t)
	area := up.Length()
	if s.landed[t[0]] && s.landed[t[1]] && s.landed[t[2]] {
		up = s.normals[t[0]].Plus(s.normals[t[1]]).Plus(s.normals[t[2]])
	}
	return area > 0 && surface.AreaNormal(s.x, t).Dot(up.Unit()) < leastArea*area
}

// untangle slides the corners of flipped triangles towards the middle of their
// neighbours. Where that does not help, it takes them back to where they were.
func (s *snapper) untangle(ctx context.Context) error {
	var queue []int
	queued := make([]bool, len(s.x))
	suspect := func(t [3]int) {
		if !s.flipped(t) {
			return
		}
		for _, v := range t {
			if !queued[v] && !s.moving.pinned[v] {
				queue, queued[v] = append(queue, v), true
			}
		}
	}
	for _, t := range s.moving.triangles {
		suspect(t)
	}
	if queue == nil {
		return nil
	}
	g, tries := s.moving.graph(), make([]uint8, len(s.x))
	for ; len(queue) > 0 && ctx.Err() == nil; queue = queue[1:] {
		v := queue[0]
		round := g.round(v)
		if tries[v]++; tries[v] > untangleTries { // for good: it stays marked as queued
			s.x[v], s.landed[v] = s.moving.points[v], false
		} else {
			s.slide(v, round)
			queued[v] = false
		}
		for k := 0; k < len(round); k += 2 {
			suspect([3]int{v, int(round[k]), int(round[k+1])})
		}
	}
	return ctx.Err()
}

// slide moves a vertex halfway to the middle of its neighbours, along the surface.
func (s *snapper) slide(v int, round []int32) {
	p := s.x[v].Times(0.5)
	for _, u := range round {
		p = p.Add(0.5/float64(len(round)), s.x[u])
	}
	if !s.landed[v] {
		s.x[v] = p
	} else if q := s.fixed.closest(p, 0); s.facing.align(s.normals[v], q.normal).Dot(s.normals[v]) > 0 {
		s.land(v, q)
	}
}
