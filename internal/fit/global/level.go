package global

import (
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/cpd"
	"github.com/acpd-go/acpd/internal/fit/refit"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/linalg"
)

// size names a level of detail.
type size int

const (
	rough size = iota // for trying orientations
	coarse
	medium
	fine
	finest
)

// cellCounts is the most cells that stand in for a set at each size.
var cellCounts = [...]int{rough: 160, coarse: 500, medium: 2600, fine: 8000, finest: 24000}

const (
	maxProbes = 600 // points at which the priors look at the map
	leastSide = 0.2 // of the box that clutter fills
)

// pyramid holds both sets, normalised, at each size. The moving set is turned
// to its principal axes, in which Taylor features are best conditioned.
type pyramid struct {
	threads int
	axes    linalg.Matrix // the principal axes, as columns; they mirror if the start does, so that no map need
	moving  linalg.Matrix // the moving set's pool
	volume  float64       // of the box round the fixed set

	cells  [2]*spatial.Cells // fixed and moving, both in the user's axes
	levels []*level          // made when first needed, in order
}

// level is both sets at one size.
type level struct {
	x, y    summary
	spacing float64 // typical of the moving cells
	probes  *refit.Probes
	estep   *cpd.EStep

	moved *spatial.Tree // y, wherever it was last paired
	hints []int         // the partners found then
}

// summary is one set's cells, in their tree's order.
type summary struct {
	*spatial.Tree
	whole         bool      // the cells are the points themselves
	mass, logMass []float64 // the mass has mean 1
	patches       []sym     // the shape of the set round each cell, when first needed
}

func newPyramid(ctx context.Context, in sets.Pair, mirrored bool, threads int) (*pyramid, error) {
	x, y := in.Fixed.Pool.Clone(), in.Moving.Pool.Clone()
	fixedAxes, err := principalAxes(x, false)
	if err != nil {
		return nil, err
	}
	movingAxes, err := principalAxes(y, mirrored)
	if err != nil {
		return nil, err
	}
	p := &pyramid{threads: threads, axes: movingAxes, moving: y.Mul(movingAxes), volume: boxVolume(x.Mul(fixedAxes))}
	// Cut both sets along the same axes, or the fit would turn one grid of cells onto the other.
	p.cells = [2]*spatial.Cells{spatial.NewCells(x), spatial.NewCells(y)}
	return p, ctx.Err()
}

// principalAxes returns a rotation, or a reflection, whose columns are the axes of centred points.
func principalAxes(p linalg.Matrix, mirrored bool) (linalg.Matrix, error) {
	svd, err := linalg.NewSVD(p.T().Mul(p))
	if err != nil {
		return linalg.Matrix{}, err
	}
	if svd.V.Det() < 0 != mirrored {
		for i := range p.Cols {
			svd.V.Set(i, 0, -svd.V.At(i, 0))
		}
	}
	return svd.V, nil
}

// boxVolume gives flat sets some thickness, so that outliers have a finite density.
func boxVolume(p linalg.Matrix) float64 {
	volume, axes := 1.0, p.T()
	for k := range axes.Rows {
		volume *= max(leastSide, slices.Max(axes.Row(k))-slices.Min(axes.Row(k)))
	}
	return volume
}

// hasLevel reports whether a size shows more than the one before, which must exist.
func (p *pyramid) hasLevel(s size) bool { return s <= medium || !p.levels[s-1].whole() }

// level returns the sets at a size, or at a smaller one that already shows all.
func (p *pyramid) level(ctx context.Context, s size) (*level, error) {
	for len(p.levels) <= int(s) {
		n := len(p.levels)
		if n > 0 && p.levels[n-1].whole() {
			p.levels = append(p.levels, p.levels[n-1])
			continue
		}
		l, err := p.newLevel(ctx, cellCounts[n])
		if err != nil {
			return nil, err
		}
		p.levels = append(p.levels, l)
	}
	return p.levels[s], nil
}

func (p *pyramid) newLevel(ctx context.Context, cells int) (*level, error) {
	var (
		sets [2]summary
		errs [2]error
	)
	if err := parallel.For(ctx, p.threads, 2, func(_, i int) {
		means, counts, whole := p.cells[i].Refine(cells)
		if i == 1 { // the moving set is turned only after it is cut
			means = means.Mul(p.axes)
		}
		sets[i], errs[i] = newSummary(ctx, means, counts)
		sets[i].whole = whole
	}); err != nil || errs[0] != nil || errs[1] != nil {
		return nil, ctx.Err() // building fails in no other way
	}
	l := &level{x: sets[0], y: sets[1], spacing: sets[1].Spacing()}
	l.probes, l.hints = newProbes(l.y.Tree), make([]int, l.x.Points.Rows+l.y.Points.Rows)
	var err error
	l.estep, err = cpd.NewEStep(ctx, l.x.Points, l.y.Points, p.threads)
	return l, err
}

func newSummary(ctx context.Context, means linalg.Matrix, counts []float64) (summary, error) {
	tree, err := spatial.New(ctx, means, 1)
	if err != nil {
		return summary{}, err
	}
	s, mean := summary{Tree: tree, mass: make([]float64, len(counts)), logMass: make([]float64, len(counts))}, meanOf(counts)
	for i, row := range tree.Rows {
		s.mass[i] = counts[row] / mean
		s.logMass[i] = math.Log(s.mass[i])
	}
	return s, nil
}

// newProbes takes fewer probes in high dimensions, where each costs an SVD.
func newProbes(t *spatial.Tree) *refit.Probes {
	d := max(3, t.Points.Cols)
	return &refit.Probes{Points: t.Sample(max(16, min(maxProbes, max(t.Points.Rows/2, 128))*27/(d*d*d)))}
}

// trivial reports whether a set is a single point, which leaves only a translation.
func (p *pyramid) trivial() bool { return p.levels[0].smaller() == 1 }

// whole reports whether the level shows every point of both sets.
func (l *level) whole() bool { return l.x.whole && l.y.whole }

// smaller is how many points the smaller set has.
func (l *level) smaller() int { return min(l.x.Points.Rows, l.y.Points.Rows) }

func meanOf(values []float64) (mean float64) {
	for _, v := range values {
		mean += v
	}
	return mean / float64(len(values))
}
