package global

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/fit/refit"
	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

const (
	slideSteps    = 8 // iterations at a degree
	slideTermCost = 3 // sliding makes it easy to fit the sampling, so terms cost more
	tails         = 4 // the degrees of freedom of Student's t
	cutoff        = 3 // pairs more standard deviations apart are ignored
)

var slidePriors = priors{0.01, 0.01, 0.3}

// slider makes the iteration for a small σ. Two samplings of a surface do not
// meet point to point, so each point's Gaussian is flattened to the patch of
// surface round it, and only the nearest counts. The sets can then slide along
// each other, where round Gaussians would catch on the sampling.
type slider struct {
	*run
	l        *level
	noise    float64  // the variance of residuals beyond what the patches explain
	previous *sam.Map // the last M-step's result, for momentum
	terms    []term
}

// slide raises the degree towards top while that improves the fit.
func (r *run) slide(ctx context.Context, c candidate, s size, top int) (candidate, error) {
	d := c.f.Dim()
	if !hasPatches(d) {
		return r.settle(ctx, c, s, top)
	}
	l, err := r.level(ctx, s)
	if err != nil {
		return c, err
	}
	return r.climb(ctx, c, &slider{run: r, l: l, noise: c.residual * c.residual / float64(d) / 4}, l.smaller(), top, slideTermCost)
}

// term is what one pair adds to the M-step, before its mass.
type term struct {
	precision sym
	force     vec     // precision · residual
	q         float64 // residual · force
}

func (s *slider) step(ctx context.Context, c *candidate, n int) (bool, error) {
	done := n >= slideSteps
	g, err := s.pairUp(ctx, c.f, s.l, true)
	if err != nil {
		return false, err
	}
	if s.terms == nil {
		s.terms = make([]term, len(g.pairs))
	}
	if err := parallel.Ranges(ctx, s.threads, len(g.pairs), 2*batch, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			residual, precision := g.residual(g.pairs[i], s.noise)
			force := precision.times(residual)
			s.terms[i] = term{precision, force, force.dot(residual)}
		}
	}); err != nil {
		return false, err
	}
	pull, variance := s.gather(g, c)
	if variance == 0 {
		s.noise *= 16 // nothing is near anything, so look further
		return done, nil
	}
	f, err := s.refit(ctx, *c, pull, s.l.probes, slidePriors, variance)
	if err != nil {
		return false, err
	}
	if c.f = f; n > 1 && !done && s.previous != nil {
		c.f, err = s.fitter.Extrapolate(s.previous, f, overshoot)
	}
	s.previous = f
	return done, err
}

// gather sums the terms, weighted as residuals from Student's t. It returns the
// pull and the harmonic mean variance of its terms, which is zero if there are
// none. It also updates the noise and the candidate's statistics.
func (s *slider) gather(g *pairing, c *candidate) (pull refit.Pull, variance float64) {
	count, d := g.moved.Rows, g.moved.Cols
	pull = refit.Pull{Points: s.l.y.Points, Stiffness: linalg.NewMatrix(count, d*(d+1)/2), Force: linalg.NewMatrix(count, d)}
	var all, near, distance2, across2, stiffness, seen, expected float64
	for i, p := range g.pairs {
		t, mass := &s.terms[i], p.mass*g.trustFixed // a choice is as good as the set chosen from
		if i >= count {
			mass = p.mass * g.trustMoving
		}
		if all += mass; !(t.q <= cutoff*cutoff) {
			continue
		}
		w, trace := mass*(tails+float64(d))/(tails+t.q), t.precision.trace()
		near, distance2, across2 = near+mass, distance2+mass*p.distance2, across2+mass*t.q/trace
		stiffness, seen, expected = stiffness+w*trace, seen+w*t.force.dot(t.force), expected+mass*trace
		for k := range d {
			pull.Force.Data[p.moving*d+k] += w * t.force[k]
		}
		for k, row := 0, pull.Stiffness.Row(p.moving); k < len(row); k++ {
			row[k] += w * t.precision[k]
		}
	}
	if near == 0 {
		return pull, 0
	}
	s.noise = max(s.noise*seen/expected, 1e-16) // the fixed point of its likelihood
	c.residual = math.Sqrt(distance2 / near)
	c.isotropy = float64(d) * across2 / max(distance2, 1e-300)

	scale, tie := float64(d)/stiffness, damping/float64(count)
	for i := range pull.Force.Data {
		pull.Force.Data[i] *= scale
	}
	for m := range count {
		row := pull.Stiffness.Row(m)
		for k := range row {
			row[k] = row[k]*scale + tie*identity[k]
		}
	}
	return pull, all * scale
}

func (s *slider) misfit(ctx context.Context, c candidate) (float64, error) {
	return s.distance(ctx, c.f, s.l)
}
