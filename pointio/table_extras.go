package pointio

import (
	"bytes"
	"math"
	"slices"
	"strings"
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
		assignPointRoles(t.texts, t.cloud.dim)
		t.alignNormals()
	}
	for _, col := range t.texts {
		if !col.role.isNormal() {
			continue
		}
		if numbers := asNumbers(col); numbers != nil && t.cloud.dim <= 3 {
			*col = *converted(numbers, f64)
		} else {
			t.warnf("the normals will not move: %s is not all numbers, or there are over 3 dimensions", excerpt(col.name))
			t.forgetNormals()
		}
	}
}

func (t *tableReader) forgetNormals() {
	for _, col := range t.texts {
		if col.role.isNormal() {
			col.role = other
		}
	}
}

// useDecimalPoints rewrites a column that is all numbers with decimal commas.
func useDecimalPoints(col *column) {
	for row := range col.ends {
		if cell := col.text(row); kindOf(cell) == wordCell || bytes.IndexByte(cell, '.') >= 0 {
			return
		}
	}
	col.data = bytes.ReplaceAll(col.data, []byte{','}, []byte{'.'})
}

// alignNormals orders the components as the chosen coordinates are ordered.
func (t *tableReader) alignNormals() {
	named, _ := t.namedAxes()
	if len(named) == 0 {
		return
	}
	var order []role
	for _, j := range t.axes {
		axis := slices.Index(named, j)
		if axis < 0 {
			t.forgetNormals() // they belong to other columns
			return
		}
		order = append(order, normalRoles[axis])
	}
	for _, r := range normalRoles {
		if !slices.Contains(order, r) {
			order = append(order, r)
		}
	}
	for _, col := range t.texts {
		if col.role.isNormal() {
			col.role = normalRoles[slices.Index(order, col.role)]
		}
	}
}

// guessRoles knows the normals and colours that scanners put after x, y and z.
func (t *tableReader) guessRoles() {
	if !slices.Equal(t.axes, []int{0, 1, 2}) || len(t.texts) < 3 || len(t.texts) > 8 {
		return
	}
	name := func(columns []*column, roles []role) {
		for i, r := range roles {
			columns[i].name, columns[i].role = r.String(), r
		}
	}
	rest := t.texts
	for _, at := range []int{len(rest) - 3, 0} {
		if areUnitVectors(rest[at : at+3]) {
			name(rest[at:], normalRoles)
			rest = slices.Concat(rest[:at], rest[at+3:])
			break
		}
	}
	isBytes := func(col *column) bool {
		numbers := asNumbers(col)
		return numbers != nil && numbers.all(u8.holds)
	}
	if len(rest) == 4 && (t.cloud.format == PTS || !isBytes(rest[0])) {
		rest = rest[1:] // an intensity
	}
	if t.cloud.format.leadsWithCoords() && len(rest) == 3 && isBytes(rest[0]) && isBytes(rest[1]) && isBytes(rest[2]) {
		name(rest, rgbRoles)
	}
}

// areUnitVectors is false of rows that are all like 1 0 0, which may be colours.
func areUnitVectors(parts []*column) (sure bool) {
	for row := range parts[0].ends {
		var n vector
		for k, part := range parts {
			var kind cellKind
			if n[k], kind, _ = readCell(part.text(row)); kind == wordCell {
				return false
			}
		}
		if length := n.length(); length > 0 {
			if math.Abs(length-1) > 0.01 {
				return false
			}
			sure = sure || n[0]+n[1]+n[2] != 1
		}
	}
	return sure
}

// asNumbers returns a column of text as numbers, or nil if that would lose something.
func asNumbers(col *column) *column {
	numbers, some := newColumn(col.name, col.role, f64), false
	for row := range col.ends {
		cell := col.text(row)
		v, kind, mark := readCell(cell)
		if kind == wordCell || mark == ',' || math.Abs(v) >= 1<<53 && leadingDigits(cell[1:]) == len(cell)-1 {
			return nil
		}
		numbers.add(v)
		some = some || kind == numberCell
	}
	switch {
	case !some:
		return nil
	case col.role.isColour() && numbers.all(u8.holds):
		return converted(numbers, u8)
	case !col.role.isNormal() && numbers.all(i32.holds):
		return converted(numbers, i32)
	}
	return numbers
}

// converted returns a column of single values in another type.
func converted(col *column, kind scalar) *column {
	out := newColumn(col.name, col.role, kind)
	for i := range col.values() {
		out.add(col.value(i))
	}
	return out
}

// doubtGuess warns if a coordinate has the name of a label, or if fewer than
// three were found and another column might be one.
func (t *tableReader) doubtGuess() {
	for axis, j := range t.axes {
		if t.names != nil && t.names[j] != "" && axisOf(t.names[j]) < 0 && t.looksLikeID(j) && !t.onlyCounts(axis) {
			t.warnf("%s is taken as a coordinate; pass -columns to choose others", t.title(j))
		}
	}
	if t.cloud.dim >= 3 {
		return
	}
	for i, j := range t.extras {
		p, col := t.columns[j], t.texts[i]
		unfilled := p.numbers+p.words == 0 && col.kind == chars && (t.names == nil && j > t.axes[0] || asNumbers(col) != nil)
		if col.role == other && (t.names == nil || !t.looksLikeID(j)) && (p.numbers > 0 || 2*p.numberLike > p.words || unfilled) {
			t.warnf("read as %dD, without %s; pass -columns if that is a coordinate too", t.cloud.dim, t.title(j))
			return
		}
	}
}

func (t *tableReader) onlyCounts(axis int) bool {
	return t.rows() >= 3 && countsRows(t.rows(), func(i int) float64 { return t.cloud.point(i)[axis] })
}

// doubtRows warns of row numbers taken as a coordinate, and of sums taken as a point.
func (t *tableReader) doubtRows() {
	rows := t.rows()
	for axis, j := range t.axes {
		if t.onlyCounts(axis) {
			t.warnf("%s only counts the rows, but is taken as a coordinate; pass -columns to choose others", t.title(j))
		}
	}
	if rows > 1 && len(t.extras) > 0 && t.extras[0] == 0 && t.texts[0].kind == chars {
		label := t.texts[0].text(rows - 1)
		if slices.Contains([]string{"total", "totals", "sum", "mean", "average"}, strings.ToLower(strings.TrimRight(string(label), ":"))) {
			t.warnf("the last row is labelled %s, but is taken as a point", excerpt(label))
		}
	}
}
