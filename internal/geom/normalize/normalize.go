// Package normalize chooses the frames in which two sets are registered.
package normalize

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/linalg"
)

// Extent is where a set lies: its centroid, RMS radius and number of points.
type Extent struct {
	Center []float64
	Radius float64
	Count  int
}

// Measure returns the extent of all the points.
func Measure(p linalg.Matrix) Extent {
	center := spatial.Centroid(p)
	return Extent{center, spatial.Radius(p, center), p.Rows}
}

// Each gives each set zero mean and unit radius. A set with no size, or any
// moving set if oneScale is set, borrows the other's scale.
func Each(fixed, moving Extent, oneScale bool) (to, from warp.Frame) {
	if oneScale || fixed.Radius == 0 || moving.Radius == 0 {
		fixed.Radius = max(fixed.Radius, moving.Radius)
		moving.Radius = fixed.Radius
	}
	return fixed.Frame(), moving.Frame()
}

// Joint gives the union of the sets zero mean and unit radius.
func Joint(a, b Extent) warp.Frame {
	share := float64(b.Count) / float64(a.Count+b.Count)
	union, gap := Extent{Center: make([]float64, len(a.Center))}, 0.0
	for k, v := range a.Center {
		union.Center[k] = v + share*(b.Center[k]-v)
		gap = math.Hypot(gap, b.Center[k]-v)
	}
	within := math.Hypot(math.Sqrt(1-share)*a.Radius, math.Sqrt(share)*b.Radius)
	union.Radius = math.Hypot(within, math.Sqrt(share*(1-share))*gap)
	return union.Frame()
}

// Frame returns the frame that gives this extent zero mean and unit radius.
func (e Extent) Frame() warp.Frame {
	if e.Radius == 0 {
		return warp.Frame{Center: e.Center, Scale: 1}
	}
	return warp.Frame{Center: e.Center, Scale: e.Radius}
}

// Into returns the points in a frame. Coordinates saturate far out, where
// nothing is matched, so that squared distances stay finite.
func Into(f warp.Frame, p linalg.Matrix) linalg.Matrix {
	const farthest = 1e120
	out := linalg.NewMatrix(p.Rows, p.Cols)
	for at := 0; at < len(out.Data); at += p.Cols {
		from, to := p.Data[at:][:p.Cols], out.Data[at:][:p.Cols]
		for k, center := range f.Center[:p.Cols] {
			v := (from[k] - center) / f.Scale
			if v*v > farthest*farthest {
				v = math.Copysign(farthest, v)
			}
			to[k] = v
		}
	}
	return out
}

// Thin returns p if it has at most n rows, and otherwise a copy of n of them,
// drawn at random. Two sets thinned with different seeds keep unrelated rows.
func Thin(p linalg.Matrix, n int, seed uint64) linalg.Matrix {
	if p.Rows <= n {
		return p
	}
	r, out := rand.New(rand.NewPCG(seed, 0)), linalg.NewMatrix(n, p.Cols)
	for i := range n {
		lo, hi := int(int64(i)*int64(p.Rows)/int64(n)), int(int64(i+1)*int64(p.Rows)/int64(n))
		copy(out.Row(i), p.Row(lo+r.IntN(hi-lo)))
	}
	return out
}

// Bulk returns the points that are not strays; that is p itself if none is.
// A stray lies over strayDistance times as far from the coordinatewise median
// as the nearest bulkShare of the points all do.
func Bulk(p linalg.Matrix) linalg.Matrix {
	const bulkShare, strayDistance, enough = 0.9, 3, 1 << 14
	sample := Thin(p, enough, 0)
	median, values := make([]float64, p.Cols), make([]float64, sample.Rows)
	for k := range median {
		for i := range values {
			values[i] = sample.At(i, k)
		}
		slices.Sort(values)
		median[k] = values[len(values)/2]
	}
	// The largest coordinate difference stands in for distance: it cannot overflow.
	distance := func(point []float64) (far float64) {
		for k, v := range point {
			far = max(far, math.Abs(v-median[k]))
		}
		return far
	}
	for i := range values {
		values[i] = distance(sample.Row(i))
	}
	slices.Sort(values)
	limit := strayDistance * values[int(bulkShare*float64(len(values)))]
	count := 0
	for i := range p.Rows {
		if distance(p.Row(i)) <= limit {
			count++
		}
	}
	if count == p.Rows || limit == 0 {
		return p
	}
	bulk := linalg.Matrix{Rows: count, Cols: p.Cols, Data: make([]float64, 0, count*p.Cols)}
	for i := range p.Rows {
		if distance(p.Row(i)) <= limit {
			bulk.Data = append(bulk.Data, p.Row(i)...)
		}
	}
	return bulk
}
