package model

import (
	"math"

	"github.com/acpd-go/acpd/pointio/internal/number"
)

// AsNumbers returns a column of text as numbers, or nil if that would lose something.
func AsNumbers(col *Column) *Column {
	numbers, some := NewColumn(col.Name, col.Role, F64), false
	for row := range col.Ends {
		cell := col.Text(row)
		v, kind, mark := number.ReadCell(cell)
		if kind == number.WordCell || mark == ',' || math.Abs(v) >= 1<<53 && number.LeadingDigits(cell[1:]) == len(cell)-1 {
			return nil
		}
		numbers.Add(v)
		some = some || kind == number.NumberCell
	}
	switch {
	case !some:
		return nil
	case !col.Role.IsNormal() && numbers.All(I32.Holds):
		return Converted(numbers, I32)
	}
	return numbers
}

// Converted returns a column of single values in another type.
func Converted(col *Column, kind Scalar) *Column {
	out := NewColumn(col.Name, col.Role, kind)
	for i := range col.Values() {
		out.Add(col.Value(i))
	}
	return out
}

// ParseColours replaces colours that are text by numbers of one type. Colours
// that never exceed 1 run from 0 to 1, however they are spelled.
func ParseColours(columns []*Column) {
	var places []int
	var parts []*Column
	for i, col := range columns {
		if col.Role.IsColour() && col.Kind == Chars {
			numbers := AsNumbers(col)
			if numbers == nil {
				continue
			}
			places, parts = append(places, i), append(parts, Converted(numbers, F64))
		}
	}
	for k, col := range asBytesIfExact(parts) {
		columns[places[k]] = col
	}
}
