package verdict

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/linalg"
)

// Match calls found once for each registered row, from several goroutines, with
// the nearest fixed row. The confidence is that row's Gaussian weight over the
// sum of its rivals' and of the weight at the edge of reach, which stands for
// having no partner.
func (j Judge) Match(ctx context.Context, registered, fixed linalg.Matrix, found func(row, fixed int, distance, confidence float64)) error {
	const rivals = 8
	frame := frameOf(fixed)
	to, err := j.newTarget(ctx, frame, fixed, fixed.Rows)
	if err != nil {
		return err
	}
	// Reach is three residuals, and a residual is √d σ.
	d := registered.Cols
	scale := 9 * float64(d) / (2 * to.reach * to.reach)
	return parallel.Ranges(ctx, j.Threads, registered.Rows, batch, func(lo, hi int) {
		queries := normalize.Into(frame, linalg.Matrix{Rows: hi - lo, Cols: d, Data: registered.Data[lo*d : hi*d]})
		var buffer [rivals]spatial.Neighbour
		for i := range queries.Rows {
			near := to.Neighbours(buffer[:], queries.Row(i))
			best := near[0].Distance2
			total := math.Exp(scale * (best - to.reach*to.reach))
			for _, n := range near {
				total += math.Exp(scale * (best - n.Distance2))
			}
			found(lo+i, int(to.Rows[near[0].Index]), frame.Scale*math.Sqrt(best), 1/total)
		}
	})
}
