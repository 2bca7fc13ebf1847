package refit

import (
	"context"

	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
)

// system is the linear system for a change Δ of the d×S coefficients. Terms
// that treat all axes alike share one S×S matrix. Those that weigh directions
// differently add a block for each pair of axes.
type system struct {
	*space
	shared  []float64        // the lower triangle, packed
	coupled [][]float64      // likewise for each pair of axes i ≥ j, or empty
	force   linalg.Matrix    // S×d: minus half the gradient
	factor  *linalg.Cholesky // once solved
}

// addPull adds Σ φφᵀ ⊗ stiffness to the matrix and Σ φ ⊗ force to the right side.
func (f *Fitter) addPull(ctx context.Context, s *system, p Pull) error {
	force, err := f.sum(ctx, s.space, false, p.Points, p.Force)
	if err != nil {
		return err
	}
	kernel.Axpy(1, force.Data, s.force.Data)
	moments, err := f.sum(ctx, s.space, true, p.Points, p.Stiffness)
	if err != nil {
		return err
	}
	if p.isotropic() {
		s.addGram(s.shared, moments, 0)
		return nil
	}
	for pair := range moments.Cols {
		if pair == len(s.coupled) {
			s.coupled = append(s.coupled, make([]float64, len(s.shared)))
		}
		s.addGram(s.coupled[pair], moments, pair)
	}
	return nil
}

// assemble fills the matrix's lower triangle. Coupled unknowns are ordered by
// term and then axis, as force is.
func (f *Fitter) assemble(s *system) linalg.Matrix {
	d := 1
	if len(s.coupled) > 0 {
		d = s.Dim()
	}
	n := d * s.Len()
	f.matrix = resized(f.matrix, n*n)
	a := linalg.Matrix{Rows: n, Cols: n, Data: f.matrix}
	for term := range s.Len() {
		lo, hi := packed(term, 0), packed(term+1, 0)
		if len(s.coupled) == 0 {
			copy(a.Row(term), s.shared[lo:hi])
			continue
		}
		for i := range d {
			row := a.Row(term*d + i)
			for j := range d {
				for t, value := range s.coupled[packed(max(i, j), min(i, j))][lo:hi] {
					row[t*d+j] = value
				}
			}
			for t, value := range s.shared[lo:hi] {
				row[t*d+i] += value
			}
		}
	}
	return a
}

// solve returns Δ. A ridge at the level of rounding keeps Δ at zero in
// directions that nothing decides. It slows a step but biases no fixed point, so
// iterating makes up for what these normal equations lose in precision.
func (f *Fitter) solve(ctx context.Context, s *system) (delta linalg.Matrix, err error) {
	for ridge := 1e-13; ridge < 1; ridge *= 1000 {
		if ctx.Err() != nil {
			return linalg.Matrix{}, ctx.Err()
		}
		a, b := f.assemble(s), s.force
		axes := a.Rows / s.Len()
		for i := range a.Rows {
			unit := s.unit[i/axes]
			a.Data[i*a.Cols+i] += ridge * (a.Data[i*a.Cols+i] + unit*unit)
		}
		s.factor, err = linalg.NewCholesky(a)
		if err != nil {
			continue
		}
		x, err := s.factor.Solve(linalg.Matrix{Rows: a.Rows, Cols: b.Cols / axes, Data: b.Data})
		if err != nil {
			return linalg.Matrix{}, err
		}
		return linalg.Matrix{Rows: b.Rows, Cols: b.Cols, Data: x.Data}.T(), nil
	}
	return linalg.Matrix{}, err
}
