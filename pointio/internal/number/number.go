// Package number parses and prints numbers as programs and people write them.
package number

import (
	"bytes"
	"math"
	"strconv"
)

// ParseFloat reads a number as programs print it, correctly rounded.
func ParseFloat(word []byte) (float64, bool) {
	if len(word) == 0 {
		return 0, false
	}
	if v, size := ScanDecimal(word); size == len(word) {
		return v, true
	}
	if v, err := strconv.ParseFloat(string(word), 64); err == nil {
		return v, true
	}
	// The spellings of C libraries.
	switch string(bytes.TrimRight(bytes.TrimPrefix(word, []byte("-")), "0")) {
	case "nan", "NaN", "NAN", "nan(ind)", "1.#QNAN", "1.#IND":
		return math.NaN(), true
	}
	return 0, false
}

// AppendFloat appends the shortest text that reads back as v, with an exponent
// only where plain digits would be unwieldy.
func AppendFloat(text []byte, v float64, bits int) []byte {
	switch size := math.Abs(v); {
	case 1e-4 <= size && size < 1e15 && bits == 64:
		return appendDecimal(text, v)
	case 1e-4 <= size && size < 1e15 || size == 0:
		return strconv.AppendFloat(text, v, 'f', -1, bits)
	case v > math.MaxFloat64:
		return append(text, "Inf"...) // a spreadsheet takes +Inf for a formula
	}
	return strconv.AppendFloat(text, v, 'e', -1, bits)
}

// AppendFloats appends each value after a space.
func AppendFloats(text []byte, values []float64) []byte {
	for _, v := range values {
		text = AppendFloat(append(text, ' '), v, 64)
	}
	return text
}

func AppendInt(text []byte, n int) []byte { return strconv.AppendInt(text, int64(n), 10) }

// CellKind is what a cell of a table holds.
type CellKind uint8

const (
	BlankCell   CellKind = iota
	missingCell          // a word that stands for no value
	NumberCell
	WordCell
)

var MissingWords = bytes.Fields([]byte("NA N/A null none #N/A #DIV/0! #VALUE! #NUM! #REF! #NAME? #NULL! #NV #WERT! #ZAHL!"))

// ReadCell reads a number as people and spreadsheets write it. Mark is its
// decimal mark, or 0. A cell that is not a number gives NaN.
func ReadCell(cell []byte) (v float64, kind CellKind, mark byte) {
	if cell = bytes.TrimSpace(cell); len(cell) == 0 {
		return math.NaN(), BlankCell, 0
	}
	for _, word := range MissingWords {
		if len(word) == len(cell) && bytes.EqualFold(word, cell) {
			return math.NaN(), missingCell, 0
		}
	}
	var room [40]byte
	plain := room[:0]
	if rest, ok := bytes.CutPrefix(cell, []byte("−")); ok {
		plain, cell = append(plain, '-'), rest
	} else if cell[0] == '-' || cell[0] == '+' {
		plain, cell = append(plain, cell[0]), cell[1:]
	}
	whole, fraction := cell, []byte(nil)
	if at := max(bytes.LastIndexByte(cell, '.'), bytes.LastIndexByte(cell, ',')); at >= 0 {
		whole, mark, fraction = cell[:at], cell[at], cell[at+1:]
	}
	plain = appendUngrouped(plain, whole, mark)
	if mark != 0 {
		plain = append(append(plain, '.'), fraction...)
		if at := bytes.IndexByte(plain, 'D'); at >= 0 && at+1 < len(plain) && (plain[at+1] == '+' || plain[at+1] == '-') {
			plain[at] = 'e' // Fortran's exponent
		}
	}
	if v, ok := ParseFloat(plain); ok && (mark != ',' || len(fraction) > 0) {
		return v, NumberCell, mark
	}
	return math.NaN(), WordCell, 0
}

var groupMarks = [][]byte{{','}, {'.'}, {'\''}, []byte("\u00A0"), []byte("\u202F"), []byte("’")}

// appendUngrouped appends a whole number, less the marks between its thousands.
func appendUngrouped(plain, whole []byte, decimalMark byte) []byte {
	lead := LeadingDigits(whole)
	if lead < 1 || lead > 3 || lead == len(whole) {
		return append(plain, whole...)
	}
	for _, mark := range groupMarks {
		digits, rest := append(plain, whole[:lead]...), whole[lead:]
		for mark[0] != decimalMark && bytes.HasPrefix(rest, mark) && LeadingDigits(rest[len(mark):]) == 3 {
			digits, rest = append(digits, rest[len(mark):][:3]...), rest[len(mark)+3:]
		}
		if len(rest) == 0 {
			return digits
		}
	}
	return append(plain, whole...)
}

func LeadingDigits(text []byte) (n int) {
	for n < len(text) && '0' <= text[n] && text[n] <= '9' {
		n++
	}
	return n
}

// MayBeThousands reports whether a number with a comma looks like 12,345.
func MayBeThousands(cell []byte) bool {
	cell = bytes.TrimLeft(bytes.TrimSpace(cell), "+-−")
	lead := LeadingDigits(cell)
	return 1 <= lead && lead <= 3 && cell[0] != '0' && len(cell) == lead+4 && LeadingDigits(cell[lead+1:]) == 3
}

// StartsLikeNumber is true of numbers, and of cells such as "12 mm" and "(3.5)".
func StartsLikeNumber(cell []byte) bool {
	return LeadingDigits(bytes.TrimLeft(cell, "+-−–.(<>~ ")) > 0
}

func KindOf(cell []byte) CellKind {
	_, kind, _ := ReadCell(cell)
	return kind
}
