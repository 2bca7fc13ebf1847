package refit

import (
	"context"

	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/multiindex"
	"github.com/acpd-go/acpd/sam"
)

// Evidence is what a step says of its prior (MacKay, 1992). With K the prior's
// matrix and A the whole system's, a term's likeliest weight is Spent/Energy.
type Evidence struct {
	// Spent is tr((K⁻¹ − A⁻¹)·Kₖ): how many unknowns the data has taken out of term k's hands.
	Spent [3]float64
	// Energy is each term's value at the new map, without its weight.
	Energy [3]float64

	basis      *multiindex.Basis
	covariance linalg.Matrix // A⁻¹, if the pulls were the same along every axis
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
	prior.Weights[0] = 1
	strain, err := strains(next, prior)
	e.Energy[0] = kernel.Dot(strain.Data, strain.Data) * float64(strain.Rows)
	coef := next.Coefficients()
	for k := 1; k < len(e.Energy); k++ {
		e.Energy[k] = kernel.Dot(coef.Mul(unpacked(prior.Probes.energies[k], s.Len())).Data, coef.Data)
	}
	return next, e, err
}

func (f *Fitter) evidence(ctx context.Context, s *system, prior Prior) (e Evidence, err error) {
	terms, d, axes := s.Len(), s.Dim(), 1
	if len(s.coupled) > 0 {
		axes = d
	}
	after, err := s.factor.Solve(linalg.Identity(axes * terms))
	if err != nil {
		return e, err
	}
	if axes == 1 {
		e.basis, e.covariance = s.Basis, after
	}
	alone := &system{space: s.space, shared: make([]float64, len(s.shared)), force: s.force}
	for k, energy := range prior.Probes.energies {
		kernel.Axpy(prior.Weights[k], energy, alone.shared)
	}
	if _, err := f.solve(ctx, alone); err != nil {
		return e, err
	}
	before, err := alone.factor.Solve(linalg.Identity(terms))
	if err != nil {
		return e, err
	}
	for row := range terms {
		for col := range row + 1 {
			drop := before.At(row, col)
			for i := range axes {
				drop -= after.At(row*axes+i, col*axes+i) / float64(axes)
			}
			if col < row {
				drop *= 2
			}
			for k, energy := range prior.Probes.energies {
				e.Spent[k] += float64(d) * prior.Weights[k] * drop * energy[packed(row, col)]
			}
		}
	}
	return e, nil
}

// Variances returns φᵀA⁻¹φ at each point, or nil if the pulls had directions.
// Times a point's stiffness, that is its leverage.
func (e Evidence) Variances(points linalg.Matrix) []float64 {
	if e.basis == nil {
		return nil
	}
	features := linalg.NewMatrix(points.Rows, e.basis.Len())
	for i := range points.Rows {
		e.basis.Features(features.Row(i), points.Row(i))
	}
	variances, product := make([]float64, points.Rows), features.Mul(e.covariance)
	for i := range variances {
		variances[i] = kernel.Dot(product.Row(i), features.Row(i))
	}
	return variances
}

func unpacked(lower []float64, n int) linalg.Matrix {
	m := linalg.NewMatrix(n, n)
	for i := range n {
		for j, v := range lower[packed(i, 0):packed(i+1, 0)] {
			m.Data[i*n+j], m.Data[j*n+i] = v, v
		}
	}
	return m
}
