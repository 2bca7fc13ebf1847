package gmm

import (
	"math"

	"github.com/acpd-go/acpd/internal/num/buffer"
	"github.com/acpd-go/acpd/internal/num/kernel"
)

// SingleTolerance is the least Tolerance of which half may go to rounding in
// single precision, and not to skipping.
const SingleTolerance = 0.005

// single is what a pass in single precision adds. Coordinates are taken from
// the origin, in units that make an exponent to base 2 a squared distance.
type single struct {
	unit      float64
	countUnit float64 // the largest count
	deepest   float64 // the log₂ of the least column total whose exponents round well enough
}

// singleFor reports whether single precision keeps within the tolerance, short
// of columns that prove too deep.
func (e *EStep) singleFor(m Mixture, p pass) (single, bool) {
	s := single{unit: math.Sqrt(p.scale * math.Log2E), countUnit: 1, deepest: -min(1000, m.Tolerance*(1<<16))}
	for _, count := range m.Counts {
		if count > s.countUnit {
			s.countUnit = count
		}
	}
	// The variance is a difference of sums as large as the squared extent.
	narrow := e.extent2*s.unit*s.unit <= m.Tolerance*(1<<24)
	return s, kernel.SingleIsFaster() && narrow && m.Tolerance >= SingleTolerance && len(e.origin) <= 3 && p.logOutlier < 600
}

// packSingle lays the centres out for the kernels. Axes that they lack stay 0.
func (e *EStep) packSingle(m Mixture, unit float64) {
	const farthest = 1e15 // its square is finite, and nothing is near it
	if len(e.singleBlocks) == 0 {
		e.singleBlocks, e.offsets = buffer.Zeroed(e.singleBlocks, e.moving.Blocks()), buffer.Zeroed(e.offsets, e.fixed.Points.Rows)
		for i := range e.offsets {
			for k, v := range e.fixed.Points.Row(i) {
				e.offsets[i][k] = v - e.origin[k]
			}
		}
	}
	blocks, points, dim := e.singleBlocks, e.moving.Points.Data, len(e.origin)
	for k, origin := range e.origin {
		for i := range uint(len(e.moving.Rows)) {
			v := (points[int(i)*dim+k] - origin) * unit
			if v*v > farthest*farthest {
				v = farthest
			}
			blocks[i/kernel.Lanes][k][i%kernel.Lanes] = float32(v)
		}
	}
	for i, row := range e.moving.Rows {
		blocks[i/kernel.Lanes][3][i%kernel.Lanes] = float32(logWeight(m.LogWeights, row) * math.Log2E)
	}
	for i := len(e.moving.Rows); i%kernel.Lanes != 0; i++ {
		e.singleBlocks[i/kernel.Lanes][3][i%kernel.Lanes] = float32(math.Inf(-1))
	}
}

// addSingleGroup is addGroup in single precision.
func (c *columns) addSingleGroup(first, count int) {
	var queries, values kernel.Quad
	for j := range queries {
		p, q := &c.offsets[first+min(j, count-1)], &queries[j]
		q[0], q[1], q[2] = float32(p[0]*c.unit), float32(p[1]*c.unit), float32(p[2]*c.unit)
	}
	mass, total := c.weighSingle(&queries)
	for j, row := range c.fixed.Rows[first : first+count] {
		share := 1 / total[j]
		if c.counts != nil {
			share *= c.counts[row]
		}
		q, v := &queries[j], float32(share/c.countUnit)
		values[j][0], values[j][1], values[j][2], values[j][3] = v*q[0], v*q[1], v*q[2], v
		x, y, z := float64(q[0]), float64(q[1]), float64(q[2])
		c.eta[row] = share * float64(mass[j])
		c.spread += c.eta[row] * (x*x + y*y + z*z)
	}
	kernel.Spread(c.singleSums, c.singleTerms, c.near, &values)
}

// weighSingle is weigh in single precision. It sets tooDeep if it fails.
func (c *columns) weighSingle(queries *kernel.Quad) (mass [kernel.Group]float32, total [kernel.Group]float64) {
	const bitsOfOne = 1023 << 52
	for {
		var top [kernel.Group]float32
		mass, top = kernel.Weigh(c.singleTerms, c.singleBlocks, c.near, queries, float32(max(c.logOutlier*math.Log2E, c.deepest-2)))
		least := int64(math.MaxInt64) // a float's bits give a little less than its log₂
		sunk := false
		for j, v := range mass {
			shift := int64(top[j]) << 52
			total[j] = float64(v) + c.outlier*math.Float64frombits(uint64(bitsOfOne-shift)) + 0x1p-60
			least = min(least, int64(math.Float64bits(total[j]))-bitsOfOne+shift)
			sunk = sunk || float64(top[j]) < c.deepest
		}
		logLeast, logDeepest := float64(least)*(math.Ln2/(1<<52)), c.deepest*math.Ln2
		if sunk {
			logLeast = math.Inf(-1) // its terms are only the kernel's floor
		}
		if logLeast >= c.logFloor || c.logFloor <= max(c.logOutlier, logDeepest) {
			c.logLeast = min(c.logLeast, logLeast)
			c.tooDeep = c.tooDeep || logLeast < logDeepest
			return mass, total
		}
		// A list that missed a column altogether says little, so widen it by steps.
		c.gather(max(logLeast, 2*c.logFloor-10, c.logOutlier, logDeepest))
	}
}
