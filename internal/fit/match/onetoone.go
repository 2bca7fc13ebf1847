package match

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
)

const (
	pairedShare  = 0.97 // of the smaller set is expected to have a partner
	densityWidth = 0.3  // in radii
	offers       = 12   // fixed points that each moving one weighs
	sweeps       = 5    // of belief propagation in each step
)

// OneToOne is the E-step for sparse clouds, in which a point has one partner or
// none. Each moving point is paired from where the map would put it without its own
// pull, so that a wrong pair cannot confirm itself.
type OneToOne struct {
	Size  sets.Size
	Widen float64 // the first σ, over the candidate's
}

type oneToOne struct {
	x, y     *sets.Sample
	odds     []float64 // of each fixed point being paired, over the set's density there
	variance float64
	last     *posterior
	offers   [][offers]offer
	pull     model.Pull
}

// Open returns nil unless the sample shows every point.
func (k OneToOne) Open(_ context.Context, p model.Problem, from model.Candidate) (Matcher, error) {
	o := &oneToOne{variance: k.Widen * k.Widen * firstVariance(p, from, 0)}
	o.x, o.y = p.Samples(k.Size)
	if !o.x.Whole || !o.y.Whole {
		return nil, nil
	}
	o.offers = make([][offers]offer, o.y.Len())
	m, n := float64(o.y.Len()), float64(o.x.Len())
	paired, row := pairedShare*min(m, n), make([]float64, o.x.Len())
	for j := range row {
		for l := range row {
			row[l] = -spatial.Distance2(o.x.Points.Row(j), o.x.Points.Row(l)) / (2 * densityWidth * densityWidth)
		}
		kernel.Exp(row, row)
		o.odds = append(o.odds, paired/((m-paired)*(n-paired)*sets.Mean(row)))
	}
	return o, nil
}

func (o *oneToOne) Match(_ context.Context, m model.Mover) (Result, error) {
	moved, err := m.Move(o.y, false)
	if err != nil {
		return Result{}, err
	}
	d, before := moved.Points.Cols, o.variance
	if o.last != nil {
		mass := sum(o.last.rho)
		free := max(mass/10, mass-kernel.Dot(moved.Leverage, o.last.rho[:len(moved.Leverage)]))
		o.variance = max(1e-14, before/4, scatter(moved.Points, o.last.targets, o.last.rho, o.last.squares)/free/float64(d))
	}
	o.last = o.posterior(o.offer(moved))
	weights := make([]float64, o.y.Len())
	for i, rho := range o.last.rho {
		weights[i] = rho * o.y.Weight(i)
	}
	pull := o.pull.Towards(o.y, moved.Points, o.last.targets, weights, 1)
	return Result{
		Data:   model.Data{Pulls: []model.Pull{pull}, Variance: o.variance, Count: int(sum(o.last.rho)) + 1},
		Images: moved.Points, Residual: em.Residual(d, o.variance), Cooling: o.variance < stillCooling*before,
	}, nil
}

// An offer is a fixed point with its odds ψ of being a moving point's partner, and
// the messages between them: m to the fixed point, and ν from it.
type offer struct {
	fixed      int
	psi, m, nu float64
}

// offer returns a row for each moving point. With leverage h and target z, the point
// left out lies at (f − hz)/(1 − h), with a variance of σ²h/ρ(1 − h).
func (o *oneToOne) offer(moved sets.Moved) [][offers]offer {
	d, all := moved.Points.Cols, o.offers
	at, tau2 := make([]float64, d), sets.FeatureVariance(o.x, o.y)
	var buffer [offers]spatial.Neighbour
	for i := range all {
		variance := o.variance
		copy(at, moved.Points.Row(i))
		if o.last != nil && moved.Leverage != nil {
			h := min(0.9, moved.Leverage[i])
			for k, z := range o.last.targets.Row(i) {
				at[k] = (at[k] - h*z) / (1 - h)
			}
			variance *= 1 + min(100, h/(1-h)/max(o.last.rho[i], 1e-8))
		}
		height := math.Pow(densityWidth*densityWidth/variance, float64(d)/2)
		for k, n := range o.x.Tree.Neighbours(buffer[:], at) {
			unlike := o.y.Unlike(i, &o.x.Guidance, n.Index) / tau2
			all[i][k] = offer{fixed: n.Index, psi: min(1e9, o.odds[n.Index]*height*math.Exp(-(n.Distance2/variance+unlike)/2)), nu: 1}
		}
	}
	return all
}

// posterior finds the pairs' marginals by belief propagation (Williams and Lau, 2014):
// mᵢⱼ = ψᵢⱼ / (1 + Σₖ≠ⱼ ψᵢₖνᵢₖ), and νᵢⱼ = 1 / (1 + Σₖ≠ᵢ mₖⱼ).
func (o *oneToOne) posterior(all [][offers]offer) *posterior {
	total := func(row *[offers]offer) float64 {
		sum := 1.0
		for _, e := range row {
			sum += e.psi * e.nu
		}
		return sum
	}
	columns := make([]float64, o.x.Len())
	for range sweeps {
		clear(columns)
		for i := range all {
			sum := total(&all[i])
			for k := range all[i] {
				e := &all[i][k]
				e.m = e.psi / max(1, sum-e.psi*e.nu)
				columns[e.fixed] += e.m
			}
		}
		for i := range all {
			for k := range all[i] {
				e := &all[i][k]
				e.nu = 1 / (1 + max(0, columns[e.fixed]-e.m))
			}
		}
	}
	p := &posterior{rho: make([]float64, len(all)), targets: linalg.NewMatrix(len(all), o.x.Points.Cols)}
	clear(columns)
	for i := range all {
		sum, z := total(&all[i]), p.targets.Row(i)
		for _, e := range &all[i] {
			p.rho[i] += e.psi * e.nu / sum
		}
		p.rho[i] += 1e-8 // so that a point with no partner still shows its variance
		for _, e := range &all[i] {
			w := e.psi * e.nu / sum
			columns[e.fixed] += w
			for k, v := range o.x.Points.Row(e.fixed) {
				z[k] += w / p.rho[i] * v
			}
		}
	}
	p.squares = squares(o.x.Points, columns)
	return p
}
