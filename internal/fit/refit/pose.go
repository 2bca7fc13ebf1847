package refit

import (
	"context"

	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

// stepPose is Step for rigid motions and similarities.
func (f *Fitter) stepPose(ctx context.Context, m *sam.Map, prior Prior, pulls []Pull) (*sam.Map, error) {
	y := linalg.Matrix{Cols: m.Dim()}
	var forces, weights []float64
	for _, p := range pulls {
		if !p.isotropic() {
			return f.stepAlongPoses(ctx, m, prior, pulls)
		}
		y.Rows, y.Data = y.Rows+p.Points.Rows, append(y.Data, p.Points.Data...)
		forces, weights = append(forces, p.Force.Data...), append(weights, p.Stiffness.Data...)
	}
	z, err := m.Apply(y)
	if err != nil {
		return nil, err
	}
	for i, force := range forces {
		if w := weights[i/y.Cols]; w > 0 {
			z.Data[i] += force / w
		}
	}
	fit, err := pose.Nearest(m.Coefficients(), f.freedom == Similar)
	if err == nil && f.freedom == Similar {
		// The prior holds only the scale, against points of about unit spread.
		fit, err = pose.Fit(y, z, weights, true, fit)
		hold := prior.Weights[0] * float64(y.Cols)
		fit.Scale = (fit.Scale + hold*prior.Scale) / (1 + hold)
	}
	if err == nil {
		fit, err = pose.Fit(y, z, weights, false, fit)
	}
	if err != nil {
		return nil, err
	}
	return sam.New(1, fit.Coefficients())
}

// stepAlongPoses is a Gauss–Newton step: the affine system, restricted to the
// directions in which a pose can change.
func (f *Fitter) stepAlongPoses(ctx context.Context, m *sam.Map, prior Prior, pulls []Pull) (*sam.Map, error) {
	s, err := f.newSystem(ctx, m, prior, pulls)
	if err != nil {
		return nil, err
	}
	a := f.assemble(s)
	for i := range a.Rows {
		for j := range i {
			a.Set(j, i, a.At(i, j))
		}
	}
	coef := m.Coefficients().T()
	directions := f.poseDirections(coef)
	force := linalg.Matrix{Rows: a.Rows, Cols: 1, Data: s.force.Data}
	amounts, err := linalg.LeastSquares(directions.Mul(a).Mul(directions.T()), directions.Mul(force))
	if err != nil {
		return nil, err
	}
	kernel.Axpy(1, amounts.T().Mul(directions).Data, coef.Data)
	return f.nearestPose(coef.T())
}

// poseDirections returns a row for each shift, each turn and, if it is free, the
// scale, given a pose's coefficients by term and then axis.
func (f *Fitter) poseDirections(coef linalg.Matrix) linalg.Matrix {
	d := coef.Cols
	count := d * (d + 1) / 2
	if f.freedom == Similar {
		count++
	}
	directions := linalg.NewMatrix(count, len(coef.Data))
	for i := range d {
		directions.Set(packed(i, i), i, 1)
		for j := range i {
			for term := 1; term <= d; term++ {
				directions.Set(packed(i, j), term*d+i, -coef.At(term, j))
				directions.Set(packed(i, j), term*d+j, coef.At(term, i))
			}
		}
	}
	if f.freedom == Similar {
		copy(directions.Row(count - 1)[d:], coef.Data[d:])
	}
	return directions
}

func (f *Fitter) nearestPose(coef linalg.Matrix) (*sam.Map, error) {
	p, err := pose.Nearest(coef, f.freedom == Similar)
	if err != nil {
		return nil, err
	}
	return sam.New(1, p.Coefficients())
}
