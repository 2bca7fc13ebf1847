package cpd

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/num/kernel"
)

// pass holds what all the chunks of one Run share.
type pass struct {
	scale               float64 // 1/2σ²
	outlier, logOutlier float64 // c
	logCut              float64 // a term below e^logCut of its column's total may be skipped
	counts, eta         []float64
}

// columns turns a chunk of fixed points, a few columns of P at a time, into
// partial sums.
type columns struct {
	*EStep
	pass

	sums    []float64 // this chunk's PX and ρ, laid out as blocks
	touched []bool    // the blocks of sums in use
	spread  float64

	near     []int32 // the blocks near the current leaf
	logFloor float64 // near suffices for columns whose total is at least e^logFloor
	logLeast float64 // the lowest column total in the current leaf

	box, terms, queries, values []float64
}

func newColumns(e *EStep) *columns {
	dim, blocks := len(e.origin), e.moving.Blocks()
	return &columns{
		EStep:   e,
		sums:    make([]float64, len(e.total)),
		touched: make([]bool, blocks),
		box:     make([]float64, 2*dim),
		terms:   make([]float64, blocks*kernel.Group*kernel.Lanes),
		queries: make([]float64, kernel.Group*dim),
		values:  make([]float64, kernel.Group*(dim+1)),
	}
}

// run adds the columns of the fixed leaves from first up to end.
func (c *columns) run(ctx context.Context, p pass, first, end int) {
	// What may be skipped depends on a column's total, which is known only
	// afterwards. Guess a little under the last leaf's, and redo when wrong.
	const caution = 1.5
	c.pass, c.logLeast = p, 0
	for leaf := first; leaf < end && ctx.Err() == nil; leaf++ {
		kernel.Bound(c.box, c.fixed.Points.Data[leaf*kernel.Lanes*len(c.origin):min((leaf+1)*kernel.Lanes, c.fixed.Points.Rows)*len(c.origin)])
		c.gather(max(c.logLeast-caution, c.logOutlier))
		c.logLeast = math.Inf(1)
		last := min((leaf+1)*kernel.Lanes, c.fixed.Points.Rows)
		for i := leaf * kernel.Lanes; i < last; i += kernel.Group {
			c.addGroup(i, min(kernel.Group, last-i))
		}
	}
}

// gather lists the blocks that matter to the current leaf's columns, provided
// that each has a total of at least e^logFloor.
func (c *columns) gather(logFloor float64) {
	c.logFloor = logFloor
	c.near = c.moving.Within(c.near[:0], c.box, -(c.logCut+logFloor)/c.scale)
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
		logWeight := c.lane(c.blocks, nearest.Index)[dim*kernel.Lanes]
		logFloor = min(logFloor, logWeight-shift[j]*(1+1e-12))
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
	size := (len(c.origin) + 1) * kernel.Lanes
	for first := 0; first < len(c.touched); first++ {
		end := first
		for ; end < len(c.touched) && c.touched[end]; end++ {
			c.touched[end] = false
		}
		if end > first {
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
