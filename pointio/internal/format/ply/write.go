package ply

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
	"github.com/acpd-go/acpd/pointio/internal/records"
)

// Write plans a file.
func Write(p *emit.Plan) error {
	layout, _ := p.Layout.(*plyLayout)
	points := &p.Points
	if layout == nil {
		layout = carryToPLY(p)
		points = layout.elements[0]
	}
	var header strings.Builder
	fmt.Fprintf(&header, "ply\nformat %s 1.0\n", layout.encoding)
	comments := p.Restated(layout.comments)
	if p.OwesFrame() {
		comments, p.StatesFrame = append(comments, "comment "+p.Frame.Space()), true
	}
	if p.Dim < 3 {
		comments = append(comments, paddingComment(p.Dim))
	}
	for _, line := range comments {
		header.WriteString(line + "\n")
	}
	elements := slices.Clone(layout.elements)
	for i, e := range elements {
		if e == points {
			e = &model.Element{Name: e.Name, Rows: e.Rows, Columns: padded(p, p.FitAxes(e.Columns))}
			elements[i] = e
		}
		fmt.Fprintf(&header, "element %s %d\n", e.Name, e.Rows)
		for _, col := range e.Columns {
			header.WriteString("property ")
			if col.IsList() {
				fmt.Fprintf(&header, "list %s ", plyTypes[col.Length][0])
			}
			fmt.Fprintf(&header, "%s %s\n", plyTypes[col.Kind][0], col.Name)
		}
	}
	p.AddText(header.String() + "end_header\n")
	for _, e := range elements {
		switch {
		case len(e.Columns) == 0:
		case layout.encoding == plyText:
			records.AddText(p, e)
		default:
			records.AddBinary(p, e, layout.encoding == plyBigEndian)
		}
	}
	return nil
}

// carryToPLY returns a layout whose first element is the points.
func carryToPLY(p *emit.Plan) *plyLayout {
	from := p.Carry()
	kind := model.F64
	if p.IsSinglePrecision() {
		kind = model.F32
	}
	columns := append(model.AxisColumns(p.Dim, kind), plyColumns(p, p.SingleValued(from.Points))...)
	layout := &plyLayout{encoding: plyLittleEndian, elements: []*model.Element{{Name: "vertex", Rows: p.Points.Rows, Columns: columns}}}
	if from.Corners != nil {
		faces := plyColumns(p, append([]*model.Column{from.Corners}, from.Faces...))
		layout.elements = append(layout.elements, &model.Element{Name: "face", Rows: p.Faces.Rows, Columns: faces})
	}
	return layout
}

// plyColumns gives columns the names and types that other programs expect.
func plyColumns(p *emit.Plan, columns []*model.Column) []*model.Column {
	columns = emit.WithWordNames(columns, func(col *model.Column) string {
		if col.Role == model.Other || col.Role == model.Corners {
			return col.Name
		}
		return col.Role.String()
	})
	for i, col := range columns {
		if col.Kind == model.I64 || col.Kind == model.U64 {
			if !col.All(func(v float64) bool { return math.Abs(v) < 1<<53 }) {
				p.Lost = append(p.Lost, "the last digits of "+phrase.Excerpt(col.Name))
			}
			columns[i] = model.Converted(col, model.F64)
		}
		for row := range col.Ends {
			if lo, hi := col.Span(row); hi-lo > math.MaxUint8 {
				col.Length = model.I32
			}
		}
	}
	return columns
}
