package acpd

import (
	"context"
	"fmt"

	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/linalg"
)

// WithStart begins the fit where t puts the moving set, with no search for the
// pose: it overrules [WithNormalization], [WithAnyRotation] and [WithMirror]. The
// moving set stays the rest shape, and the result maps its original points. Nil
// means no start. It needs MethodAuto.
//
// From a linear start the fit is as thorough as ever; the rigid and similarity
// models take the nearest pose that they hold. A start that bends, such as the result
// for the frame before, needs ModelNonrigid. It is tracked: a short fit follows
// what has moved since. With this option, even given nil, the result holds on to the
// prepared moving set, which speeds up the next frame.
func WithStart(t *Transform) Option { return func(c *config) { c.start, c.remembers = t, true } }

// startProblem refuses a start that is wrong whatever the points.
func (c config) startProblem() string {
	switch {
	case c.start == nil:
	case c.start.Dim() == 0:
		return "the start is an empty transform"
	case c.method == MethodPaper:
		return "a start needs the method auto: the paper's begins where normalising leaves the sets"
	case c.model != ModelNonrigid && c.start.chain.Bends():
		return fmt.Sprintf("the start bends, and the map must stay %v: give a linear start, or the model nonrigid", c.model)
	}
	return ""
}

// checkStart accepts a start that keeps all of space's dimensions, somewhere on the moving set.
func (c config) checkStart(moving Points) error {
	if c.start == nil {
		return nil
	}
	d, chain := moving.Dim, c.start.chain
	if chain.Dim() != d {
		return fmt.Errorf("%w: start: it has dimension %d and the sets %d", ErrInput, chain.Dim(), d)
	}
	const probes, flat = 8, 1e-9
	jacobians, err := chain.Jacobians(context.Background(), normalize.Thin(flipped(moving, c.startFlips(0)), probes, 0), 1)
	if err != nil {
		return fmt.Errorf("%w: start: its derivative overflows on the moving set", ErrInput)
	}
	for i := range jacobians.Rows {
		svd, err := linalg.NewSVD(linalg.Matrix{Rows: d, Cols: d, Data: jacobians.Row(i)})
		if err == nil && svd.Values[d-1] > flat*svd.Values[0] {
			return nil
		}
	}
	return fmt.Errorf("%w: start: it is singular: it flattens space", ErrInput)
}

// startFlips reports whether the start has the moving side (0) or the fixed one (1)
// in another anatomical frame than the set is.
func (c config) startFlips(side int) bool {
	chain := c.start.chain
	return !c.start.bare && [2]bool{chain.FromRAS != c.movingRAS, chain.ToRAS != c.fixedRAS}[side]
}

// startFor returns the start, if there is one, between the frames of a pair.
func (c config) startFor(p sets.Pair, settings model.Config) (*model.Start, error) {
	if c.start == nil {
		return nil, nil
	}
	chain := c.start.chain
	if c.startFlips(0) != (c.movingRAS != c.fixedRAS) { // the fit sees the moving set in the fixed set's frame
		chain = chain.AfterFlip()
	}
	if c.startFlips(1) {
		chain = chain.ThenFlip()
	}
	start, err := model.NewStart(p, settings.Freedom, chain)
	if err != nil {
		return nil, fmt.Errorf("%w: start: %w", ErrInput, err)
	}
	return start, nil
}
