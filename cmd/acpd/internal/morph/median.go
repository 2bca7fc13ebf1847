// Package morph is the statistics of shapes whose rows correspond: a robust
// mean of one landmark, and the mean and principal modes of many shapes.
package morph

import (
	"math"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/linalg"
)

// Median returns the point with the least sum of distances to at least one row
// (Weiszfeld), and their RMS distance from it. Unlike a median of each
// coordinate, it does not depend on how the specimen lay in the scanner.
func Median(points linalg.Matrix) (median []float64, spread float64) {
	const steps, closest = 200, 1e-9
	median = spatial.Centroid(points)
	radius, pull := spatial.Radius(points, median), make([]float64, points.Cols)
	for step := 0; step < steps && radius > 0; step++ {
		clear(pull)
		total := 0.0
		for i := range points.Rows {
			weight := 1 / max(math.Sqrt(spatial.Distance2(median, points.Row(i)))/radius, closest)
			for k, v := range points.Row(i) {
				pull[k] += weight * (v - median[k])
			}
			total += weight
		}
		if total == 0 { // the squares overflow
			break
		}
		for k := range median {
			median[k] += pull[k] / total
		}
	}
	return median, spatial.Radius(points, median)
}
