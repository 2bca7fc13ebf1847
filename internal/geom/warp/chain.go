package warp

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/taylor"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/linalg"
)

// A Frame normalises a point p to (p − Center)/Scale.
type Frame struct {
	Center []float64
	Scale  float64
}

// load normalises rows lo to hi of points into a tile, and returns its n.
func (f Frame) load(tile []float64, points linalg.Matrix, lo, hi int) int {
	n := taylor.Load(tile, points, lo, hi)
	for k, center := range f.Center {
		row := tile[k*n:][:n]
		for i, v := range row {
			row[i] = (v - center) / f.Scale
		}
	}
	return n
}

// store is the reverse of load, and overwrites the tile.
func (f Frame) store(points linalg.Matrix, lo, hi int, tile []float64) {
	n := taylor.Padded(hi - lo)
	for k, center := range f.Center {
		row := tile[k*n:][:n]
		for i, v := range row {
			row[i] = center + f.Scale*v
		}
	}
	taylor.Store(points, lo, hi, tile)
}

// A Chain maps y to To.Center + To.Scale·stages((y − From.Center)/From.Scale).
//
// Its methods take finite points, one in each row, and threads below 1 mean
// GOMAXPROCS. A result that would overflow is an error.
type Chain struct {
	Kind     string // "nonrigid", "affine", "similarity" or "rigid"
	From, To Frame
	Stages   []Stage
	// FromRAS and ToRAS say that a side's coordinates are RAS, not LPS. They
	// are only remembered: the chain maps numbers to numbers.
	FromRAS, ToRAS bool
}

// Dim returns the dimension of the points.
func (c Chain) Dim() int { return len(c.From.Center) }

// NewAffine returns the chain y ↦ shift + matrix·y, of some kind.
func NewAffine(kind string, shift []float64, matrix linalg.Matrix) Chain {
	c := Between(len(shift), []Stage{affineStage(shift, matrix)})
	c.Kind = kind
	return c
}

// Bends reports whether any stage is more than affine.
func (c Chain) Bends() bool {
	return slices.ContainsFunc(c.Stages, func(s Stage) bool { return !s.isAffine() })
}

// Patched reports whether any stage bends locally: it is more than one polynomial.
func (c Chain) Patched() bool {
	return slices.ContainsFunc(c.Stages, func(s Stage) bool { return !s.isAffine() && s.region == nil })
}

// AfterFlip returns the chain that negates x and y, which changes RAS to LPS and
// back, and then does c. It keeps FromRAS as it is.
func (c Chain) AfterFlip() Chain {
	var flip Stage
	c.From, flip = c.From.flipped()
	c.Stages = slices.Concat([]Stage{flip}, c.Stages)
	return c
}

// ThenFlip returns the chain that does c, and then negates x and y.
func (c Chain) ThenFlip() Chain {
	var flip Stage
	c.To, flip = c.To.flipped()
	c.Stages = slices.Concat(c.Stages, []Stage{flip})
	return c
}

// flipped returns the frame with x and y negated, and the stage between the two.
func (f Frame) flipped() (Frame, Stage) {
	d := len(f.Center)
	flip := linalg.Identity(d)
	f.Center = slices.Clone(f.Center)
	for k := range min(2, d) {
		flip.Set(k, k, -1)
		f.Center[k] = 0 - f.Center[k] // never −0
	}
	return f, affineStage(make([]float64, d), flip)
}

// tiles calls a function for each tile of the points. Each goroutine gets its
// own from start.
func (c Chain) tiles(ctx context.Context, points linalg.Matrix, threads int, start func(*evaluator) func(lo, hi int)) error {
	if points.Cols != c.Dim() {
		return fmt.Errorf("the points have %d dimensions and the transform has %d", points.Cols, c.Dim())
	}
	const size = 8 * taylor.TileSize
	chunks := (points.Rows + size - 1) / size
	workers := make([]func(lo, hi int), parallel.Workers(threads, chunks))
	used := make([]*evaluator, len(workers))
	defer release(used...)
	return parallel.For(ctx, len(workers), chunks, func(worker, chunk int) {
		if workers[worker] == nil {
			used[worker] = newEvaluator(c.Dim(), c.Stages)
			workers[worker] = start(used[worker])
		}
		end := min(points.Rows, (chunk+1)*size)
		for lo := chunk * size; lo < end && ctx.Err() == nil; lo += taylor.TileSize {
			workers[worker](lo, min(end, lo+taylor.TileSize))
		}
	})
}

