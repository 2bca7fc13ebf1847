package spatial

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/linalg"
)

const (
	serialBuild  = 1 << 14  // the number of points up to which one goroutine arranges a part
	shortRun     = 16       // and up to which it sorts them
	clearlyWider = 1 + 1e-6 // keeps equal sides, as a grid has, from being told apart by rounding
)

// part is some consecutive points, with the input row of each.
type part struct {
	dim    int
	points []float64
	rows   []int32
}

func (p part) slice(lo, hi int) part {
	return part{p.dim, p.points[lo*p.dim : hi*p.dim], p.rows[lo:hi]}
}

// arrange puts points in tree order, and returns the row that each had.
func arrange(ctx context.Context, points linalg.Matrix, threads int) ([]int32, error) {
	rows := make([]int32, points.Rows)
	for i := range rows {
		rows[i] = int32(i)
	}
	for level := []part{{points.Cols, points.Data[:points.Rows*points.Cols], rows}}; len(level) > 0; {
		next := make([]part, 2*len(level))
		err := parallel.For(ctx, threads, len(level), func(_, i int) {
			box := make([]float64, 2*points.Cols)
			if p := level[i]; len(p.rows) > serialBuild {
				next[2*i], next[2*i+1] = p.split(p.widest(box))
			} else {
				p.arrange(box, make([]float64, shortRun*p.dim))
			}
		})
		if err != nil {
			return nil, err
		}
		level = slices.DeleteFunc(next, func(p part) bool { return p.rows == nil })
	}
	return rows, nil
}

// arrange sorts the last runs wholly, so that the order does not echo the input's.
func (p part) arrange(box, scratch []float64) {
	axis := p.widest(box)
	if len(p.rows) <= shortRun {
		p.sort(axis, scratch)
		return
	}
	left, right := p.split(axis)
	left.arrange(box, scratch)
	right.arrange(box, scratch)
}

func (p part) widest(box []float64) (axis int) {
	kernel.Bound(box, p.points)
	for k := 1; k < p.dim; k++ {
		if box[p.dim+k]-box[k] > clearlyWider*(box[p.dim+axis]-box[axis]) {
			axis = k
		}
	}
	return axis
}

// Split returns how many of a cell's n > 1 points its first child has: the
// largest power of two below n.
func Split(n int) int { return 1 << (bits.Len(uint(n-1)) - 1) }

// split parts the points along an axis (quickselect).
func (p part) split(axis int) (left, right part) {
	nth := Split(len(p.rows))
	state := uint64(nth)
	for lo, hi := 0, len(p.rows); lo < nth && nth < hi; {
		rest := p.slice(lo, hi)
		pivot := rest.pivot(axis, nth-lo, &state)
		cut := lo + rest.partition(axis, pivot)
		if cut == lo { // the pivot is the least, and all its copies go first
			if cut += rest.partition(axis, math.Nextafter(pivot, math.Inf(1))); cut == lo || cut > nth {
				break
			}
		}
		if cut <= nth {
			lo = cut
		} else {
			hi = cut
		}
	}
	return p.slice(0, nth), p.slice(nth, len(p.rows))
}

// pivot guesses the coordinate of rank nth. Its samples are scattered, to keep
// sorted and periodic input from taking quadratic time.
func (p part) pivot(axis, nth int, state *uint64) float64 {
	count := len(p.rows)
	draw := func() float64 {
		*state = *state*6364136223846793005 + 1442695040888963407
		return p.points[int((*state>>32)*uint64(count)>>32)*p.dim+axis]
	}
	if count < 128 {
		a, b, c := draw(), draw(), draw()
		return max(min(a, b), min(max(a, b), c))
	}
	var buffer [255]float64
	sample := buffer[:min(len(buffer), int(math.Sqrt(float64(count))/2))]
	for i := range sample {
		sample[i] = draw()
	}
	slices.Sort(sample)
	// Aiming a little towards the middle leaves the rank in the smaller part.
	share := float64(nth) / float64(count)
	return sample[int(share*float64(len(sample))+(1-2*share)*1.5)]
}

// partition moves the points below pivot on an axis to the front, and counts
// them. It swaps every point, which costs less than a branch on each.
func (p part) partition(axis int, pivot float64) (below int) {
	data, rows := p.points, p.rows
	switch p.dim {
	case 3:
		for i, row := range rows {
			a, b := data[3*i:3*i+3:3*i+3], data[3*below:3*below+3:3*below+3]
			step := oneIf(a[axis] < pivot)
			a[0], a[1], a[2], b[0], b[1], b[2] = b[0], b[1], b[2], a[0], a[1], a[2]
			rows[i], rows[below] = rows[below], row
			below += step
		}
	default:
		for i, row := range rows {
			a, b := data[p.dim*i:][:p.dim], data[p.dim*below:][:p.dim]
			step := oneIf(a[axis] < pivot)
			for k := range a {
				a[k], b[k] = b[k], a[k]
			}
			rows[i], rows[below] = rows[below], row
			below += step
		}
	}
	return below
}

// sort orders a short run along an axis, by counting what comes before each point.
func (p part) sort(axis int, scratch []float64) {
	var (
		keys        [shortRun]int64
		rows, ranks [shortRun]int32
	)
	copy(scratch, p.points)
	for i := range copy(rows[:], p.rows) {
		// As integers, even NaNs have an order, so no two points share a rank.
		key := int64(math.Float64bits(scratch[i*p.dim+axis]))
		key ^= key >> 63 & math.MaxInt64
		keys[i] = key
		rank := int32(i)
		for j, other := range keys[:i] {
			after := int32(oneIf(other > key))
			ranks[j] += after
			rank -= after
		}
		ranks[i] = rank
	}
	for i, rank := range ranks[:len(p.rows)] {
		p.rows[rank] = rows[i]
		to := p.points[int(rank)*p.dim:][:p.dim]
		for k := range to {
			to[k] = scratch[i*p.dim+k]
		}
	}
}

// oneIf compiles to no branch.
func oneIf(ok bool) int {
	if ok {
		return 1
	}
	return 0
}
