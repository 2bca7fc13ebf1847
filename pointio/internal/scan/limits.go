package scan

import (
	"fmt"
	"math"
)

const (
	MaxDim     = 32
	MaxLine    = 16 << 20    // bytes in a line, or in a PLY or PCD header
	MaxColumns = 16384       // columns of a table, properties of a PLY element, values of a PCD point
	MaxPoints  = 250_000_000 // and as many rows of any other kind
	MaxList    = 1 << 24     // values in a list of a PLY

	MaxDocument  = 100 << 20 // bytes of a file of landmarks in JSON or XML, which is read whole
	MaxLandmarks = 250_000   // points in one

	MaxCompressed = 1 << 30 // bytes of a compressed PCD, packed or not
)

// RoomFor returns values with room for n more. Expected is a guess at the final
// length, or 0. It is trusted only in proportion to what has really been read.
func RoomFor(values []float64, n int, expected float64) []float64 {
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

var ErrTooWide = fmt.Errorf("more columns than the limit of %d", MaxColumns)
