package pointio

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"
	"strings"
)

func (f Format) separator() separator {
	switch f {
	case CSV:
		return ','
	case TSV:
		return '\t'
	}
	return blanks
}

func (p *plan) planTable() {
	columns, layout := p.tableColumns()
	sep := p.target.separator()
	if p.dim > 1 && (p.target == p.format && layout.counted || p.target == PTS && p.format != PTS) {
		p.addText(strconv.Itoa(p.points.rows) + "\n")
	}
	formulas := 0
	if layout.header || p.needsHeader(columns) {
		var line []byte
		for _, name := range p.headerFor(columns, layout) {
			if isFormula([]byte(name)) {
				formulas++
			}
			line = append(sep.appendCell(line, []byte(name), true), byte(sep))
		}
		p.addText(p.headerMarker(layout) + string(line[:len(line)-1]) + "\n")
	}
	for _, col := range columns {
		for row := 0; col.kind == chars && row < p.points.rows; row++ {
			if isFormula(col.text(row)) {
				formulas++
			}
		}
	}
	if formulas > 0 {
		p.warnf("put an apostrophe before %s that a spreadsheet would run as a formula", counted(formulas, "cell"))
	}
	if layout.notes > 0 {
		p.warnf("left out %s of titles and comments", counted(layout.notes, "line"))
	}

	coords, dim := p.coords, p.dim
	p.addRows(p.points.rows, len(columns), func(out []byte, row int) []byte {
		for _, col := range columns {
			switch {
			case col.role == coordinate:
				out = appendFloat(out, coords[row*dim+col.axis], 64)
			case col.kind == chars:
				out = sep.appendCell(out, col.text(row), false)
			default:
				out = col.stored.format(out, col.bytes(row))
			}
			out = append(out, byte(sep))
		}
		out[len(out)-1] = '\n'
		return out
	})
}

// tableColumns keeps a table's own order, and otherwise puts the coordinates first.
func (p *plan) tableColumns() ([]*column, tableLayout) {
	axes := axisColumns(p.dim, f64)
	switch {
	case p.table == nil:
		from := p.carry()
		p.loseFaces(from)
		return append(axes, p.singleValued(from.points)...), tableLayout{}
	case !p.table.header && len(p.points.columns) == p.dim:
		return axes, *p.table // only their order can say which is which
	}
	return p.points.columns, *p.table
}

// needsHeader is false if the columns can do without names, having had none.
func (p *plan) needsHeader(columns []*column) bool {
	if len(columns) == p.dim {
		return false
	}
	if !p.target.leadsWithCoords() || p.table == nil || p.dim != 3 {
		return true
	}
	for j, col := range columns {
		if j < 3 && (col.role != coordinate || col.axis != j) || col.kind == chars && (hasGaps(col) || asNumbers(col) == nil) {
			return true
		}
	}
	return false
}

// hasGaps reports whether a cell is empty, which hides a table's width unless a header gives it.
func hasGaps(text *column) bool {
	for row := range text.ends {
		if len(text.text(row)) == 0 {
			return true
		}
	}
	return false
}

// headerMarker hides the header of a format whose readers expect only numbers.
func (p *plan) headerMarker(layout tableLayout) string {
	switch {
	case p.target.separator() != blanks || p.dim < 2 || p.dim > 3:
		return ""
	case layout.header && !slices.ContainsFunc(p.points.columns, func(c *column) bool { return axisOf(c.name) == 1 }):
		return "" // a comment passes for a header only if it names x and y
	case layout.header:
		return layout.marker
	case p.target.leadsWithCoords():
		return "# "
	}
	return ""
}

// headerFor returns names by which the coordinates are found again without a choice.
func (p *plan) headerFor(columns []*column, layout tableLayout) []string {
	var names, changes []string
	for _, col := range columns {
		name := col.name
		switch {
		case layout.header && (layout.evident || p.dim > 3):
		case col.role == coordinate && axisOf(name) != col.axis:
			name = axisName(col.axis, p.dim)
		case col.role != coordinate && axisOf(name) >= 0:
			name = "original_" + name
		case col.role.isNormal() && layout.header && !strings.Contains(strings.ToLower(name), col.role.String()[1:]):
			name = col.role.String() // it follows its coordinate
		}
		if names = append(names, name); name != col.name {
			changes = append(changes, excerpt(col.name)+" to "+excerpt(name))
		}
	}
	if changes != nil {
		p.warnf("renamed %s, so that the coordinates are found without -columns", listed(changes))
	}
	// Empty names at the end of a header would not count as columns.
	last := len(names) - 1
	names[last] = cmp.Or(names[last], "column"+strconv.Itoa(last+1))
	return names
}

// isFormula reports whether a spreadsheet would evaluate a cell of text.
func isFormula(cell []byte) bool {
	cell = bytes.TrimSpace(cell)
	return len(cell) > 1 && strings.IndexByte("=+-@", cell[0]) >= 0 && kindOf(cell) != numberCell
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
