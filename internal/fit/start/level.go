package start

import (
	"math"
	"sort"

	"github.com/acpd-go/acpd/internal/fit/contact"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/shape"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/vec"
)

// A body is a surface with its extent, by area and not by density.
type body struct {
	*sets.Surface
	center  vec.V
	scatter vec.M
	radius  float64
}

func newBody(s *sets.Surface) body {
	b := body{Surface: s}
	b.center, b.scatter = contact.Moments(s.Points[:min(len(s.Points), max(100, min(500, len(s.Points)/4)))])
	b.radius = math.Sqrt(b.scatter.X.X + b.scatter.Y.Y + b.scatter.Z.Z)
	return b
}

// cover returns the distance within which the first n points cover the body.
func (b body) cover(n int) float64 { return b.Cover[min(n, len(b.Cover)-1)] }

// count is the reverse of cover.
func (b body) count(cover float64) int {
	return sort.Search(len(b.Cover), func(i int) bool { return b.Cover[i] < cover })
}

// A scene is the two bodies.
type scene struct {
	contact.Sets
	x, y body
}

func newScene(x, y *sets.Surface) scene { return scene{contact.Between(x, y), newBody(x), newBody(y)} }

// unit returns the smaller set's radius, in the fixed set's frame.
func (s scene) unit(scale float64) float64 { return min(s.x.radius, scale*s.y.radius) }

// counts returns how many points of each set lie as close together as n of the
// smaller one, but at most limit.
func (s scene) counts(scale float64, n, limit int) (x, y int) {
	cover := min(s.x.cover(n), scale*s.y.cover(n))
	return min(len(s.X.Points), max(n, min(limit, s.x.count(cover)))), min(len(s.Y.Points), max(n, min(limit, s.y.count(cover/scale))))
}

// A level is the scene in some detail: the first points of each set look for
// their nearest among rather more of the other's.
type level struct {
	scene
	fixed, moving side
}

type side struct {
	queries int
	index   *shape.Index
	cover   float64 // of the points in the index, or 0 if that is all
}

// level takes about so many queries and targets from the smaller set.
func (s scene) level(scale float64, queries, targets int) *level {
	l := &level{scene: s}
	x, y := s.counts(scale, targets, 8*targets)
	l.fixed, l.moving = s.x.side(x), s.y.side(y)
	return l.asking(scale, queries)
}

// asking returns the level with another number of queries.
func (l level) asking(scale float64, queries int) *level {
	l.fixed.queries, l.moving.queries = l.counts(scale, queries, 2*queries)
	return &l
}

func (b body) side(targets int) side {
	if 2*targets > len(b.Points) {
		return side{index: b.Index}
	}
	return side{index: shape.NewIndex(b.Points[:targets]), cover: 1.2 * b.cover(targets)}
}

// A link is a query's last partner, from which the next search sets out.
type link struct {
	partner int32
	bend    vec.V // u at the partner, if that is a moving point
}

// meet pairs each query with its nearest, the moving set's first, and calls visit
// while terms holds the moving point's features.
func (l *level) meet(f *placement, links []link, terms []float64, visit func(query int, at vec.V, c contact.Contact)) {
	moved := func(row int32) (contact.Moved, vec.V) {
		y := l.Y.Points[row]
		u, normal := f.bent(y, l.Y.Normals[row], terms)
		return contact.Moved{Row: row, At: f.posed(y.Plus(u)), Normal: f.turn.Apply(normal), Scale: f.scale}, u
	}
	for j := range int32(l.moving.queries) {
		m, _ := moved(j)
		k := &links[j]
		k.partner = l.nearest(l.fixed.index, m.At, k.partner, func(i int32) float64 { return l.Unlike(i, j) })
		visit(int(j), m.At, l.Touch(k.partner, m, false, l.fixed.cover))
	}
	for i := range int32(l.fixed.queries) {
		// Undoing the last partner's bend is as good as moving the whole index.
		k := &links[l.moving.queries+int(i)]
		k.partner = l.nearest(l.moving.index, f.unposed(l.X.Points[i]).Minus(k.bend), k.partner, func(j int32) float64 { return l.Unlike(i, j) })
		var m contact.Moved
		m, k.bend = moved(k.partner)
		visit(l.moving.queries+int(i), m.At, l.Touch(i, m, true, f.scale*l.moving.cover))
	}
}

// nearest returns the nearest point or, given features, the likeliest of the nearest few.
func (l *level) nearest(index *shape.Index, p vec.V, hint int32, unlike func(int32) float64) int32 {
	if !l.Guided() {
		found, _ := index.Nearest(p, hint)
		return found
	}
	var buffer [12]spatial.Neighbour
	near, least := index.Neighbours(buffer[:], p), math.Inf(1)
	for _, n := range near {
		if cost := n.Distance2/(near[len(near)-1].Distance2+1e-300)/2 + unlike(int32(n.Index)); cost < least {
			hint, least = int32(n.Index), cost
		}
	}
	return hint
}