// evaluate returns width values for each point, which fill writes for rows lo to
// hi once they are in the evaluator's tile of n points.
func (c Chain) evaluate(ctx context.Context, points linalg.Matrix, threads, width int, fill func(e *evaluator, out linalg.Matrix, lo, hi, n int)) (linalg.Matrix, error) {
	if float64(points.Rows)*float64(width) > math.MaxInt/8 {
		return linalg.Matrix{}, fmt.Errorf("%d values for each of %d points do not fit in memory", width, points.Rows)
	}
	out := linalg.NewMatrix(points.Rows, width)
	return finished(out, c.tiles(ctx, points, threads, func(e *evaluator) func(lo, hi int) {
		return func(lo, hi int) { fill(e, out, lo, hi, c.From.load(e.points, points, lo, hi)) }
	}))
}

// finished returns out, unless there is an error or a value has overflowed.
func finished(out linalg.Matrix, err error) (linalg.Matrix, error) {
	if err != nil {
		return linalg.Matrix{}, err
	}
	if i := kernel.Beyond(out.Data, math.MaxFloat64); i >= 0 {
		return linalg.Matrix{}, fmt.Errorf("the result for row %d overflows", i/out.Cols)
	}
	return out, nil
}

// Apply returns the image of each point.
func (c Chain) Apply(ctx context.Context, points linalg.Matrix, threads int) (linalg.Matrix, error) {
	return c.evaluate(ctx, points, threads, c.Dim(), func(e *evaluator, out linalg.Matrix, lo, hi, n int) {
		e.move(c.Stages, n)
		c.To.store(out, lo, hi, e.points)
	})
}

// jacobian copies the derivative at point i of a tile to dst, in original units.
func (c Chain) jacobian(dst []float64, e *evaluator, i, n int) {
	ratio := c.To.Scale / c.From.Scale
	for j := range dst {
		dst[j] = ratio * e.jacobians[j*n+i]
	}
}

// Jacobians returns a row for each point, with ∂xᵢ/∂yₖ in column i*d+k.
func (c Chain) Jacobians(ctx context.Context, points linalg.Matrix, threads int) (linalg.Matrix, error) {
	return c.evaluate(ctx, points, threads, c.Dim()*c.Dim(), func(e *evaluator, out linalg.Matrix, lo, hi, n int) {
		e.differentiate(c.Stages, n)
		for i := range hi - lo {
			c.jacobian(out.Row(lo+i), e, i, n)
		}
	})
}

// Determinants returns the determinant of the Jacobian at each point.
func (c Chain) Determinants(ctx context.Context, points linalg.Matrix, threads int) ([]float64, error) {
	d := c.Dim()
	out, err := c.evaluate(ctx, points, threads, 1, func(e *evaluator, out linalg.Matrix, lo, hi, n int) {
		e.differentiate(c.Stages, n)
		jacobian := linalg.Matrix{Rows: d, Cols: d, Data: e.factor[:d*d]}
		for i := range hi - lo {
			c.jacobian(jacobian.Data, e, i, n)
			out.Data[lo+i] = jacobian.Det()
		}
	})
	return out.Data, err
}

// Outside reports for each point whether it is beyond the data of any stage:
// a clamp acts on it, or none of the finest patches reaches it.
func (c Chain) Outside(ctx context.Context, points linalg.Matrix, threads int) ([]bool, error) {
	outside := make([]bool, points.Rows)
	err := c.tiles(ctx, points, threads, func(e *evaluator) func(lo, hi int) {
		return func(lo, hi int) {
			e.move(c.Stages, c.From.load(e.points, points, lo, hi))
			copy(outside[lo:hi], e.outside[:])
		}
	})
	if err != nil {
		return nil, err
	}
	return outside, nil
}

// Linear returns the chain's Jacobian far from every region, in original units.
// For stages of degree 0 and 1 that is the Jacobian everywhere.
func (c Chain) Linear() linalg.Matrix {
	m := linalg.Identity(c.Dim())
	for _, s := range c.Stages {
		m = s.linear(c.Dim()).Mul(m)
	}
	for i := range m.Data {
		m.Data[i] *= c.To.Scale / c.From.Scale
	}
	return m
}
