package refit

import (
	"context"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

// Prior is the mean over the probes of
//
//	Weights[0]·‖∇f − Scale·R‖² + Weights[1]·‖∇²f‖² + Weights[2]·‖∇³f‖²,
//
// where R is the rotation nearest to the current ∇f. The first term resists
// stretching, the second bending, and the third uneven bending.
type Prior struct {
	Probes  *Probes
	Scale   float64
	Weights [3]float64
}

// Probes are the points at which a prior looks at a map.
type Probes struct {
	Points linalg.Matrix

	space    *space       // for which energies holds
	energies [3][]float64 // the packed matrices of the prior's three terms
}

func (f *Fitter) prepare(ctx context.Context, p *Probes, sp *space) error {
	if p.space == sp {
		return nil
	}
	shares := linalg.NewMatrix(p.Points.Rows, 1)
	for i := range shares.Data {
		shares.Data[i] = 1 / float64(shares.Rows)
	}
	moments, err := f.sum(ctx, sp, true, p.Points, shares)
	if err != nil {
		return err
	}
	energy := make([]float64, len(sp.product))
	sp.addGram(energy, moments, 0)
	for order := range p.energies {
		energy = sp.derive(energy)
		p.energies[order] = energy
	}
	p.space = sp
	return nil
}

func (f *Fitter) addPrior(ctx context.Context, s *system, m *sam.Map, p Prior) error {
	if err := f.prepare(ctx, p.Probes, s.space); err != nil {
		return err
	}
	strain, err := strains(m, p)
	if err != nil {
		return err
	}
	moments, err := f.sum(ctx, s.space, false, p.Probes.Points, strain)
	if err != nil {
		return err
	}
	d, terms := s.Dim(), s.Len()
	for term := range terms {
		for k := range d {
			if lower := s.Lower(term, k); lower >= 0 {
				for i := range d {
					s.force.Data[term*d+i] -= moments.At(lower, i*d+k)
				}
			}
		}
	}

	// The two smoothness terms are quadratic in the coefficients themselves.
	smooth := make([]float64, len(s.shared))
	kernel.Axpy(p.Weights[1], p.Probes.energies[1], smooth)
	kernel.Axpy(p.Weights[2], p.Probes.energies[2], smooth)
	coef, gradient := m.Coefficients(), make([]float64, terms)
	for i := range d {
		clear(gradient)
		for term, c := range coef.Row(i) {
			row := smooth[packed(term, 0):packed(term+1, 0)]
			gradient[term] += kernel.Dot(row, coef.Row(i)[:term+1])
			kernel.Axpy(c, row[:term], gradient[:term])
		}
		for term, g := range gradient {
			s.force.Data[term*d+i] -= g
		}
	}
	kernel.Axpy(1, smooth, s.shared)
	kernel.Axpy(p.Weights[0], p.Probes.energies[0], s.shared)
	return nil
}

// strains returns each probe's ∇f − Scale·R, times its share of the weight.
func strains(m *sam.Map, p Prior) (linalg.Matrix, error) {
	strain, err := m.Jacobians(p.Probes.Points)
	if err != nil {
		return strain, err
	}
	d, weight := m.Dim(), p.Weights[0]/float64(strain.Rows)
	rotation, last := make([]float64, d*d), make([]float64, 0, d*d)
	for probe := range strain.Rows {
		j := strain.Row(probe)
		if !slices.Equal(j, last) { // an affine map needs only one rotation
			if err := pose.NearestRotation(rotation, j, d); err != nil {
				return strain, err
			}
			last = append(last[:0], j...)
		}
		for i, r := range rotation {
			j[i] = weight * (j[i] - p.Scale*r)
		}
	}
	return strain, nil
}
