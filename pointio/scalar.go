package pointio

import (
	"encoding/binary"
	"math"
	"strconv"
)

// scalar is the type of a column's values. In memory they are little-endian.
type scalar uint8

const (
	chars scalar = iota // text in UTF-8
	i8
	u8
	i16
	u16
	i32
	u32
	i64
	u64
	f32
	f64
)

var le = binary.LittleEndian

var scalarSizes = [...]int{chars: 1, i8: 1, u8: 1, i16: 2, u16: 2, i32: 4, u32: 4, i64: 8, u64: 8, f32: 4, f64: 8}

func (k scalar) size() int      { return scalarSizes[k] }
func (k scalar) isFloat() bool  { return k == f32 || k == f64 }
func (k scalar) isSigned() bool { return k == i8 || k == i16 || k == i32 || k == i64 }

func (k scalar) decode(b []byte) float64 {
	switch k {
	case f64:
		return math.Float64frombits(le.Uint64(b))
	case f32:
		return float64(math.Float32frombits(le.Uint32(b)))
	case u64:
		return float64(le.Uint64(b))
	}
	return float64(k.integer(b))
}

func (k scalar) integer(b []byte) int64 {
	switch k {
	case i8:
		return int64(int8(b[0]))
	case u8:
		return int64(b[0])
	case i16:
		return int64(int16(le.Uint16(b)))
	case u16:
		return int64(le.Uint16(b))
	case i32:
		return int64(int32(le.Uint32(b)))
	case u32:
		return int64(le.Uint32(b))
	}
	return int64(le.Uint64(b))
}

// holds reports whether an integer type can hold v.
func (k scalar) holds(v float64) bool {
	low, span := 0.0, 2*float64(uint64(1)<<(8*k.size()-1))
	if k.isSigned() {
		low = -span / 2
	}
	return v == math.Trunc(v) && low <= v && v < low+span
}

// encode appends v, which an integer type must be able to hold.
func (k scalar) encode(b []byte, v float64) []byte {
	switch k {
	case f64:
		return le.AppendUint64(b, math.Float64bits(v))
	case f32:
		return le.AppendUint32(b, math.Float32bits(float32(v)))
	case u64:
		return le.AppendUint64(b, uint64(v))
	}
	return k.encodeBits(b, uint64(int64(v)))
}

func (k scalar) encodeBits(b []byte, bits uint64) []byte {
	return le.AppendUint64(b, bits)[:len(b)+k.size()]
}

// parse appends the value that word spells, if the type can hold it.
func (k scalar) parse(b, word []byte) ([]byte, bool) {
	// A float64 would round the largest integers.
	if k == i64 {
		if n, err := strconv.ParseInt(string(word), 10, 64); err == nil {
			return k.encodeBits(b, uint64(n)), true
		}
	} else if k == u64 {
		if n, err := strconv.ParseUint(string(word), 10, 64); err == nil {
			return k.encodeBits(b, n), true
		}
	}
	v, ok := parseFloat(word)
	if !ok || !k.isFloat() && !k.holds(v) {
		return b, false
	}
	return k.encode(b, v), true
}

// format appends the shortest text that reads back as the value.
func (k scalar) format(text, value []byte) []byte {
	switch {
	case k.isFloat():
		return appendFloat(text, k.decode(value), 8*k.size())
	case k == u64:
		return strconv.AppendUint(text, le.Uint64(value), 10)
	}
	return strconv.AppendInt(text, k.integer(value), 10)
}
