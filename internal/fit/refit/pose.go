package refit

import (
	"context"

	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

// poseDamping leaves as it is what the pulls hardly decide, such as sliding along a plane.
const poseDamping = 1.5e-3

// stepPose is Step for rigid motions and similarities.
func (f *Fitter) stepPose(ctx context.Context, m *sam.Map, pulls []Pull) (*sam.Map, error) {
	y, forces, weights := linalg.Matrix{Cols: m.Dim(), Data: f.points[:0]}, f.forces[:0], f.weights[:0]
	for _, p := range pulls {
		if !p.isotropic() {
			return f.stepAlongPoses(ctx, m, pulls)
		}
		y.Rows, y.Data = y.Rows+p.Points.Rows, append(y.Data, p.Points.Data...)
		forces, weights = append(forces, p.Force.Data...), append(weights, p.Stiffness.Data...)
	}
	f.points, f.forces, f.weights = y.Data, forces, weights
	d, coef := y.Cols, m.Coefficients()
	z := linalg.Matrix{Rows: y.Rows, Cols: d, Data: forces} // each force becomes its target
	for at, w := range weights {
		point, target := y.Data[at*d:][:d], forces[at*d:][:d]
		for i, force := range target {
			row := coef.Data[i*(d+1):][:d+1]
			image := row[0]
			for k, v := range point {
				image += row[1+k] * v
			}
			if target[i] = image; w > 0 {
				target[i] += force / w
			}
		}
	}
	fit, err := f.Axis.Nearest(coef)
	if err == nil {
		fit, err = f.Axis.Fit(y, z, weights, f.freedom == Similar, fit)
	}
	if err != nil {
		return nil, err
	}
	return sam.New(1, fit.Coefficients())
}

// stepAlongPoses is a Gauss–Newton step: the affine system, restricted to the
// directions in which a pose can change.
func (f *Fitter) stepAlongPoses(ctx context.Context, m *sam.Map, pulls []Pull) (*sam.Map, error) {
	s, err := f.newSystem(ctx, m, Prior{}, pulls)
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
	reduced := directions.Mul(a).Mul(directions.T())
	for i := range reduced.Rows {
		reduced.Data[i*reduced.Cols+i] += poseDamping
	}
	amounts, err := linalg.LeastSquares(reduced, directions.Mul(force))
	if err != nil {
		return nil, err
	}
	kernel.Axpy(1, amounts.T().Mul(directions).Data, coef.Data)
	return f.nearestPose(coef.T(), m)
}

// poseDirections returns a row for each shift, each rotation and, if it is free, the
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
			if axis := int(f.Axis - pose.X); i == axis || j == axis { // it would tilt the axis, so its row stays 0
				continue
			}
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

// nearestPose keeps the scale of another pose, unless that is free.
func (f *Fitter) nearestPose(coef linalg.Matrix, like *sam.Map) (*sam.Map, error) {
	p, err := f.Axis.Nearest(coef)
	if f.freedom == Rigid {
		p.Scale = f.Axis.ScaleOf(like.Coefficients())
	}
	if err != nil {
		return nil, err
	}
	return sam.New(1, p.Coefficients())
}
