package export

import (
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/linalg"
)

// Inverting one point through patches costs as much as moving ten or more. But a
// field's nodes are close together, so most are inverted from a sketch: the exact
// inverse at every few nodes, interpolated, and corrected by the forward map.

const (
	// The sketch's nodes are at most this share of the finest patches' radius
	// apart. Where the map folds, the data's own preimages then cannot slip between them.
	sketchSpacing = 0.8
	// Wider strides save no more time, and nor does a sketch of a small grid.
	maxStride, leastSketched = 5, 1 << 15
	maxSketchNodes           = 1 << 23
	// A node is done once its image misses by under this share of
	// the error that the grid adds on the data, or at most of the grid's step.
	shareOfError, shareOfStep = 0.05, 0.005
	// A guess that misses by more steps than this lies by a fold.
	farOff         = 0.5
	maxCorrections = 6
)

// A sketch holds the inverse at every stride-th node of a grid, from one such
// node before it to two beyond.
type sketch struct {
	forward, back Warp
	stride        int
	size          [3]int
	sources       []vec.V
	step          float64 // the least between the grid's nodes
	tolerance     float64
	toIndex       vec.M // takes an offset in space to one in indices
}

// newSketch returns nil where every node must be inverted on its own.
func newSketch(ctx context.Context, f *Field) (*sketch, error) {
	w, g, d := f.warp, f.Grid, f.Dim()
	var steps []float64
	for k := range d {
		steps = append(steps, g.spacing(k))
	}
	stride := int(min(maxStride, sketchSpacing*w.patchRadius()/slices.Max(steps)))
	if !w.inverse || stride < 2 || g.Nodes() < leastSketched {
		return nil, nil
	}
	s := &sketch{forward: w, back: w, stride: stride, size: [3]int{1, 1, 1}, step: slices.Min(steps)}
	s.forward.inverse, s.tolerance = false, min(shareOfError*f.Error.OnData, shareOfStep*s.step)
	axes := vec.MatrixOf(g.Axes.Data)
	cofactors := axes.Cofactors() // of the transpose, since the axes are rows
	s.toIndex = cofactors.Times(1 / axes.Det())
	for k, size := range g.Size {
		s.size[k] = (size-1)/stride + 4
	}
	nodes := Grid{Size: s.size[:d]}.Nodes()
	if nodes > min(maxSketchNodes, g.Nodes()/2) {
		return nil, nil
	}
	for lo := 0; lo < nodes; lo += batch {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		indices := lattice(s.size[:d], lo, min(nodes, lo+batch))
		for i, v := range indices.Data {
			indices.Data[i] = (v - 1) * float64(stride)
		}
		sources, _, err := w.move(g.place(indices))
		if err != nil {
			return nil, err
		}
		s.sources = append(s.sources, vec.Rows(sources)...)
	}
	return s, nil
}

// patchRadius returns about how far the finest patches reach in the fixed set's
// units, or 0 if there are none.
func (w Warp) patchRadius() float64 {
	radius := math.Inf(1)
	for _, stage := range w.chain.Unwrapped().Stages {
		if levels := stage.Levels(); len(levels) > 0 {
			radius = min(radius, levels[0].Radius*w.chain.To.Scale)
		}
	}
	if !finite(radius) {
		return 0
	}
	return radius
}

// A stencil is the cubic through four of the sketch's nodes, at one of the grid's.
type stencil struct{ weights, slopes [4]float64 }

// stencilAt is for a node so many after the second of the four.
func (s *sketch) stencilAt(offset int) stencil {
	t, per := float64(offset)/float64(s.stride), 1/float64(s.stride)
	a, b, c := t+1, t-1, t-2
	return stencil{
		[4]float64{-t * b * c / 6, a * b * c / 2, -a * t * c / 2, a * t * b / 6},
		[4]float64{-per * (t*b + t*c + b*c) / 6, per * (a*b + a*c + b*c) / 2, -per * (a*t + a*c + t*c) / 2, per * (a*t + a*b + t*b) / 6},
	}
}

// A sample is the inverse at some place, with its derivatives by the second and third index.
type sample struct{ source, byY, byZ vec.V }

