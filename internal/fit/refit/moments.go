package refit

import (
	"context"

	"github.com/acpd-go/acpd/internal/num/buffer"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/multiindex"
)

type momentBuffers struct{ coords, features, weights, sums []float64 }

// sum returns Σₘ weights[m][c] φ_γ(pointₘ) at row γ and column c, for every γ up
// to the space's degree, or up to twice that. The next sum overwrites it.
//
// With φ_γ = x^a/a! · φ_γ′, where x is the first coordinate and γ′ covers the
// others, this is a matrix product of weighted powers of x with the features φ_γ′.
func (f *Fitter) sum(ctx context.Context, sp *space, twice bool, points, weights linalg.Matrix) (linalg.Matrix, error) {
	const chunkPoints, tileFloats = 512, 1 << 15
	order, rest, channels := sp.Degree(), sp.rest, weights.Cols
	if twice {
		order, rest = 2*order, sp.rest2
	}
	width := restTerms(rest, order)
	tile := min(max(tileFloats/width/kernel.Lanes, 1), 16) * kernel.Lanes
	chunks := (points.Rows + chunkPoints - 1) / chunkPoints
	for len(f.slots) < parallel.Slots(f.threads, chunks) {
		f.slots = append(f.slots, momentBuffers{})
	}
	f.total = buffer.Zeroed(f.total, (order+1)*channels*width)
	total := f.total
	err := parallel.Fold(ctx, f.threads, chunks, func(slot, chunk int) {
		b := &f.slots[slot]
		b.sums = buffer.Zeroed(b.sums, len(total))
		end := min(points.Rows, (chunk+1)*chunkPoints)
		for lo := chunk * chunkPoints; lo < end && ctx.Err() == nil; lo += tile {
			b.add(rest, order, rowRange(points, lo, min(lo+tile, end)), rowRange(weights, lo, min(lo+tile, end)))
		}
	}, func(slot, _ int) { kernel.Axpy(1, f.slots[slot].sums, total) })

	// Within a degree, the basis lists falling powers of x, so rising degrees of γ′.
	moments := linalg.Matrix{Rows: multiindex.Count(points.Cols, order), Cols: channels}
	f.moments = buffer.Resized(f.moments, moments.Rows*channels)
	moments.Data = f.moments[:0]
	for degree := range order + 1 {
		term := 0
		for a := degree; a >= 0; a-- {
			for end := restTerms(rest, degree-a); term < end; term++ {
				for c := range channels {
					moments.Data = append(moments.Data, total[(a*channels+c)*width+term])
				}
			}
		}
	}
	return moments, err
}

// add adds one tile of points to sums, which is indexed by a, channel and γ′.
func (b *momentBuffers) add(rest *multiindex.Basis, order int, points, weights linalg.Matrix) {
	n := (points.Rows + kernel.Lanes - 1) / kernel.Lanes * kernel.Lanes
	channels, width := weights.Cols, restTerms(rest, order)
	b.coords = buffer.Resized(b.coords, points.Cols*n)
	b.features = buffer.Resized(b.features, width*n)
	b.weights = buffer.Resized(b.weights, (order+1)*channels*n)
	transposeInto(b.coords, points, n)
	transposeInto(b.weights, weights, n)
	if rest != nil {
		rest.FeatureRows(b.features, b.coords[n:], n)
	} else {
		for i := range n {
			b.features[i] = 1
		}
	}
	x := b.coords[:n]
	for row := channels; row < (order+1)*channels; row++ {
		from, to, inverse := b.weights[(row-channels)*n:][:n], b.weights[row*n:][:n], 1/float64(row/channels)
		kernel.Times(to, from, x, inverse)
	}
	// Higher powers of x need fewer features; a few at a time fill the kernel's tiles.
	powers := (3 + channels) / channels
	for a := 0; a <= order; a += powers {
		rows := min(powers, order+1-a) * channels
		kernel.MulAddT(rows, restTerms(rest, order-a), n, 1, b.weights[a*channels*n:], n, b.features, n, b.sums[a*channels*width:], width)
	}
}

func restTerms(rest *multiindex.Basis, degree int) int {
	if rest == nil {
		return 1
	}
	return multiindex.Count(rest.Dim(), degree)
}

// transposeInto writes each column of m as a row of n values, padded with zeros.
func transposeInto(dst []float64, m linalg.Matrix, n int) {
	for k := range m.Cols {
		row, data, at, stride := dst[k*n:][:n], m.Data, k, m.Cols
		for i := range row[:m.Rows] {
			row[i], at = data[at], at+stride
		}
		clear(row[m.Rows:])
	}
}

func rowRange(m linalg.Matrix, lo, hi int) linalg.Matrix {
	return linalg.Matrix{Rows: hi - lo, Cols: m.Cols, Data: m.Data[lo*m.Cols : hi*m.Cols]}
}
