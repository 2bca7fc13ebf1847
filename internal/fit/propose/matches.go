package propose

import (
	"context"
	"math"
	"sort"

	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/shape"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/linalg"
)

const (
	mostLabels = 700  // points of the larger set, whose cover is the pitch
	mostNodes  = 180  // points of the other, no closer than the pitch
	perNode    = 8    // matches that are kept
	leastPitch = 0.04 // in radii of the smaller set
	// common times a label's best likeness to any node is taken off all, which disarms planes.
	common = 0.3
)

// A body is a set's surface in the fixed set's frame: scaled, and perhaps reflected.
type body struct {
	*sets.Surface
	scale           float64
	points, normals []vec.V
	signed          bool

	// Among the first points, once measured:
	graph     *shape.Graph
	geodesics [][]float32
}

func newBody(s *sets.Surface, linear vec.M, scale float64) *body {
	b := &body{Surface: s, scale: scale, signed: s.Signed, points: make([]vec.V, len(s.Points)), normals: make([]vec.V, len(s.Points))}
	for i, p := range s.Points {
		b.points[i], b.normals[i] = linear.Apply(p).Times(scale), linear.Apply(s.Normals[i])
	}
	return b
}

// pitch returns the distance within which about so many points cover the body.
func (b *body) pitch(count int) float64 { return b.scale * b.Cover[min(count, len(b.Cover)/2)] }

// count is the reverse of pitch.
func (b *body) count(pitch float64) int {
	return sort.Search(len(b.Cover), func(i int) bool { return b.scale*b.Cover[i] < pitch })
}

// measure finds the distances along the surface from the first sources points to the first count.
func (b *body) measure(ctx context.Context, sources, count, threads int) error {
	_, b.graph = b.Coarsen(count)
	b.geodesics = make([][]float32, sources)
	return parallel.Ranges(ctx, threads, sources, 32, func(lo, hi int) {
		for i, row := range b.graph.Distances(lo, hi) {
			for j := range row {
				row[j] *= float32(b.scale)
			}
			b.geodesics[lo+i] = row
		}
	})
}

// A match says that the surface round a node is like that round a label, once rotated.
type match struct {
	node, label int32
	rotation    vec.M
}

// A scene is the two bodies at one scale, and their local matches.
type scene struct {
	model.Problem
	x, y         *body
	small, large *body // the same two; nodes are points of the first, and labels of the second
	reflection   vec.M
	pitch        float64
	nodes        int
	labels       int
	matches      []match // perNode for each node in turn
}

// newScene returns nil if a body is too small to match.
func newScene(ctx context.Context, p model.Problem, reflection vec.M, scale float64) (*scene, error) {
	s := &scene{Problem: p, reflection: reflection, x: newBody(p.Fixed.Surface, vec.Identity(), 1), y: newBody(p.Moving.Surface, reflection, scale)}
	s.small, s.large = s.y, s.x
	size := min(mostLabels, len(s.x.points)/2, len(s.y.points)/2)
	if s.y.pitch(size) > s.x.pitch(size) {
		s.small, s.large = s.x, s.y
	}
	s.pitch = max(s.large.pitch(mostLabels), leastPitch*min(1, scale))
	s.labels, s.nodes = s.large.count(s.pitch), min(mostNodes, s.small.count(s.pitch))
	if min(s.labels, s.nodes) < 2*perNode {
		return nil, nil
	}
	return s, s.match(ctx)
}

