package main

import (
	"fmt"
	"slices"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/pointio"
)

// withhold denies a say to the points that a file flags as deleted. The fixed
// set's are set aside. The moving set's must still move with the rest, so they
// get no weight.
func (r *registerJob) withhold(s *side, f *file, cloud *pointio.Cloud) error {
	rows := cloud.Withheld()
	switch points := counted(len(rows), "point"); {
	case len(rows) == 0:
	case len(rows) >= s.Len():
		return fmt.Errorf("%v: every point is flagged as withheld, which means deleted", f)
	case f != &r.moving:
		r.warn("%s: set aside %s flagged as withheld", s.name, points)
		rows = append(rows, s.aside...)
		slices.Sort(rows)
		s.pointSet = without(pointsOf(cloud), slices.Compact(rows), s.name)
	case r.method == acpd.MethodPaper:
		r.warn("%s: the fit includes %s flagged as withheld, since the paper's method takes no weights", s.name, points)
	default:
		r.warn("%s: gave no weight to %s flagged as withheld", s.name, points)
		s.withheld = rows
	}
	return nil
}

// withoutWithheld returns the weights of the side's points, which may be nil for
// all the same, with 0 for those that are withheld.
func (s side) withoutWithheld(weights []float64) []float64 {
	if s.withheld == nil {
		return weights
	}
	result := make([]float64, s.Len())
	s.eachRow(func(row, i int) {
		if _, withheld := slices.BinarySearch(s.withheld, row); withheld || i < 0 {
			return
		}
		if result[i] = 1; weights != nil {
			result[i] = weights[i]
		}
	})
	return result
}
