package global

import (
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/linalg"
)

const keptTurns = 4

// searchOrientations makes a short, rough run from each of many turns, and
// returns the few distinct poses that came out best.
func (r *run) searchOrientations(ctx context.Context) ([]origin, error) {
	fixedAxes, err := principalAxes(r.level(rough).x.Points, false)
	if err != nil {
		return nil, err
	}
	var tried []candidate
	for _, turn := range turns(r.axes.Rows) {
		p := pose.Identity(turn.Rows)
		p.Rotation = fixedAxes.Mul(turn)
		s, err := r.startAt(ctx, p, false)
		if err != nil {
			return nil, err
		}
		c, err := r.newMixer(partialFixed, rough).anneal(ctx, r.newCandidate(s), rough, poseDegree)
		if err != nil {
			return nil, err
		}
		if c.score, err = score(ctx, c.f, r.level(coarse), math.MaxInt); err != nil {
			return nil, err
		}
		tried = append(tried, c)
		r.journal.Lead(r.fit(slices.MinFunc(tried, byScore)))
	}
	slices.SortStableFunc(tried, byScore)

	var starts []origin
	var kept []linalg.Matrix
	for _, c := range tried {
		p, err := pose.Nearest(c.f.Coefficients(), false)
		if err != nil {
			return nil, err
		}
		// Two rotations by an angle θ apart differ by 4(1 − cos θ) in this measure.
		alike := func(q linalg.Matrix) bool { return spatial.Distance2(q.Data, p.Rotation.Data) < 4*(1-math.Cos(0.5)) }
		if len(kept) == keptTurns || slices.ContainsFunc(kept, alike) {
			continue
		}
		s, err := r.startAt(ctx, p, true)
		if err != nil {
			return nil, err
		}
		starts, kept = append(starts, s), append(kept, p.Rotation)
	}
	return starts, nil
}

// turns returns rotations that come near every other. They include all that
// permute and flip axes, which match the principal axes of two like shapes.
func turns(dim int) []linalg.Matrix {
	var all []linalg.Matrix
	switch dim {
	case 1:
		all = append(all, linalg.Identity(1))
	case 2:
		for i := range 16 {
			sin, cos := math.Sincos(math.Pi * float64(i) / 8)
			all = append(all, linalg.Matrix{Rows: 2, Cols: 2, Data: []float64{cos, -sin, sin, cos}})
		}
	case 3:
		// The quaternions with entries −1, 0 and 1, up to sign: the cube's 24
		// turns, and 16 that lie between them.
		for code := 41; code < 81; code++ {
			w, x, y, z := float64(code/27-1), float64(code/9%3-1), float64(code/3%3-1), float64(code%3-1)
			s := 2 / (w*w + x*x + y*y + z*z)
			all = append(all, linalg.Matrix{Rows: 3, Cols: 3, Data: []float64{
				1 - s*(y*y+z*z), s * (x*y - w*z), s * (x*z + w*y),
				s * (x*y + w*z), 1 - s*(x*x+z*z), s * (y*z - w*x),
				s * (x*z - w*y), s * (y*z + w*x), 1 - s*(x*x+y*y),
			}})
		}
	}
	return all
}
