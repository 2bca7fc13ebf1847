package householder

import (
	"context"

	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/internal/num/parallel"
)

const (
	// BlockRows is the most rows that Reduce asks for at once.
	BlockRows = 256

	panel        = 8 // reflectors applied together
	maxChunks    = 64
	memoryBudget = 256 << 20 // bytes of triangles, beyond which fewer threads work
)

// Tall describes a matrix [A B] whose rows are made on demand.
type Tall struct {
	Rows  int
	Cols  int // of A
	Extra int // columns of B
	// Fill writes rows lo to hi, with element (lo+i, j) at block[j*n+i], and
	// zeros for i from hi-lo to n, a multiple of kernel.Lanes. It may use
	// scratch, which has Scratch×n floats, and is called concurrently.
	Fill    func(block, scratch []float64, n, lo, hi int)
	Scratch int
}

// Reduce returns [R C], column by column with Cols rows, where R is upper
// triangular and |R·x − C| differs from |A·x − B| by a constant. The bits do not
// depend on threads.
func (m Tall) Reduce(ctx context.Context, threads int) ([]float64, error) {
	// Merging a triangle costs as much as Cols/3 rows, and merges take turns.
	chunks := 1
	for chunks < maxChunks && m.Rows/(2*chunks) >= max(4*m.Cols, 4*BlockRows) {
		chunks *= 2
	}
	width := m.Cols + m.Extra
	threads = min(parallel.Workers(threads, chunks), max(2, memoryBudget/(2*8*width*(m.Cols+BlockRows))))
	type slot struct {
		*triangle
		block []float64
	}
	slots := make([]slot, parallel.Slots(threads, chunks))
	var total *triangle
	size := (m.Rows + chunks - 1) / chunks
	err := parallel.Fold(ctx, threads, chunks, func(i, chunk int) {
		s := &slots[i]
		if s.triangle == nil {
			s.triangle = newTriangle(m.Cols, width)
		}
		if s.block == nil {
			s.block = make([]float64, (width+m.Scratch)*padded(min(BlockRows, size)))
		}
		end := min(m.Rows, (chunk+1)*size)
		for lo := chunk * size; lo < end && ctx.Err() == nil; lo += BlockRows {
			hi := min(end, lo+BlockRows)
			n := padded(hi - lo)
			m.Fill(s.block[:width*n], s.block[width*n:][:m.Scratch*n], n, lo, hi)
			s.absorb(ctx, s.block, n, false)
		}
	}, func(i, chunk int) {
		s := &slots[i]
		if chunk == 0 {
			total, s.triangle = s.triangle, nil
			return
		}
		total.absorb(ctx, s.data, m.Cols, true)
		clear(s.data)
	})
	if err != nil {
		return nil, err
	}
	return total.data, nil
}

func padded(n int) int { return (n + kernel.Lanes - 1) / kernel.Lanes * kernel.Lanes }

// A triangle is the [R C] of the rows that it has absorbed.
type triangle struct {
	rows, width int
	data        []float64
	// A panel's reflectors multiply to I − U·T·Uᵀ. Column j of U has heads[j]
	// in one row of the triangle, and the block's column below it.
	heads        [panel]float64
	t            [panel * panel]float64
	dots, update []float64 // width × panel
}

func newTriangle(rows, width int) *triangle {
	return &triangle{
		rows: rows, width: width,
		data:   make([]float64, rows*width),
		dots:   make([]float64, width*panel),
		update: make([]float64, width*panel),
	}
}

// absorb folds in a block of n rows and overwrites it. If the block is itself
// upper triangular, its zeros are skipped.
func (r *triangle) absorb(ctx context.Context, block []float64, n int, upper bool) {
	for first := 0; first < r.rows && ctx.Err() == nil; first += panel {
		size, height := min(panel, r.rows-first), n
		if upper {
			height = first + size
		}
		r.factorPanel(block[first*n:], n, height, first, size)
		if first+size < r.width {
			r.applyPanel(block[first*n:], n, height, first, size)
		}
	}
}

// factorPanel makes the reflectors for size columns from first on, with which
// block begins.
func (r *triangle) factorPanel(block []float64, stride, height, first, size int) {
	clear(r.t[:])
	clear(r.heads[:])
	for j := range size {
		v := block[j*stride:][:height]
		var dots [panel]float64
		kernel.MulAddT(1, size, height, 1, v, stride, block, stride, dots[:], panel)
		if dots[j] < negligible {
			continue
		}
		row := r.data[first*r.rows+first+j:]
		beta := reflection(row[j*r.rows], dots[j])
		head := row[j*r.rows] - beta
		tau := -1 / (beta * head)
		row[j*r.rows], r.heads[j] = beta, head
		for c := j + 1; c < size; c++ {
			w := tau * (head*row[c*r.rows] + dots[c])
			row[c*r.rows] -= w * head
			kernel.Axpy(-w, v, block[c*stride:][:height])
		}
		for i := range j {
			var sum float64
			for k := i; k < j; k++ {
				sum += r.t[i*panel+k] * dots[k]
			}
			r.t[i*panel+j] = -tau * sum
		}
		r.t[j*panel+j] = tau
	}
}

// applyPanel applies the panel's reflectors to all later columns.
func (r *triangle) applyPanel(block []float64, stride, height, first, size int) {
	count, rest := r.width-first-size, block[size*stride:]
	top, heads := r.data[(first+size)*r.rows+first:], r.heads[:size]
	for c := range count {
		dots, column := r.dots[c*panel:][:size], top[c*r.rows:][:size]
		for j, head := range heads {
			dots[j] = head * column[j]
		}
	}
	kernel.MulAddT(count, size, height, 1, rest, stride, block, stride, r.dots, panel)
	clear(r.update[:count*panel])
	kernel.MulAdd(count, size, size, 1, r.dots, panel, r.t[:], panel, r.update, panel)
	kernel.MulAdd(count, height, size, -1, r.update, panel, block, stride, rest, stride)
	for c := range count {
		update, column := r.update[c*panel:][:size], top[c*r.rows:][:size]
		for j, head := range heads {
			column[j] -= head * update[j]
		}
	}
}
