package refit

import (
	"context"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/taylor"
	"github.com/acpd-go/acpd/internal/num/buffer"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
)

// system is the linear system for a change Δ of the d×S coefficients. Terms
// that treat all axes alike share one S×S matrix. Those that weigh directions
// differently add a block for each pair of axes.
type system struct {
	*space
	shared  []float64     // the lower triangle, packed
	coupled [][]float64   // likewise for each pair of axes i ≥ j, or empty
	force   linalg.Matrix // S×d: minus half the gradient
}

// reset empties the system, and keeps its buffers.
func (s *system) reset(sp *space) {
	s.space, s.shared, s.coupled = sp, buffer.Zeroed(s.shared, len(sp.product)), s.coupled[:0]
	s.force = linalg.Matrix{Rows: sp.Len(), Cols: sp.Dim(), Data: buffer.Zeroed(s.force.Data, sp.Len()*sp.Dim())}
}

// Buffers are a Fitter's.
type Buffers struct {
	slots                   []momentBuffers
	total, moments          []float64 // a sum's
	points, forces, weights []float64 // a pose's
	system, alone           system    // with the pulls, and without
	matrix                  []float64
	walker                  taylor.Walker
	smooth, strain          []float64 // the prior's
	root, before, after     []float64 // the evidence's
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
			s.coupled = slices.Grow(s.coupled, 1)[:pair+1]
			s.coupled[pair] = buffer.Zeroed(s.coupled[pair], len(s.shared))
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
	f.matrix = buffer.Resized(f.matrix, n*n)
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

// solve returns Δ.
func (f *Fitter) solve(ctx context.Context, s *system) (linalg.Matrix, error) {
	factors, n, err := f.factor(ctx, s)
	if err != nil {
		return linalg.Matrix{}, err
	}
	b := s.force
	x, err := factors.Solve(linalg.Matrix{Rows: n, Cols: len(b.Data) / n, Data: b.Data})
	if err != nil {
		return linalg.Matrix{}, err
	}
	return linalg.Matrix{Rows: b.Rows, Cols: b.Cols, Data: x.Data}.T(), nil
}

// factor works in the Fitter's matrix, of n rows. A ridge at the level of rounding keeps Δ at
// zero in directions that nothing decides. It slows a step but biases no fixed point, so
// iterating makes up for what these normal equations lose in precision.
func (f *Fitter) factor(ctx context.Context, s *system) (factors *linalg.Cholesky, n int, err error) {
	for ridge := 1e-13; ridge < 1 && factors == nil; ridge *= 1000 {
		if ctx.Err() != nil {
			return nil, 0, ctx.Err()
		}
		a := f.assemble(s)
		n = a.Rows
		for i := range n {
			unit := s.unit[i/(n/s.Len())]
			a.Data[i*n+i] += ridge * (a.Data[i*n+i] + unit*unit)
		}
		factors, err = linalg.NewCholesky(a)
	}
	return factors, n, err
}
