package las

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/acpd-go/acpd/pointio/internal/model"
)

// A field is a value that each point has besides its coordinates.
type field struct {
	name        string
	at          int
	kind        model.Scalar
	shift, bits int   // if it is part of a byte
	scaled      *axis // if it is an extra field that has a scale or an offset
}

// standardFields lists what a point format has, but for its waveform packet.
func standardFields(format int) []field {
	whole := func(name string, at int, kind model.Scalar) field { return field{name: name, at: at, kind: kind} }
	part := func(name string, at, shift, bits int) field { return field{name, at, model.U8, shift, bits, nil} }
	fields := []field{
		whole("intensity", 12, model.U16), part("classification", 15, 0, 5), part("return_number", 14, 0, 3), part("number_of_returns", 14, 3, 3),
		part("scan_direction_flag", 14, 6, 1), part("edge_of_flight_line", 14, 7, 1),
		part("synthetic", 15, 5, 1), part("key_point", 15, 6, 1), part("withheld", 15, 7, 1),
		whole("scan_angle_rank", 16, model.I8), whole("user_data", 17, model.U8), whole("point_source_id", 18, model.U16),
	}
	at := 20
	if format >= 6 {
		fields, at = []field{
			whole("intensity", 12, model.U16), whole("classification", 16, model.U8), part("return_number", 14, 0, 4), part("number_of_returns", 14, 4, 4),
			part("scan_direction_flag", 15, 6, 1), part("edge_of_flight_line", 15, 7, 1),
			part("synthetic", 15, 0, 1), part("key_point", 15, 1, 1), part("withheld", 15, 2, 1), part("overlap", 15, 3, 1), part("scanner_channel", 15, 4, 2),
			whole("scan_angle", 18, model.I16), whole("user_data", 17, model.U8), whole("point_source_id", 20, model.U16),
		}, 22
	}
	if format != 0 && format != 2 {
		fields, at = append(fields, whole("gps_time", at, model.F64)), at+8
	}
	if slices.Contains([]int{2, 3, 5, 7, 8, 10}, format) {
		fields = append(fields, whole("red", at, model.U16), whole("green", at+2, model.U16), whole("blue", at+4, model.U16))
	}
	if format == 8 || format == 10 {
		fields = append(fields, whole("nir", at+6, model.U16))
	}
	return fields
}

// extraKinds are the types of extra fields, from 1 on. Types 11 to 20 are pairs
// of them, and 21 to 30 triples.
var extraKinds = []model.Scalar{model.U8, model.I8, model.U16, model.I16, model.U32, model.I32, model.U64, model.I64, model.F32, model.F64}

// extraFields lists what an Extra Bytes record describes in a point's bytes from
// at up to size, and reports whether that is all of them.
func extraFields(descriptions []byte, at, size int) (fields []field, all bool) {
	const hasScale, hasOffset, scalesAt, offsetsAt = 1 << 3, 1 << 4, 112, 136
	all = true
	for d := descriptions; len(d) >= descriptionSize && int(d[2]) <= 3*len(extraKinds); d = d[descriptionSize:] {
		code, options := int(d[2])-1, d[3]
		if code < 0 { // so many bytes of no stated meaning
			at, all = at+int(options), false
			continue
		}
		for k := range 1 + code/len(extraKinds) {
			f := field{name: cmp.Or(text(d[4:36]), "extra"), at: at, kind: extraKinds[code%len(extraKinds)]}
			if at += f.kind.Size(); at > size {
				return fields, false
			}
			if code >= len(extraKinds) {
				f.name = fmt.Sprintf("%s_%d", f.name, k)
			}
			if options&(hasScale|hasOffset) != 0 {
				f.scaled = &axis{scale: 1}
			}
			if options&hasScale != 0 {
				f.scaled.scale = model.F64.Decode(d[scalesAt+8*k:])
			}
			if options&hasOffset != 0 {
				f.scaled.offset = model.F64.Decode(d[offsetsAt+8*k:])
			}
			fields = append(fields, f)
		}
	}
	return fields, all && at == size
}

// column returns the field's value for each of the points, which have size bytes.
func (f field) column(points []byte, size int) *model.Column {
	col, width := model.NewColumn(f.name, model.Other, f.kind), f.kind.Size()
	col.Data = make([]byte, 0, len(points)/size*width)
	for at := f.at; at < len(points); at += size {
		if f.bits > 0 {
			col.Data = append(col.Data, points[at]>>f.shift&(1<<f.bits-1))
		} else {
			col.Data = append(col.Data, points[at:at+width]...)
		}
	}
	if f.scaled == nil {
		return col
	}
	values, decode := model.NewColumn(f.name, model.Other, model.F64), f.scaled.decoder()
	for i := range col.Values() {
		values.Add(decode(col.Value(i)))
	}
	return values
}

func (f field) holds(v float64) bool {
	return f.kind.IsFloat() || f.kind.Holds(v) && (f.bits == 0 || v < float64(int(1)<<f.bits))
}

// put stores a row of col in a point.
func (f field) put(point []byte, col *model.Column, row int) {
	var buffer [8]byte
	switch {
	case f.bits > 0:
		point[f.at] = point[f.at]&^((1<<f.bits-1)<<f.shift) | byte(col.Value(row))<<f.shift
	case f.scaled != nil && f.kind.IsFloat():
		copy(point[f.at:], f.kind.Encode(buffer[:0], (col.Value(row)-f.scaled.offset)/f.scaled.scale))
	case f.scaled != nil:
		if v := f.scaled.encode(col.Value(row)); f.kind.Holds(v) {
			copy(point[f.at:], f.kind.Encode(buffer[:0], v))
		}
	case col.Stored == f.kind:
		copy(point[f.at:], col.Bytes(row))
	default:
		copy(point[f.at:], f.kind.Encode(buffer[:0], col.Value(row)))
	}
}
