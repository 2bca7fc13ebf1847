package table

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/number"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
)

// Write plans a file.
func Write(p *emit.Plan) error {
	columns, layout := tableColumns(p)
	sep := separatorOf(p.Target)
	if p.Dim > 1 && (p.Target == p.Format && layout.counted || p.Target == pts && p.Format != pts) {
		p.AddText(strconv.Itoa(p.Points.Rows) + "\n")
	}
	formulas := 0
	if layout.header || needsHeader(p, columns) {
		var line []byte
		for _, name := range headerFor(p, columns, layout) {
			if isFormula([]byte(name)) {
				formulas++
			}
			line = append(sep.appendCell(line, []byte(name), true), byte(sep))
		}
		p.AddText(headerMarker(p, layout) + string(line[:len(line)-1]) + "\n")
	}
	for _, col := range columns {
		for row := 0; col.Kind == model.Chars && row < p.Points.Rows; row++ {
			if isFormula(col.Text(row)) {
				formulas++
			}
		}
	}
	if formulas > 0 {
		p.Warnf("put an apostrophe before %s that a spreadsheet would run as a formula", phrase.Counted(formulas, "cell"))
	}
	if layout.notes > 0 {
		p.Warnf("left out %s of titles and comments", phrase.Counted(layout.notes, "line"))
	}

	coords, dim := p.Coords, p.Dim
	p.AddRows(p.Points.Rows, len(columns), func(out []byte, row int) []byte {
		for _, col := range columns {
			switch {
			case col.Role == model.Coordinate:
				out = number.AppendFloat(out, coords[row*dim+col.Axis], 64)
			case col.Kind == model.Chars:
				out = sep.appendCell(out, col.Text(row), false)
			default:
				out = col.Stored.Format(out, col.Bytes(row))
			}
			out = append(out, byte(sep))
		}
		out[len(out)-1] = '\n'
		return out
	})
	return nil
}

// tableColumns keeps a table's own order, and otherwise puts the coordinates first.
func tableColumns(p *emit.Plan) ([]*model.Column, tableLayout) {
	axes := model.AxisColumns(p.Dim, model.F64)
	own, ok := p.Layout.(*tableLayout)
	switch {
	case !ok:
		from := p.Carry()
		p.LoseFaces(from)
		return append(axes, p.SingleValued(from.Points)...), tableLayout{}
	case !own.header && len(p.Points.Columns) == p.Dim:
		return axes, *own // only their order can say which is which
	}
	return p.Points.Columns, *own
}

// needsHeader is false if the columns can do without names, having had none.
func needsHeader(p *emit.Plan, columns []*model.Column) bool {
	if len(columns) == p.Dim {
		return false
	}
	if _, own := p.Layout.(*tableLayout); !leadsWithCoords(p.Target) || !own || p.Dim != 3 {
		return true
	}
	for j, col := range columns {
		if j < 3 && (col.Role != model.Coordinate || col.Axis != j) || col.Kind == model.Chars && (hasGaps(col) || model.AsNumbers(col) == nil) {
			return true
		}
	}
	return false
}

// hasGaps reports whether a cell is empty, which hides a table's width unless a header gives it.
func hasGaps(text *model.Column) bool {
	for row := range text.Ends {
		if len(text.Text(row)) == 0 {
			return true
		}
	}
	return false
}

// headerMarker hides the header of a format whose readers expect only numbers.
func headerMarker(p *emit.Plan, layout tableLayout) string {
	switch {
	case separatorOf(p.Target) != blanks || p.Dim < 2 || p.Dim > 3:
		return ""
	case layout.header && !slices.ContainsFunc(p.Points.Columns, func(c *model.Column) bool { return model.AxisOf(c.Name) == 1 }):
		return "" // a comment passes for a header only if it names x and y
	case layout.header:
		return layout.marker
	case leadsWithCoords(p.Target):
		return "# "
	}
	return ""
}

// headerFor returns names by which the coordinates are found again without a choice.
func headerFor(p *emit.Plan, columns []*model.Column, layout tableLayout) []string {
	var names, changes []string
	for _, col := range columns {
		name := col.Name
		switch {
		case layout.header && (layout.evident || p.Dim > 3):
		case col.Role == model.Coordinate && model.AxisOf(name) != col.Axis:
			name = model.AxisName(col.Axis, p.Dim)
		case col.Role != model.Coordinate && model.AxisOf(name) >= 0:
			name = "original_" + name
		case col.Role.IsNormal() && layout.header && !strings.Contains(strings.ToLower(name), col.Role.String()[1:]):
			name = col.Role.String() // it follows its coordinate
		}
		if names = append(names, name); name != col.Name {
			changes = append(changes, phrase.Excerpt(col.Name)+" to "+phrase.Excerpt(name))
		}
	}
	if changes != nil {
		p.Warnf("renamed %s, so that the coordinates are found without -columns", phrase.Listed(changes))
	}
	// Empty names at the end of a header would not count as columns.
	last := len(names) - 1
	names[last] = cmp.Or(names[last], "column"+strconv.Itoa(last+1))
	return names
}

// isFormula reports whether a spreadsheet would evaluate a cell of text.
func isFormula(cell []byte) bool {
	cell = bytes.TrimSpace(cell)
	return len(cell) > 1 && strings.IndexByte("=+-@", cell[0]) >= 0 && number.KindOf(cell) != number.NumberCell
}

// appendCell appends text so that it is read back as one cell, and as text.
func (sep separator) appendCell(out, cell []byte, isName bool) []byte {
	if isFormula(cell) {
		cell = append([]byte{'\''}, cell...)
	}
	if bytes.IndexByte(cell, 0) >= 0 { // it would make the file look binary
		cell = bytes.ReplaceAll(cell, []byte{0}, []byte("\uFFFD"))
	}
	quote := sep == blanks
	if len(cell) > 0 {
		quote = bytes.ContainsAny(cell, "\",;|#\t\n") || commentMark(cell) != "" || cell[0] == ' ' || cell[len(cell)-1] == ' ' ||
			sep == blanks && (bytes.IndexByte(cell, ' ') >= 0 || isName && bytes.IndexAny(cell, "([") == 0)
	}
	if quote {
		out = append(out, '"')
	}
	if !quote {
		return append(out, cell...)
	}
	for _, b := range cell {
		if out = append(out, b); b == '"' {
			out = append(out, '"')
		}
	}
	return append(out, '"')
}
