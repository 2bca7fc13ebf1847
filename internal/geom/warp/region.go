package warp

import (
	"math"

	"github.com/acpd-go/acpd/internal/geom/taylor"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

const (
	// MaxSeeds is the most seeds that a region has.
	MaxSeeds = 128

	inputMargin = 0.05 // of the diagonal of the points' box
	bendMargin  = 0.5  // of the bend's range on each axis
	// bendFloor, of the diagonal, keeps a map that hardly bends from calling
	// its points' neighbours outside.
	bendFloor = 1e-3
	// trendSamples points are enough for the linear part.
	trendSamples = 512
	// Across a set thinner than this, a regression would mistake the map's
	// bending for a steep slope.
	thinness = 0.05
	// A slope across a thin set that is this many times those along it is an
	// accident of the fit, and gives way to the identity.
	wildSlope = 2
)

// NewStage returns m as a stage whose region holds all the fitted points, of
// which there must be at least one.
func NewStage(m *sam.Map, fitted linalg.Matrix) Stage {
	s := Restore(m, nil)
	if m.Degree() < 2 {
		return s
	}
	d := m.Dim()
	e := newEvaluator(d, []Stage{s})
	r := &Region{
		Linear: e.trend(s, sample(fitted, trendSamples)),
		Input:  emptyClamp(d),
		Bend:   emptyClamp(d),
		Seeds:  sample(fitted, MaxSeeds),
	}
	for lo := 0; lo < fitted.Rows; lo += taylor.TileSize {
		n := taylor.Load(e.points, fitted, lo, min(fitted.Rows, lo+taylor.TileSize))
		r.Input.include(e.points, n)
		s.poly.FeatureRows(e.features, e.points, n)
		s.poly.Values(e.images, e.features, n)
		e.findBend(r, e.points, n)
		r.Bend.include(e.bend, n)
	}
	var diagonal float64
	for k := range d {
		diagonal = math.Hypot(diagonal, r.Input.High[k]-r.Input.Low[k])
	}
	if diagonal < 1e-300 {
		diagonal = 1
	}
	for k := range d {
		r.Input.widen(k, inputMargin*diagonal)
		r.Bend.widen(k, bendMargin*(r.Bend.High[k]-r.Bend.Low[k])+bendFloor*diagonal)
	}
	s.region = r
	return s
}

func emptyClamp(d int) Clamp {
	c := Clamp{make([]float64, d), make([]float64, d), make([]float64, d)}
	for k := range d {
		c.Low[k], c.High[k] = math.Inf(1), math.Inf(-1)
	}
	return c
}

// include grows the clamp's box round a tile of points.
func (c Clamp) include(tile []float64, n int) {
	for k := range c.Low {
		for _, v := range tile[k*n:][:n] {
			if v < c.Low[k] {
				c.Low[k] = v
			}
			if v > c.High[k] {
				c.High[k] = v
			}
		}
	}
}

func (c Clamp) widen(axis int, margin float64) {
	c.Low[axis] -= margin
	c.High[axis] += margin
	c.Fade[axis] = margin
}

// sample returns a copy of at most count rows, one from each of count equal
// runs. The place in the run varies, or a grid could yield just one column.
func sample(points linalg.Matrix, count int) linalg.Matrix {
	if points.Rows <= count {
		return points.Clone()
	}
	out, run := linalg.NewMatrix(count, points.Cols), float64(points.Rows)/float64(count)
	for i := range count {
		_, place := math.Modf(float64(i) * math.Phi)
		copy(out.Row(i), points.Row(int((float64(i)+place)*run)))
	}
	return out
}

// trend returns the linear part of the least-squares affine fit to the stage's
// polynomial over the points. Across their thin directions it is the mean Jacobian.
func (e *evaluator) trend(s Stage, points linalg.Matrix) linalg.Matrix {
	d := e.dim
	images, trend := linalg.NewMatrix(points.Rows, d), linalg.NewMatrix(d, d)
	e.needJacobians()
	for lo := 0; lo < points.Rows; lo += taylor.TileSize {
		hi := min(points.Rows, lo+taylor.TileSize)
		n := taylor.Load(e.points, points, lo, hi)
		e.step(s, n, e.jacobians)
		taylor.Store(images, lo, hi, e.points)
		for j := range trend.Data {
			for _, v := range e.jacobians[j*n:][:hi-lo] {
				trend.Data[j] += v / float64(points.Rows)
			}
		}
	}
	// Rows of zeros make the SVD list every direction, however few the points.
	pad := func(m linalg.Matrix) linalg.Matrix {
		return linalg.Matrix{Rows: m.Rows + d, Cols: d, Data: append(m.Data, make([]float64, d*d)...)}
	}
	axes, err := linalg.NewSVD(pad(centered(points)))
	if err != nil {
		return trend // the points are near overflow
	}
	// With points = U·Σ·Vᵀ, the slope along column j of V is imagesᵀ·uⱼ/σⱼ.
	regression, directions := axes.U.T().Mul(pad(centered(images))), axes.V.T()
	slopes, steepest := directions.Mul(trend.T()), 1.0
	for j, spread := range axes.Values {
		slope := slopes.Row(j)
		if spread > thinness*axes.Values[0] {
			for i, v := range regression.Row(j) {
				slope[i] = v / spread
			}
			steepest = max(steepest, length(slope))
		} else if length(slope) > wildSlope*steepest {
			copy(slope, directions.Row(j))
		}
	}
	return slopes.T().Mul(directions)
}

// centered returns the points less their mean: exact zeros if they coincide.
func centered(points linalg.Matrix) linalg.Matrix {
	out, d := points.Clone(), points.Cols
	for k := range d {
		var sum float64
		for i := k; i < len(out.Data); i += d {
			out.Data[i] -= points.Data[k]
			sum += out.Data[i]
		}
		for i := k; i < len(out.Data); i += d {
			out.Data[i] -= sum / float64(points.Rows)
		}
	}
	return out
}
