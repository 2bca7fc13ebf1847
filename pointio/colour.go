package pointio

import (
	"math"
	"slices"
)

// palette is red, green, blue and perhaps alpha, on whatever scale the file used.
type palette struct {
	parts []*column
	full  []float64 // each part's full intensity
}

// claimColours removes the colours from columns. It returns nil if there are none.
func claimColours(columns *[]*column, withAlpha bool) *palette {
	p := &palette{parts: claim(columns, rgbRoles...)}
	if p.parts == nil {
		return nil
	}
	full := fullIntensity(p.parts...)
	p.full = []float64{full, full, full}
	if a := withRole(*columns, alpha); a != nil {
		opaque := fullIntensity(a)
		if withAlpha {
			p.parts, p.full = append(p.parts, a), append(p.full, opaque)
		}
		if withAlpha || a.all(func(v float64) bool { return v == opaque }) {
			claim(columns, alpha)
		}
	}
	return p
}

func fullIntensity(parts ...*column) float64 {
	exceed := func(limit float64) bool {
		return slices.ContainsFunc(parts, func(c *column) bool { return !c.all(func(v float64) bool { return !(v > limit) }) })
	}
	switch {
	case exceed(255):
		return 65535
	case exceed(1) || !slices.ContainsFunc(parts, func(c *column) bool { return c.kind.isFloat() }):
		return 255
	}
	return 1
}

// level returns a part of a row's colour, from 0 to 1.
func (p *palette) level(row, part int) float64 { return p.parts[part].value(row) / p.full[part] }

func (p *palette) byte(row, part int) uint8 {
	if level := p.level(row, part); level > 0 {
		return uint8(math.Round(255 * min(level, 1)))
	}
	return 0
}

// areBytes reports whether 256 levels lose no more than printing four decimals does.
func (p *palette) areBytes() bool {
	for part, col := range p.parts {
		for row := range col.values() {
			if !(math.Abs(255*p.level(row, part)-float64(p.byte(row, part))) < 0.02) {
				return false
			}
		}
	}
	return true
}

// appendLevels appends a row's colour as numbers from 0 to 1, each after a space.
func (p *palette) appendLevels(out []byte, row int) []byte {
	for part := range p.parts {
		out = appendFloat(append(out, ' '), p.level(row, part), 32)
	}
	return out
}

// appendBytes is appendLevels from 0 to 255.
func (p *palette) appendBytes(out []byte, row int) []byte {
	for part := range p.parts {
		out = appendInt(append(out, ' '), int(p.byte(row, part)))
	}
	return out
}

// packedShifts places red, green, blue and alpha in PCD's packed colour.
var packedShifts = [4]int{16, 8, 0, 24}

// packed returns the colours as PCL stores them, rgb being a float's bits.
func (p *palette) packed() *column {
	col := newColumn("rgb", packedColour, f32)
	if len(p.parts) == 4 {
		col = newColumn("rgba", packedColour, u32)
	}
	for row := range p.parts[0].values() {
		var bits uint32
		for part := range p.parts {
			bits |= uint32(p.byte(row, part)) << packedShifts[part]
		}
		col.data = le.AppendUint32(col.data, bits)
	}
	return col
}

func unpackColours(col *column) (parts []*column) {
	for part, r := range rgbaRoles[:len(col.name)] {
		out := newColumn(r.String(), r, u8)
		for row := range col.values() {
			bits := le.Uint32(col.bytes(row))
			if v := col.value(row); col.stored == f64 { // text has the float, or its bits as an integer
				if bits = math.Float32bits(float32(v)); v >= 1<<24 && u32.holds(v) {
					bits = uint32(v)
				}
			}
			out.data = append(out.data, uint8(bits>>packedShifts[part]))
		}
		parts = append(parts, out)
	}
	return parts
}

// colourList gathers the colours that an OBJ or OFF puts at the ends of lines.
type colourList struct {
	values    []float64
	rows      int
	width     int
	irregular bool // the rows do not all have three numbers, or all four, or all none
}

func (l *colourList) add(values []float64) {
	if l.rows++; l.rows == 1 {
		l.width = len(values)
	}
	if l.irregular = l.irregular || len(values) != l.width || !slices.Contains([]int{0, 3, 4}, l.width); !l.irregular {
		l.values = append(l.values, values...)
	}
}

// columns returns the colours as bytes if they are bytes, and else from 0 to 1.
func (l *colourList) columns() (parts []*column) {
	if l.irregular || l.width == 0 {
		return nil
	}
	for part, r := range rgbaRoles[:l.width] {
		col := newDecimals(r)
		for i := part; i < len(l.values); i += l.width {
			col.add(l.values[i])
		}
		parts = append(parts, col)
	}
	all := slices.Clone(parts)
	p := claimColours(&all, true)
	if !p.areBytes() {
		return parts
	}
	for part, col := range parts {
		all = append(all, newColumn(col.name, col.role, u8))
		for row := range l.rows {
			all[part].add(float64(p.byte(row, part)))
		}
	}
	return all
}
