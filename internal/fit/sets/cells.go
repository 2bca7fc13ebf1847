package sets

import (
	"math"
	"slices"

	"github.com/acpd-go/acpd/linalg"
)

// clearlyWider keeps equal sides, as a grid has, from being told apart by rounding.
const clearlyWider = 1 + 1e-6

// A cutter cuts a set into cells. It always splits the cell with the most squared
// error, so it covers sparse parts as a random sample would not, and keeps the
// set's distribution of mass far more exactly. Row order has no say.
type cutter struct {
	dim int
	// A row is a point, its mass, its area, and then its features. The mass is
	// the area times the user's weight. Outside a mesh every area is 1.
	rows linalg.Matrix
	heap []cell // by falling error
}

// cell is a range of rows and the plane that would split it.
type cell struct {
	lo, hi, axis int
	cut, error   float64
}

// newCutter starts with one cell of at least one point. The areas may be nil.
func newCutter(points linalg.Matrix, areas []float64, guide Guidance) *cutter {
	d := points.Cols
	c := &cutter{dim: d, rows: linalg.NewMatrix(points.Rows, d+2+guide.Features.Cols)}
	for i := range points.Rows {
		row, area := c.rows.Row(i), 1.0
		if areas != nil {
			area = max(areas[i], 1e-30)
		}
		copy(row, points.Row(i))
		if row[d], row[d+1] = area*guide.Weight(i), area; guide.Features.Cols > 0 {
			copy(row[d+2:], guide.Features.Row(i))
		}
	}
	c.push(0, points.Rows)
	return c
}

// refine splits until there are n cells or each holds only one place, which is
// what whole reports. It returns a row for each: its sums of mass and area, and
// its means of the rest.
func (c *cutter) refine(n int) (cells linalg.Matrix, whole bool) {
	if n >= c.rows.Rows {
		return c.rows, true
	}
	c.heap = slices.Grow(c.heap, max(0, n-len(c.heap)))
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
	ordered := slices.Clone(c.heap)
	slices.SortFunc(ordered, func(a, b cell) int { return a.lo - b.lo })
	cells = linalg.NewMatrix(len(ordered), c.rows.Cols)
	for i, cell := range ordered {
		c.average(cells.Row(i), cell)
	}
	return cells, c.heap[0].error == 0
}

func (c *cutter) average(mean []float64, of cell) {
	var mass, area float64
	for i := of.lo; i < of.hi; i++ {
		row := c.rows.Data[i*len(mean):][:len(mean)]
		mass, area = mass+row[c.dim], area+row[c.dim+1]
		for k, v := range row {
			mean[k] += row[c.dim] * v
		}
	}
	for k := range mean {
		mean[k] /= mass
	}
	mean[c.dim], mean[c.dim+1] = mass, area
}

// push measures the rows from lo up to hi and adds them as a cell.
func (c *cutter) push(lo, hi int) {
	width := c.rows.Cols
	data, next := c.rows.Data[lo*width:hi*width], cell{lo: lo, hi: hi}
	var widest float64
	for k, first := range data[:c.dim] {
		var mass, sum, squares float64
		for i := 0; i < len(data); i += width {
			v, m := data[i+k]-first, data[i+c.dim]
			mass, sum, squares = mass+m, sum+m*v, squares+m*v*v
		}
		scatter := max(0, squares-sum*sum/mass)
		next.error += scatter
		// On a grid, points lie on the mean and cells have equal errors. Break those
		// ties by a rule, or rounding would, and differently in other units.
		if scatter > clearlyWider*widest {
			next.axis, next.cut, widest = k, first+sum/mass+1e-4*math.Sqrt(scatter/mass), scatter
		}
	}
	tiebreak := float64(lo) * math.Phi
	next.error *= 1 + 1e-3*(tiebreak-math.Floor(tiebreak))
	c.insert(next)
}

// partition moves the cell's points below its cut to the front, and returns
// where the others start.
func (c *cutter) partition(of cell) int {
	width, data, key := c.rows.Cols, c.rows.Data, c.rows.Data[of.axis:]
	i, j := of.lo, of.hi-1
	for {
		for i <= j && key[i*width] < of.cut {
			i++
		}
		for i <= j && key[j*width] >= of.cut {
			j--
		}
		if i > j {
			return i
		}
		p, q := data[i*width:][:width], data[j*width:][:width]
		for k := range p {
			p[k], q[k] = q[k], p[k]
		}
	}
}

func (c *cutter) insert(next cell) {
	c.heap = append(c.heap, next)
	h := c.heap
	for i := len(h) - 1; i > 0 && h[(i-1)/2].error < h[i].error; i = (i - 1) / 2 {
		h[i], h[(i-1)/2] = h[(i-1)/2], h[i]
	}
}

func (c *cutter) pop() cell {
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
