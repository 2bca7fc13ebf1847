package global

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

const (
	batch          = 256  // neighbour searches in a chunk of work
	patchPoints    = 10   // neighbours whose covariance is a cell's patch
	patchThickness = 1e-3 // the least variance across a patch, over that along it
	// Distances under this many spacings score alike, or a few exact matches would decide.
	negligibleGap = 0.03
)

// pair is a moved cell and a fixed one, of which one is the other's nearest.
type pair struct {
	moving, fixed int
	distance2     float64
	mass          float64 // of the cell that chose, as a share of its set
}

// pairing is a level's cells under a map, paired up in both directions.
type pairing struct {
	*level
	moved   linalg.Matrix
	pairs   []pair // the moving cells' choices, then the fixed cells'
	patches []sym  // the moving cells', carried through the map

	trustMoving, trustFixed float64
}

// pairUp pairs a level's cells. It adds patches if asked, and if they have a meaning.
func (p *pyramid) pairUp(ctx context.Context, f *sam.Map, l *level, withPatches bool) (*pairing, error) {
	moved, err := f.Apply(l.y.Points)
	if err != nil {
		return nil, err
	}
	if l.moved == nil {
		l.moved = l.y.Clone()
	}
	l.moved.Move(moved)
	count := moved.Rows
	g := &pairing{level: l, moved: moved, pairs: make([]pair, count+l.x.Points.Rows)}
	err = parallel.Ranges(ctx, p.threads, len(g.pairs), batch, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if i < count {
				n := l.x.NearestFrom(moved.Row(i), l.hints[i])
				g.pairs[i], l.hints[i] = pair{i, n.Index, n.Distance2, l.y.mass[i] / float64(count)}, n.Index
			} else {
				n := l.moved.NearestFrom(l.x.Points.Row(i-count), l.hints[i])
				g.pairs[i], l.hints[i] = pair{n.Index, i - count, n.Distance2, l.x.mass[i-count] / float64(len(l.x.mass))}, n.Index
			}
		}
	})
	if err != nil || !withPatches || !hasPatches(f.Dim()) {
		return g, err
	}
	for _, set := range []*summary{&l.x, &l.y} {
		if err := p.findPatches(ctx, set); err != nil {
			return nil, err
		}
	}
	jacobians, err := f.Jacobians(l.y.Points)
	if err != nil {
		return nil, err
	}
	g.patches = make([]sym, count)
	g.trustMoving, g.trustFixed = l.trust()
	return g, parallel.Ranges(ctx, p.threads, count, 4*batch, func(lo, hi int) {
		for m := lo; m < hi; m++ {
			g.patches[m] = l.y.patches[m].pushed(jacobians.Row(m), f.Dim())
		}
	})
}

// hasPatches reports whether sets of a dimension are taken for curves or surfaces.
func hasPatches(dim int) bool { return dim == 2 || dim == 3 }

// findPatches sets each cell's patch to the covariance of its neighbourhood.
func (p *pyramid) findPatches(ctx context.Context, s *summary) error {
	if s.patches != nil {
		return nil
	}
	s.patches = make([]sym, s.Points.Rows)
	return parallel.Ranges(ctx, p.threads, len(s.patches), batch, func(lo, hi int) {
		buffer := make([]spatial.Neighbour, patchPoints)
		for i := lo; i < hi; i++ {
			near, center := s.Neighbours(buffer, s.Points.Row(i)), vecOf(s.Points.Row(i))
			share, mean := 1/float64(len(near)), vec{}
			for _, n := range near {
				offset := vecOf(s.Points.Row(n.Index)).minus(center)
				outer := offset.outer()
				s.patches[i].add(share, &outer)
				for k, v := range offset {
					mean[k] += share * v
				}
			}
			outer := mean.outer()
			s.patches[i].add(-1, &outer)
		}
	})
}

// trust returns how far the moving and the fixed set's patches are to be believed:
// a much sparser set's are too coarse to show the surface.
func (l *level) trust() (moving, fixed float64) {
	ratio := float64(l.y.Points.Rows) / float64(l.x.Points.Rows)
	return min(1, ratio), min(1, 1/ratio)
}

// residual returns the vector from a pair's moved cell to its fixed one, and the
// inverse of that vector's covariance: both patches, and noise.
func (g *pairing) residual(p pair, noise float64) (vec, sym) {
	var patch sym
	patch.add(g.trustMoving, &g.patches[p.moving])
	patch.add(g.trustFixed, &g.x.patches[p.fixed])
	// Curvature has thickened the patches. Squaring flattens them again.
	patch = patch.square(2 / (patch.trace() + 1e-300))
	residual := vecOf(g.x.Points.Row(p.fixed)).minus(vecOf(g.moved.Row(p.moving)))
	return residual, patch.inverse(noise+patchThickness*patch.trace()+1e-30, g.moved.Cols)
}

// gaps returns the mean distance from the moved cells to the nearest fixed one,
// and the reverse.
func (p *pyramid) gaps(ctx context.Context, f *sam.Map, l *level) (inward, outward float64, err error) {
	g, err := p.pairUp(ctx, f, l, false)
	if err != nil {
		return 0, 0, err
	}
	for i, pair := range g.pairs {
		if i < g.moved.Rows {
			inward += pair.mass * math.Sqrt(pair.distance2)
		} else {
			outward += pair.mass * math.Sqrt(pair.distance2)
		}
	}
	return inward, outward, nil
}

// distance is the mean logarithm of the distances between the sets, both ways
// and across the surface. By logarithms, a close fit of the parts that the sets
// share beats stretching one set over all of the other.
func (p *pyramid) distance(ctx context.Context, f *sam.Map, l *level) (float64, error) {
	g, err := p.pairUp(ctx, f, l, true)
	if err != nil {
		return 0, err
	}
	negligible := negligibleGap*l.spacing + 1e-14
	var sum float64
	for _, pair := range g.pairs {
		across2 := pair.distance2
		if g.patches != nil {
			residual, precision := g.residual(pair, 0)
			across2 = precision.times(residual).dot(residual) / precision.trace()
		}
		sum += pair.mass * math.Log(math.Sqrt(math.Abs(across2))+negligible)
	}
	return sum / 2, nil
}

// score compares candidates, whatever made them. Lower is better.
func (p *pyramid) score(ctx context.Context, c candidate, s size) (float64, error) {
	l, err := p.level(ctx, s)
	if err != nil {
		return 0, err
	}
	distance, err := p.distance(ctx, c.f, l)
	return distance + termShare(c.f, l.smaller()), err
}
