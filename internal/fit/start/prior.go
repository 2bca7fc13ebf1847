package start

import (
	"math"

	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
)

// A prior says how much the moving set is expected to bend: its derivatives of
// order k have a standard deviation of usualBend·2^(amount + (k−1)·growth).
type prior struct{ amount, growth float64 }

const (
	usualBend = 0.03
	// The amounts that stand for no bend at all, and for the most that is stiff.
	unbent, mostBent = -12, 2
)

// cost is −2 log of how likely the prior is before any data is seen. Many pairs
// are rigid, and the rest bend about as usual.
func (p prior) cost() float64 {
	if p.amount == unbent {
		return -6
	}
	return p.amount*p.amount/4 + p.growth*p.growth
}

// A system is the normal equations of a step, without a prior on the bend.
type system struct {
	a, b      linalg.Matrix
	noise     float64   // the variance of a row
	bend      []float64 // before the step
	orders    []int
	norms     []float64
	stiffness float64
}

// solve returns the step under a prior, and −2 log of the prior's evidence, which
// is infinite if there is no step.
func (s system) solve(p prior) (step []float64, cost float64) {
	a, b := s.a.Clone(), s.b.Clone()
	var holds [stiffDegree + 1]float64
	for order := range holds {
		holds[order] = s.noise * s.stiffness / (usualBend * usualBend * math.Exp2(2*(p.amount+float64(order-1)*p.growth)))
	}
	for i, order := range s.orders {
		at, hold := poseUnknowns+i, holds[order]*s.norms[i]
		a.Data[at*a.Cols+at] += hold
		b.Data[at] -= hold * s.bend[i]
		cost += hold * s.bend[i] * s.bend[i] / s.noise
	}
	factors, err := linalg.NewCholesky(a)
	if err != nil {
		return nil, math.Inf(1) // the data outweighs the priors beyond rounding
	}
	d, err := factors.Solve(b)
	if err != nil {
		return nil, math.Inf(1)
	}
	for i, order := range s.orders { // a holds the factors
		cost += math.Log(math.Pow(a.At(poseUnknowns+i, poseUnknowns+i), 2) / (holds[order] * s.norms[i]))
	}
	return d.Data, cost - kernel.Dot(b.Data, d.Data)/s.noise + p.cost()
}

// likeliest climbs from a prior to the one that best explains the data, and
// returns its step. Parts with no partner then bend only as the others do.
func (s system) likeliest(from prior) (step []float64, best prior) {
	if from.amount == unbent {
		from.amount = -2
	}
	step, least := s.solve(from)
	best = from
	try := func(p prior) bool {
		d, cost := s.solve(p)
		if cost < least {
			step, best, least = d, p, cost
		}
		return best == p
	}
	for _, way := range []prior{{1, 0}, {-1, 0}, {0, 0.5}, {0, -0.5}} {
		if p := (prior{from.amount + way.amount, from.growth + way.growth}); p.amount <= mostBent && try(p) {
			break
		}
	}
	try(prior{unbent, best.growth})
	return step, best
}

// coefficients lists the bend's, axis by axis and without the constant, with the
// order of each and its weight in the squared norm of that order's derivatives.
func (f *placement) coefficients() (values []float64, orders []int, norms []float64) {
	if f.basis == nil {
		return nil, nil, nil
	}
	for term := 1; term < len(f.bend); term++ {
		order, norm := 0, 1.0 // the multinomial coefficient
		for _, power := range f.basis.Index(term) {
			for k := range power {
				order++
				norm *= float64(order) / float64(k+1)
			}
		}
		orders, norms = append(orders, order), append(norms, norm)
	}
	dim, terms := f.basis.Dim(), len(orders)
	for range dim - 1 {
		orders, norms = append(orders, orders[:terms]...), append(norms, norms[:terms]...)
	}
	return vec.Matrix(f.bend[1:], dim).T().Data, orders, norms
}
