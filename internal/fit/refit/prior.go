package refit

import (
	"context"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/internal/geom/taylor"
	"github.com/acpd-go/acpd/internal/num/buffer"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/multiindex"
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
	d, terms, coef := s.Dim(), s.Len(), m.Coefficients()
	// Row i*d+k sums that entry of the strain, times each feature.
	f.strain = buffer.Zeroed(f.strain, d*d*terms)
	err := f.strains(coef, p, func(strain, features []float64, n int) {
		kernel.MulAddT(d*d, multiindex.Count(d, s.Degree()-1), n, p.Weights[0]/float64(p.Probes.Points.Rows), strain, n, features, n, f.strain, terms)
	})
	if err != nil {
		return err
	}
	for term := range terms {
		for k := range d {
			if lower := s.Lower(term, k); lower >= 0 {
				for i := range d {
					s.force.Data[term*d+i] -= f.strain[(i*d+k)*terms+lower]
				}
			}
		}
	}

	// The two smoothness terms are quadratic in the coefficients themselves.
	f.smooth = buffer.Zeroed(f.smooth, len(s.shared)+terms)
	smooth, gradient := f.smooth[:len(s.shared)], f.smooth[len(s.shared):]
	kernel.Axpy(p.Weights[1], p.Probes.energies[1], smooth)
	kernel.Axpy(p.Weights[2], p.Probes.energies[2], smooth)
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

// strains visits tiles of n probes' ∇f − Scale·R, padded with zeros, and of their features.
func (f *Fitter) strains(coef linalg.Matrix, p Prior, visit func(strain, features []float64, n int)) (err error) {
	d, basis := coef.Rows, p.Probes.space.Basis
	gradient, room := taylor.Gradient(basis, coef), make([]float64, 3*d*d)
	jacobian, last, rotation := room[:d*d], room[d*d:d*d], room[2*d*d:]
	f.walker.Walk(basis, p.Probes.Points, func(lo, hi int, features, tile []float64) {
		n := taylor.Padded(hi - lo)
		taylor.Product(tile, gradient, features, n)
		for probe := 0; probe < hi-lo && err == nil; probe++ {
			for i := range jacobian {
				jacobian[i] = tile[i*n+probe]
			}
			if !slices.Equal(jacobian, last) { // an affine map needs only one rotation
				err, last = pose.NearestRotation(rotation, jacobian, d), append(last[:0], jacobian...)
			}
			for i, r := range rotation {
				tile[i*n+probe] -= p.Scale * r
			}
		}
		for i := range jacobian {
			clear(tile[i*n:][hi-lo : n])
		}
		visit(tile[:d*d*n], features, n)
	})
	return err
}
