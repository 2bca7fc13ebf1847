package vtk

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/number"
	"github.com/acpd-go/acpd/pointio/internal/vtkdata"
)

type writer struct {
	plan *emit.Plan
	layout
}

// Write plans a file.
func Write(p *emit.Plan) error {
	w := writer{p, layout{version: "4.2", binary: true}} // the last that programs built before VTK 9 read
	if own, ok := p.Layout.(*layout); ok {
		w.layout = *own
	}
	w.Dataset = vtkdata.Prepare(p, true)
	encoding := "ASCII"
	if w.binary {
		encoding = "BINARY"
	}
	kind, names := "POLYDATA", listNames
	if w.IsGrid() {
		kind, names = "UNSTRUCTURED_GRID", []string{"CELLS"}
	}
	w.printf("%s %s\n%s\n%s\nDATASET %s\n", signature, w.version, w.Title, encoding, kind)
	w.field(w.FieldData)
	w.array(w.Points, "POINTS %d %s\n", p.Points.Rows, typeOf(w.Points))
	for i, cells := range w.Cells {
		if len(cells.Ends) > 0 {
			w.cells(names[i], cells)
		}
	}
	if len(w.Types) > 0 {
		w.printf("CELL_TYPES %d\n", len(w.Types))
		w.values(model.Converted(&model.Column{Stored: model.U8, Data: w.Types}, model.I32), 1)
	}
	w.data("CELL_DATA", w.CellCount(), w.CellData)
	w.data("POINT_DATA", p.Points.Rows, w.PointData)
	return nil
}

func (w writer) printf(format string, args ...any) { w.plan.AddText(fmt.Sprintf(format, args...)) }

func (w writer) cells(keyword string, cells *model.Column) {
	n := len(cells.Ends)
	if w.hasOffsets() {
		w.printf("%s %d %d\nOFFSETS vtktypeint64\n", keyword, n+1, cells.Values())
		w.values(model.Converted(vtkdata.Offsets(cells, true), model.I64), 1)
		w.printf("CONNECTIVITY vtktypeint64\n")
		w.values(model.Converted(cells, model.I64), 1)
		return
	}
	w.printf("%s %d %d\n", keyword, n, n+cells.Values())
	w.plan.AddRows(n, 1+cells.Values()/n, func(out []byte, row int) []byte {
		lo, hi := cells.Span(row)
		if w.binary {
			return w.appendValues(binary.BigEndian.AppendUint32(out, uint32(hi-lo)), cells, lo, hi)
		}
		return w.appendValues(append(number.AppendInt(out, hi-lo), ' '), cells, lo, hi)
	})
	w.printf("\n")
}

// appendValues appends the numbers from lo up to hi, which in text end a line.
func (w writer) appendValues(out []byte, values *model.Column, lo, hi int) []byte {
	if w.binary {
		start := len(out)
		out = vtkdata.AppendBinary(out, values, lo, hi)
		vtkdata.SwapBytes(out[start:], values.Kind.Size())
		return out
	}
	for i := lo; i < hi; i++ {
		out = append(values.Stored.Format(out, values.Bytes(i)), ' ')
	}
	out[len(out)-1] = '\n'
	return out
}

func (w writer) values(values *model.Column, components int) {
	if values.Kind == model.Chars {
		components = 1
	}
	w.plan.AddRows(vtkdata.Len(values)/components, components, func(out []byte, row int) []byte {
		if values.Kind != model.Chars {
			return w.appendValues(out, values, row*components, (row+1)*components)
		}
		switch text := values.Text(row); {
		case !w.binary:
			return append(append(out, escape(string(text))...), '\n')
		case len(text) < 1<<6:
			return append(append(out, 3<<6|byte(len(text))), text...)
		case len(text) < 1<<30:
			return append(binary.BigEndian.AppendUint32(out, 1<<30|uint32(len(text))), text...)
		default:
			return append(binary.BigEndian.AppendUint64(out, uint64(len(text))), text...)
		}
	})
	if w.binary {
		w.printf("\n")
	}
}

func isIDs(a *vtkdata.Array) bool {
	return a.IsIDs && (a.Kind() == model.I32 || a.Kind() == model.I64 && a.Values().All(model.I32.Holds))
}

func typeOf(a *vtkdata.Array) string {
	if isIDs(a) {
		return idType
	}
	// A reader may know only some of a type's names. Bits are written as bytes.
	if a.TypeName != "bit" && slices.Contains(typeNames[a.Kind()], a.TypeName) {
		return a.TypeName
	}
	return typeNames[a.Kind()][0]
}

// array writes a heading, the values and their metadata.
func (w writer) array(a *vtkdata.Array, heading string, args ...any) {
	w.printf(heading, args...)
	values := a.Values()
	if isIDs(a) {
		values = model.Converted(values, model.I32)
	} else if a.IsColour && !w.binary {
		levels := vtkdata.NewValues(model.F32, false)
		for i := range values.Values() {
			levels.Add(values.Value(i) / 255)
		}
		values = levels
	}
	w.values(values, a.Components)
	hasKeys := a.Information != nil && w.plan.Format == w.plan.Target
	if a.ComponentNames == nil && !hasKeys {
		return
	}
	w.printf("METADATA\n")
	if a.ComponentNames != nil {
		text := []byte("COMPONENT_NAMES\n")
		for k := range a.Components {
			if k < len(a.ComponentNames) {
				text = append(text, escape(a.ComponentNames[k])...)
			}
			text = append(text, '\n')
		}
		w.printf("%s", text)
	}
	if hasKeys {
		w.printf("INFORMATION %d\n", len(a.Information))
		for _, key := range a.Information {
			w.printf("%s\n", key)
		}
	}
	w.printf("\n")
}

// data writes the arrays that are attributes, and then the others as a field.
func (w writer) data(keyword string, tuples int, arrays []*vtkdata.Array) {
	if len(arrays) == 0 {
		return
	}
	w.printf("%s %d\n", keyword, tuples)
	var others []*vtkdata.Array
	for _, a := range arrays {
		name := escape(a.Name)
		known := slices.IndexFunc(sections, func(s section) bool { return s.attribute == a.Attribute && s.components == a.Components })
		switch {
		case known >= 0:
			w.array(a, "%s %s %s\n", sections[known].keyword, name, typeOf(a))
		case a.Attribute == vtkdata.TCoords && a.Components <= 3:
			w.array(a, "TEXTURE_COORDINATES %s %d %s\n", name, a.Components, typeOf(a))
		case a.IsColour:
			w.array(a, "COLOR_SCALARS %s %d\n", name, a.Components)
		case a.Attribute == vtkdata.Scalars && a.Components <= 4:
			w.scalars(a)
		default:
			others = append(others, a)
		}
	}
	w.field(others)
}

func (w writer) scalars(a *vtkdata.Array) {
	table := a.Table
	if table == nil {
		table = &vtkdata.Table{Name: "default"}
	}
	w.array(a, "SCALARS %s %s %d\nLOOKUP_TABLE %s\n", escape(a.Name), typeOf(a), a.Components, escape(table.Name))
	if table.Colours != nil {
		w.printf("LOOKUP_TABLE %s %d\n", escape(table.Name), table.Colours.Values()/4)
		w.values(table.Colours, 4)
	}
}

func (w writer) field(arrays []*vtkdata.Array) {
	if len(arrays) > 0 {
		w.printf("FIELD FieldData %d\n", len(arrays))
	}
	for _, a := range arrays {
		plain := *a
		plain.IsColour = false
		w.array(&plain, "%s %d %d %s\n", escape(a.Name), a.Components, a.Tuples(), typeOf(a))
	}
}
