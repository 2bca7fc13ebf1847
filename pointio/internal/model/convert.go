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
	case col.Role.IsColour() && numbers.All(U8.Holds):
		return Converted(numbers, U8)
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
