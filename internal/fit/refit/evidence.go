package refit

import (
	"context"

	"github.com/acpd-go/acpd/internal/geom/taylor"
	"github.com/acpd-go/acpd/internal/num/buffer"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

// Evidence is what a step says of its prior (MacKay, 1992). With K the prior's
// matrix and A the whole system's, a term's likeliest weight is Spent/Energy.
type Evidence struct {
	// Spent is tr((K⁻¹ − A⁻¹)·Kₖ): how many unknowns the data has taken out of term k's hands.
	Spent [3]float64
	// Energy is each term's value at the new map, without its weight.
	Energy [3]float64

	of *Fitter // if the pulls were the same along every axis
}

// Infer is Step for a Fitter that is Free, with the evidence.
func (f *Fitter) Infer(ctx context.Context, m *sam.Map, prior Prior, pulls ...Pull) (*sam.Map, Evidence, error) {
	s, err := f.newSystem(ctx, m, prior, pulls)
	if err != nil {
		return nil, Evidence{}, err
	}
	next, err := f.stepFreely(ctx, m, s)
	if err != nil {
		return nil, Evidence{}, err
	}
	e, err := f.evidence(ctx, s, prior)
	if err != nil {
		return nil, e, err
	}
	coef := next.Coefficients()
	err = f.strains(coef, prior, func(strain, _ []float64, _ int) {
		e.Energy[0] += kernel.Dot(strain, strain) / float64(prior.Probes.Points.Rows)
	})
	for k := 1; k < len(e.Energy); k++ {
		for i := range coef.Rows {
			e.Energy[k] += quadratic(prior.Probes.energies[k], coef.Row(i))
		}
	}
	return next, e, err
}

// evidence follows a solve.
func (f *Fitter) evidence(ctx context.Context, s *system, prior Prior) (e Evidence, err error) {
	terms, d, axes := s.Len(), s.Dim(), s.Dim()
	if len(s.coupled) == 0 {
		axes, e.of = 1, f
	}
	f.after = f.inverse(f.after, terms, axes)
	f.alone.reset(s.space)
	for k, energy := range prior.Probes.energies {
		kernel.Axpy(prior.Weights[k], energy, f.alone.shared)
	}
	if _, _, err := f.factor(ctx, &f.alone); err != nil {
		return e, err
	}
	f.before = f.inverse(f.before, terms, 1)
	drop := f.alone.shared
	for row := range terms {
		for col := range row + 1 {
			drop[packed(row, col)] = 2 * (f.before[row*terms+col] - f.after[row*terms+col])
		}
		drop[packed(row, row)] /= 2
	}
	for k, energy := range prior.Probes.energies {
		e.Spent[k] = float64(d) * prior.Weights[k] * kernel.Dot(drop, energy)
	}
	return e, nil
}

// inverse returns, in the storage of dst, the mean over the axes of their own blocks in the
// inverse of the matrix that was last factored. That has left Lᵀ above the diagonal.
func (f *Fitter) inverse(dst []float64, terms, axes int) []float64 {
	n := terms * axes
	f.root = buffer.Zeroed(f.root, n*n) // L⁻ᵀ
	for i := n - 1; i >= 0; i-- {
		at, scale := i*n+i, 1/f.matrix[i*n+i]
		f.root[at] = scale
		if rest := n - 1 - i; rest > 0 {
			kernel.MulAdd(1, rest, rest, -scale, f.matrix[at+1:], n, f.root[at+n+1:], n, f.root[at+1:], n)
		}
	}
	dst = buffer.Zeroed(dst, terms*terms)
	kernel.MulAddT(terms, terms, axes*n, 1/float64(axes), f.root, axes*n, f.root, axes*n, dst, terms)
	return dst
}

// Variances returns φᵀA⁻¹φ at each point, or nil if the pulls had directions. Times a
// point's stiffness, that is its leverage. Call it before the Fitter's next step.
func (e Evidence) Variances(points linalg.Matrix) []float64 {
	f := e.of
	if f == nil {
		return nil
	}
	terms, variances := f.system.Len(), make([]float64, points.Rows)
	f.root = buffer.Resized(f.root, terms*taylor.TileSize)
	f.walker.Walk(f.system.Basis, points, func(lo, hi int, features, _ []float64) {
		n, sums := taylor.Padded(hi-lo), variances[lo:hi]
		taylor.Product(f.root, linalg.Matrix{Rows: terms, Cols: terms, Data: f.after}, features, n)
		for term := range terms {
			a, b := f.root[term*n:][:len(sums)], features[term*n:][:len(sums)]
			for i := range sums {
				sums[i] += a[i] * b[i]
			}
		}
	})
	return variances
}

// quadratic returns xᵀMx, given M's packed lower triangle.
func quadratic(lower, x []float64) (sum float64) {
	for i, v := range x {
		row := lower[packed(i, 0):][:i+1]
		sum += v * (2*kernel.Dot(row, x[:i+1]) - row[i]*v)
	}
	return sum
}
