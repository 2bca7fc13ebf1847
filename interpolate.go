package acpd

import (
	"context"
	"fmt"

	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/linalg"
)

const (
	// mostPairs keeps a spline's dense system to a second or two.
	mostPairs = 2000
	// Landmarks coincide, or lie flat, within this share of their radius.
	coincident = 1e-6
)

// Interpolate returns the smoothest map that carries row i of moving to row i of
// fixed, each in its own units: the thin-plate spline. It needs from d+1 to 2,000
// pairs in d dimensions. No two of a set may coincide, and the moving ones must
// not all lie in a plane, or in two dimensions on a line.
func Interpolate(ctx context.Context, fixed, moving Points) (*Transform, error) {
	const limit = 1e300 // differences stay finite
	if err := (config{landmarks: &landmarks{fixed, moving}}).checkLandmarks(fixed.Dim, limit); err != nil {
		return nil, err
	}
	if n, d := moving.Len(), moving.Dim; n <= d || n > mostPairs {
		return nil, fmt.Errorf("%w: landmarks alone need from %d to %d pairs in %d dimensions, not %d", ErrInput, d+1, mostPairs, d, n)
	}
	chain := warp.Chain{Kind: ModelNonrigid.String()}
	chain.To, chain.From = normalize.Each(normalize.Measure(fixed.matrix()), normalize.Measure(moving.matrix()), false)
	x, y := normalize.Into(chain.To, fixed.matrix()), normalize.Into(chain.From, moving.matrix())
	if err := checkDistinct("moving", y); err != nil {
		return nil, err
	}
	if err := checkDistinct("fixed", x); err != nil {
		return nil, err
	}
	if axes, err := linalg.NewSVD(y); err != nil || axes.Values[y.Cols-1] < coincident*axes.Values[0] {
		return nil, fmt.Errorf("%w: the moving landmarks lie flat, in fewer than %d dimensions, so they say nothing of the space beside them", ErrInput, y.Cols)
	}
	stage, err := warp.NewSpline(ctx, y, x)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err != nil {
		return nil, fmt.Errorf("%w: landmarks: %w", ErrInput, err)
	}
	chain.Stages = []warp.Stage{stage}
	return &Transform{chain: chain}, nil
}

// checkDistinct refuses normalised landmarks of which two coincide.
func checkDistinct(side string, p linalg.Matrix) error {
	for j := range p.Rows {
		for i := range j {
			if spatial.Distance2(p.Row(i), p.Row(j)) < coincident*coincident {
				return fmt.Errorf("%w: %s landmarks: rows %d and %d coincide", ErrInput, side, i, j)
			}
		}
	}
	return nil
}
