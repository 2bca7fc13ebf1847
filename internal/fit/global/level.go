package global

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/linalg"
)

// size names a level of detail.
type size int

const (
	rough size = iota
	coarse
	medium
	fine
	finest
)

// cellCounts is the most cells that stand in for a set at each size.
var cellCounts = [...]int{rough: 160, coarse: 500, medium: 2600, fine: 8000, finest: 24000}

const (
	leastSide = 0.2 // of the box that clutter fills, in radii
	// Features that neighbours share exactly, as labels are, may still differ a little between the sets.
	leastFeatureVariance = 0.02
	manyCells            = 1500 // with fewer, a step is too short to share among threads
)

// pyramid holds both sets, normalised, at each size. The moving set is turned
// to its principal axes, in which Taylor features are best conditioned. It is
// safe for concurrent use.
type pyramid struct {
	axes   linalg.Matrix // as columns; they mirror if the start does, so that no map need
	moving linalg.Matrix // the moving set's pool
	volume float64       // of the box round the fixed set
	// trivial says that a set is a single point, which leaves only a translation.
	trivial bool
	threads int

	mutex   sync.Mutex
	cutters [2]*cutter // fixed and moving, both in the user's axes
	levels  []*level   // made when first needed, in order
}

// level is both sets at one size. It never changes.
type level struct {
	x, y    *summary
	spacing float64 // typical of the moving cells
	volume  float64 // of the box round the fixed set
	// featureVariance is the τ² of a pair's weight exp(−‖difference of features‖² / 2τ²).
	featureVariance float64
	threads         int // that a step here may use
	// surfaces finds both sets' patches, if they have not been found.
	surfaces func()
	floor    func() float64 // see findFloor
}

// summary is one set's cells, in their tree's order.
type summary struct {
	*spatial.Tree
	sets.Guidance
	whole   bool      // the cells are the points themselves
	mass    []float64 // with mean 1; it includes the weight
	logMass []float64
	patches []sym // the shape of the set round each cell
}

func newPyramid(ctx context.Context, in sets.Pair, mirrored bool, threads int) (*pyramid, error) {
	x, y := in.Fixed.Pool, in.Moving.Pool
	fixedAxes, err := principalAxes(x, false)
	if err != nil {
		return nil, err
	}
	p := &pyramid{volume: boxVolume(x.Mul(fixedAxes)), trivial: min(x.Rows, y.Rows) == 1, threads: threads}
	if p.axes, err = principalAxes(y, mirrored); err != nil {
		return nil, err
	}
	p.moving = y.Mul(p.axes)
	// Cut both sets along the same axes, or the fit would turn one grid of cells onto the other.
	return p, parallel.For(ctx, threads, 2, func(_, i int) {
		set := [2]*sets.Set{in.Fixed, in.Moving}[i]
		if mesh := set.Mesh(); mesh != nil {
			p.cutters[i] = newCutter(vec.Matrix(mesh.Points, in.Dim()), mesh.Area, set.MeshGuidance())
		} else {
			p.cutters[i] = newCutter(set.Pool, nil, set.Guidance)
		}
	})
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

// level returns the sets at a size, or at a smaller one that already shows all.
// Several candidates may wait for it, so none of them can cancel it.
func (p *pyramid) level(s size) *level {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for n := len(p.levels); n <= int(s); n++ {
		if n > 0 && p.levels[n-1].whole() {
			return p.levels[n-1]
		}
		p.levels = append(p.levels, p.newLevel(cellCounts[n]))
	}
	return p.levels[s]
}

func (p *pyramid) newLevel(cells int) *level {
	var both [2]*summary
	each := func(threads int, work func(i int)) {
		_ = parallel.For(context.Background(), threads, 2, func(_, i int) { work(i) }) // only cancelling fails
	}
	each(p.threads, func(i int) {
		rows, whole := p.cutters[i].refine(cells)
		points := columns(rows, 0, p.axes.Rows)
		if i == 1 { // the moving set is turned only after it is cut
			points = points.Mul(p.axes)
		}
		both[i] = newSummary(points, rows)
		both[i].whole = whole
	})
	l := &level{x: both[0], y: both[1], spacing: both[1].Spacing(), volume: p.volume, threads: 1}
	l.featureVariance = leastFeatureVariance + (l.x.roughness()+l.y.roughness())/4
	if max(l.x.Points.Rows, l.y.Points.Rows) >= manyCells {
		l.threads = p.threads
	}
	l.surfaces = sync.OnceFunc(func() { each(l.threads, func(i int) { both[i].findPatches() }) })
	l.floor = sync.OnceValue(l.findFloor)
	return l
}

// newSummary takes the cells' places, and their rows as a cutter gives them.
func newSummary(points, rows linalg.Matrix) *summary {
	n, d := points.Rows, points.Cols
	s := &summary{Tree: newTree(points), mass: make([]float64, n), logMass: make([]float64, n)}
	s.Weights, s.Features = make([]float64, n), linalg.NewMatrix(n, rows.Cols-d-2)
	for i, from := range s.Rows {
		row := rows.Row(int(from))
		s.mass[i], s.Weights[i] = row[d], row[d]/row[d+1]
		copy(s.Features.Row(i), row[d+2:])
	}
	mean := meanOf(s.mass)
	for i := range s.mass {
		s.mass[i] /= mean
		s.logMass[i] = math.Log(s.mass[i])
	}
	return s
}

// roughness returns the mean squared difference of features between neighbours,
// which is about what right pairs will show.
func (s *summary) roughness() (mean float64) {
	if s.Features.Cols == 0 {
		return 0
	}
	var buffer [2]spatial.Neighbour
	picks := scattered(len(s.mass), samples)
	for _, i := range picks {
		near := s.Neighbours(buffer[:], s.Points.Row(i))
		mean += s.Unlike(i, &s.Guidance, near[len(near)-1].Index) / float64(len(picks))
	}
	return mean
}

// newTree indexes points that are too few to be worth cancelling, and takes over their storage.
func newTree(points linalg.Matrix) *spatial.Tree {
	tree, _ := spatial.New(context.Background(), points, 1) // only cancelling fails
	return tree
}

// whole reports whether the level shows every point of both sets.
func (l *level) whole() bool { return l.x.whole && l.y.whole }

// smaller is how many points the smaller set has.
func (l *level) smaller() int { return min(l.x.Points.Rows, l.y.Points.Rows) }

// columns returns a copy of m's columns from lo up to hi.
func columns(m linalg.Matrix, lo, hi int) linalg.Matrix {
	part := linalg.NewMatrix(m.Rows, hi-lo)
	for i := range m.Rows {
		copy(part.Row(i), m.Row(i)[lo:hi])
	}
	return part
}

// pick returns a copy of some rows of m.
func pick(m linalg.Matrix, rows []int) linalg.Matrix {
	picked := linalg.NewMatrix(len(rows), m.Cols)
	for i, row := range rows {
		copy(picked.Row(i), m.Row(row))
	}
	return picked
}

// scattered returns n of the numbers under total, or all if there are no more:
// one from each of n equal spans. In a tree's order, they cover the set evenly.
func scattered(total, n int) []int {
	picks := make([]int, min(total, n))
	for i := range picks {
		// A fixed place in each span would favour one corner of its cell.
		_, place := math.Modf(float64(i) * math.Phi)
		lo, hi := i*total/len(picks), (i+1)*total/len(picks)
		picks[i] = lo + int(place*float64(hi-lo))
	}
	return picks
}

func meanOf(values []float64) (mean float64) {
	for _, v := range values {
		mean += v
	}
	return mean / float64(len(values))
}
