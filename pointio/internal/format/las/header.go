// Package las reads and writes the ASPRS's files of laser scans, versions 1.0 to 1.4.
package las

import (
	"bytes"
	"math"

	"github.com/acpd-go/acpd/pointio/internal/model"
)

// Where the header has its fields.
const (
	encodingAt    = 6
	versionAt     = 24
	systemAt      = 26
	softwareAt    = 58
	headerSizeAt  = 94
	dataAt        = 96
	recordCountAt = 100 // of variable-length records
	formatAt      = 104
	pointSizeAt   = 105
	oldCountAt    = 107
	scalesAt      = 131
	offsetsAt     = 155
	boundsAt      = 179 // the highest x, the lowest x, and so on
	waveformsAt   = 227 // from version 1.3
	extendedAt    = 235 // this and the rest from version 1.4
	extendedCount = 243
	countAt       = 247
	returnsAt     = 255

	oldHeaderSize, headerSize = 227, 375
)

// wellKnownText is the bit of the encoding that says how a coordinate system is
// named. Point formats from 6 on must have it.
const wellKnownText = 1 << 4

// The sizes of a variable-length record's heading, before the points and after
// them, and of the description of an extra field.
const recordHeading, extendedHeading, descriptionSize = 54, 60, 192

// pointSizes has the bytes of each point format, before any extra ones.
var pointSizes = []int{20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67}

var le = model.LE

func text(padded []byte) string {
	before, _, _ := bytes.Cut(padded, []byte{0})
	return string(bytes.TrimSpace(before))
}

func putFloat(b []byte, v float64) { le.PutUint64(b, math.Float64bits(v)) }

// An axis maps the whole numbers of a file to coordinates.
type axis struct{ scale, offset float64 }

func axisOf(header []byte, k int) axis {
	return axis{model.F64.Decode(header[scalesAt+8*k:]), model.F64.Decode(header[offsetsAt+8*k:])}
}

func axesOf(header []byte) [3]axis {
	return [3]axis{axisOf(header, 0), axisOf(header, 1), axisOf(header, 2)}
}

// decoder returns n·scale + offset. With a scale such as 0.01 it divides instead,
// which gives the double nearest to the decimal that was meant.
func (a axis) decoder() func(n float64) float64 {
	per := math.Round(1 / a.scale)
	if steps := math.Round(a.offset * per); 1/per == a.scale && steps/per == a.offset && math.Abs(steps) < 1<<52 {
		return func(n float64) float64 { return (n + steps) / per }
	}
	return func(n float64) float64 { return float64(n*a.scale) + a.offset }
}

func (a axis) encode(v float64) float64 { return math.Round((v - a.offset) / a.scale) }

func (a axis) holds(low, high float64) bool {
	return model.I32.Holds(a.encode(low)) && model.I32.Holds(a.encode(high))
}

// centred returns an axis of a scale whose offset is a round number near the
// middle of a range, if that holds it, and else the middle.
func centred(scale, low, high float64) axis {
	middle := low/2 + high/2
	for _, step := range []float64{math.Pow10(6 + int(math.Round(math.Log10(scale)))), scale} {
		if a := (axis{scale, math.Round(middle/step)*step + 0}); a.holds(low, high) {
			return a
		}
	}
	return axis{scale, middle}
}
