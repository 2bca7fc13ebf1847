package global

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

const (
	batch          = 256  // neighbour searches in a chunk of work
	patchPoints    = 10   // neighbours whose covariance is a cell's patch
	patchThickness = 1e-3 // the least variance across a patch, over that along it
)

// pair is a moved cell and a fixed one, of which one has chosen the other.
type pair struct {
	moving, fixed int
	distance2     float64
	share         float64 // the chooser's mass, over that of all its set's choosers

	// In two and three dimensions:
	residual vec.V // from the moved cell to the fixed one
	patch    sym   // that vector's covariance, but for noise
}

// pairing pairs a level's cells up in both directions, again as the map changes.
// Only a sample may choose, but it chooses from all.
type pairing struct {
	*level
	moved  *spatial.Tree
	pairs  []pair // the moving cells' choices, then the fixed cells'
	inward int    // how many are the moving cells'

	// How far each set's patches are to be believed: a much sparser set's are too
	// coarse to show the surface.
	trustMoving, trustFixed float64
}

// newPairing lets at most so many cells of each set choose.
func newPairing(l *level, choosers int) *pairing {
	m, n := l.y.Points.Rows, l.x.Points.Rows
	g := &pairing{
		level: l, moved: l.y.Clone(), inward: min(m, choosers), pairs: make([]pair, min(m, choosers)+min(n, choosers)),
		trustMoving: min(1, float64(m)/float64(n)), trustFixed: min(1, float64(n)/float64(m)),
	}
	fill := func(pairs []pair, set *summary, own func(p *pair) *int) {
		var total float64
		for i, cell := range scattered(len(set.mass), choosers) {
			*own(&pairs[i]), pairs[i].share = cell, set.mass[cell]
			total += set.mass[cell]
		}
		for i := range pairs {
			pairs[i].share /= total
		}
	}
	fill(g.pairs[:g.inward], l.y, func(p *pair) *int { return &p.moving })
	fill(g.pairs[g.inward:], l.x, func(p *pair) *int { return &p.fixed })
	return g
}

// update pairs the cells under f. It adds patches if asked, and if they have a meaning.
func (g *pairing) update(ctx context.Context, f *sam.Map, withPatches bool) error {
	moved, err := f.Apply(g.y.Points)
	if err != nil {
		return err
	}
	g.moved.Move(moved)
	var jacobians linalg.Matrix
	if withPatches = withPatches && hasPatches(f.Dim()); withPatches {
		g.surfaces()
		if jacobians, err = f.Jacobians(g.y.Points); err != nil {
			return err
		}
	}
	return parallel.Ranges(ctx, g.threadsFor(len(g.pairs)), len(g.pairs), batch, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			p := &g.pairs[i]
			if i < g.inward {
				p.fixed, p.distance2 = g.partner(g.x.Tree, g.x, moved.Row(p.moving), g.y, p.moving, p.fixed)
			} else {
				p.moving, p.distance2 = g.partner(g.moved, g.y, g.x.Points.Row(p.fixed), g.x, p.fixed, p.moving)
			}
			if withPatches {
				p.residual = vec.Of(g.x.Points.Row(p.fixed)).Minus(vec.Of(moved.Row(p.moving)))
				p.patch.push(&g.y.patches[p.moving], g.trustMoving, jacobians.Row(p.moving))
				p.patch.add(g.trustFixed, &g.x.patches[p.fixed])
				p.flatten()
			}
		}
	})
}

// partner returns the cell of a set, placed as in the tree, that cell i of another
// chooses from where it is, and their squared distance. That is the nearest, or
// with features the likeliest of the nearest few.
func (l *level) partner(tree *spatial.Tree, set *summary, at []float64, chooser *summary, i, hint int) (int, float64) {
	if set.Features.Cols == 0 {
		n := tree.NearestFrom(at, hint)
		return n.Index, n.Distance2
	}
	var buffer [patchPoints]spatial.Neighbour
	var best spatial.Neighbour
	lowest := math.Inf(1)
	for _, n := range tree.Neighbours(buffer[:], at) {
		if cost := n.Distance2 + l.spacing*l.spacing*chooser.Unlike(i, &set.Guidance, n.Index)/l.featureVariance; cost <= lowest {
			best, lowest = n, cost
		}
	}
	return best.Index, best.Distance2
}

func (l *level) threadsFor(searches int) int {
	if searches < manyCells {
		return 1
	}
	return l.threads
}

// hasPatches reports whether sets of a dimension are taken for curves or surfaces.
func hasPatches(dim int) bool { return dim == 2 || dim == 3 }

// findPatches sets each cell's patch to the covariance of its neighbourhood.
func (s *summary) findPatches() {
	if !hasPatches(s.Points.Cols) {
		return
	}
	s.patches = make([]sym, s.Points.Rows)
	var buffer [patchPoints]spatial.Neighbour
	for i := range s.patches {
		near, center := s.Neighbours(buffer[:], s.Points.Row(i)), vec.Of(s.Points.Row(i))
		share, mean := 1/float64(len(near)), vec.V{}
		for _, n := range near {
			offset := vec.Of(s.Points.Row(n.Index)).Minus(center)
			s.patches[i].addOuter(share, offset)
			mean = mean.Add(share, offset)
		}
		s.patches[i].addOuter(-1, mean)
	}
}

// flatten squares the pair's patch, which curvature has thickened.
func (p *pair) flatten() { p.patch.square(2 / (p.patch.trace() + 1e-300)) }

// precision writes the inverse of the residual's covariance, given the variance of noise.
func (p *pair) precision(into *sym, noise float64, dim int) {
	into.invert(&p.patch, noise+patchThickness*p.patch.trace()+1e-30, dim)
}
