package spatial

import (
	"math"

	"github.com/acpd-go/acpd/linalg"
)

// Centroid returns the mean of at least one point. It sums offsets from the
// first, so that a coordinate which never varies comes back exactly.
func Centroid(p linalg.Matrix) []float64 {
	first, mean, share := p.Row(0), make([]float64, p.Cols), 1/float64(p.Rows)
	for i := range p.Rows {
		for k, v := range p.Row(i) {
			mean[k] += (v - first[k]) * share
		}
	}
	for k := range mean {
		mean[k] += first[k]
	}
	return mean
}

// Radius returns the root mean square distance of the points from center,
// without overflow or underflow on the way.
func Radius(p linalg.Matrix, center []float64) float64 {
	var largest, sum float64
	for i := range p.Rows {
		for k, v := range p.Row(i) {
			largest = max(largest, math.Abs(v-center[k]))
		}
	}
	if largest == 0 {
		return 0
	}
	for i := range p.Rows {
		for k, v := range p.Row(i) {
			u := (v - center[k]) / largest
			sum += u * u
		}
	}
	return largest * math.Sqrt(sum/float64(p.Rows))
}
