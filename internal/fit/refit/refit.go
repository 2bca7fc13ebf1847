// Package refit is the M-step of the automatic method. It improves one Taylor
// map of the original points, under priors, from sums of moments.
package refit

import (
	"context"

	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

// Pull is a data term. If the image of point m moves by δ, the term changes by
// δᵀ Stiffnessₘ δ − 2 δᵀ Forceₘ. A target z of weight w has stiffness w and
// force w(z − f(y)).
type Pull struct {
	Points linalg.Matrix
	// Stiffness has one column, or the lower triangle of a d×d matrix, row by row.
	Stiffness linalg.Matrix
	Force     linalg.Matrix
}

func (p Pull) isotropic() bool { return p.Stiffness.Cols == 1 }

// Freedom says which maps a Fitter may choose.
type Freedom int

// The freedoms. The last two hold maps of degree 1 to a multiple of a rotation,
// and the last keeps that multiple as it is.
const (
	Free Freedom = iota
	Similar
	Rigid
)

// Fitter makes M-steps in one dimension, reusing tables and buffers. It is not
// safe for concurrent use.
type Fitter struct {
	Axis pose.Axis // about which a pose may rotate

	*Buffers // which Fitters that take turns may share
	threads  int
	freedom  Freedom
	spaces   *Spaces
}

// New returns a Fitter that uses the given number of threads.
func New(spaces *Spaces, freedom Freedom, threads int) *Fitter {
	return &Fitter{Buffers: new(Buffers), threads: threads, freedom: freedom, spaces: spaces}
}

// Step returns the map of the same degree as m that minimises the pulls and the
// prior. The pulls' stiffness should sum to about 1.
func (f *Fitter) Step(ctx context.Context, m *sam.Map, prior Prior, pulls ...Pull) (*sam.Map, error) {
	if f.freedom != Free {
		return f.stepPose(ctx, m, pulls)
	}
	s, err := f.newSystem(ctx, m, prior, pulls)
	if err != nil {
		return nil, err
	}
	return f.stepFreely(ctx, m, s)
}

func (f *Fitter) stepFreely(ctx context.Context, m *sam.Map, s *system) (*sam.Map, error) {
	delta, err := f.solve(ctx, s)
	if err != nil {
		return nil, err
	}
	kernel.Axpy(1, m.Coefficients().Data, delta.Data)
	return sam.New(m.Degree(), delta)
}

// Extrapolate returns to + factor · (to − from), within the Fitter's freedom.
func (f *Fitter) Extrapolate(from, to *sam.Map, factor float64) (*sam.Map, error) {
	coef, old := to.Coefficients(), from.Coefficients()
	for i, v := range coef.Data {
		coef.Data[i] += factor * (v - old.Data[i])
	}
	if f.freedom != Free {
		return f.nearestPose(coef, to)
	}
	return sam.New(to.Degree(), coef)
}

func (f *Fitter) newSystem(ctx context.Context, m *sam.Map, prior Prior, pulls []Pull) (*system, error) {
	sp, err := f.spaces.of(m.Dim(), m.Degree())
	if err != nil {
		return nil, err
	}
	s := &f.system
	s.reset(sp)
	for _, p := range pulls {
		if err := f.addPull(ctx, s, p); err != nil {
			return nil, err
		}
	}
	if prior.Probes == nil {
		return s, nil
	}
	return s, f.addPrior(ctx, s, m, prior)
}

// Yield changes the forces to what they are once the images have moved.
func (p Pull) Yield(moves linalg.Matrix) {
	d, width := moves.Cols, p.Stiffness.Cols
	for m := range moves.Rows {
		force, move, stiffness := p.Force.Data[m*d:][:d], moves.Data[m*d:][:d], p.Stiffness.Data[m*width:][:width]
		for i, v := range move {
			if width == 1 {
				force[i] -= stiffness[0] * v
				continue
			}
			row := stiffness[packed(i, 0):][:i+1]
			force[i] -= row[i] * v
			for j, s := range row[:i] {
				force[i], force[j] = force[i]-s*move[j], force[j]-s*v
			}
		}
	}
}
