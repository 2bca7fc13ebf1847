package global

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/fit/refit"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

const (
	slideTermCost = 2    // sliding makes it easy to fit the sampling, so terms cost more
	twistCells    = 2000 // with so many, twist has the weight that it is given
	tails         = 4    // the degrees of freedom of Student's t
	cutoff        = 3    // pairs more standard deviations apart are ignored
)

const (
	slideSteps = 12   // the most iterations at a degree
	atRest     = 0.05 // a degree is done when a step moves the cells fewer spacings
)

// slider makes the iteration for a small σ. Two samplings of a surface do not
// meet point to point, so each point's Gaussian is flattened to the patch of
// surface round it, and only the nearest counts. The sets can then slide along
// each other, where round Gaussians would catch on the sampling.
type slider struct {
	*run
	*pairing
	priors   priors
	paired   bool      // the pairs are those of the current map
	noise    float64   // the variance of residuals beyond what the patches explain
	previous *sam.Map  // the last M-step's result, for momentum
	before   []float64 // where the cells were
	slots    []int     // each moving cell's row of the pull, from 1
	pull     refit.Pull
}

// slide raises the degree while that improves the fit. At most so
// many cells of each set choose a partner.
func (r *run) slide(ctx context.Context, c candidate, size size, choosers int, p priors, a ascent) (candidate, error) {
	d := c.f.Dim()
	if !hasPatches(d) {
		return r.settle(ctx, c, size, a.top)
	}
	l := r.level(size)
	c.slid = true
	g, count := newPairing(l, choosers), l.y.Points.Rows
	rows := min(count, len(g.pairs))
	// Coarse patches cut the corners of the surface, and a supple map would follow them.
	coarseness := twistCells / float64(max(count, l.x.Points.Rows))
	p.twist *= max(0.5, min(3, coarseness*coarseness))
	s := &slider{
		run: r, pairing: g, priors: p, noise: c.residual * c.residual / float64(d) / 4, slots: make([]int, count),
		pull: refit.Pull{Points: linalg.NewMatrix(rows, d), Stiffness: linalg.NewMatrix(rows, d*(d+1)/2), Force: linalg.NewMatrix(rows, d)},
	}
	a.pairs, a.termCost = min(2*choosers, l.smaller()), slideTermCost
	return r.climb(ctx, c, s, a)
}

func (s *slider) step(ctx context.Context, c *candidate, n int) (bool, error) {
	if !s.paired {
		if err := s.update(ctx, c.f, true); err != nil {
			return false, err
		}
	}
	s.paired = false
	moved := s.moved.Points.Data
	done := n >= slideSteps || n > 1 && spatial.Distance2(moved, s.before) < atRest*atRest*s.spacing*s.spacing*float64(len(s.slots))
	s.before = append(s.before[:0], moved...)
	pull, variance := s.gather(c)
	if variance == 0 {
		s.noise *= 16 // nothing is near anything, so look further
		return n >= slideSteps, nil
	}
	f, err := s.refit(ctx, *c, pull, s.priors, variance)
	if err != nil {
		return false, err
	}
	if c.f = f; n > 1 && !done && s.previous != nil {
		c.f, err = s.fitter.Extrapolate(s.previous, f, overshoot)
	}
	s.previous = f
	return done, err
}

// gather sums the pairs, weighted as residuals from Student's t. It returns the
// pull and the harmonic mean variance of its terms, which is zero if there are
// none. It also updates the noise and the candidate's statistics.
func (s *slider) gather(c *candidate) (pull refit.Pull, variance float64) {
	d, rows := c.f.Dim(), 0
	pull = s.pull
	clear(s.slots)
	clear(pull.Stiffness.Data)
	clear(pull.Force.Data)
	var all, near, distance2, across2, stiffness, seen, expected float64
	var precision sym
	for i := range s.pairs {
		p := &s.pairs[i]
		if s.slots[p.moving] == 0 {
			copy(pull.Points.Row(rows), s.y.Points.Row(p.moving))
			rows++
			s.slots[p.moving] = rows
		}
		mass := p.share * s.trustFixed * s.x.Weights[p.fixed] // a choice is as good as what was chosen
		if i >= s.inward {
			mass = p.share * s.trustMoving * s.y.Weights[p.moving]
		}
		p.precision(&precision, s.noise, d)
		force := precision.times(p.residual)
		q := force.Dot(p.residual)
		if all += mass; !(q <= cutoff*cutoff) {
			continue
		}
		w, trace := mass*(tails+float64(d))/(tails+q), precision.trace()
		near, distance2, across2 = near+mass, distance2+mass*p.distance2, across2+mass*q/trace
		stiffness, seen, expected = stiffness+w*trace, seen+w*force.Length2(), expected+mass*trace
		row := pull.Force.Row(s.slots[p.moving] - 1)
		if row[0], row[1] = row[0]+w*force.X, row[1]+w*force.Y; d == 3 {
			row[2] += w * force.Z
		}
		precision.addTo(pull.Stiffness.Row(s.slots[p.moving]-1), w)
	}
	if near == 0 {
		return pull, 0
	}
	s.noise = max(s.noise*seen/expected, 1e-16) // the fixed point of its likelihood
	c.residual = math.Sqrt(distance2 / near)
	c.isotropy = float64(d) * across2 / max(distance2, 1e-300)

	pull = refit.Pull{Points: firstRows(pull.Points, rows), Stiffness: firstRows(pull.Stiffness, rows), Force: firstRows(pull.Force, rows)}
	scale := float64(d) / stiffness
	for _, values := range [][]float64{pull.Force.Data, pull.Stiffness.Data} {
		for i := range values {
			values[i] *= scale
		}
	}
	return pull, all * scale
}

func firstRows(m linalg.Matrix, n int) linalg.Matrix {
	return linalg.Matrix{Rows: n, Cols: m.Cols, Data: m.Data[:n*m.Cols]}
}

func (s *slider) misfit(ctx context.Context, c candidate) (float64, error) {
	err := s.update(ctx, c.f, true)
	s.paired = true
	return s.distance(), err
}
