// Package pose fits rotations, rigid motions and similarities.
package pose

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

// Mirror returns the reflection of the first axis.
func Mirror(dim int) linalg.Matrix {
	m := linalg.Identity(dim)
	m.Data[0] = -1
	return m
}

// Pose is the map y ↦ Scale·Rotation·y + Shift. Its Rotation may mirror too.
type Pose struct {
	Rotation linalg.Matrix
	Scale    float64
	Shift    []float64
}

// Identity returns the pose that moves nothing.
func Identity(dim int) Pose { return Pose{linalg.Identity(dim), 1, make([]float64, dim)} }

// Apply returns the image of each row.
func (p Pose) Apply(points linalg.Matrix) linalg.Matrix {
	moved := points.Mul(p.Rotation.T())
	for i, v := range moved.Data {
		moved.Data[i] = p.Scale*v + p.Shift[i%moved.Cols]
	}
	return moved
}

// Fit minimises Σ wₘ‖zₘ − pose(yₘ)‖², with unit scale unless scaled is set (Umeyama,
// 1991). What the points leave open, such as the rotation about a line, stays as in prior,
// and the pose mirrors if prior does.
func Fit(y, z linalg.Matrix, weights []float64, scaled bool, prior Pose) (Pose, error) {
	return AnyAxis.Fit(y, z, weights, scaled, prior)
}

// Fit is that among the poses that rotate about a.
func (a Axis) Fit(y, z linalg.Matrix, weights []float64, scaled bool, prior Pose) (Pose, error) {
	d := y.Cols
	yMean, zMean := weightedMean(y, weights), weightedMean(z, weights)
	cross, spread, size := linalg.NewMatrix(d, d), 0.0, 0.0
	for m, w := range weights {
		for k, v := range y.Row(m) {
			v -= yMean[k]
			spread += w * v * v
			for i, u := range z.Row(m) {
				cross.Data[i*d+k] += w * (u - zMean[i]) * v
			}
		}
	}
	for _, v := range cross.Data {
		size = max(size, math.Abs(v))
	}
	const nudge = 1e-10
	nudged := prior.Rotation.Clone()
	for i, v := range cross.Data {
		if size > 0 {
			nudged.Data[i] = v/size + nudge*nudged.Data[i]
		}
	}
	handedness := linalg.Identity(d)
	if prior.Rotation.Det() < 0 {
		handedness = a.Mirror(d)
	}
	rotation, err := a.nearestRotation(nudged.Mul(handedness))
	if err != nil {
		return Pose{}, err
	}
	rotation = rotation.Mul(handedness)
	p, agreement := Pose{rotation, prior.Scale, zMean}, kernel.Dot(cross.Data, rotation.Data)
	if scaled && agreement > 0 && spread > 0 {
		p.Scale = agreement / spread
	}
	for i := range d {
		for k, v := range yMean {
			p.Shift[i] -= p.Scale * rotation.At(i, k) * v
		}
	}
	return p, nil
}

// weightedMean sums offsets from the first row, so that equal points have no spread.
func weightedMean(p linalg.Matrix, weights []float64) []float64 {
	mean, total := make([]float64, p.Cols), 0.0
	for m, w := range weights {
		total += w
		for k, v := range p.Row(m) {
			mean[k] += w * (v - p.Data[k])
		}
	}
	for k := range mean {
		mean[k] = p.Data[k] + mean[k]/total
	}
	return mean
}

// Coefficients returns the pose as a Taylor map of degree 1: [Shift | Scale·Rotation].
func (p Pose) Coefficients() linalg.Matrix {
	d := len(p.Shift)
	coef := linalg.NewMatrix(d, d+1)
	for i, shift := range p.Shift {
		coef.Set(i, 0, shift)
		for k, v := range p.Rotation.Row(i) {
			coef.Set(i, k+1, p.Scale*v)
		}
	}
	return coef
}

// Nearest returns the pose, of those that rotate about a, nearest to a Taylor map of degree 1.
func (a Axis) Nearest(coef linalg.Matrix) (_ Pose, err error) {
	d := coef.Rows
	p, linear := Identity(d), linalg.NewMatrix(d, d)
	for i := range d {
		p.Shift[i] = coef.At(i, 0)
		copy(linear.Row(i), coef.Row(i)[1:])
	}
	p.Rotation, err = a.nearestRotation(linear)
	p.Scale = math.Abs(kernel.Dot(linear.Data, p.Rotation.Data)) / float64(d)
	if a != AnyAxis {
		p.Scale = a.ScaleOf(coef)
	}
	return p, err
}

// ScaleOf returns the scale of a pose, given its coefficients.
func ScaleOf(coef linalg.Matrix) float64 {
	var sum float64
	for i := range coef.Rows {
		sum += kernel.Dot(coef.Row(i)[1:], coef.Row(i)[1:])
	}
	return math.Sqrt(sum / float64(coef.Rows))
}

// MStep returns Fit in the form of sam.Fit.
func MStep(scaled bool) func(context.Context, linalg.Matrix, linalg.Matrix, []float64, int, int) (*sam.Map, error) {
	return func(_ context.Context, y, z linalg.Matrix, weights []float64, _, _ int) (*sam.Map, error) {
		p, err := Fit(y, z, weights, scaled, Identity(y.Cols))
		if err != nil {
			return nil, err
		}
		return sam.New(1, p.Coefficients())
	}
}
