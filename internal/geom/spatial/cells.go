package spatial

import (
	"math"
	"slices"

	"github.com/acpd-go/acpd/linalg"
)

// Cells stands in for a set with a few points: the means of cells, and how many
// points each holds. It always splits the cell with the most squared error, so
// it covers sparse parts as a random sample would not, and keeps the set's
// distribution of mass far more exactly. Row order has no say.
type Cells struct {
	points linalg.Matrix
	heap   []cell // by falling error
}

// cell is a range of rows and the plane that would split it.
type cell struct {
	lo, hi, axis int
	cut, error   float64
	mean         []float64
}

// NewCells starts with one cell of at least one point. It takes over their storage.
func NewCells(points linalg.Matrix) *Cells {
	c := &Cells{points: points}
	c.push(0, points.Rows)
	return c
}

// Refine splits until there are n cells or each holds only copies of one point,
// which is what exact reports. It returns their means and counts.
func (c *Cells) Refine(n int) (means linalg.Matrix, counts []float64, exact bool) {
	for len(c.heap) < n && c.heap[0].error > 0 {
		worst := c.pop()
		middle := c.partition(worst)
		if middle == worst.lo || middle == worst.hi { // they differ only by rounding
			worst.error = 0
			c.insert(worst)
			continue
		}
		c.push(worst.lo, middle)
		c.push(middle, worst.hi)
	}
	cells := slices.Clone(c.heap)
	slices.SortFunc(cells, func(a, b cell) int { return a.lo - b.lo })
	means, counts = linalg.NewMatrix(len(cells), c.points.Cols), make([]float64, len(cells))
	for i, cell := range cells {
		copy(means.Row(i), cell.mean)
		counts[i] = float64(cell.hi - cell.lo)
	}
	return means, counts, c.heap[0].error == 0
}

// push measures the rows from lo up to hi and adds them as a cell.
func (c *Cells) push(lo, hi int) {
	d, count := c.points.Cols, float64(hi-lo)
	data, next := c.points.Data[lo*d:hi*d], cell{lo: lo, hi: hi, mean: make([]float64, d)}
	var widest float64
	for k, first := range data[:d] {
		var sum, squares float64
		for i := k; i < len(data); i += d {
			v := data[i] - first
			sum, squares = sum+v, squares+v*v
		}
		next.mean[k] = first + sum/count
		scatter := max(0, squares-sum*sum/count)
		next.error += scatter
		if scatter > clearlyWider*widest {
			next.axis, widest = k, scatter
		}
	}
	// On a grid, points lie on the mean and cells have equal errors. Break those
	// ties by a rule, or rounding would, and differently in other units.
	next.cut = next.mean[next.axis] + 1e-4*math.Sqrt(widest/count)
	_, tiebreak := math.Modf(float64(lo) * math.Phi)
	next.error *= 1 + 1e-3*tiebreak
	c.insert(next)
}

// partition moves the cell's points below its cut to the front, and returns
// where the others start.
func (c *Cells) partition(of cell) int {
	d, key := c.points.Cols, c.points.Data[of.axis:]
	i, j := of.lo, of.hi-1
	for {
		for i <= j && key[i*d] < of.cut {
			i++
		}
		for i <= j && key[j*d] >= of.cut {
			j--
		}
		if i > j {
			return i
		}
		swapRows(c.points, i, j)
	}
}

func (c *Cells) insert(next cell) {
	c.heap = append(c.heap, next)
	h := c.heap
	for i := len(h) - 1; i > 0 && h[(i-1)/2].error < h[i].error; i = (i - 1) / 2 {
		h[i], h[(i-1)/2] = h[(i-1)/2], h[i]
	}
}

func (c *Cells) pop() cell {
	worst, h := c.heap[0], c.heap[:len(c.heap)-1]
	c.heap[0], c.heap = c.heap[len(h)], h
	for i, child := 0, 1; child < len(h); i, child = child, 2*child+1 {
		if child+1 < len(h) && h[child+1].error > h[child].error {
			child++
		}
		if h[i].error >= h[child].error {
			break
		}
		h[i], h[child] = h[child], h[i]
	}
	return worst
}

func swapRows(m linalg.Matrix, i, j int) {
	p, q := m.Data[i*m.Cols:][:m.Cols], m.Data[j*m.Cols:][:m.Cols]
	for k := range p {
		p[k], q[k] = q[k], p[k]
	}
}
