package sets

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/geom/shape"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/linalg"
)

const (
	// PoolSize is the most points in a pool.
	PoolSize = 1 << 17
	// A stray lies over strayDistance times as far from the coordinatewise median
	// as the nearest bulkShare of the points all do.
	bulkShare, strayDistance = 0.9, 3
	// An island lies within islandDistance times that limit, and its points within
	// islandSpacing times it of their neighbours.
	islandDistance, islandSpacing = 10, 0.1
)

func (in Input) counts(row int) bool { return in.Weights == nil || in.Weights[row] > 0 }

// counted returns the rows of some weight, or nil if that is all of them.
func (in Input) counted() (rows []int32) {
	if !slices.Contains(in.Weights, 0) {
		return nil
	}
	for row := range in.Weights {
		if in.counts(row) {
			rows = append(rows, int32(row))
		}
	}
	return rows
}

func (in Input) weighty() linalg.Matrix {
	if rows := in.counted(); rows != nil {
		return pick(in.Points, rows)
	}
	return in.Points
}

// pool returns the rows that stand for the set, and those among its strays that
// lie together: a small object far from the rest.
func (in Input) pool(seed uint64) (bulk, islands []int32) {
	rows := draw(in.Points.Rows, PoolSize, seed)
	if counted := in.counted(); counted != nil {
		rows = choose(counted, draw(len(counted), PoolSize, seed))
	}
	return withoutStrays(in.Points, withoutRepeats(in.Points, rows))
}

// draw returns the numbers under total, or n of them at random if they are more.
func draw(total, n int, seed uint64) []int32 {
	r, rows := rand.New(rand.NewPCG(seed, 0)), make([]int32, min(total, n))
	for i := range rows {
		if rows[i] = int32(i); total > n {
			lo, hi := int64(i)*int64(total)/int64(n), int64(i+1)*int64(total)/int64(n)
			rows[i] = int32(lo + r.Int64N(hi-lo))
		}
	}
	return rows
}

// withoutRepeats keeps one row for each place.
func withoutRepeats(p linalg.Matrix, rows []int32) []int32 {
	width := bits.Len(uint(2 * len(rows)))
	table := make([]int32, 1<<width) // rows from 1, by open addressing
	return slices.DeleteFunc(rows, func(row int32) bool {
		var hash uint64
		for _, v := range p.Row(int(row)) {
			hash = (bits.RotateLeft64(hash, 29) ^ math.Float64bits(v+0)) * 0x9e3779b97f4a7c15 // −0 + 0 is 0
		}
		at := int(hash >> (64 - width))
		for ; table[at] != 0; at = (at + 1) % len(table) {
			if slices.Equal(p.Row(int(table[at]-1)), p.Row(int(row))) {
				return true
			}
		}
		table[at] = row + 1
		return false
	})
}

func withoutStrays(p linalg.Matrix, rows []int32) (bulk, islands []int32) {
	sample := choose(rows, draw(len(rows), 1<<14, 0))
	median, values := make([]float64, p.Cols), make([]float64, len(sample))
	for k := range median {
		for i, row := range sample {
			values[i] = p.At(int(row), k)
		}
		median[k] = shape.Median(values)
	}
	// The largest coordinate difference stands in for distance: it cannot overflow.
	distance := func(row int32) (far float64) {
		for k, v := range p.Row(int(row)) {
			far = max(far, math.Abs(v-median[k]))
		}
		return far
	}
	for i, row := range sample {
		values[i] = distance(row)
	}
	limit := strayDistance * shape.Quantile(values, bulkShare)
	var strays []int32
	bulk = slices.DeleteFunc(rows, func(row int32) bool {
		far := distance(row)
		if far > limit && far < islandDistance*limit {
			strays = append(strays, row)
		}
		return limit > 0 && far > limit
	})
	return bulk, together(pick(p, strays), strays, islandSpacing*limit)
}

// together returns the rows, in two or three dimensions, whose points have several others within reach.
func together(points linalg.Matrix, rows []int32, reach float64) (kept []int32) {
	var near [8]spatial.Neighbour
	if points.Rows < len(near) || points.Cols != 2 && points.Cols != 3 {
		return nil
	}
	frame := warp.Frame{Center: slices.Clone(points.Row(0)), Scale: reach}
	scaled := vec.Rows(normalize.Into(frame, points))
	index := shape.NewIndex(scaled)
	for i, p := range scaled {
		if index.Neighbours(near[:], p)[len(near)-1].Distance2 < 1 {
			kept = append(kept, rows[i])
		}
	}
	return kept
}

func choose[T int32 | float64](from []T, at []int32) []T {
	chosen := make([]T, len(at))
	for i, place := range at {
		chosen[i] = from[place]
	}
	return chosen
}

// pick returns a copy of some rows of m, which may have no columns.
func pick(m linalg.Matrix, rows []int32) linalg.Matrix {
	picked := linalg.Matrix{Rows: len(rows), Cols: m.Cols, Data: make([]float64, len(rows)*m.Cols)}
	for i, row := range rows {
		copy(picked.Data[i*m.Cols:], m.Data[int(row)*m.Cols:][:m.Cols])
	}
	return picked
}
