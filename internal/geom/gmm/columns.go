package gmm

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/num/buffer"
	"github.com/acpd-go/acpd/internal/num/kernel"
)

// pass holds what all the chunks of one Run share.
type pass struct {
	scale               float64 // 1/2σ²
	outlier, logOutlier float64 // c
	logCut              float64 // a term below e^logCut of its column's total may be skipped
	counts, eta         []float64

	isSingle bool
	single
}

// columns turns a chunk of fixed points, a few columns of P at a time, into
// partial sums.
type columns struct {
	*EStep
	pass

	sums    []float64 // this chunk's PX and ρ, laid out as blocks
	touched []bool    // the blocks of sums in use
	spread  float64

	box      []float64 // round the current leaf
	near     []int32   // the blocks near it
	logFloor float64   // near suffices for columns whose total is at least e^logFloor
	logLeast float64   // the lowest column total in the current leaf

	terms, queries, values []float64

	singleSums, singleTerms []kernel.Block
	tooDeep                 bool // for single precision
}

// prepare makes the buffers that a pass needs, unless an earlier one has.
func (c *columns) prepare(p pass) {
	c.pass, c.tooDeep = p, false
	dim, blocks := len(c.origin), c.moving.Blocks()
	switch {
	case p.isSingle && len(c.singleSums) == 0:
		c.singleSums, c.singleTerms = buffer.Zeroed(c.singleSums, blocks), buffer.Zeroed(c.singleTerms, blocks)
	case !p.isSingle && len(c.sums) == 0:
		c.sums, c.terms = buffer.Zeroed(c.sums, len(c.blocks)), buffer.Zeroed(c.terms, blocks*kernel.Group*kernel.Lanes)
		c.queries, c.values = buffer.Zeroed(c.queries, kernel.Group*dim), buffer.Zeroed(c.values, kernel.Group*(dim+1))
	}
}

// channels is the number of rows in a block of sums.
func (p *pass) channels(dim int) int {
	if p.isSingle {
		return len(kernel.Block{})
	}
	return dim + 1
}

// run adds the columns of the fixed leaves from first up to end.
func (c *columns) run(ctx context.Context, p pass, first, end int) {
	// What may be skipped depends on a column's total, which is known only
	// afterwards. Guess a little under the last leaf's, and redo when wrong.
	const caution = 1.5
	c.prepare(p)
	c.logLeast = 0
	for leaf := first; leaf < end && !c.tooDeep && ctx.Err() == nil; leaf++ {
		c.box = c.fixedBoxes.Row(leaf)
		c.gather(max(c.logLeast-caution, c.logOutlier))
		c.logLeast = math.Inf(1)
		last := min((leaf+1)*kernel.Lanes, c.fixed.Points.Rows)
		for i := leaf * kernel.Lanes; i < last; i += kernel.Group {
			if p.isSingle {
				c.addSingleGroup(i, min(kernel.Group, last-i))
			} else {
				c.addGroup(i, min(kernel.Group, last-i))
			}
		}
	}
}

// gather lists the blocks that matter to the current leaf's columns, provided
// that each has a total of at least e^logFloor.
func (c *columns) gather(logFloor float64) {
	c.logFloor = logFloor
	c.near = c.moving.Within(c.near, c.box, -(c.logCut+logFloor)/c.scale)
	for _, block := range c.near {
		c.touched[block] = true
	}
}

// addGroup adds the columns of count fixed points, from the first in tree order.
func (c *columns) addGroup(first, count int) {
	dim := len(c.origin)
	for j := range kernel.Group {
		copy(c.queries[j*dim:], c.fixed.Points.Row(first+min(j, count-1)))
	}
	mass, total := c.weigh()
	clear(c.values)
	for j := range count {
		share, values := 1/total[j], c.values[j*(dim+1):]
		row := c.fixed.Rows[first+j]
		if c.counts != nil {
			share *= c.counts[row]
		}
		var radius2 float64
		for k, o := range c.origin {
			v := c.queries[j*dim+k] - o
			values[k] = share * v
			radius2 += v * v
		}
		values[dim] = share
		c.eta[row] = share * mass[j]
		c.spread += share * mass[j] * radius2
	}
	kernel.Scatter(c.sums, c.terms, c.near, dim+1, c.values)
}

// Column totals below this may have lost terms to underflow.
const smallestTotal = 1e-200

// weigh fills terms with πK for the queries. It returns each column's sum
// without and with c, all three times some factor of the column's own.
func (c *columns) weigh() (mass, total [kernel.Group]float64) {
	var shift [kernel.Group]float64
	for {
		mass = kernel.Gauss(c.terms, c.blocks, c.near, len(c.origin), c.queries, c.scale, &shift)
		least := math.Inf(1)
		for j, v := range mass {
			total[j] = v + c.outlier
			least = min(least, total[j])
		}
		if least < smallestTotal {
			return c.weighShifted()
		}
		// Skipped terms only add to a total, so least is a true floor.
		logLeast := math.Log(least)
		if logLeast >= c.logFloor || c.logFloor <= c.logOutlier || len(c.near) == len(c.touched) {
			c.logLeast = min(c.logLeast, logLeast)
			return mass, total
		}
		c.gather(logLeast)
	}
}

// weighShifted is weigh for columns that underflow. Each is measured from its
// nearest centre, or from c if that is larger.
func (c *columns) weighShifted() (mass, total [kernel.Group]float64) {
	// Past this exponent a distance's rounding error alone would overflow the
	// term, so it counts as an outlier.
	const largestShift = 1e17
	dim := len(c.origin)
	var shift [kernel.Group]float64
	logFloor := math.Inf(1)
	for j := range shift {
		nearest := c.moving.Nearest(c.queries[j*dim : (j+1)*dim])
		shift[j] = min(c.scale*nearest.Distance2, -c.logOutlier, largestShift)
		weight := c.lane(nearest.Index)[dim*kernel.Lanes]
		logFloor = min(logFloor, weight-shift[j]*(1+1e-12))
	}
	c.gather(logFloor)
	c.logLeast = min(c.logLeast, logFloor)
	mass = kernel.Gauss(c.terms, c.blocks, c.near, dim, c.queries, c.scale, &shift)
	for j, v := range mass {
		total[j] = max(v+math.Exp(c.logOutlier+shift[j]), smallestTotal)
	}
	return mass, total
}

// drain moves the chunk's sums into total and returns its Σ ηₙ‖xₙ − origin‖².
func (c *columns) drain(total []float64) float64 {
	size := c.channels(len(c.origin)) * kernel.Lanes
	for first := 0; first < len(c.touched); first++ {
		end := first
		for ; end < len(c.touched) && c.touched[end]; end++ {
			c.touched[end] = false
		}
		switch {
		case end == first:
		case c.isSingle:
			kernel.Drain(total[first*size:end*size], c.singleSums[first:end])
		default:
			sums := c.sums[first*size : end*size]
			kernel.Axpy(1, sums, total[first*size:end*size])
			clear(sums)
		}
		first = end
	}
	spread := c.spread
	c.spread = 0
	return spread
}
