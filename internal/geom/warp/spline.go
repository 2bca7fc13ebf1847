package warp

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
)

// A Spline adds Σ wⱼ·φ(|y − cⱼ|) to an affine map, with the φ of radial.
type Spline struct {
	Centers, Weights linalg.Matrix // a row for each cⱼ and wⱼ; at least one
}

// radial returns the thin-plate spline's φ(r) and φ′(r)/r, given r². In one, two
// and three dimensions r³, r² ln r and −r give the least bending energy, and −r
// still interpolates in more. At r = 0, where −r has no slope, both are 0.
func radial(dim int, r2 float64) (value, slope float64) {
	if r2 == 0 {
		return 0, 0
	}
	if dim == 2 {
		log := math.Log(r2)
		return r2 * log / 2, log + 1
	}
	r := math.Sqrt(r2)
	if dim == 1 {
		return r2 * r, 3 * r
	}
	return -r, -1 / r
}

// NewSpline returns the thin-plate spline that carries distinct points, which span
// their space and have about unit radius, to their images.
//
// It solves KW + PA = images and PᵀW = 0, with P = [1 points]. On the null space
// of Pᵀ, onto which Π projects, K is positive definite; so is ΠKΠ + (I − Π) on all.
func NewSpline(ctx context.Context, points, images linalg.Matrix) (Stage, error) {
	n, d := points.Rows, points.Cols
	p, k := linalg.NewMatrix(n, d+1), linalg.NewMatrix(n, n)
	for i := range n {
		copy(p.Row(i), slices.Concat([]float64{1}, points.Row(i)))
		for j := range n {
			k.Data[i*n+j], _ = radial(d, spatial.Distance2(points.Row(i), points.Row(j)))
		}
	}
	qr, err := linalg.NewQR(p)
	if err != nil {
		return Stage{}, err
	}
	q := qr.Q()
	project := func(a linalg.Matrix) linalg.Matrix { return plusProduct(a, -1, q, q.T().Mul(a)) }
	system := plusProduct(project(project(k.Clone()).T()), 1, q, q.T())
	if err := ctx.Err(); err != nil {
		return Stage{}, err
	}
	factors, err := linalg.NewCholesky(system)
	if err != nil {
		return Stage{}, errCrowded
	}
	weights, err := factors.Solve(project(images.Clone()))
	if err != nil {
		return Stage{}, errCrowded
	}
	left := plusProduct(images.Clone(), -1, k, weights)
	affine, err := qr.Solve(left)
	if err != nil || kernel.Beyond(plusProduct(left, -1, p, affine).Data, splineMiss) >= 0 {
		return Stage{}, errCrowded
	}
	return Stage{poly: polynomial(1, affine.T()), spline: &Spline{points, weights}}, nil
}

// splineMiss is how far rounding may leave a spline from its pairs.
const splineMiss = 1e-6

var errCrowded = errors.New("some lie too close together for a spline to pass through them all")

// plusProduct adds s·a·b to m, and returns it.
func plusProduct(m linalg.Matrix, s float64, a, b linalg.Matrix) linalg.Matrix {
	kernel.MulAdd(m.Rows, m.Cols, a.Cols, s, a.Data, a.Cols, b.Data, b.Cols, m.Data, m.Cols)
	return m
}

// Plus returns the stage that adds a spline to s, whose degree must be 1.
func (s Stage) Plus(spline *Spline) Stage {
	s.spline = spline
	return s
}

// Spline returns the stage's spline, which the caller must not change, or nil.
func (s Stage) Spline() *Spline { return s.spline }

// addSpline adds the radial terms to e.images and jacobians.
func (e *evaluator) addSpline(s *Spline, n int, jacobians []float64) {
	d, y := e.dim, e.inputs[:e.dim]
	for i := range n {
		for k := range y {
			y[k] = e.points[k*n+i]
		}
		for j := range s.Centers.Rows {
			center := s.Centers.Data[j*d:][:d]
			value, slope := radial(d, spatial.Distance2(y, center))
			for row, w := range s.Weights.Data[j*d:][:d] {
				e.images[row*n+i] += w * value
				for k := 0; k < d && jacobians != nil; k++ {
					jacobians[(row*d+k)*n+i] += w * slope * (y[k] - center[k])
				}
			}
		}
	}
}
