package pointio

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

func (p *plan) planPLY() {
	layout, points := p.ply, &p.points
	if layout == nil {
		layout = p.carryToPLY()
		points = layout.elements[0]
	}
	var header strings.Builder
	fmt.Fprintf(&header, "ply\nformat %s 1.0\n", layout.encoding)
	for _, line := range layout.comments {
		header.WriteString(line + "\n")
	}
	elements := slices.Clone(layout.elements)
	for i, e := range elements {
		if e == points {
			e = &element{e.name, e.rows, p.fitAxes(e.columns)}
			elements[i] = e
		}
		fmt.Fprintf(&header, "element %s %d\n", e.name, e.rows)
		for _, col := range e.columns {
			header.WriteString("property ")
			if col.isList() {
				fmt.Fprintf(&header, "list %s ", plyTypes[col.length][0])
			}
			fmt.Fprintf(&header, "%s %s\n", plyTypes[col.kind][0], col.name)
		}
	}
	p.addText(header.String() + "end_header\n")
	for _, e := range elements {
		switch {
		case len(e.columns) == 0:
		case layout.encoding == plyText:
			p.addTextRecords(e)
		default:
			p.addBinaryRecords(e, layout.encoding == plyBigEndian)
		}
	}
}

// carryToPLY returns a layout whose first element is the points.
func (p *plan) carryToPLY() *plyLayout {
	from := p.carry()
	kind := f64
	if p.isSinglePrecision() {
		kind = f32
	}
	columns := append(axisColumns(p.dim, kind), p.plyColumns(p.singleValued(from.points))...)
	layout := &plyLayout{encoding: plyLittleEndian, elements: []*element{{"vertex", p.points.rows, columns}}}
	if from.corners != nil {
		faces := p.plyColumns(append([]*column{from.corners}, from.faces...))
		layout.elements = append(layout.elements, &element{"face", p.faces.rows, faces})
	}
	return layout
}

func (c *Cloud) isSinglePrecision() bool {
	return !slices.ContainsFunc(c.coords, func(v float64) bool { return float64(float32(v)) != v && !math.IsNaN(v) })
}

// plyColumns gives columns the names and types that other programs expect.
func (p *plan) plyColumns(columns []*column) []*column {
	columns = withWordNames(columns, func(col *column) string {
		if col.role == other || col.role == corners {
			return col.name
		}
		return col.role.String()
	})
	for i, col := range columns {
		if col.kind == i64 || col.kind == u64 {
			if !col.all(func(v float64) bool { return math.Abs(v) < 1<<53 }) {
				p.lost = append(p.lost, "the last digits of "+excerpt(col.name))
			}
			columns[i] = converted(col, f64)
		}
		for row := range col.ends {
			if lo, hi := col.span(row); hi-lo > math.MaxUint8 {
				col.length = i32
			}
		}
	}
	return columns
}
