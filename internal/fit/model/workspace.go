package model

import (
	"slices"

	"github.com/acpd-go/acpd/internal/fit/pairing"
	"github.com/acpd-go/acpd/internal/fit/refit"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/gmm"
	tiles "github.com/acpd-go/acpd/internal/geom/taylor"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
)

// A Workspace holds the buffers that one pass or rating leaves to the next, since
// fresh memory costs more than much of the work done in it. One goroutine uses it at a time.
type Workspace struct {
	Pairing  pairing.Pairing // to Reset
	Mixtures [2]Mixture

	floats    shelf[float64]
	normals   shelf[vec.V]
	cofactors []vec.M
	walker    tiles.Walker
	fitter    refit.Buffers
	solver    solver
}

// A Mixture is an E-step to Reset, and room for its sums.
type Mixture struct {
	gmm.EStep
	gmm.Sums
}

// Borrow returns the problem with a Workspace of its own. Nothing that was made in that may outlast done.
func (p Problem) Borrow() (_ Problem, done func()) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if last := len(p.spare) - 1; last >= 0 {
		p.borrowed, p.spare = p.spare[last], p.spare[:last]
	} else {
		p.borrowed = new(Workspace)
	}
	w, run := p.borrowed, p.shared
	return p, func() {
		w.floats.lent, w.normals.lent = 0, 0
		run.mutex.Lock()
		defer run.mutex.Unlock()
		run.spare = append(run.spare, w)
	}
}

// Workspace returns the one that was borrowed, or else a new one.
func (p Problem) Workspace() *Workspace {
	if p.borrowed == nil {
		return new(Workspace)
	}
	return p.borrowed
}

// Matrix returns one of zeros.
func (w *Workspace) Matrix(rows, cols int) linalg.Matrix {
	return linalg.Matrix{Rows: rows, Cols: cols, Data: w.floats.take(rows * cols)}
}

// Move is m's, into the Workspace.
func (w *Workspace) Move(m Map, s *sets.Sample, withNormals bool) (sets.Moved, error) {
	b := &motion{Workspace: w}
	switch m := m.(type) {
	case polynomial:
		if m.set.Islands.Rows == 0 {
			return b.byPolynomial(m, s, w.align(s, m.axes), withNormals)
		}
		return m.tamed().Move(s, withNormals)
	case field:
		rest, err := m.rest(w, s)
		if err != nil {
			return rest, err
		}
		return m.move(b, s, rest, withNormals, 1), nil
	}
	return m.Move(s, withNormals)
}

// align returns a sample's points in some axes.
func (w *Workspace) align(s *sets.Sample, axes linalg.Matrix) linalg.Matrix {
	d, aligned := axes.Cols, w.Matrix(s.Len(), axes.Cols)
	kernel.MulAdd(s.Len(), d, d, 1, s.Points.Data, d, axes.Data, d, aligned.Data, d)
	return aligned
}

// A shelf lends slices, and takes them all back when lent is set to 0.
type shelf[T float64 | vec.V] struct {
	all  [][]T // those that are lent come first
	lent int
}

// take returns n zeros. It keeps a much longer slice for a request that needs it.
func (s *shelf[T]) take(n int) []T {
	at := s.lent + slices.IndexFunc(s.all[s.lent:], func(free []T) bool { return n <= len(free) && len(free) <= 2*n })
	if at < s.lent {
		at, s.all = len(s.all), append(s.all, make([]T, n))
	} else {
		clear(s.all[at][:n])
	}
	taken := s.all[at]
	s.all[at], s.all[s.lent] = s.all[s.lent], taken
	s.lent++
	return taken[:n:n]
}
