package table

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/model"
)

// headers lists the headers that the table may have, or lack.
func (d draft) headers() (drafts []draft) {
	const toBeFound = "so that the coordinates are found without -columns"
	statesSpace := slices.ContainsFunc(slices.Concat(d.layout.top, d.layout.comments), func(n note) bool {
		return restate(n.text, model.RAS) != restate(n.text, model.LPS)
	})
	if frame := cmp.Or(d.Frame, model.LPS); d.layout.namesFrame || d.isForSlicer() || frame == model.RAS && d.Dim == 3 && d.sep != blanks && !statesSpace {
		_, stated := conventionalAxes(d.ownNames())
		letters := strings.Split(strings.ToLower(string(frame)), "")
		drafts = append(drafts, d.renamed("to state that the points are in "+string(frame), func(col *model.Column) string {
			if d.layout.namesFrame && stated == frame {
				return col.Name
			}
			return nameBeside(col, letters)
		}))
	}
	// Titles above the rows mean a program that expects no header.
	forProgram := d.Target == d.Format && slices.ContainsFunc(d.layout.top, func(n note) bool { return n.kind == titleNote })
	if !d.layout.header && (forProgram || !needsHeader(d.Plan, d.columns)) {
		drafts = append(drafts, d)
	}
	if d.layout.header {
		drafts = append(drafts, d.renamed("", func(col *model.Column) string { return col.Name }))
	}
	return append(drafts,
		d.renamed(toBeFound, d.usualName),
		d.renamed(toBeFound, func(col *model.Column) string {
			if col.Role == model.Coordinate {
				return model.AxisName(col.Axis, d.Dim)
			}
			if col.Role.IsNormal() || col.Role.IsColour() {
				return col.Role.String()
			}
			return "column" + strconv.Itoa(slices.Index(d.columns, col)+1)
		}))
}

func (d draft) ownNames() (names []string) {
	for _, col := range d.columns {
		names = append(names, col.Name)
	}
	return names
}

func (d draft) renamed(reason string, nameOf func(*model.Column) string) draft {
	d.reason = reason
	for _, col := range d.columns {
		d.names = append(d.names, nameOf(col))
	}
	// Empty names at the end of a header would not count as columns.
	last := len(d.names) - 1
	d.names[last] = cmp.Or(d.names[last], "column"+strconv.Itoa(last+1))
	return d
}

// usualName calls the coordinates, and only them, x, y and z.
func (d draft) usualName(col *model.Column) string {
	switch {
	case col.Role == model.Coordinate && model.AxisOf(col.Name) != col.Axis:
		return model.AxisName(col.Axis, d.Dim)
	case col.Role != model.Coordinate && model.AxisOf(col.Name) >= 0:
		return "original_" + col.Name
	case col.Role.IsNormal() && d.layout.header && !strings.Contains(strings.ToLower(col.Name), col.Role.String()[1:]):
		return col.Role.String() // it follows its coordinate
	}
	return col.Name
}

// nameBeside calls the coordinates, and only them, by the letters of a frame.
func nameBeside(col *model.Column, letters []string) string {
	clashes := model.AxisOf(col.Name) >= 0 || slices.Contains(letters, strings.ToLower(col.Name))
	switch {
	case col.Role == model.Coordinate:
		return letters[col.Axis]
	case clashes && col.Role.IsColour():
		return col.Role.String()
	case clashes:
		return "original_" + col.Name
	}
	return col.Name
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
func (d draft) headerMarker() string {
	switch {
	case d.sep != blanks || d.Dim < 2 || d.Dim > 3:
		return ""
	case d.layout.header:
		return d.layout.marker
	case leadsWithCoords(d.Target):
		return "# "
	}
	return ""
}
