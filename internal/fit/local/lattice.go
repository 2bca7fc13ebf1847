package local

import (
	"math"

	"github.com/acpd-go/acpd/internal/geom/shape"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/linalg"
)

// A patch is the map y ↦ T + A(y − g) about a centre g.
type patch struct {
	T vec.V
	A vec.M
}

// A lattice is where the patches sit on the moving shape, and which are tied
// together. It never changes.
type lattice struct {
	dim     int
	centers []vec.V
	index   *shape.Index
	region  []int32 // the centre nearest to each point of the shape, along it
	ties    []tie
	radius  float64 // of a patch's weight
}

// A tie joins two patches whose regions touch, so legs are not tied to each other.
type tie struct {
	a, b    int32
	half    vec.V   // from a's centre to the midpoint
	inverse float64 // of the squared length
}

// A patch reaches so many typical ties and covering radii, at least. Each point
// then lies well within one patch, and under about four.
const (
	tieReach   = 1.3
	coverReach = 1.45
)

func newLattice(s *shape.Shape, count int) *lattice {
	count = min(count, len(s.Points))
	l := &lattice{dim: s.Dim, centers: s.Points[:count], index: shape.NewIndex(s.Points[:count])}
	var graph *shape.Graph
	l.region, graph = s.Coarsen(count)
	var lengths []float64
	for a := range l.centers {
		for _, arc := range graph.Arcs(a) {
			if int(arc.To) > a {
				l.ties = append(l.ties, tie{a: int32(a), b: arc.To, half: l.centers[arc.To].Minus(l.centers[a]).Times(0.5)})
				lengths = append(lengths, float64(arc.Length))
			}
		}
	}
	typical := shape.Median(lengths)
	for i, t := range l.ties {
		l.ties[i].inverse = 1 / max(4*t.half.Length2(), typical*typical/4)
	}
	l.radius = tieReach * typical
	if count < len(s.Points) {
		l.radius = max(l.radius, coverReach*s.Cover[count])
	}
	return l
}

// A blend is some points with the share that each patch has in their images.
type blend struct {
	points []vec.V
	first  []int32 // where each point's shares begin
	shares []share
}

type share struct {
	patch  int32
	weight float64
}

// blend weighs the patches as warp.NewPatches does on the data. A point beyond
// them all follows the nearest.
func (l *lattice) blend(points []vec.V) *blend {
	b := &blend{points, make([]int32, 1, len(points)+1), make([]share, 0, 5*len(points))}
	buffer := make([]spatial.Neighbour, 8)
	for _, p := range points {
		near := l.index.Neighbours(buffer, p)
		for len(near) < len(l.centers) && near[len(near)-1].Distance2 < l.radius*l.radius {
			near = l.index.Neighbours(make([]spatial.Neighbour, 2*len(near)), p)
		}
		from, total := len(b.shares), 0.0
		for i, n := range near {
			u := max(0, 1-n.Distance2/(l.radius*l.radius))
			if w := max(u*u*u*u, 1e-300); u > 0 || i == 0 {
				b.shares, total = append(b.shares, share{int32(n.Index), w}), total+w
			}
		}
		for i := from; i < len(b.shares); i++ {
			b.shares[i].weight /= total
		}
		b.first = append(b.first, int32(len(b.shares)))
	}
	return b
}

func (b *blend) of(point int) []share { return b.shares[b.first[point]:b.first[point+1]] }

// A field is patches on a lattice: one smooth map.
type field struct {
	*lattice
	patches []patch
	turns   []vec.M // the rotation nearest to each A, which mirrors if the map does
	scale   float64 // that the patches are held to
}

// uniformField is y ↦ shift + scale·turn·y.
func uniformField(l *lattice, turn vec.M, scale float64, shift vec.V) *field {
	f := &field{lattice: l, scale: scale}
	for _, g := range l.centers {
		f.patches, f.turns = append(f.patches, patch{shift.Add(scale, turn.Apply(g)), turn.Times(scale)}), append(f.turns, turn)
	}
	return f
}

// images writes where the map takes the blend's points.
func (f *field) images(dst []vec.V, b *blend) {
	for i, y := range b.points {
		var image vec.V
		for _, s := range b.of(i) {
			p := &f.patches[s.patch]
			image = image.Add(s.weight, p.T.Plus(p.A.Apply(y.Minus(f.centers[s.patch]))))
		}
		dst[i] = image
	}
}

// normals writes where the map turns the normals of the blend's points.
func (f *field) normals(dst []vec.V, b *blend, normals []vec.V) {
	cofactors := make([]vec.M, len(f.patches))
	for j := range cofactors {
		cofactors[j] = f.patches[j].A.Cofactors()
	}
	for i := range b.points {
		var n vec.V
		for _, s := range b.of(i) {
			n = n.Add(s.weight, cofactors[s.patch].Apply(normals[i]))
		}
		dst[i] = n.Unit()
	}
}

// refined returns the same map, nearly, on a finer lattice.
func (f *field) refined(l *lattice) *field {
	if l == f.lattice {
		return f
	}
	b := f.blend(l.centers)
	fine := &field{l, make([]patch, len(l.centers)), make([]vec.M, len(l.centers)), f.scale}
	for i, g := range l.centers {
		p := &fine.patches[i]
		for _, s := range b.of(i) {
			coarse := &f.patches[s.patch]
			p.add(s.weight, &patch{coarse.T.Plus(coarse.A.Apply(g.Minus(f.centers[s.patch]))), coarse.A})
		}
		fine.turns[i] = p.A.NearestTurn(f.turns[f.region[i]], 2)
	}
	return fine
}

// medianScale is that of the typical patch.
func (f *field) medianScale() float64 {
	scales := make([]float64, len(f.patches))
	for j := range scales {
		a, r := &f.patches[j].A, &f.turns[j]
		if scales[j] = a.Dot(r) / 3; f.dim == 2 {
			scales[j] = (a.X.Dot(r.X) + a.Y.Dot(r.Y)) / 2
		}
	}
	return math.Max(shape.Median(scales), 1e-6)
}

// stage returns patches on l as a stage of a transform.
func (l *lattice) stage(patches []patch) warp.Stage {
	d := l.dim
	maps := linalg.Matrix{Rows: len(patches), Cols: d * (d + 1)}
	for _, p := range patches {
		rows := vec.Matrix([]vec.V{p.T, p.A.X, p.A.Y, p.A.Z}[:d+1], d).T()
		maps.Data = append(maps.Data, rows.Data...)
	}
	return warp.NewPatches(vec.Matrix(l.centers, d), maps, l.radius)
}

// add adds s·q.
func (p *patch) add(s float64, q *patch) {
	p.T, p.A.X, p.A.Y, p.A.Z = p.T.Add(s, q.T), p.A.X.Add(s, q.A.X), p.A.Y.Add(s, q.A.Y), p.A.Z.Add(s, q.A.Z)
}

// push adds a force that acts at an offset from the centre.
func (p *patch) push(force, offset vec.V) {
	p.T, p.A.X, p.A.Y, p.A.Z = p.T.Plus(force), p.A.X.Add(offset.X, force), p.A.Y.Add(offset.Y, force), p.A.Z.Add(offset.Z, force)
}

func (p *patch) dot(q *patch) float64 {
	return p.T.Dot(q.T) + p.A.X.Dot(q.A.X) + p.A.Y.Dot(q.A.Y) + p.A.Z.Dot(q.A.Z)
}
