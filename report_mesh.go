package acpd

import (
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/geom/surface"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/geom/warp"
)

// reportOnMeshes adds what only faces can tell to a report. It
// measures from at most so many queries, if no mesh has more triangles than targets.
func (r *Result) reportOnMeshes(ctx context.Context, report *Report, queries, targets int) error {
	if r.fixed.Dim != 3 || len(r.triangles[0])+len(r.triangles[1]) == 0 {
		return nil
	}
	chain := r.Best.frames.chain
	within := func(f warp.Frame, p Points) []vec.V { return vec.Rows(normalize.Into(f, p.matrix())) }
	if faces := r.triangles[1]; len(faces) > 0 {
		rest := pointsOf(flipped(r.moving, chain.FromRAS != chain.ToRAS))
		report.FlippedTriangles, report.CrushedTriangles = surface.Damage(within(chain.From, rest), within(chain.To, r.Points), faces)
	}
	if max(len(r.triangles[0]), len(r.triangles[1])) > targets {
		return nil
	}
	gaps, sets := report.After, [2]Points{r.fixed, r.Points}
	for side, gap := range [2]*Distances{&gaps.MovingToFixed, &gaps.FixedToMoving} {
		if len(r.triangles[side]) == 0 {
			continue
		}
		s, err := surface.New(ctx, within(chain.To, sets[side]), r.triangles[side], r.Best.frames.threads)
		if err != nil {
			return err
		}
		from := pointsOf(normalize.Thin(sets[1-side].matrix(), queries, 2))
		distances, err := s.Distances(ctx, within(chain.To, from), r.Best.frames.threads)
		if err != nil {
			return err
		}
		*gap = summarise(distances, chain.To.Scale)
	}
	report.ToSurface = &gaps
	return nil
}

// summarise reorders distances, which are in the given unit.
func summarise(distances []float64, unit float64) Distances {
	slices.Sort(distances)
	var sum, squares float64
	for _, v := range distances {
		sum, squares = sum+v, squares+v*v
	}
	n := len(distances)
	return Distances{unit * sum / float64(n), unit * distances[n/2], unit * math.Sqrt(squares/float64(n)), unit * distances[n-1]}
}
