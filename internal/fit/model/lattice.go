package model

import (
	"slices"
	"sync"

	"github.com/acpd-go/acpd/internal/geom/shape"
	"github.com/acpd-go/acpd/internal/geom/vec"
)

// A lattice is where the patches sit on the moving shape, which are tied together,
// and the share that each has in each point. It never changes.
type lattice struct {
	dim     int
	centers []vec.V
	region  []int32 // the centre nearest to each point of the shape, along it
	ties    []tie
	radius  float64 // of a patch's weight
	first   []int32 // where each point's shares begin
	shares  []share
}

// A tie joins two patches whose regions touch, so legs are not tied to each other.
type tie struct {
	a, b    int32
	half    vec.V   // from a's centre to the midpoint
	inverse float64 // of the squared length
}

type share struct {
	patch  int32
	weight float64
}

// A patch reaches so many typical ties and covering radii, at least. Each point
// then lies well within one patch, and under about four.
const (
	tieReach   = 1.3
	coverReach = 1.45
)

// restLattice returns the lattice on the moving shape at rest.
func (p Problem) restLattice(count int) *lattice {
	p.mutex.Lock()
	made := p.lattices[count]
	if made == nil {
		made = sync.OnceValue(func() *lattice { return newLattice(p.Moving.Surface.Shape, p.Moving.Surface.Points, 1, count) })
		p.lattices[count] = made
	}
	p.mutex.Unlock()
	return made()
}

// newLattice takes the shape's points where they now rest, at some scale.
func newLattice(s *shape.Shape, points []vec.V, scale float64, count int) *lattice {
	l := &lattice{dim: s.Dim, centers: points[:count]}
	var graph *shape.Graph
	l.region, graph = s.Coarsen(count)
	var lengths []float64
	for a := range l.centers {
		for _, arc := range graph.Arcs(a) {
			if int(arc.To) > a {
				half := l.centers[arc.To].Minus(l.centers[a]).Times(0.5)
				l.ties, lengths = append(l.ties, tie{a: int32(a), b: arc.To, half: half}), append(lengths, 2*half.Length())
			}
		}
	}
	typical := max(1e-9, shape.Median(lengths))
	for i, t := range l.ties {
		l.ties[i].inverse = 1 / max(4*t.half.Length2(), typical*typical/4)
	}
	l.radius = tieReach * typical
	if count < len(points) {
		l.radius = max(l.radius, coverReach*scale*s.Cover[count])
	}
	l.blend(points, graph, s.Normals != nil)
	return l
}

// blend weighs the patches as warp.NewPatches does on the data. But along a surface
// only those within two ties have a say, so that what touches in space can come apart.
func (l *lattice) blend(points []vec.V, graph *shape.Graph, along bool) {
	near := make([][]int32, len(l.centers))
	for a, g := range l.centers {
		near[a] = append(make([]int32, 0, 24), int32(a))
		add := func(b int32) {
			if l.centers[b].Minus(g).Length2() < 4*l.radius*l.radius && !slices.Contains(near[a], b) {
				near[a] = append(near[a], b)
			}
		}
		for b := 0; b < len(l.centers) && !along; b++ {
			add(int32(b))
		}
		for _, arc := range graph.Arcs(a) {
			add(arc.To)
			for _, further := range graph.Arcs(int(arc.To)) {
				add(further.To)
			}
		}
	}
	const stride = 16 // of the points whose shares are counted first
	inverse, count := 1/(l.radius*l.radius), 0
	for i := 0; i < len(points); i += stride {
		for _, j := range near[l.region[i]] {
			if l.centers[j].Minus(points[i]).Length2()*inverse < 0.95 {
				count += stride
			}
		}
	}
	l.first, l.shares = make([]int32, 1, len(points)+1), make([]share, 0, count)
	for i, p := range points {
		from, total := len(l.shares), 0.0
		for k, j := range near[l.region[i]] {
			if u := 1 - l.centers[j].Minus(p).Length2()*inverse; u > 0.1 || k == 0 {
				u = max(0, u)
				w := max(u*u*u*u, 1e-300)
				l.shares, total = append(l.shares, share{j, w}), total+w
			}
		}
		for k := from; k < len(l.shares); k++ {
			l.shares[k].weight /= total
		}
		l.first = append(l.first, int32(len(l.shares)))
	}
}

// of returns the shares of a point of the shape.
func (l *lattice) of(point int32) []share { return l.shares[l.first[point]:l.first[point+1]] }
