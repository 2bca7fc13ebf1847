package local

import (
	"context"

	"github.com/acpd-go/acpd/internal/fit/contact"
	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/shape"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/linalg"
)

// A problem is a moving shape at rest, and the fixed one. It never changes.
type problem struct {
	config         Config
	x, y           *sets.Surface
	marksX, marksY []vec.V
	pointwise      bool // normals tell nothing
	coarse         *lattice
	// under is the map that has made y of the moving set, if any has.
	under em.Fit
	// edges have the moving set's own lengths, by which strain is measured.
	edges []tie
}

// fewest is the number of points under which a set has no shape to follow.
const fewest = 10

// newProblem returns nil if a set is too small.
func newProblem(ctx context.Context, pair sets.Pair, config Config) (*problem, error) {
	x, y, err := pair.Surfaces(ctx, config.Threads)
	if err != nil || min(len(x.Points), len(y.Points)) < fewest {
		return nil, err
	}
	p := &problem{config: config, x: x, y: y, coarse: newLattice(y.Shape, rounds[0].patches)}
	p.pointwise = contact.Between(x, x).Pointwise && contact.Between(y, y).Pointwise
	p.marksX, p.marksY, p.edges = vec.Rows(pair.Fixed.Landmarks), vec.Rows(pair.Moving.Landmarks), p.coarse.ties
	return p, nil
}

func (p *problem) overSmooth() bool { return p.under.Move != nil }

func (p *problem) count() int { return min(len(p.x.Points), len(p.y.Points)) }

// over returns the problem whose moving shape rests where a smooth map has left it.
func (p *problem) over(smooth em.Fit) (_ *problem, err error) {
	move := func(points []vec.V) []vec.V {
		var m linalg.Matrix
		if err == nil && len(points) > 0 {
			m, err = smooth.Move(vec.Matrix(points, p.y.Dim))
		}
		return vec.Rows(m)
	}
	q := *p
	q.under, q.marksY = smooth, move(p.marksY)
	q.y = &sets.Surface{Shape: p.y.Moved(move), Guidance: p.y.Guidance}
	q.coarse = newLattice(q.y.Shape, rounds[0].patches)
	return &q, err
}

// A view is the first points of both surfaces, which cover them evenly.
type view struct {
	x, y           []vec.V
	indexX, indexY *shape.Index
}

func (p *problem) view(count int) *view {
	v := &view{p.x.Points[:min(count, len(p.x.Points))], p.y.Points[:min(count, len(p.y.Points))], p.x.Index, p.y.Index}
	if len(v.x) < len(p.x.Points) {
		v.indexX = shape.NewIndex(v.x)
	}
	if len(v.y) < len(p.y.Points) {
		v.indexY = shape.NewIndex(v.y)
	}
	return v
}