// line fills samples with the sketch's line along the first axis through node (0, j, k).
func (s *sketch) line(samples []sample, j, k int) {
	clear(samples)
	y, z := s.stencilAt(j%s.stride), s.stencilAt(k%s.stride)
	if s.size[2] == 1 {
		z = stencil{weights: [4]float64{1}}
	}
	for c := range min(4, s.size[2]) {
		for b := range 4 {
			weight, byY, byZ := y.weights[b]*z.weights[c], y.slopes[b]*z.weights[c], y.weights[b]*z.slopes[c]
			for i, source := range s.sources[((k/s.stride+c)*s.size[1]+j/s.stride+b)*s.size[0]:][:s.size[0]] {
				p := &samples[i]
				p.source, p.byY, p.byZ = p.source.Add(weight, source), p.byY.Add(byY, source), p.byZ.Add(byZ, source)
			}
		}
	}
}

// A guess is a node's preimage so far.
type guess struct {
	row      int
	source   vec.V
	slope    vec.M   // of the inverse
	residual vec.V   // before the last correction
	allowed  float64 // the most that the next may be
}

// guesses interpolates the sketch at some nodes, which are in the grid's order.
func (s *sketch) guesses(all []guess, indices linalg.Matrix) []guess {
	samples := make([]sample, s.size[0])
	var stencils [maxStride]stencil
	for offset := range s.stride {
		stencils[offset] = s.stencilAt(offset)
	}
	for row := range indices.Rows {
		index := vec.Of(indices.Row(row))
		i := int(index.X)
		if row == 0 || i == 0 {
			s.line(samples, int(index.Y), int(index.Z))
		}
		var source, byX, byY, byZ vec.V
		x := &stencils[i%s.stride]
		for a, p := range samples[i/s.stride:][:4] {
			source, byX = source.Add(x.weights[a], p.source), byX.Add(x.slopes[a], p.source)
			byY, byZ = byY.Add(x.weights[a], p.byY), byZ.Add(x.weights[a], p.byZ)
		}
		byIndex := vec.M{X: byX, Y: byY, Z: byZ}
		all = append(all, guess{row, source, byIndex.Mul(&s.toIndex), vec.V{}, farOff * s.step})
	}
	return all
}

// invert is Warp.move for some nodes, given also by their indices. A node whose
// misses do not shrink is inverted on its own.
func (s *sketch) invert(indices, points linalg.Matrix) (sources linalg.Matrix, stuck int, err error) {
	d := points.Cols
	found, done := make([]vec.V, points.Rows), make([]bool, points.Rows)
	open := s.guesses(make([]guess, 0, points.Rows), indices)
	trials := make([]vec.V, len(open))
	for round := 0; round < maxCorrections && len(open) > 0; round++ {
		for i := range open {
			trials[i] = open[i].source
		}
		images, _, err := s.forward.move(vec.Matrix(trials[:len(open)], d))
		if err != nil {
			break // a guess overflows
		}
		left := open[:0]
		for i := range open {
			g := &open[i]
			residual := vec.Of(points.Row(g.row)).Minus(vec.Of(images.Row(i)))
			switch miss := residual.Length(); {
			case miss < s.tolerance:
				found[g.row], done[g.row] = g.source, true
			case miss < g.allowed:
				if change := g.residual.Minus(residual); round > 0 { // Broyden's update
					g.slope.AddOuter(g.slope.Apply(residual), change.Times(1/change.Length2()))
				}
				g.source, g.residual, g.allowed = g.source.Plus(g.slope.Apply(residual)), residual, 0.75*miss
				left = append(left, *g)
			}
		}
		open = left
	}
	sources, rest := vec.Matrix(found, d), linalg.Matrix{Cols: d}
	var rows []int
	for row, ok := range done {
		if !ok {
			rows, rest.Rows, rest.Data = append(rows, row), rest.Rows+1, append(rest.Data, points.Row(row)...)
		}
	}
	if rest.Rows == 0 {
		return sources, 0, nil
	}
	exact, stuck, err := s.back.move(rest)
	for i := range exact.Rows {
		copy(sources.Row(rows[i]), exact.Row(i))
	}
	return sources, stuck, err
}
