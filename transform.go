package acpd

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/internal/geom/warp/warpfile"
	"github.com/acpd-go/acpd/linalg"
)

// Transform carries points from the moving set's space to the fixed set's, each
// in its own units. It comes from [Register], [Interpolate], an [Affine] or JSON,
// and is safe for concurrent use, UnmarshalJSON apart.
//
// It is defined everywhere. Beyond the region that it was fitted on, it turns
// smoothly into a linear map, which is tame but only a guess: [Transform.Outside]
// counts such points. A result too large for a float64 is an error.
type Transform struct {
	chain   warp.Chain
	threads int
	bare    bool // it is a matrix, which knows of no anatomical frames
	// A result of WithStart may well be the next start, for the same moving set.
	memo *sets.Memo
}

// Dim returns the dimension of the points, or 0 for an empty Transform.
func (t *Transform) Dim() int {
	if t == nil {
		return 0
	}
	return t.chain.Dim()
}

// Model returns the family of maps that t was chosen from.
func (t *Transform) Model() Model {
	if t.Dim() == 0 {
		return ModelNonrigid
	}
	return Model(slices.Index(modelNames, t.chain.Kind))
}

// RAS reports whether the moving set's coordinates (from) and the fixed set's
// (to) are in the anatomical frame RAS. A side that is not counts as LPS, which
// differs in the signs of x and y. The methods of t convert nothing: they take
// and return each side's own numbers.
func (t *Transform) RAS() (from, to bool) {
	if t == nil {
		return false, false
	}
	return t.chain.FromRAS, t.chain.ToRAS
}

func (t *Transform) checkNotEmpty() error {
	if t.Dim() == 0 {
		return fmt.Errorf("%w: the transform is empty", ErrInput)
	}
	return nil
}

// evaluate checks t and p, and calls a method of the chain.
func evaluate[R linalg.Matrix | []float64 | []bool](t *Transform, p Points, method func(warp.Chain, context.Context, linalg.Matrix, int) (R, error)) (result R, err error) {
	if err := t.checkNotEmpty(); err != nil {
		return result, err
	}
	if err := p.check("points"); err != nil {
		return result, err
	}
	if result, err = method(t.chain, context.Background(), p.matrix(), t.threads); err != nil {
		err = fmt.Errorf("%w: %w", ErrInput, err)
	}
	return result, err
}

// Apply returns the image of each point.
func (t *Transform) Apply(p Points) (Points, error) {
	images, err := evaluate(t, p, warp.Chain.Apply)
	return pointsOf(images), err
}

// Invert returns the points that Apply carries to p, to about 1e-9 of the set's
// radius or better. Where the map folds there are several, and it looks for one
// near the moving set first.
//
// A point for which it finds no inverse gets the one whose image came closest.
// All the points are then returned along with a [*NotInvertibleError].
func (t *Transform) Invert(p Points) (Points, error) {
	var failed []int
	sources, err := evaluate(t, p, func(c warp.Chain, ctx context.Context, points linalg.Matrix, threads int) (m linalg.Matrix, err error) {
		m, failed, err = c.Invert(ctx, points, threads)
		return m, err
	})
	if len(failed) > 0 {
		err = &NotInvertibleError{Rows: failed}
	}
	return pointsOf(sources), err
}

// NotInvertibleError lists the points for which [Transform.Invert] found no
// inverse. It wraps [ErrNotInvertible].
type NotInvertibleError struct {
	Rows []int // ascending, from 0
}

// Error names the first few rows.
func (e *NotInvertibleError) Error() string {
	const shown = 10
	var rows []string
	for _, row := range e.Rows[:min(shown, len(e.Rows))] {
		rows = append(rows, strconv.Itoa(row))
	}
	noun, list := "rows", strings.Join(rows, ", ")
	if len(e.Rows) == 1 {
		noun = "row"
	} else if len(e.Rows) > shown {
		list += fmt.Sprintf(" and %d more", len(e.Rows)-shown)
	}
	return fmt.Sprintf("%v at %s %s", ErrNotInvertible, noun, list)
}

// Unwrap returns [ErrNotInvertible].
func (e *NotInvertibleError) Unwrap() error { return ErrNotInvertible }

// Jacobians returns the exact derivative at each point, one d×d matrix after
// another. For point n, ∂xᵢ/∂yₖ is at (n*d+i)*d+k. A map that was finished on a
// mesh has creases along its edges; there it is the mean over the triangles that meet.
func (t *Transform) Jacobians(p Points) ([]float64, error) {
	jacobians, err := evaluate(t, p, warp.Chain.Jacobians)
	return jacobians.Data, err
}

// Determinants returns the determinant of the Jacobian at each point: the factor
// by which volume changes there, any change of units included. Its sign changes
// where the map folds.
func (t *Transform) Determinants(p Points) ([]float64, error) {
	return evaluate(t, p, warp.Chain.Determinants)
}

// Outside counts the points that lie beyond the region that t was fitted on. A
// linear map has no such region, and gives 0.
func (t *Transform) Outside(p Points) (int, error) {
	outside, err := evaluate(t, p, warp.Chain.Outside)
	count := 0
	for _, is := range outside {
		if is {
			count++
		}
	}
	return count, err
}

// MarshalJSON writes t in the format of docs/transform-format.md, in the lowest
// version that can hold it. It reloads to the same bits.
func (t Transform) MarshalJSON() ([]byte, error) {
	if err := t.checkNotEmpty(); err != nil {
		return nil, err
	}
	data, err := warpfile.Encode(t.chain)
	if err != nil {
		return nil, fmt.Errorf("%w: transform: %w", ErrInput, err)
	}
	return data, nil
}

// UnmarshalJSON loads what MarshalJSON wrote. A damaged or newer file, or one
// with over 32 dimensions, degree 20, 2,000 terms in a map or 250,000 patches,
// leaves t unchanged and gets an error that wraps [ErrInput].
func (t *Transform) UnmarshalJSON(data []byte) error {
	if t == nil {
		return fmt.Errorf("%w: cannot load into a nil transform", ErrInput)
	}
	chain, err := warpfile.Decode(data)
	if err != nil {
		return fmt.Errorf("%w: transform: %w", ErrInput, err)
	}
	*t = Transform{chain: chain, threads: t.threads}
	return nil
}
