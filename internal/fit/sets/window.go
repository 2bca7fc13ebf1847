package sets

import (
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/linalg"
)

// Near returns points of the set, in a tree, that include any copies of the given
// ones, if those are within about two spacings of them.
func (s *Set) Near(ctx context.Context, points linalg.Matrix, threads int) (*Sample, error) {
	if s.all.Rows <= PoolSize {
		all, _ := s.request(Subset(PoolSize), threads)
		return all(), nil
	}
	cells := s.Sample(Cells(2600))
	spacing := cells.Spacing * math.Sqrt(float64(cells.Len())/float64(s.all.Rows)) // as on a surface
	near, err := around(ctx, s.all, s.Frame, points, 2*spacing+1e-9, threads)
	if err != nil || near.Rows == 0 {
		return cells, err
	}
	mass := make([]float64, near.Rows)
	for i := range mass {
		mass[i] = 1
	}
	return s.newSample(near, mass, Guidance{}, nil, false, threads), nil
}

// around returns, in the frame, those of all the points that lie within reach of
// a centre along every axis, and some that lie a little further. It takes one
// pass, where a tree over millions of points would take longer than the whole fit.
func around(ctx context.Context, all linalg.Matrix, frame warp.Frame, centers linalg.Matrix, reach float64, threads int) (linalg.Matrix, error) {
	const (
		hashBits = 22
		chunk    = 1 << 14
	)
	strides := [...]uint64{0x9e3779b97f4a7c15, 0xc2b2ae3d27d4eb4f, 0x165667b19e3779f9}
	axes, inverse := min(all.Cols, len(strides)), 1/reach
	// A cube's key is linear in its place, so its neighbours' follow by addition.
	key := func(point []float64) (sum uint64) {
		for k, v := range point[:axes] {
			sum += uint64(int64(math.Floor(v*inverse))) * strides[k]
		}
		return sum
	}
	steps := []uint64{0}
	for _, stride := range strides[:axes] {
		for _, s := range steps {
			steps = append(steps, s-stride, s+stride)
		}
	}
	marked := make([]uint64, 1<<hashBits/64)
	for i := range centers.Rows {
		center := key(centers.Row(i))
		for _, s := range steps {
			bit := (center + s) >> (64 - hashBits)
			marked[bit/64] |= 1 << (bit % 64)
		}
	}
	kept := make([][]float64, (all.Rows+chunk-1)/chunk)
	err := parallel.Ranges(ctx, threads, all.Rows, chunk, func(lo, hi int) {
		part := normalize.Into(frame, linalg.Matrix{Rows: hi - lo, Cols: all.Cols, Data: all.Data[lo*all.Cols : hi*all.Cols]})
		for i := range part.Rows {
			if bit := key(part.Row(i)) >> (64 - hashBits); marked[bit/64]>>(bit%64)&1 != 0 {
				kept[lo/chunk] = append(kept[lo/chunk], part.Row(i)...)
			}
		}
	})
	data := slices.Concat(kept...)
	return linalg.Matrix{Rows: len(data) / all.Cols, Cols: all.Cols, Data: data}, err
}
