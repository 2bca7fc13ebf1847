package baseline

import (
	"fmt"
	"math"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/linalg"
)

// spline is the thin-plate spline Y + PB + KW on the points Y. P is [1 Y], so
// that B is the affine part, and PᵀW = 0.
type spline struct {
	y, p, k linalg.Matrix
	q       linalg.Matrix // an orthonormal basis for P's columns; Π = I − QQᵀ
	energy  linalg.Matrix // ΠKΠ, which unlike K is positive semidefinite
	system  linalg.Matrix // the storage of bending

	bending, affine *linalg.Cholesky
}

func newSpline(y linalg.Matrix) (*spline, error) {
	radial := func(distance2 float64) float64 { return -math.Sqrt(distance2) }
	if y.Cols == 2 {
		// r² log r, which is 0 at 0.
		radial = func(distance2 float64) float64 {
			return distance2 * math.Log(max(distance2, math.SmallestNonzeroFloat64)) / 2
		}
	}
	k := gram(y, func(a, b []float64) float64 { return radial(spatial.Distance2(a, b)) })
	s := &spline{y: y, p: linalg.NewMatrix(y.Rows, y.Cols+1), k: k, system: linalg.NewMatrix(y.Rows, y.Rows)}
	for i := range y.Rows {
		s.p.Set(i, 0, 1)
		copy(s.p.Row(i)[1:], y.Row(i))
	}
	qr, err := linalg.NewQR(s.p)
	if err != nil {
		return nil, fmt.Errorf("baseline: spline: %w", err)
	}
	s.q = qr.Q()
	s.energy = s.project(s.project(s.k).T())
	return s, nil
}

// project returns Πa.
func (s *spline) project(a linalg.Matrix) linalg.Matrix {
	return plus(a, -1, s.q.Mul(s.q.T().Mul(a)))
}

// stiffen sets the weights of the bending energy tr(WᵀKW) and of ‖B‖² for the
// fits that follow.
func (s *spline) stiffen(bending, affine float64) (err error) {
	copy(s.system.Data, s.energy.Data)
	addToDiagonal(s.system, bending)
	if s.bending, err = linalg.NewCholesky(s.system); err != nil {
		return fmt.Errorf("baseline: spline: %w", err)
	}
	normal := s.p.T().Mul(s.p)
	addToDiagonal(normal, affine)
	if s.affine, err = linalg.NewCholesky(normal); err != nil {
		return fmt.Errorf("baseline: spline: %w", err)
	}
	return nil
}

// fit returns the points as moved towards their targets z. As in Chui and
// Rangarajan, it finds W first, and then B from what is left.
func (s *spline) fit(z linalg.Matrix) (linalg.Matrix, error) {
	w, err := s.bending.Solve(s.project(plus(z, -1, s.y)))
	if err != nil {
		return linalg.Matrix{}, fmt.Errorf("baseline: spline: %w", err)
	}
	bent := plus(s.y, 1, mulThin(s.k, w))
	b, err := s.affine.Solve(s.p.T().Mul(plus(z, -1, bent)))
	if err != nil {
		return linalg.Matrix{}, fmt.Errorf("baseline: spline: %w", err)
	}
	return plus(bent, 1, s.p.Mul(b)), nil
}
