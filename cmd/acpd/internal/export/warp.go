package export

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/internal/geom/warp/warpfile"
	"github.com/acpd-go/acpd/linalg"
)

// Warp is a transform in one direction.
type Warp struct {
	transform *acpd.Transform
	inverse   bool
	chain     warp.Chain // the same map, which knows more of its data than the API tells
}

// NewWarp returns a transform, or its inverse, ready for export.
func NewWarp(t *acpd.Transform, inverse bool) (Warp, error) {
	saved, err := t.MarshalJSON()
	if err != nil {
		return Warp{}, err
	}
	chain, err := warpfile.Decode(saved)
	return Warp{t, inverse, chain}, err
}

func (w Warp) description() string {
	if w.inverse {
		return "acpd: carries points from the fixed set to the moving set"
	}
	return "acpd: carries points from the moving set to the fixed set"
}

// ras reports whether the points that go in, and those that come out, are RAS.
func (w Warp) ras() (in, out bool) {
	if in, out = w.transform.RAS(); w.inverse {
		return out, in
	}
	return in, out
}

// inLPS returns points that are RAS if ras is set in LPS, or the reverse.
func inLPS(points linalg.Matrix, ras bool) linalg.Matrix {
	if ras {
		points = points.Clone()
		toOtherFrame(points.Data, points.Cols)
	}
	return points
}

// move carries points from LPS to LPS, and counts those that got only the
// closest thing to an inverse.
func (w Warp) move(points linalg.Matrix) (images linalg.Matrix, stuck int, err error) {
	move := w.transform.Apply
	if w.inverse {
		move = w.transform.Invert
	}
	in, out := w.ras()
	moved, err := move(acpd.Points{Dim: points.Cols, Coords: inLPS(points, in).Data})
	if failure := new(acpd.NotInvertibleError); errors.As(err, &failure) {
		stuck = len(failure.Rows)
	} else if err != nil {
		return images, 0, fmt.Errorf("the transform fails on the grid: %w", err)
	}
	return inLPS(linalg.Matrix{Rows: points.Rows, Cols: points.Cols, Data: moved.Coords}, out), stuck, nil
}

// outside reports for each point, which has the given image, whether it is
// beyond the region that the transform was fitted on.
func (w Warp) outside(points, images linalg.Matrix) ([]bool, error) {
	if w.inverse {
		points = images
	}
	return w.chain.Outside(context.Background(), inLPS(points, w.chain.FromRAS), 0)
}

// ErrNoData says that a transform does not record where its data lay.
var ErrNoData = errors.New("the transform does not record where its data lay")

// data returns points, in LPS, that spread over the data on the side where the
// warp starts, and on the side where it ends.
func (w Warp) data() (from, to linalg.Matrix, err error) {
	// A linear map knows only its set's centre and RMS radius. A wide grid adds no error to it.
	const radii, places = 4, 24
	c, d := w.chain, w.chain.Dim()
	bounds := c.Data()
	if bounds.Rows == 0 {
		if c.From.Scale == 1 && length(c.From.Center) == 0 {
			return from, to, ErrNoData // it was fitted without normalising
		}
		bounds = linalg.Matrix{Rows: 2, Cols: d, Data: slices.Concat(c.From.Center, c.From.Center)}
		for k := range d {
			bounds.Data[k] -= radii * c.From.Scale
			bounds.Data[d+k] += radii * c.From.Scale
		}
	}
	low, high := box(bounds)
	all := unitLattice(d, places)
	for i, share := range all.Data {
		all.Data[i] = low[i%d] + share*(high[i%d]-low[i%d])
	}
	// The box has empty corners, which the map may throw far.
	outside, err := c.Outside(context.Background(), all, 0)
	if err != nil {
		return from, to, err
	}
	inside := linalg.Matrix{Cols: d}
	for i, out := range outside {
		if !out {
			inside.Rows, inside.Data = inside.Rows+1, append(inside.Data, all.Row(i)...)
		}
	}
	if inside.Rows < 2 {
		inside = all
	}
	if to, err = c.Apply(context.Background(), inside, 0); err != nil {
		return from, to, err
	}
	from = linalg.Matrix{Rows: inside.Rows + 2, Cols: d, Data: slices.Concat(inside.Data, low, high)}
	if from, to = inLPS(from, c.FromRAS), inLPS(to, c.ToRAS); w.inverse {
		return to, from, nil
	}
	return from, to, nil
}

// centres returns the centres of the finest patches, in LPS, on the side where
// the warp starts. It returns none if there are no patches.
func (w Warp) centres() (linalg.Matrix, error) {
	c := w.chain.Unwrapped()
	for i := len(c.Stages) - 1; i >= 0; i-- {
		levels := c.Stages[i].Levels()
		if len(levels) == 0 {
			continue
		}
		between := warp.Frame{Center: make([]float64, c.Dim()), Scale: 1}
		if w.inverse {
			points, err := warp.Chain{From: between, To: c.To, Stages: c.Stages[i:]}.Apply(context.Background(), levels[0].Centers, 0)
			return inLPS(points, c.ToRAS), err
		}
		points, _, err := warp.Chain{From: c.From, To: between, Stages: c.Stages[:i]}.Invert(context.Background(), levels[0].Centers, 0)
		return inLPS(points, c.FromRAS), err
	}
	return linalg.Matrix{}, nil
}
