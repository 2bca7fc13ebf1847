package match

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/pairing"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/shape"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/linalg"
)

const (
	exactPoints = 2600 // of the moving set look for their copies
	exactReach  = 5    // weights halve at this many times the distance that four pairs in five keep within
	manyAlone   = 0.2  // with this share of the points unpaired, the prior does not fade

	lockable    = 2.0   // noise floors, beyond which no point is near its copy
	lockGain    = 0.3   // the sets hold the same points if the residual falls to this share,
	lockGap     = 0.01  // or to this many of the fixed points' spacings;
	completeGap = 0.005 // and all of one set is placed if its mean distance is under this many
)

// Exact is the E-step for σ → 0: a moving point's partner is the nearest fixed one.
// If the sets hold the same points it finds them, and if not it changes nothing.
type Exact struct {
	Already bool // only if most points of one set are on their copies to begin with
}

type exact struct {
	p       model.Problem
	x, y    *sets.Sample
	nearest []spatial.Neighbour
	closest []float64 // of each fixed point, the least squared distance from which it is chosen
	paired  int       // points that have one to themselves
	first   float64   // the residual before any step

	targets            linalg.Matrix
	weights, distances []float64
	pull               model.Pull
}

// Open returns nil if most points are too far from any other to be near their copies.
func (k Exact) Open(ctx context.Context, p model.Problem, from model.Candidate) (Matcher, error) {
	near, err := k.near(ctx, p, from)
	if !near || err != nil {
		return nil, err
	}
	w := p.Workspace()
	e := &exact{p: p, y: p.Moving.Sample(sets.Subset(exactPoints))}
	moved, err := w.Move(from.Map, e.y, false)
	if err != nil {
		return nil, err
	}
	e.x, err = p.Fixed.Near(ctx, moved.Points, p.Threads)
	if err != nil || e.x.Len() < min(e.y.Len(), p.Fixed.Pool.Rows) {
		return nil, err
	}
	e.closest, e.nearest = w.Matrix(e.x.Len(), 1).Data, make([]spatial.Neighbour, e.y.Len())
	e.targets, e.weights, e.distances = w.Matrix(e.y.Len(), p.Dim()), w.Matrix(e.y.Len(), 1).Data, w.Matrix(e.y.Len(), 1).Data
	return e, nil
}

func (k Exact) near(ctx context.Context, p model.Problem, from model.Candidate) (bool, error) {
	const choosers = 200
	size := sets.Spread(shape.MaxPoints)
	if k.Already {
		size = sets.Subset(exactPoints)
	}
	x, y := p.Samples(size)
	moved, err := p.Workspace().Move(from.Map, y, !k.Already)
	if err != nil {
		return false, err
	}
	if k.Already {
		x, err = p.Fixed.Near(ctx, moved.Points, p.Threads)
		if err != nil {
			return false, err
		}
		return placed(ctx, x, y, moved, choosers)
	}
	g := p.Workspace().Pairing.Reset(p.Pair, x, y, choosers, 1, 1)
	err = g.Search(ctx, moved)
	noise := g.Noise()
	return math.Sqrt(noise.Across) < lockable*p.Floor(moved.Scale), err
}

// placed reports whether all of one sample's points lie on their copies in the other,
// with features that differ less than neighbours' do.
func placed(ctx context.Context, x, y *sets.Sample, moved sets.Moved, choosers int) (bool, error) {
	g := pairing.Blind(x, y, choosers)
	err := g.Search(ctx, moved)
	var distances, unlike [2]float64
	for i, c := range g.Choices {
		p, side := g.Pair(i, 0), min(1, i/g.Inward)
		distances[side], unlike[side] = distances[side]+c.Share*p.Gap, unlike[side]+c.Share*p.Unlike*sets.FeatureVariance(x, y)
	}
	on := func(side int) bool { return distances[side] < completeGap*x.Spacing && unlike[side] <= x.Roughness/4 }
	return on(0) || on(1), err
}

func (e *exact) Match(ctx context.Context, m model.Mover) (Result, error) {
	moved, err := m.Move(e.y, false)
	if err != nil {
		return Result{}, err
	}
	targets, weights, distances := e.targets, e.weights, e.distances[:0]
	clear(weights)
	err = parallel.Ranges(ctx, e.p.Threads, len(e.nearest), exactPoints/2, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			e.nearest[i] = e.x.Tree.NearestFrom(moved.Points.Row(i), e.nearest[i].Index)
		}
	})
	if err != nil {
		return Result{}, err
	}
	for i := range e.closest {
		e.closest[i] = math.Inf(1)
	}
	// Of the points that chose one target, the nearest keeps it.
	for _, n := range e.nearest {
		e.closest[n.Index] = min(e.closest[n.Index], n.Distance2)
	}
	for i, n := range e.nearest { // and the others may take one that nobody chose, if all must have partners
		if e.closest[n.Index] < n.Distance2 && e.x.Len() <= e.y.Len() {
			e.chooseAgain(i, moved.Points.Row(i))
		}
		copy(targets.Row(i), e.x.Points.Row(e.nearest[i].Index))
	}
	for _, n := range e.nearest {
		if e.closest[n.Index] == n.Distance2 {
			distances = append(distances, n.Distance2)
		}
	}
	e.paired = len(distances)
	reach2, scatter := exactReach*exactReach*shape.Quantile(distances, 0.8)+1e-30, 0.0
	for i, n := range e.nearest {
		if e.closest[n.Index] == n.Distance2 {
			weights[i] = e.y.Weight(i) * e.x.Weight(n.Index) / (1 + n.Distance2/reach2)
			scatter += weights[i] * n.Distance2
		}
	}
	residual := math.Sqrt(scatter / sum(weights))
	if e.first == 0 {
		e.first = residual
	}
	// Twist fades faster than the variance, or it would bias an exact fit, unless it
	// has points with no partner to place. Stretch never does: it alone keeps a
	// curve's map from folding across the curve.
	alone := 1 - float64(len(distances))/float64(len(weights))
	return Result{
		Data: model.Data{
			Pulls:    []model.Pull{e.pull.Towards(e.y, moved.Points, targets, weights, 1)},
			Variance: residual * residual / float64(e.p.Dim()), Count: min(e.x.Len(), e.y.Len()),
			Fade: max(0, 1-residual/max(e.first, 1e-300)-alone/manyAlone),
		},
		Images: moved.Points, Residual: residual, Misfit: func() float64 { return math.Log(residual + 1e-14) },
	}, nil
}

func (e *exact) chooseAgain(i int, at []float64) {
	var buffer [4]spatial.Neighbour
	for _, n := range e.x.Tree.Neighbours(buffer[:], at) {
		if math.IsInf(e.closest[n.Index], 1) {
			e.nearest[i], e.closest[n.Index] = n, n.Distance2
			return
		}
	}
}

func (e *exact) Conclude(ctx context.Context, before, after model.Candidate) (model.Candidate, error) {
	if after.Residual > max(lockGain*e.first, lockGap*e.x.Spacing, e.p.Tolerance) {
		return before, nil
	}
	moved, err := after.Move(e.y, false)
	if err == nil {
		after.Complete, err = placed(ctx, e.x, e.y, moved, exactPoints)
		after.Complete = after.Complete && float64(e.paired) >= 0.995*float64(min(e.x.Len(), e.y.Len())) // or it has laid points on each other
	}
	return after, err
}
