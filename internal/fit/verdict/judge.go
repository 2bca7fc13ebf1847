// Package verdict judges a finished registration without knowing the truth.
package verdict

import (
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/linalg"
)

// Judge holds what an assessment needs besides the points.
type Judge struct {
	Residual float64 // √(dσ²) in the fixed set's units
	// Distances are measured from at most Queries points of one set to at most
	// Targets of the other.
	Queries, Targets int
	Threads          int
}

const (
	batch = 256 // queries in a chunk of work
)

// frameOf returns a frame in which the fixed set's bulk has unit radius, so that
// squared distances neither overflow nor underflow. If the set is a speck beside the
// residual, it is the residual's square that is kept in range.
func (j Judge) frameOf(fixed linalg.Matrix) warp.Frame {
	const largestResidual = 1e100
	frame := normalize.Measure(normalize.Bulk(normalize.Thin(fixed, 4096, 0))).Frame()
	frame.Scale = max(frame.Scale, j.Residual/largestResidual)
	return frame
}

// target is a set to measure distances to, in some frame.
type target struct {
	*spatial.Tree
	spacing float64 // the median distance from a point to the next distinct one
	reach   float64 // a point within this distance has found a partner
}

func (j Judge) newTarget(ctx context.Context, frame warp.Frame, p linalg.Matrix, limit int) (target, error) {
	tree, err := spatial.New(ctx, normalize.Into(frame, normalize.Thin(p, limit, 1)), j.Threads)
	if err != nil {
		return target{}, err
	}
	t := target{Tree: tree, spacing: tree.Spacing()}
	t.reach = max(3*j.Residual/frame.Scale, t.spacing/2, 1e-9)
	if p.Rows > limit {
		t.reach += 3 * t.spacing // the partner may not be in the sample
	}
	return t, nil
}

// Distortion describes the Jacobian's determinant over the moving points.
type Distortion struct {
	Low, High float64
	Mirrored  bool    // it is meant to be negative
	Folded    float64 // the share at which it has not the sign that it should
}

// Distortion measures a chain, which is Mirrored if it may be and mostly is.
func (j Judge) Distortion(ctx context.Context, chain warp.Chain, moving linalg.Matrix, mayMirror bool) (Distortion, error) {
	// The change of units is left to the end, where it may overflow or underflow.
	units := min(math.Pow(chain.To.Scale/chain.From.Scale, float64(moving.Cols)), math.MaxFloat64)
	chain.To.Scale = chain.From.Scale
	determinants, err := chain.Determinants(ctx, normalize.Thin(moving, j.Queries, 2), j.Threads)
	if err != nil {
		return Distortion{}, err
	}
	var positive, negative int
	for _, v := range determinants {
		if v > 0 {
			positive++
		} else if v < 0 {
			negative++
		}
	}
	inUnits := func(v float64) float64 { return max(-math.MaxFloat64, min(v*units, math.MaxFloat64)) }
	d := Distortion{Low: inUnits(slices.Min(determinants)), High: inUnits(slices.Max(determinants)), Mirrored: mayMirror && negative > positive}
	if d.Mirrored {
		positive = negative
	}
	d.Folded = float64(len(determinants)-positive) / float64(len(determinants))
	return d, nil
}

// Examine returns the findings for a finished transform, whatever made it.
func (j Judge) Examine(ctx context.Context, chain warp.Chain, fixed, moving linalg.Matrix) (Findings, error) {
	p, err := sets.Prepare(ctx, sets.Input{Points: fixed}, sets.Input{Points: moving}, false, j.Threads)
	if err != nil {
		return Findings{}, err
	}
	problem := model.NewProblem(p, model.Config{Config: em.Config{Threads: j.Threads}})
	return Examine(ctx, problem, model.Chain(p, model.Reframed(p, chain)))
}
