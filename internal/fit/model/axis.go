package model

import (
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

// Levelled returns a candidate with the nearest pose that rotates about the problem's axis, and
// takes the moving set's centroid to the same place. It leaves the principal axes
// out, whose rounding would tilt the saved matrix.
func (p Problem) Levelled(c Candidate) (Candidate, error) {
	m, ok := c.Map.(polynomial)
	if !ok { // it has patches, which no row of a pose's schedule takes
		return c, nil
	}
	d, coef := p.Dim(), m.f.Coefficients()
	axes := linalg.Identity(d)
	if m.mirrors {
		axes = p.Axis.Mirror(d)
	}
	for i := range d {
		row := coef.Row(i)[1:]
		copy(row, linalg.Matrix{Rows: 1, Cols: d, Data: row}.Mul(m.axes.T()).Mul(axes).Data)
	}
	level, err := p.Axis.Nearest(coef)
	if err != nil {
		return c, err
	}
	level.Scale, m.axes = m.scale, axes
	m.f, err = sam.New(1, level.Coefficients())
	if err == nil {
		c.Map, c.Fit.Stages = m, m.State().Stages
	}
	return c, err
}
