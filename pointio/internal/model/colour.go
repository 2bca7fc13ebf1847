package model

import (
	"math"
	"slices"

	"github.com/acpd-go/acpd/pointio/internal/number"
)

// Palette is red, green, blue and perhaps alpha, on whatever scale the file used.
type Palette struct {
	Parts []*Column
	full  []float64 // each part's full intensity
}

// ClaimColours removes the colours from columns. It returns nil if there are none.
func ClaimColours(columns *[]*Column, withAlpha bool) *Palette {
	p := &Palette{Parts: Claim(columns, RGBRoles...)}
	if p.Parts == nil {
		return nil
	}
	full := fullIntensity(p.Parts...)
	p.full = []float64{full, full, full}
	if a := WithRole(*columns, Alpha); a != nil {
		opaque := fullIntensity(a)
		if withAlpha {
			p.Parts, p.full = append(p.Parts, a), append(p.full, opaque)
		}
		if withAlpha || a.All(func(v float64) bool { return v == opaque }) {
			Claim(columns, Alpha)
		}
	}
	return p
}

func fullIntensity(parts ...*Column) float64 {
	exceed := func(limit float64) bool {
		return slices.ContainsFunc(parts, func(c *Column) bool { return !c.All(func(v float64) bool { return !(v > limit) }) })
	}
	switch {
	case exceed(255):
		return 65535
	case exceed(1) || !slices.ContainsFunc(parts, func(c *Column) bool { return c.Kind.IsFloat() }):
		return 255
	}
	return 1
}

// Level returns a part of a row's colour, from 0 to 1.
func (p *Palette) Level(row, part int) float64 { return p.Parts[part].Value(row) / p.full[part] }

func (p *Palette) Byte(row, part int) uint8 {
	if level := p.Level(row, part); level > 0 {
		return uint8(math.Round(255 * min(level, 1)))
	}
	return 0
}

// AreBytes reports whether 256 levels lose no more than printing four decimals does.
func (p *Palette) AreBytes() bool {
	for part, col := range p.Parts {
		for row := range col.Values() {
			if !(math.Abs(255*p.Level(row, part)-float64(p.Byte(row, part))) < 0.02) {
				return false
			}
		}
	}
	return true
}

// AppendLevels appends a row's colour as numbers from 0 to 1, each after a space.
func (p *Palette) AppendLevels(out []byte, row int) []byte {
	for part := range p.Parts {
		out = number.AppendFloat(append(out, ' '), p.Level(row, part), 32)
	}
	return out
}

// AppendDecimals is AppendLevels with a decimal point in whole numbers too.
func (p *Palette) AppendDecimals(out []byte, row int) []byte {
	for part := range p.Parts {
		level := float32(p.Level(row, part))
		if out = number.AppendFloat(append(out, ' '), float64(level), 32); level == 0 || level == 1 {
			out = append(out, ".0"...)
		}
	}
	return out
}

// AppendBytes is appendLevels from 0 to 255.
func (p *Palette) AppendBytes(out []byte, row int) []byte {
	for part := range p.Parts {
		out = number.AppendInt(append(out, ' '), int(p.Byte(row, part)))
	}
	return out
}

// packedShifts places red, green, blue and alpha in PCD's packed colour.
var packedShifts = [4]int{16, 8, 0, 24}

// Packed returns the colours as PCL stores them, rgb being a float's bits.
func (p *Palette) Packed() *Column {
	col := NewColumn("rgb", PackedColour, F32)
	if len(p.Parts) == 4 {
		col = NewColumn("rgba", PackedColour, U32)
	}
	for row := range p.Parts[0].Values() {
		var bits uint32
		for part := range p.Parts {
			bits |= uint32(p.Byte(row, part)) << packedShifts[part]
		}
		col.Data = LE.AppendUint32(col.Data, bits)
	}
	return col
}

func UnpackColours(col *Column) (parts []*Column) {
	for part, r := range RGBARoles[:len(col.Name)] {
		out := NewColumn(r.String(), r, U8)
		for row := range col.Values() {
			bits := LE.Uint32(col.Bytes(row))
			if v := col.Value(row); col.Stored == F64 { // text has the float, or its bits as an integer
				if bits = math.Float32bits(float32(v)); v >= 1<<24 && U32.Holds(v) {
					bits = uint32(v)
				}
			}
			out.Data = append(out.Data, uint8(bits>>packedShifts[part]))
		}
		parts = append(parts, out)
	}
	return parts
}

// ColourList gathers the colours that an OBJ or OFF puts at the ends of lines.
type ColourList struct {
	values    []float64
	rows      int
	width     int
	Irregular bool // the rows do not all have three numbers, or all four, or all none
}

func (l *ColourList) Add(values []float64) {
	if l.rows++; l.rows == 1 {
		l.width = len(values)
	}
	if l.Irregular = l.Irregular || len(values) != l.width || !slices.Contains([]int{0, 3, 4}, l.width); !l.Irregular {
		l.values = append(l.values, values...)
	}
}

// Columns returns the colours as bytes if they are bytes, and else from 0 to 1.
func (l *ColourList) Columns() (parts []*Column) {
	if l.Irregular || l.width == 0 {
		return nil
	}
	for part, r := range RGBARoles[:l.width] {
		col := NewDecimals(r)
		for i := part; i < len(l.values); i += l.width {
			col.Add(l.values[i])
		}
		parts = append(parts, col)
	}
	return asBytesIfExact(parts)
}

// asBytesIfExact returns the parts of colours as bytes, unless that would lose levels.
func asBytesIfExact(parts []*Column) []*Column {
	rest := slices.Clone(parts)
	p := ClaimColours(&rest, true)
	if p == nil || p.full[0] > 255 || !p.AreBytes() {
		return parts
	}
	narrow := slices.Clone(parts)
	for part, col := range p.Parts {
		out := NewColumn(col.Name, col.Role, U8)
		for row := range col.Values() {
			out.Add(float64(p.Byte(row, part)))
		}
		narrow[slices.Index(parts, col)] = out
	}
	return narrow
}
