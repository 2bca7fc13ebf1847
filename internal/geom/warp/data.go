package warp

import (
	"context"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/linalg"
)

// Data returns points, in the moving set's units, whose box holds the data that
// c was fitted on. It returns none if c is linear, and so does not know, or has
// over three dimensions.
func (c Chain) Data() linalg.Matrix {
	if plain := c.Unwrapped(); plain.Bends() {
		c = plain
	}
	d := c.Dim()
	first := slices.IndexFunc(c.Stages, func(s Stage) bool { return !s.isAffine() })
	if first < 0 || d > 3 {
		return linalg.Matrix{Cols: d}
	}
	s, points := c.Stages[first], linalg.Matrix{Cols: d}
	switch {
	case s.region != nil:
		points.Data = appendCorners(nil, s.region.Input.Low, s.region.Input.High)
	case s.spline != nil:
		points = s.spline.Centers
	case s.mesh != nil:
		points = vec.Matrix(s.mesh.Vertices, d)
	default:
		l, low, high, diagonal := s.levels[0], make([]float64, d), make([]float64, d), vector{1, 1, 1}
		for _, center := range l.centers {
			center.plus(-l.radius, diagonal).put(low, d, 1)
			center.plus(l.radius, diagonal).put(high, d, 1)
			points.Data = appendCorners(points.Data, low, high)
		}
	}
	points.Rows = len(points.Data) / d
	before := Chain{From: c.From, To: Frame{make([]float64, d), 1}, Stages: c.Stages[:first]}
	points, _, err := before.Invert(context.Background(), points, 1)
	if err != nil {
		return linalg.Matrix{Cols: d}
	}
	return points
}

func appendCorners(points, low, high []float64) []float64 {
	for corner := range 1 << len(low) {
		for k := range low {
			points = append(points, [2]float64{low[k], high[k]}[corner>>k&1])
		}
	}
	return points
}
