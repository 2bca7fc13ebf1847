package plot

import (
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/linalg"
)

// Stretches returns the factors that the pictures colour by, for every point.
func Stretches(points linalg.Matrix, m Map) ([]float64, error) {
	factors, _, err := logStretches(points, m)
	for i, v := range factors {
		factors[i] = math.Exp(v)
	}
	return factors, err
}

// logStretches returns, for each point, the logarithm of the largest factor by
// which the map lengthens or shortens the set there, apart from the usual one.
// It looks towards the point's neighbours: across a surface, no data holds the map.
// It also marks the folds, where the map's handedness is not that of most points.
func logStretches(points linalg.Matrix, m Map) (logs []float64, folded []bool, err error) {
	const neighbours, batch = 8, 1024
	unit := firstThree(points)
	shapeOf(unit).normalize(unit)
	tree, err := spatial.New(context.Background(), unit, 1)
	if err != nil {
		return nil, nil, err
	}
	inTree := make([]int, points.Rows)
	for place, row := range tree.Rows {
		inTree[row] = place
	}

	d, found := points.Cols, make([]spatial.Neighbour, neighbours+1)
	step, image, origin := linalg.NewMatrix(1, d), linalg.NewMatrix(1, d), make([]float64, d)
	var jacobians, determinants, all []float64
	ends := make([]int, points.Rows) // of each point's values in all
	for i := range points.Rows {
		if i%batch == 0 {
			n := min(batch, points.Rows-i)
			if jacobians, err = m.Jacobians(linalg.Matrix{Rows: n, Cols: d, Data: points.Data[i*d:][:n*d]}); err != nil {
				return nil, nil, err
			}
		}
		jacobian := jacobians[i%batch*d*d:][:d*d]
		determinants = append(determinants, linalg.Matrix{Rows: d, Cols: d, Data: jacobian}.Det())
		for _, near := range tree.Neighbours(found, tree.Points.Row(inTree[i])) {
			clear(image.Data)
			for k, v := range points.Row(int(tree.Rows[near.Index])) {
				step.Data[k] = v - points.At(i, k)
				for j := range d {
					image.Data[j] += jacobian[j*d+k] * step.Data[k]
				}
			}
			// A point and its copies give no direction.
			if v := math.Log(spatial.Radius(image, origin)) - math.Log(spatial.Radius(step, origin)); finite(v) {
				all = append(all, v)
			}
		}
		ends[i] = len(all)
	}
	return extremes(all, ends), minority(determinants), nil
}

// extremes returns each group's largest departure from the median of all values.
func extremes(all []float64, ends []int) []float64 {
	sorted, out, start := slices.Clone(all), make([]float64, len(ends)), 0
	slices.Sort(sorted)
	for i, end := range ends {
		for _, v := range all[start:end] {
			if v -= sorted[len(sorted)/2]; math.Abs(v) > math.Abs(out[i]) {
				out[i] = v
			}
		}
		start = end
	}
	return out
}

// minority marks the values whose sign is not that of most.
func minority(values []float64) []bool {
	majority := 0.5
	for _, v := range values {
		majority += math.Copysign(1, v)
	}
	marks := make([]bool, len(values))
	for i, v := range values {
		marks[i] = v*majority < 0
	}
	return marks
}
