package propose

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

// offsets is how many places round a closed curve are tried as its start.
const offsets = 32

// Curves is optimal transport between two curves, which pairs points that have equal
// shares of the mass before them. Sinkhorn's passes would need as many rounds as the
// square of the curve's length in σ to get there, and the shape alone lets a curve
// slide along itself. It threads them as the given pose suggests, and as any pose would.
func (s *Source) Curves(ctx context.Context) (found []model.Candidate, err error) {
	p := s.Problem
	cellsX, cellsY := p.Samples(sets.Cells(500))
	t := threading{x: newCurve(cellsX)}
	if t.x != nil {
		t.y = newCurve(cellsY)
	}
	if t.y == nil {
		return nil, nil
	}
	t.closed = t.x.closed && t.y.closed
	given, _ := asGiven(p)
	var last thread
	for _, start := range handednesses(p, given) {
		for _, free := range []bool{false, true} {
			best, from, err := t.best(p, start, free)
			if err != nil {
				return nil, err
			}
			if best == last || free && !p.Search {
				continue
			}
			last, best.offset = best, t.bestOffset(ctx, p, best)
			c, err := candidate(ctx, p, from, false)
			if err != nil {
				return nil, err
			}
			c.Wary, c.Targets = true, &model.Targets{From: p.Moving.At(t.y.points), To: t.targets(best), Weights: t.y.mass}
			found = append(found, c)
		}
	}
	return found, nil
}

type threading struct {
	x, y   *curve
	closed bool
}

// A thread is a way to run one curve along the other.
type thread struct{ direction, offset float64 }

func (t threading) targets(way thread) linalg.Matrix {
	return t.x.at(t.y.along, way.direction, way.offset, t.closed)
}

// best returns the thread that a pose comes nearest to, or if it is free, that any does.
func (t threading) best(p model.Problem, start pose.Pose, free bool) (best thread, from pose.Pose, err error) {
	tried, lowest := 2, math.Inf(1)
	if t.closed {
		tried *= offsets
	}
	for i := range tried {
		way, fit := thread{float64(1 - i%2*2), float64(i/2) / offsets}, start
		targets := t.targets(way)
		if free {
			fit, err = pose.Fit(t.y.points, targets, t.y.mass, false, start)
		}
		if err != nil {
			return best, from, err
		}
		if cost := spatial.Distance2(fit.Apply(t.y.points).Data, targets.Data); cost <= lowest {
			best, from, lowest = way, fit, cost
		}
	}
	return best, from, nil
}

// bestOffset moves the start of a closed curve to where a gentle bend fits best, by halving steps.
func (t threading) bestOffset(ctx context.Context, p model.Problem, way thread) float64 {
	const degree, halvings, enough = 4, 8, 0.98 // on a circle every offset fits alike
	if !t.closed {
		return 0
	}
	misfit := func(offset float64) float64 {
		targets := t.targets(thread{way.direction, offset})
		f, err := sam.Fit(ctx, t.y.points, targets, t.y.mass, min(p.MaxDegree, degree), 1)
		if err != nil {
			return math.Inf(1)
		}
		moved, err := f.Apply(t.y.points)
		if err != nil {
			return math.Inf(1)
		}
		return spatial.Distance2(moved.Data, targets.Data) + 1e-16
	}
	offset, lowest := way.offset, misfit(way.offset)
	for i := range halvings {
		step := math.Ldexp(1.0/offsets, -i)
		for _, next := range [2]float64{offset - step, offset + step} {
			if m := misfit(next); m < enough*lowest {
				offset, lowest = next, m
			}
		}
	}
	return offset
}
