package global

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/shape"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

const (
	lockSteps = 24   // the most iterations at a degree
	leastGain = 0.01 // a degree is done when an iteration takes less off the residual
	slowGain  = 0.3  // and gathers momentum when it takes less than this off
	momentum  = 0.9
	lockCost  = 0.03 // a degree must take this much off the log residual; fitting the sampling takes less
	lockReach = 10   // weights halve at this many times the distance that four pairs in five keep within
	lockDrift = 2    // in a large set, copies are sought within this many of its spacings
	manyAlone = 0.2  // with this share of the points unpaired, twist keeps its whole weight

	lockGain    = 0.3   // the sets hold the same points if the residual falls to this share,
	lockGap     = 0.01  // or to this many of the fixed points' spacings;
	completeGap = 0.005 // and all of one set is placed if its mean gap is under this many
)

var lockPriors = priors{0.001, 0, 0.1}

// locker makes the iteration for σ → 0: a moving point's partner is the nearest
// fixed one. If the sets hold the same points, it finds them exactly.
type locker struct {
	*run
	fixed *spatial.Tree // points, not cell means
	y     linalg.Matrix // moving points likewise

	fixedWeight, movingWeight func(i int) float64

	images   images
	nearest  []spatial.Neighbour
	closest  []float64 // of each fixed point, the least squared distance from which it is chosen
	previous *sam.Map  // the last M-step's result
	first    float64   // the residual before any step
}

// lock returns c with its points on their own copies, or c itself if the sets
// do not seem to hold the same points.
func (r *run) lock(ctx context.Context, c candidate) (candidate, error) {
	k, err := r.newLocker(ctx, c.f)
	if k == nil {
		return c, err
	}
	pairs := min(k.y.Rows, k.fixed.Points.Rows)
	locked, err := r.climb(ctx, c, k, ascent{pairs: pairs, top: r.config.MaxDegree, termCost: 1, degreeCost: lockCost, patience: 2})
	if err != nil || locked.residual > max(lockGain*k.first, lockGap*k.fixed.Spacing(), r.config.Tolerance) {
		return c, err
	}
	locked.locked = true
	locked.complete, err = k.placesAll(ctx, locked.f)
	return locked, err
}

// placesAll reports whether f brings every point of one set or the other to its copy.
func (k *locker) placesAll(ctx context.Context, f *sam.Map) (bool, error) {
	moved, err := k.images.of(f, k.y)
	if err != nil {
		return false, err
	}
	var gap float64
	for m, n := range k.nearest {
		gap += math.Sqrt(k.fixed.NearestFrom(moved.Row(m), n.Index).Distance2) / float64(moved.Rows)
	}
	if l := k.level(medium); gap >= completeGap*k.fixed.Spacing() && l.whole() {
		_, gap, err = gaps(ctx, f, l)
	}
	return gap < completeGap*k.fixed.Spacing(), err
}

// newLocker returns nil if too few points are near enough to try.
func (r *run) newLocker(ctx context.Context, f *sam.Map) (*locker, error) {
	k, l := &locker{run: r}, r.level(medium)
	if l.whole() && r.Fixed.Mesh() == nil && r.Moving.Mesh() == nil {
		k.fixed, k.y, k.fixedWeight, k.movingWeight = l.x.Tree, l.y.Points, l.x.Weight, l.y.Weight
	} else {
		rows := scattered(r.moving.Rows, cellCounts[medium])
		y := newTree(pick(r.moving, rows))
		k.y, k.movingWeight = y.Points, func(i int) float64 { return r.Moving.Weight(rows[y.Rows[i]]) }
		x, guide, err := r.lockTargets(ctx, f, k.y)
		if err != nil || x.Rows < min(len(rows), r.Fixed.Pool.Rows) {
			return nil, err
		}
		if k.fixed, err = spatial.New(ctx, x, r.threads); err != nil {
			return nil, err
		}
		k.fixedWeight = func(i int) float64 { return guide.Weight(int(k.fixed.Rows[i])) }
	}
	k.closest, k.nearest = make([]float64, k.fixed.Points.Rows), make([]spatial.Neighbour, k.y.Rows)
	return k, nil
}