// describe returns the descriptors and frames of a body's first points, each from so many sides.
func (s *scene) describe(ctx context.Context, b *body, count, sides int) (linalg.Matrix, []vec.M, error) {
	descriptors, frames := linalg.NewMatrix(count*sides, descriptorSize), make([]vec.M, count*sides)
	seen, radius := b.count(descriptorPitch*s.pitch), descriptorRadius*s.pitch
	flipped := *b
	if sides > 1 {
		flipped.normals = make([]vec.V, seen)
		for i := range flipped.normals {
			flipped.normals[i] = b.normals[i].Times(-1)
		}
	}
	err := parallel.Ranges(ctx, s.Threads, count, 32, func(lo, hi int) {
		var near []int32
		for i := lo; i < hi; i++ {
			f := &frames[i*sides]
			*f, near = b.frame(i, seen, radius, near[:0])
			b.describe(descriptors.Row(i*sides), b.points[i], f, near, radius, s.Signed())
			if sides > 1 {
				frames[2*i+1] = vec.M{X: f.X.Times(-1), Y: f.Y, Z: f.Z.Times(-1)}
				flipped.describe(descriptors.Row(2*i+1), b.points[i], &frames[2*i+1], near, radius, s.Signed())
			}
		}
	})
	return descriptors, frames, err
}

// match keeps each node's likeliest labels.
func (s *scene) match(ctx context.Context) error {
	sides, tried := 2, spins
	if s.Outward() {
		sides = 1
	}
	if s.Dim() == 2 { // a spin would leave the plane
		tried = 1
	}
	nodes, from, err := s.describe(ctx, s.small, s.nodes, sides)
	if err != nil {
		return err
	}
	labels, to, err := s.describe(ctx, s.large, s.labels, 1)
	if err != nil {
		return err
	}
	n, columns := s.labels, labels.T()
	likeness, spin := make([]float32, nodes.Rows*n), make([]uint8, nodes.Rows*n)
	const batch = 12 // rows
	chunks := (nodes.Rows + batch - 1) / batch
	correlators := make([]correlator, parallel.Workers(s.Threads, chunks))
	err = parallel.For(ctx, s.Threads, chunks, func(worker, chunk int) {
		lo, hi := chunk*batch, min(nodes.Rows, (chunk+1)*batch)
		some := linalg.Matrix{Rows: hi - lo, Cols: nodes.Cols, Data: nodes.Data[lo*nodes.Cols : hi*nodes.Cols]}
		correlators[worker].correlate(likeness[lo*n:], spin[lo*n:], some, columns, tried)
	})
	usual := make([]float32, n)
	for i := range nodes.Rows {
		for j, v := range likeness[i*n:][:n] {
			if v > usual[j] {
				usual[j] = v
			}
		}
	}
	for node := range s.nodes {
		row := likeness[node*sides*n:][:sides*n]
		for first := 0; first < len(row); first += n {
			for label, best := range usual {
				row[first+label] -= common * best
				if s.small.Features.Cols > 0 {
					row[first+label] -= float32(0.2 * s.small.Unlike(node, &s.large.Guidance, label))
				}
			}
		}
		for _, at := range largest(row, perNode) {
			sin, cos := math.Sincos(2 * math.Pi * float64(spin[node*sides*n+at]) / spins)
			f, back := &to[at%n], from[node*sides+at/n].T()
			spun := vec.M{X: f.X.Times(cos).Add(sin, f.Y), Y: f.Y.Times(cos).Add(-sin, f.X), Z: f.Z}
			s.matches = append(s.matches, match{int32(node), int32(at % n), spun.Mul(&back)})
		}
	}
	return err
}

// largest returns the places of so many of the values, the largest first.
func largest(values []float32, count int) (places []int) {
	for at, v := range values {
		if len(places) < count {
			places = append(places, at)
		} else if v > values[places[count-1]] {
			places[count-1] = at
		} else {
			continue
		}
		for k := len(places) - 1; k > 0 && v > values[places[k-1]]; k-- {
			places[k], places[k-1] = places[k-1], places[k]
		}
	}
	return places
}

// placement returns a match as it takes the moving set to the fixed one.
func (s *scene) placement(m match) model.Placement {
	if s.small == s.x {
		m.node, m.label, m.rotation = m.label, m.node, m.rotation.T()
	}
	return model.Placement{Point: m.node, Image: s.x.points[m.label], Rotation: m.rotation.Mul(&s.reflection)}
}
