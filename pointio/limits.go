package pointio

import "math"

const (
	maxDim     = 32
	maxLine    = 16 << 20    // bytes in a line, or in a PLY or PCD header
	maxColumns = 16384       // columns of a table, properties of a PLY element, values of a PCD point
	maxPoints  = 250_000_000 // and as many rows of any other kind
	maxList    = 1 << 24     // values in a list of a PLY

	maxCompressed = 1 << 30 // bytes of a compressed PCD, packed or not
)

// roomFor returns values with room for n more. Expected is a guess at the final
// length, or 0. It is trusted only in proportion to what has really been read.
func roomFor(values []float64, n int, expected float64) []float64 {
	need := len(values) + n
	if need <= cap(values) {
		return values
	}
	size := float64(need) + float64(len(values)/2)
	if expected >= float64(need) {
		size = max(min(expected, 256*float64(need), math.MaxInt/32), 1.125*float64(len(values)), float64(need))
	}
	return append(make([]float64, 0, int(size)), values...)
}
