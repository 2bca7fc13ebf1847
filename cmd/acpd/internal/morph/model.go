package morph

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/linalg"
)

// A Model is the mean of some shapes, and the ways in which they differ from it.
type Model struct {
	// Mean has the shapes' mean size, and the template's place and orientation.
	Mean linalg.Matrix
	// Scores has a row for each shape and a column for each mode, the largest
	// first. A score is the RMS distance that the mode moves a point of the mean.
	Scores linalg.Matrix
	Shares []float64 // of the variance, for each mode

	residuals linalg.Matrix // a row for each shape
}

// Fit aligns shapes by generalised Procrustes analysis (Gower, 1975), which
// takes out place, orientation and size. Each row of shapes holds a shape's
// coordinates, in the template's order. Fit takes over their storage, and needs
// little more: nothing grows with the square of the points.
func Fit(ctx context.Context, template, shapes linalg.Matrix, threads int) (*Model, error) {
	reference, size := template.Clone(), 0.0
	centre, _ := standardize(reference)
	for i := range shapes.Rows {
		_, radius := standardize(shapeAt(shapes, i, template.Cols))
		size += radius / float64(shapes.Rows)
	}
	mean, err := align(ctx, reference, shapes, threads)
	if err != nil {
		return nil, err
	}
	for i := range shapes.Rows {
		kernel.Axpy(-1, mean.Data, shapes.Row(i))
	}
	m := &Model{Mean: mean, residuals: shapes}
	if err := m.findModes(ctx, size, threads); err != nil {
		return nil, err
	}
	for i, v := range mean.Data {
		mean.Data[i] = centre[i%mean.Cols] + size*v
	}
	for i := range shapes.Data {
		shapes.Data[i] *= size
	}
	return m, nil
}

func shapeAt(shapes linalg.Matrix, i, dim int) linalg.Matrix {
	return linalg.Matrix{Rows: shapes.Cols / dim, Cols: dim, Data: shapes.Row(i)}
}

// standardize gives a shape zero mean and unit RMS radius, and returns those that it had.
func standardize(shape linalg.Matrix) (centre []float64, radius float64) {
	centre = spatial.Centroid(shape)
	radius = spatial.Radius(shape, centre)
	for i, v := range shape.Data {
		shape.Data[i] = (v - centre[i%shape.Cols]) / max(radius, math.SmallestNonzeroFloat64)
	}
	return centre, radius
}

// align rotates standardized shapes onto their mean until that stays put. The
// mean keeps the reference's orientation.
func align(ctx context.Context, reference, shapes linalg.Matrix, threads int) (linalg.Matrix, error) {
	const rounds, settled = 50, 1e-7
	weights := make([]float64, reference.Rows)
	for i := range weights {
		weights[i] = 1
	}
	rotate := func(shape, onto linalg.Matrix) error {
		p, err := pose.Fit(shape, onto, weights, false, pose.Identity(shape.Cols))
		if err == nil {
			copy(shape.Data, p.Apply(shape).Data)
		}
		return err
	}
	target, faults := reference, make([]error, shapes.Rows)
	for round := 1; ; round++ {
		err := parallel.For(ctx, threads, shapes.Rows, func(_, i int) { faults[i] = rotate(shapeAt(shapes, i, target.Cols), target) })
		if err = errors.Join(err, errors.Join(faults...)); err != nil {
			return linalg.Matrix{}, err
		}
		mean := linalg.NewMatrix(target.Rows, target.Cols)
		for i := range shapes.Rows {
			kernel.Axpy(1/float64(shapes.Rows), shapes.Row(i), mean.Data)
		}
		if round == rounds || spatial.Distance2(mean.Data, target.Data) < settled*settled*float64(mean.Rows) {
			return mean, nil
		}
		if err := rotate(mean, reference); err != nil {
			return linalg.Matrix{}, err
		}
		target = mean
	}
}

// findModes fills in the scores, for shapes of some size, and the shares.
func (m *Model) findModes(ctx context.Context, size float64, threads int) error {
	const rounding, faintest = 1e-9, 1e-6 // of a shape's size, and of the first mode
	u, values, err := leftSingular(ctx, m.residuals, threads)
	if err != nil {
		return err
	}
	perPoint, total := 1/math.Sqrt(float64(m.Mean.Rows)), kernel.Dot(values, values)
	for _, v := range values[:min(len(values), u.Rows-1)] {
		if v*perPoint > rounding && v > faintest*values[0] {
			m.Shares = append(m.Shares, v*v/total)
		}
	}
	m.Scores = linalg.NewMatrix(u.Rows, len(m.Shares))
	for k, modes := 0, u.T(); k < len(m.Shares); k++ {
		// A mode's sign means nothing; so that it is repeatable, the furthest shape is positive.
		scale := math.Copysign(values[k]*perPoint*size, slices.Max(modes.Row(k))+slices.Min(modes.Row(k)))
		for i, v := range modes.Row(k) {
			m.Scores.Set(i, k, scale*v)
		}
	}
	return nil
}

// leftSingular returns U and the singular values of x. If x is wide, it finds
// them from the products of its rows.
func leftSingular(ctx context.Context, x linalg.Matrix, threads int) (u linalg.Matrix, values []float64, err error) {
	const band = 64
	n, wide := x.Rows, x.Cols > x.Rows
	if wide {
		gram := linalg.NewMatrix(n, n)
		err := parallel.Ranges(ctx, threads, n, band, func(lo, hi int) {
			kernel.MulAddT(hi-lo, hi, x.Cols, 1, x.Data[lo*x.Cols:], x.Cols, x.Data, x.Cols, gram.Data[lo*n:], n)
		})
		if err != nil {
			return u, nil, err
		}
		for i := range n {
			for j := range i {
				gram.Set(j, i, gram.At(i, j))
			}
		}
		x = gram
	}
	svd, err := linalg.NewSVD(x)
	if err != nil {
		return u, nil, err
	}
	for k := 0; wide && k < n; k++ {
		svd.Values[k] = math.Sqrt(svd.Values[k])
	}
	return svd.U, svd.Values, nil
}

// Along returns the mean, moved so many standard deviations along a mode.
func (m *Model) Along(mode int, deviations float64) linalg.Matrix {
	scores, shape := m.Scores.T().Row(mode), m.Mean.Clone()
	length := spatial.Radius(linalg.Matrix{Rows: 1, Cols: len(scores), Data: scores}, make([]float64, len(scores)))
	for i, score := range scores {
		kernel.Axpy(deviations/math.Sqrt(float64(len(scores)-1))*(score/length), m.residuals.Row(i), shape.Data)
	}
	return shape
}
