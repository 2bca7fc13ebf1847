package propose

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/internal/geom/spatial"
)

// pinned reports whether there are enough landmarks to give the pose.
func pinned(p model.Problem) bool { return p.Fixed.Landmarks.Len() >= p.Dim() }

// onLandmarks keeps of a pose only what the landmarks leave open. Without weights they count alike.
func onLandmarks(p model.Problem, start pose.Pose, weights []float64) (pose.Pose, error) {
	x, y := p.Fixed.Landmarks.Points, p.Moving.Landmarks.Points
	if y.Rows == 0 {
		return start, nil
	}
	for len(weights) < y.Rows {
		weights = append(weights, 1)
	}
	return pose.Fit(y, x, weights, scaled(p) && y.Rows > 2, start)
}

// MostLandmarks returns the pose that suits the landmarks once those furthest off are
// left out, if it misses any. They are misplaced, or else on a part that has moved.
func (s *Source) MostLandmarks(ctx context.Context) (found []model.Candidate, err error) {
	p := s.Problem
	const trims = 8 // each leaves out an equal share, up to half of them
	n := p.Fixed.Landmarks.Len()
	given, _ := asGiven(p)
	for _, from := range handednesses(p, given) {
		weights, rows, misses := make([]float64, n), make([]int, n), make([]float64, n)
		for i := range n {
			weights[i], rows[i] = 1, i
		}
		least := max(3, p.Dim(), (n+1)/2)
		for kept := n; kept >= least; kept -= max(1, n/2/trims) {
			for _, row := range rows[kept:] {
				weights[row] = 0
			}
			from, err = onLandmarks(p, from, weights)
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return nil, err
			}
			moved := from.Apply(p.Moving.Landmarks.Points)
			for i := range misses {
				misses[i] = math.Sqrt(spatial.Distance2(moved.Row(i), p.Fixed.Landmarks.Points.Row(i)))
			}
			slices.SortFunc(rows[:kept], func(a, b int) int { return cmp.Compare(misses[a], misses[b]) })
			if misses[rows[kept-1]] < model.FarOff/2 {
				break
			}
		}
		if n > least && slices.Max(misses) > model.FarOff {
			c, err := candidate(ctx, p, from, true)
			if err != nil {
				return nil, err
			}
			c.Wary = true
			found = append(found, c)
		}
	}
	return found, nil
}
