package table

import (
	"bytes"
	"math"
	"slices"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/number"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
)

// interpretExtras works out what the columns beside the coordinates mean.
// They stay text, to be written as they came, except for normals, which move.
func (t *tableReader) interpretExtras() {
	if t.commaLine > 0 || t.pointLine == 0 && t.sep == ';' {
		for _, col := range t.texts {
			useDecimalPoints(col)
		}
	}
	if t.names == nil {
		t.guessRoles()
	} else {
		model.AssignPointRoles(t.texts, t.cloud.Dim)
		t.alignNormals()
	}
	for _, col := range t.texts {
		if !col.Role.IsNormal() {
			continue
		}
		if numbers := model.AsNumbers(col); numbers != nil && t.cloud.Dim <= 3 {
			*col = *model.Converted(numbers, model.F64)
		} else {
			t.Warnf("the normals will not move: %s is not all numbers, or there are over 3 dimensions", phrase.Excerpt(col.Name))
			t.forgetNormals()
		}
	}
}

func (t *tableReader) forgetNormals() {
	for _, col := range t.texts {
		if col.Role.IsNormal() {
			col.Role = model.Other
		}
	}
}

// useDecimalPoints rewrites a column that is all numbers with decimal commas.
func useDecimalPoints(col *model.Column) {
	for row := range col.Ends {
		if cell := col.Text(row); number.KindOf(cell) == number.WordCell || bytes.IndexByte(cell, '.') >= 0 {
			return
		}
	}
	col.Data = bytes.ReplaceAll(col.Data, []byte{','}, []byte{'.'})
}

// alignNormals orders the components as the chosen coordinates are ordered.
func (t *tableReader) alignNormals() {
	named, _ := t.namedAxes()
	if len(named) == 0 {
		return
	}
	var order []model.Role
	for _, j := range t.axes {
		axis := slices.Index(named, j)
		if axis < 0 {
			t.forgetNormals() // they belong to other columns
			return
		}
		order = append(order, model.NormalRoles[axis])
	}
	for _, r := range model.NormalRoles {
		if !slices.Contains(order, r) {
			order = append(order, r)
		}
	}
	for _, col := range t.texts {
		if col.Role.IsNormal() {
			col.Role = model.NormalRoles[slices.Index(order, col.Role)]
		}
	}
}

// guessRoles knows the normals and colours that scanners put after x, y and z.
func (t *tableReader) guessRoles() {
	if !slices.Equal(t.axes, []int{0, 1, 2}) || len(t.texts) < 3 || len(t.texts) > 8 {
		return
	}
	name := func(columns []*model.Column, roles []model.Role) {
		for i, r := range roles {
			columns[i].Name, columns[i].Role = r.String(), r
		}
	}
	rest := t.texts
	for _, at := range []int{len(rest) - 3, 0} {
		if areUnitVectors(rest[at : at+3]) {
			name(rest[at:], model.NormalRoles)
			rest = slices.Concat(rest[:at], rest[at+3:])
			break
		}
	}
	isBytes := func(col *model.Column) bool {
		numbers := model.AsNumbers(col)
		return numbers != nil && numbers.All(model.U8.Holds)
	}
	if len(rest) == 4 && (t.cloud.Format == pts || !isBytes(rest[0])) {
		rest = rest[1:] // an intensity
	}
	if leadsWithCoords(t.cloud.Format) && len(rest) == 3 && isBytes(rest[0]) && isBytes(rest[1]) && isBytes(rest[2]) {
		name(rest, model.RGBRoles)
	}
}

// areUnitVectors is false of rows that are all like 1 0 0, which may be colours.
func areUnitVectors(parts []*model.Column) (sure bool) {
	for row := range parts[0].Ends {
		var n model.Vector
		for k, part := range parts {
			var kind number.CellKind
			if n[k], kind, _ = number.ReadCell(part.Text(row)); kind == number.WordCell {
				return false
			}
		}
		if length := n.Length(); length > 0 {
			if math.Abs(length-1) > 0.01 {
				return false
			}
			sure = sure || n[0]+n[1]+n[2] != 1
		}
	}
	return sure
}

// doubtGuess warns if a coordinate has the name of a label, or if fewer than
// three were found and another column might be one.
func (t *tableReader) doubtGuess() {
	for axis, j := range t.axes {
		if t.names != nil && t.names[j] != "" && model.AxisOf(t.names[j]) < 0 && (t.looksLikeID(j) || t.endsWithAny(j, measureWords)) && !t.onlyCounts(axis) {
			t.Warnf("%s is taken as a coordinate; pass -columns to choose others", t.title(j))
		}
	}
	if t.cloud.Dim >= 3 {
		return
	}
	for i, j := range t.extras {
		p, col := t.columns[j], t.texts[i]
		unfilled := p.numbers+p.words == 0 && col.Kind == model.Chars && (t.names == nil && j > t.axes[0] || model.AsNumbers(col) != nil)
		if col.Role == model.Other && !t.looksLikeID(j) && !t.endsWithAny(j, measureWords) && (p.numbers > 0 || 2*p.numberLike > p.words || unfilled) {
			t.Warnf("read as %dD, without %s; pass -columns if that is a coordinate too", t.cloud.Dim, t.title(j))
			return
		}
	}
}

func (t *tableReader) onlyCounts(axis int) bool {
	return t.rows() >= 3 && countsRows(t.rows(), func(i int) float64 { return t.cloud.Point(i)[axis] })
}

// mayLeadWithIndex reports whether the first of three nameless coordinates looks
// like the row numbers that a filter has left, unlike the other two.
func (t *tableReader) mayLeadWithIndex() bool {
	return t.names == nil && t.Columns == "" && len(t.axes) == 3 && t.rows() >= 3 &&
		t.columns[0].rises() && t.columns[t.axes[1]].fractions > 0 && t.columns[t.axes[2]].fractions > 0
}

// doubtRows warns of row numbers taken as a coordinate, and of sums taken as a point.
func (t *tableReader) doubtRows() {
	rows := t.rows()
	for axis, j := range t.axes {
		if t.onlyCounts(axis) {
			t.Warnf("%s only counts the rows, but is taken as a coordinate; pass -columns to choose others", t.title(j))
		} else if j == 0 && t.mayLeadWithIndex() {
			t.Warnf("column 1 rises through whole numbers like an index, but is taken as a coordinate; pass -columns to choose others")
		}
	}
	if rows > 1 && len(t.extras) > 0 && t.extras[0] == 0 && t.texts[0].Kind == model.Chars {
		label := t.texts[0].Text(rows - 1)
		if slices.Contains([]string{"total", "totals", "sum", "mean", "average"}, strings.ToLower(strings.TrimRight(string(label), ":"))) {
			t.Warnf("the last row is labelled %s, but is taken as a point", phrase.Excerpt(label))
		}
	}
}
