package model

import (
	"encoding/binary"
	"math"
	"strconv"

	"github.com/acpd-go/acpd/pointio/internal/number"
)

// Scalar is the type of a column's values. In memory they are little-endian.
type Scalar uint8

const (
	Chars Scalar = iota // text in UTF-8
	I8
	U8
	I16
	U16
	I32
	U32
	I64
	U64
	F32
	F64
)

var LE = binary.LittleEndian

var scalarSizes = [...]int{Chars: 1, I8: 1, U8: 1, I16: 2, U16: 2, I32: 4, U32: 4, I64: 8, U64: 8, F32: 4, F64: 8}

func (k Scalar) Size() int      { return scalarSizes[k] }
func (k Scalar) IsFloat() bool  { return k == F32 || k == F64 }
func (k Scalar) IsSigned() bool { return k == I8 || k == I16 || k == I32 || k == I64 }

func (k Scalar) Decode(b []byte) float64 {
	switch k {
	case F64:
		return math.Float64frombits(LE.Uint64(b))
	case F32:
		return float64(math.Float32frombits(LE.Uint32(b)))
	case U64:
		return float64(LE.Uint64(b))
	}
	return float64(k.integer(b))
}

func (k Scalar) integer(b []byte) int64 {
	switch k {
	case I8:
		return int64(int8(b[0]))
	case U8:
		return int64(b[0])
	case I16:
		return int64(int16(LE.Uint16(b)))
	case U16:
		return int64(LE.Uint16(b))
	case I32:
		return int64(int32(LE.Uint32(b)))
	case U32:
		return int64(LE.Uint32(b))
	}
	return int64(LE.Uint64(b))
}

// Holds reports whether an integer type can hold v.
func (k Scalar) Holds(v float64) bool {
	low, span := 0.0, 2*float64(uint64(1)<<(8*k.Size()-1))
	if k.IsSigned() {
		low = -span / 2
	}
	return v == math.Trunc(v) && low <= v && v < low+span
}

// Encode appends v, which an integer type must be able to hold.
func (k Scalar) Encode(b []byte, v float64) []byte {
	switch k {
	case F64:
		return LE.AppendUint64(b, math.Float64bits(v))
	case F32:
		return LE.AppendUint32(b, math.Float32bits(float32(v)))
	case U64:
		return LE.AppendUint64(b, uint64(v))
	}
	return k.encodeBits(b, uint64(int64(v)))
}

func (k Scalar) encodeBits(b []byte, bits uint64) []byte {
	return LE.AppendUint64(b, bits)[:len(b)+k.Size()]
}

// Parse appends the value that word spells, if the type can hold it.
func (k Scalar) Parse(b, word []byte) ([]byte, bool) {
	// A float64 would round the largest integers.
	if k == I64 {
		if n, err := strconv.ParseInt(string(word), 10, 64); err == nil {
			return k.encodeBits(b, uint64(n)), true
		}
	} else if k == U64 {
		if n, err := strconv.ParseUint(string(word), 10, 64); err == nil {
			return k.encodeBits(b, n), true
		}
	}
	v, ok := number.ParseFloat(word)
	if !ok || !k.IsFloat() && !k.Holds(v) {
		return b, false
	}
	return k.Encode(b, v), true
}

// Format appends the shortest text that reads back as the value.
func (k Scalar) Format(text, value []byte) []byte {
	switch {
	case k.IsFloat():
		return number.AppendFloat(text, k.Decode(value), 8*k.Size())
	case k == U64:
		return strconv.AppendUint(text, LE.Uint64(value), 10)
	}
	return strconv.AppendInt(text, k.integer(value), 10)
}
