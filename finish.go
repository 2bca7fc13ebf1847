package acpd

import (
	"context"
	"fmt"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/finish"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/linalg"
)

// WithSnap ends the fit with every moving point on the fixed surface, wherever
// there is one near. Points over a hole or beyond the edge follow their neighbours,
// and no triangle is flipped to get there. It needs three dimensions, MethodAuto and
// ModelNonrigid.
func WithSnap() Option { return func(c *config) { c.snap = true } }

// WithPinned lists moving points, as rows from 0, that stay where they are. The
// rest blend into them. It implies [NormalizeJoint], and needs two or three
// dimensions, MethodAuto and ModelNonrigid.
func WithPinned(rows []int) Option { return func(c *config) { c.pinned = rows } }

// anchors returns a few pinned points. As landmarks of their own, they keep the fit from sliding.
func (c config) anchors(moving linalg.Matrix) linalg.Matrix {
	all := linalg.Matrix{Rows: len(c.pinned), Cols: moving.Cols}
	for _, row := range c.pinned {
		all.Data = append(all.Data, moving.Row(row)...)
	}
	return normalize.Thin(all, 32, 0)
}

// finishProblem refuses snapping and pinning beside options that rule them out.
func (c config) finishProblem() string {
	switch {
	case !c.snap && len(c.pinned) == 0:
	case c.method == MethodPaper:
		return "snap and pin need the method auto: the paper's moves no point by itself"
	case c.model != ModelNonrigid:
		return fmt.Sprintf("snap and pin need the model nonrigid: they would bend a map that must stay %v", c.model)
	case len(c.pinned) > 0 && (c.normalization == NormalizeEach || c.anyRotation || c.mirror):
		return "pin says that the sets lie in place, so it cannot go with normalize each, any-rotation or mirror"
	}
	return ""
}

// checkFinish finds before the fit what would stop its last stage.
func (c config) checkFinish(moving Points) error {
	if err := (finish.Config{Snap: c.snap, Pinned: c.pinned}).Check(moving.Len(), moving.Dim); err != nil {
		return fmt.Errorf("%w: %w", ErrOption, err)
	}
	return nil
}

// A fitted chain is what the last stage starts from.
type fitted struct {
	chain    warp.Chain
	patched  bool          // patches were kept, and the run was not stopped
	surface  *sets.Surface // the fixed set's
	suspects []int         // the landmarks that were set aside
}

// finished returns the stages of a chain from y to x once its vertices have been
// refined, pinned and snapped, or nil if none of that is called for.
func (c config) finished(ctx context.Context, x, y linalg.Matrix, f fitted) ([]warp.Stage, error) {
	settings := finish.Config{Snap: c.snap, Pinned: c.pinned, Stiffness: c.stiffness, Threads: c.threads}
	// Refining goes by shape alone, and would slide away from what features found.
	settings.Refine = f.patched && c.local != LocalPatches && c.features == nil && y.Cols == 3 && len(c.triangles[1]) > 0
	if settings.Refine {
		settings.Floor = f.surface.Floor
	} else if !c.snap && len(c.pinned) == 0 {
		return nil, nil
	}
	fixed := finish.Set{Vertices: normalize.Into(f.chain.To, x), Triangles: c.triangles[0], Weights: c.weights[0]}
	moving := finish.Set{Vertices: normalize.Into(f.chain.From, y), Triangles: c.triangles[1], Weights: c.weights[1]}
	if l := c.landmarks; l != nil {
		fixed.Landmarks = normalize.Into(f.chain.To, withoutRows(l.fixed.matrix(), f.suspects))
		moving.Landmarks = normalize.Into(f.chain.From, withoutRows(c.inFixedFrame(l.moving), f.suspects))
	}
	chain, err := finish.Run(ctx, fixed, moving, f.chain, settings)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err != nil {
		return nil, fmt.Errorf("%w: moving set: %w", ErrInput, err)
	}
	return chain.Stages, nil
}

func withoutRows(m linalg.Matrix, rows []int) linalg.Matrix {
	out := linalg.Matrix{Cols: m.Cols}
	for i := range m.Rows {
		if !slices.Contains(rows, i) {
			out.Rows, out.Data = out.Rows+1, append(out.Data, m.Row(i)...)
		}
	}
	return out
}