// lockTargets returns a copy of the fixed points among which the copies of y may be.
func (r *run) lockTargets(ctx context.Context, f *sam.Map, y linalg.Matrix) (linalg.Matrix, sets.Guidance, error) {
	all, l := r.Fixed.All, r.level(medium)
	if all.Rows <= sets.PoolSize {
		return r.Fixed.Pool.Clone(), r.Fixed.Guidance, nil
	}
	moved, err := f.Apply(y)
	if err != nil {
		return moved, sets.Guidance{}, err
	}
	pitch := l.x.Spacing() * math.Sqrt(float64(l.x.Points.Rows)/float64(all.Rows)) // as on a surface
	x, err := around(ctx, all, r.Fixed.Frame, moved, lockDrift*pitch+1e-9, r.threads)
	return x, sets.Guidance{}, err
}

func (k *locker) step(ctx context.Context, c *candidate, n int) (bool, error) {
	moved, err := k.images.of(c.f, k.y)
	if err != nil {
		return false, err
	}
	targets, weights, err := k.match(ctx, moved)
	if err != nil {
		return false, err
	}
	before := weightedRMS(moved, targets, weights)
	if k.first == 0 {
		k.first = before
	}
	// Twist fades faster than the variance, or it would bias an exact fit, unless it
	// has points with no partner to place. Stretch never does: it alone keeps a
	// curve's map from turning over across the curve.
	variance, p, fade := before*before/float64(k.y.Cols), lockPriors, before/max(k.first, 1e-300)
	for _, w := range weights {
		if w == 0 {
			fade += 1 / (manyAlone * float64(len(weights)))
		}
	}
	p.twist *= min(1, fade)
	pull := pullTowards(k.y, moved, targets, weights, 1)
	if c.f, err = k.refit(ctx, *c, pull, p, variance); err != nil {
		return false, err
	}
	if moved, err = k.images.of(c.f, k.y); err != nil {
		return false, err
	}
	c.residual = weightedRMS(moved, targets, weights)
	done, previous := n >= lockSteps || c.residual > (1-leastGain)*before, k.previous
	k.previous = c.f
	// On dense sets the right pairs spread from a few places, against the drag of the wrong ones.
	if n > 1 && !done && c.residual > (1-slowGain)*before {
		c.f, err = k.fitter.Extrapolate(previous, c.f, momentum)
	}
	return done, err
}

// match returns each point's nearest fixed point, and a weight that is zero if
// a nearer point chose the same, and falls off far beyond most pairs.
func (k *locker) match(ctx context.Context, moved linalg.Matrix) (targets linalg.Matrix, weights []float64, err error) {
	nearest := k.nearest
	if err := parallel.Ranges(ctx, k.threads, moved.Rows, batch, func(lo, hi int) {
		for m := lo; m < hi; m++ {
			nearest[m] = k.fixed.NearestFrom(moved.Row(m), nearest[m].Index)
		}
	}); err != nil {
		return targets, nil, err
	}
	targets = linalg.NewMatrix(moved.Rows, moved.Cols)
	for m, n := range nearest {
		copy(targets.Row(m), k.fixed.Points.Row(n.Index))
	}
	// Of the points that chose one target, the nearest keeps it.
	closest := k.closest
	for _, n := range nearest {
		closest[n.Index] = n.Distance2
	}
	for _, n := range nearest {
		closest[n.Index] = min(closest[n.Index], n.Distance2)
	}
	var distances []float64
	for _, n := range nearest {
		if closest[n.Index] == n.Distance2 {
			distances = append(distances, n.Distance2)
		}
	}
	reach := lockReach*lockReach*shape.Quantile(distances, 0.8) + 1e-30
	weights = make([]float64, moved.Rows)
	for m, n := range nearest {
		if closest[n.Index] == n.Distance2 {
			weights[m] = k.movingWeight(m) * k.fixedWeight(n.Index) / (1 + n.Distance2/reach)
		}
	}
	return targets, weights, nil
}

func weightedRMS(a, b linalg.Matrix, weights []float64) float64 {
	var sum, total float64
	for m, w := range weights {
		sum, total = sum+w*spatial.Distance2(a.Row(m), b.Row(m)), total+w
	}
	return math.Sqrt(sum / total)
}

func (k *locker) misfit(_ context.Context, c candidate) (float64, error) {
	return math.Log(c.residual + 1e-14), nil
}
