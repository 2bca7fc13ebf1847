// Package finish is the last stage of a fit: it moves the moving set's own
// vertices. It refines a mesh beyond what a map of space can do, snaps vertices to
// the fixed surface and pins them, and returns all that as a transform.
package finish

import (
	"context"
	"errors"
	"fmt"

	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/linalg"
)

// A Set is one side of a fit, normalised by that side's frame of the chain. It has
// at least one vertex, and all else may be empty.
type Set struct {
	Vertices  linalg.Matrix // every row, as the user gave them
	Triangles [][3]int
	Weights   []float64     // of any scale; a vertex of weight 0 has no say
	Landmarks linalg.Matrix // pair up with the other set's row by row
}

// Config says what to do. Each of Refine, Snap and Pinned works without the others.
type Config struct {
	// Refine fits each vertex, if the moving set is a mesh in three dimensions and
	// lies further from the fixed set than noise explains. Its work is bounded.
	Refine bool
	// Snap ends with every vertex on the fixed surface, wherever there is one near.
	Snap bool
	// Pinned rows of the moving set end where they began, in the user's units.
	Pinned []int

	// Floor is the fixed set's noise floor: the standard deviation of a point from
	// its nearest neighbour, across the surface.
	Floor     float64
	Stiffness float64 // multiplies the prior; 0 means 1
	Threads   int
}

// A job is one run.
type job struct {
	Config
	dim                             int
	fixed                           mesh
	fixedLandmarks, movingLandmarks linalg.Matrix
}

// Run returns the chain, finished. With nothing to do, that is the chain itself.
// An error is the context's, or else says what is wrong with the input.
func Run(ctx context.Context, fixed, moving Set, chain warp.Chain, c Config) (warp.Chain, error) {
	j := job{Config: c, dim: chain.Dim(), fixedLandmarks: fixed.Landmarks, movingLandmarks: moving.Landmarks}
	if err := c.Check(moving.Vertices.Rows, j.dim); err != nil {
		return chain, err
	}
	for _, row := range c.Pinned {
		if isStray(vec.Of(moving.Vertices.Row(row))) {
			return chain, fmt.Errorf("row %d is pinned, and lies over %d radii from the rest of the moving set", row, farthest)
		}
	}
	refine, exact := c.Refine && j.dim == 3 && len(moving.Triangles) > 0, c.Snap || len(c.Pinned) > 0
	if !refine && !exact {
		return chain, nil
	}
	if j.Stiffness == 0 {
		j.Stiffness = 1
	}
	if refine || c.Snap {
		j.fixed = shapeOf(newMesh(fixed, nil))
	}
	if !c.Snap { // which alone needs all of it, so its memory can go before the moving set's comes
		j.fixed = j.fixed.reduced(mostVertices)
	}
	whole, loose := newMesh(moving, c.Pinned)

	refined, reduced, changed := chain, false, false
	if refine && len(shapeOf(whole, loose).triangles) > 0 {
		part := whole.reduced(mostVertices)
		reduced = len(part.points) < len(whole.points)
		var err error
		if refined, changed, err = j.refine(ctx, chain, part); err != nil {
			return chain, err
		}
	}
	if !exact {
		return refined, nil
	}
	all := whole.plus(loose)
	if reduced || !changed { // the whole mesh follows the reduced one, which otherwise it replaces
		return j.place(ctx, refined, nil, all)
	}
	return j.place(ctx, chain, refined.Stages, all)
}

// Check says whether c suits a moving set of this size, which can be known before a fit.
func (c Config) Check(rows, dim int) error {
	switch {
	case c.Snap && dim != 3:
		return fmt.Errorf("snap works in 3 dimensions, and the sets have %d", dim)
	case len(c.Pinned) > 0 && dim != 2 && dim != 3:
		return fmt.Errorf("pinning works in 2 and 3 dimensions, and the sets have %d", dim)
	}
	for _, row := range c.Pinned {
		if row < 0 || row >= rows {
			return fmt.Errorf("row %d is pinned, and the moving set has rows 0 to %d", row, rows-1)
		}
	}
	return nil
}

var errFarApart = errors.New("the moving points end too far from the fixed set to be pinned or snapped")

// place pins and snaps every vertex of m, and wraps the chain in the result. They
// start where the refined stages put them, or without any where the chain does.
func (j *job) place(ctx context.Context, chain warp.Chain, refined []warp.Stage, m mesh) (warp.Chain, error) {
	if len(m.points) == 0 {
		return chain, nil
	}
	d, err := j.begin(ctx, chain, m)
	if err != nil {
		return chain, err
	}
	x := d.start
	if refined != nil {
		if x, err = j.apply(ctx, refined, m.points); err != nil {
			return chain, err
		}
	}
	if x, err = j.pin(ctx, chain, m, x); err != nil {
		return chain, err
	}
	if !inRange(x) {
		return chain, errFarApart
	}
	if j.Snap && len(j.fixed.points) > 0 {
		if x, err = j.snap(ctx, m, x); err != nil {
			return chain, err
		}
	}
	return j.commit(ctx, d, x)
}
