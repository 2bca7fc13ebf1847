package local

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/geom/shape"
	"github.com/acpd-go/acpd/internal/geom/vec"
)

const (
	// tails is Student's degrees of freedom, and outlier the likelihood of having no partner.
	tails   = 8.0
	outlier = 0.001
	// firstSigma, in radii, is the least with which settling begins. Each variance then
	// falls by at most cooling a step, to inflation times its estimate.
	firstSigma = 0.02
	cooling    = 0.7
	inflation  = 2.0
	// The priors' weights, over the variance across the surface, so that they fade as the fit tightens.
	settleStretch = 8.0
	settleBend    = 0.3
	// pointwisePrior multiplies them where that variance is mostly the points' spacing.
	pointwisePrior = 0.28
	// momentum is the share of its last step that a patch repeats, as sliding is slow.
	momentum = 0.65
	// With fewer than manyPoints, down to a sixth of that, the priors count for more.
	manyPoints = 5000.0
	// anchorSigma, in radii, is how far an anchored point is expected to slide.
	anchorSigma  = 0.005
	settleSolves = 7
)

// spread is the variance of residuals across the surface, and along it on each axis.
type spread struct{ across, along float64 }

// estimate takes the spread from the medians over nearest pairs.
func (g *pairing) estimate() (s spread, rms float64) {
	const most = 2000
	stride := len(g.near)/most + 1
	across, along := make([]float64, 0, most), make([]float64, 0, most)
	for i := 0; i < len(g.near); i += stride {
		if g.alone[i] {
			continue
		}
		r, n := g.residual(g.pair(i, g.near[i][0]))
		rn := r.Dot(n)
		if rms += r.Length2(); g.pointwise {
			rn = 0
		}
		across, along = append(across, rn*rn), append(along, r.Length2()-rn*rn)
	}
	if len(along) == 0 {
		return spread{1, 1}, 1
	}
	chiSquared := [...]float64{1: 0.455, 2: 1.386, 3: 2.366} // medians
	if d := g.problem.x.Dim; g.pointwise {
		s.along = shape.Median(along) / chiSquared[d]
		s.across = s.along
	} else {
		s = spread{shape.Median(across) / chiSquared[1], shape.Median(along) / chiSquared[d-1]}
	}
	return s, math.Sqrt(rms / float64(len(along)))
}

// gather sums each moved point's springs, weighted as residuals from Student's t.
func (g *pairing) gather(p pull, s spread, partial bool) {
	clear(p.force)
	clear(p.springs)
	m, x, y := len(g.moved), g.problem.x, g.problem.y
	for i, alone := range g.alone {
		if alone && partial {
			continue
		}
		// Gaps along the surface are mostly sampling, so they pull less even than their
		// variance says. Those beyond an edge are real.
		along := s.across / s.along
		if !alone {
			along *= along
		}
		var r, n [rivals]vec.V
		var w [rivals]float64
		total, count := outlier, 0
		for ; count < rivals && g.near[i][count] >= 0; count++ {
			iy, ix := g.pair(i, g.near[i][count])
			r[count], n[count] = g.residual(iy, ix)
			rn := r[count].Dot(n[count])
			q := (rn*rn)/s.across + (r[count].Length2()-rn*rn)/s.along + 2*featureCost*y.Unlike(iy, &x.Guidance, ix)
			t := 1 / (1 + q/tails)
			likelihood := t * t * t * t * t
			total, w[count] = total+likelihood, likelihood*t
		}
		mass := 0.5 / float64(m)
		if i >= m {
			mass = 0.5 / float64(len(g.near)-m)
		}
		for k := range count {
			iy, ix := g.pair(i, g.near[i][k])
			weight := w[k] / total * mass * y.Weight(iy) * x.Weight(ix)
			p.springs[iy].addSpring(weight*along, weight*(1-along), n[k])
			p.force[iy] = p.force[iy].Add(weight*along, r[k]).Add(weight*(1-along)*r[k].Dot(n[k]), n[k])
		}
	}
}

// anchor adds springs along the surface that hold the points where they rest.
func (g *pairing) anchor(p pull, weight float64) {
	weight /= float64(len(g.moved))
	for i, rest := range g.view.y {
		back, n := rest.Minus(g.moved[i]), g.normals[i]
		p.springs[i].addSpring(weight, -weight, n)
		p.force[i] = p.force[i].Add(weight, back.Add(-back.Dot(n), n))
	}
}

// settle pairs near points and refits, as σ falls to what the residuals show.
func (a *attempt) settle(ctx context.Context, v *view, b *blend, steps, threads int) error {
	g, s := a.newPairing(v), &a.spread
	data := pull{blend: b, force: make([]vec.V, len(v.y)), springs: make([]sym, len(v.y))}
	coast := a.coasting()
	for step := 0; step < steps && !a.spent(); step++ {
		coast(step, momentum)
		g.follow(a.field, b)
		if step%2 == 0 {
			if err := g.search(ctx, threads, rivals); err != nil {
				return err
			}
			for i := range g.alone {
				g.alone[i] = !g.shared(i)
			}
		}
		seen, rms := g.estimate()
		if s.along == 0 {
			s.along = max(firstSigma*firstSigma*a.scale*a.scale, seen.across+seen.along)
			s.across = s.along
		} else {
			s.across = max(inflation*seen.across, cooling*s.across, 1e-14)
			s.along = max(inflation*seen.along, cooling*s.along, s.across)
		}
		g.gather(data, *s, a.partial)
		if a.anchored {
			g.anchor(data, s.across/(anchorSigma*anchorSigma))
		}
		a.scale = a.medianScale()
		variance := s.across * max(1, math.Sqrt(manyPoints/max(manyPoints/6, float64(a.count()))))
		if a.pointwise {
			variance *= pointwisePrior
		}
		a.step(data, priors{settleStretch * variance, settleBend * variance, true}, s.across, settleSolves)
		if err := a.record(ctx, rms); err != nil {
			return err
		}
	}
	return nil
}
