package vtp

import (
	"bytes"
	"compress/zlib"
	"encoding/base64"
	"encoding/xml"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/vtkdata"
)

type writer struct {
	style
	ownKeys    bool // the arrays' information keys are XML
	out, extra []byte
}

// Write plans a file.
func Write(p *emit.Plan) error {
	s := style{format: inline} // valid XML, and quick
	own, isOwn := p.Layout.(*layout)
	if isOwn && own.format != "" {
		s = own.style
	}
	d := vtkdata.Prepare(p, false)
	s.zlib = s.zlib && s.format != ascii
	s.wide = s.wide || p.Points.Rows > math.MaxInt32/4/widest(d.PointData) || d.CellCount() > math.MaxInt32/4/widest(d.CellData)
	// The offsets of appended arrays depend on how well those before them pack.
	p.AddRows(1, 1, func(out []byte, _ int) []byte {
		w := writer{style: s, ownKeys: isOwn, out: out}
		w.file(d)
		return w.out
	})
	return nil
}

func widest(arrays []*vtkdata.Array) int {
	components := 3
	for _, a := range arrays {
		components = max(components, a.Components)
	}
	return components
}

func (w *writer) printf(format string, args ...any) { w.out = fmt.Appendf(w.out, format, args...) }

func (w *writer) attribute(name, value string) {
	var escaped strings.Builder
	xml.EscapeText(&escaped, []byte(value))
	w.printf(` %s="%s"`, name, escaped.String())
}

func (w *writer) file(d *vtkdata.Dataset) {
	w.printf("<?xml version=\"1.0\"?>\n"+`<VTKFile type="PolyData" version="%s" byte_order="LittleEndian" header_type="UInt%d"`,
		map[bool]string{false: "0.1", true: "1.0"}[w.wide], 8*w.countSize())
	if w.zlib {
		w.attribute("compressor", zlibCompressor)
	}
	w.printf(">\n<PolyData>\n")
	if len(d.FieldData) > 0 {
		w.group("FieldData", d.FieldData...)
	}
	w.printf(`<Piece NumberOfPoints="%d"`, d.Points.Tuples())
	for i, name := range listNames {
		w.printf(` NumberOf%s="%d"`, name, len(d.Cells[i].Ends))
	}
	w.printf(">\n")
	w.group("PointData", d.PointData...)
	w.group("CellData", d.CellData...)
	w.group("Points", d.Points)
	for i, cells := range d.Cells {
		if len(cells.Ends) > 0 {
			w.group(listNames[i], vtkdata.NewArray("connectivity", 1, cells.Renamed("")), vtkdata.NewArray("offsets", 1, vtkdata.Offsets(cells, false)))
		}
	}
	w.printf("</Piece>\n</PolyData>\n")
	if w.format == appended {
		w.printf("<AppendedData encoding=%q>\n_", map[bool]string{false: "base64", true: "raw"}[w.raw])
		w.out = append(append(w.out, w.extra...), "\n</AppendedData>\n"...)
	}
	w.printf("</VTKFile>\n")
}

func (w *writer) group(name string, arrays ...*vtkdata.Array) {
	w.printf("<%s", name)
	var stated []string
	for _, a := range arrays {
		if slices.Contains(attributes, a.Attribute) && name != "FieldData" && !slices.Contains(stated, a.Attribute) {
			w.attribute(a.Attribute, a.Name)
			stated = append(stated, a.Attribute)
		}
	}
	w.printf(">\n")
	for _, a := range arrays {
		w.array(a, name == "FieldData")
	}
	w.printf("</%s>\n", name)
}

var attributes = []string{
	vtkdata.Scalars, vtkdata.Normals, vtkdata.Vectors, vtkdata.TCoords, vtkdata.Tensors, vtkdata.GlobalIDs, vtkdata.PedigreeIDs,
	"EdgeFlag", "Tangents", "RationalWeights", "HigherOrderDegrees", "ProcessIds",
}

func (w *writer) array(a *vtkdata.Array, counted bool) {
	values, element := a.Values(), "DataArray"
	if a.IsIDs && values.Kind == model.I32 {
		values = model.Converted(values, model.I64)
	}
	w.printf("<")
	if values.Kind == model.Chars {
		element = "Array"
	}
	w.printf(`%s type="%s"`, element, typeNames[values.Kind])
	if values.Kind == model.Chars {
		values = terminated(values)
	} else if a.IsIDs {
		w.attribute("IdType", "1")
	}
	w.attribute("Name", a.Name)
	w.printf(` NumberOfComponents="%d"`, a.Components)
	for k, name := range a.ComponentNames {
		if name != "" {
			w.attribute(fmt.Sprint("ComponentName", k), name)
		}
	}
	if counted {
		w.printf(` NumberOfTuples="%d"`, a.Tuples())
	}
	w.attribute("format", w.format)
	switch w.format {
	case appended:
		w.printf(` offset="%d">`, len(w.extra))
		w.extra = w.appendBinary(w.extra, values, !w.raw)
	case inline:
		w.out = append(w.appendBinary(append(w.out, ">\n"...), values, true), '\n')
	default:
		w.printf(">\n")
		for i := range values.Values() {
			if w.out = append(values.Stored.Format(w.out, values.Bytes(i)), ' '); (i+1)%a.Components == 0 {
				w.out[len(w.out)-1] = '\n'
			}
		}
	}
	if w.ownKeys {
		w.printf("%s", strings.Join(a.Information, "\n"))
	}
	w.printf("</%s>\n", element)
}

// terminated returns strings as bytes, with a zero after each and none within.
func terminated(strings *model.Column) *model.Column {
	chars := vtkdata.NewValues(model.I8, false)
	for row := range strings.Ends {
		chars.Data = append(append(chars.Data, bytes.ReplaceAll(strings.Text(row), []byte{0}, []byte("\uFFFD"))...), 0)
	}
	return chars
}

// appendBinary appends a header and the values, packed in blocks if need be.
func (w *writer) appendBinary(out []byte, values *model.Column, encoded bool) []byte {
	const blockSize = 1 << 16
	add := func(data []byte) {
		if encoded {
			out = base64.StdEncoding.AppendEncode(out, data)
		} else {
			out = append(out, data...)
		}
	}
	var header []byte
	count := func(n int) { header = model.LE.AppendUint64(header, uint64(n))[:len(header)+w.countSize()] }
	if !w.zlib {
		count(values.Values() * values.Kind.Size())
		add(vtkdata.AppendBinary(header, values, 0, values.Values()))
		return out
	}
	data := vtkdata.AppendBinary(nil, values, 0, values.Values())
	count((len(data) + blockSize - 1) / blockSize)
	count(blockSize)
	count(len(data) % blockSize)
	var packed bytes.Buffer
	packer, _ := zlib.NewWriterLevel(nil, zlib.BestSpeed) // the level is valid, and a buffer takes all
	for ; len(data) > 0; data = data[min(len(data), blockSize):] {
		before := packed.Len()
		packer.Reset(&packed)
		packer.Write(data[:min(len(data), blockSize)])
		packer.Close()
		count(packed.Len() - before)
	}
	add(header)
	add(packed.Bytes())
	return out
}
