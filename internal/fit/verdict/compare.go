package verdict

import (
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/linalg"
)

// Distances sums up a list of distances.
type Distances struct{ Mean, Median, RMS, Max float64 }

// Side describes the distances from one set's points to the other set.
type Side struct {
	Distances
	Matched float64 // the share of points with a partner
	Poor    bool    // over a quarter are further than sampling explains
}

// Gap compares a set with the fixed set: Inward from its points, Outward to them.
type Gap struct{ Inward, Outward Side }

// Compare returns the gap between the fixed set and each of the others.
func (j Judge) Compare(ctx context.Context, fixed linalg.Matrix, others ...linalg.Matrix) ([]Gap, error) {
	frame, gaps := j.frameOf(fixed), make([]Gap, len(others))
	toFixed, err := j.newTarget(ctx, frame, fixed, j.Targets)
	if err != nil {
		return nil, err
	}
	for i, other := range others {
		if gaps[i].Inward, err = j.side(ctx, frame, other, toFixed); err != nil {
			return nil, err
		}
	}
	for i, other := range others {
		toOther, err := j.newTarget(ctx, frame, other, j.Targets)
		if err != nil {
			return nil, err
		}
		if gaps[i].Outward, err = j.side(ctx, frame, fixed, toOther); err != nil {
			return nil, err
		}
	}
	return gaps, nil
}

func (j Judge) side(ctx context.Context, frame warp.Frame, from linalg.Matrix, to target) (Side, error) {
	// Three quarters of a fresh sample of a surface lie within 1.4 spacings of another.
	const poorSpacings, poorRadii = 2, 0.03
	queries := normalize.Into(frame, normalize.Thin(from, j.Queries, 2))
	distances := make([]float64, queries.Rows)
	err := parallel.Ranges(ctx, j.Threads, queries.Rows, batch, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			distances[i] = math.Sqrt(to.Nearest(queries.Row(i)).Distance2)
		}
	})
	if err != nil {
		return Side{}, err
	}
	slices.Sort(distances)
	var sum, squares, matched float64
	for _, v := range distances {
		sum, squares = sum+v, squares+v*v
		if v <= to.reach {
			matched++
		}
	}
	n, unit := len(distances), frame.Scale
	return Side{
		Distances: Distances{unit * sum / float64(n), unit * distances[n/2], unit * math.Sqrt(squares/float64(n)), unit * distances[n-1]},
		Matched:   matched / float64(n),
		Poor:      distances[n-1-n/4] > max(poorSpacings*to.spacing, poorRadii),
	}, nil
}
