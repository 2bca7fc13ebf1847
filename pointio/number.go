package pointio

import (
	"bytes"
	"math"
	"strconv"
)

// parseFloat reads a number as programs print it, correctly rounded.
func parseFloat(word []byte) (float64, bool) {
	if len(word) == 0 {
		return 0, false
	}
	if v, size := scanDecimal(word); size == len(word) {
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

// appendFloat appends the shortest text that reads back as v, with an exponent
// only where plain digits would be unwieldy.
func appendFloat(text []byte, v float64, bits int) []byte {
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

// appendFloats appends each value after a space.
func appendFloats(text []byte, values []float64) []byte {
	for _, v := range values {
		text = appendFloat(append(text, ' '), v, 64)
	}
	return text
}

func appendInt(text []byte, n int) []byte { return strconv.AppendInt(text, int64(n), 10) }

// cellKind is what a cell of a table holds.
type cellKind uint8

const (
	blankCell   cellKind = iota
	missingCell          // a word that stands for no value
	numberCell
	wordCell
)

var missingWords = bytes.Fields([]byte("NA N/A null none #N/A #DIV/0! #VALUE! #NUM! #REF! #NAME? #NULL! #NV #WERT! #ZAHL!"))

// readCell reads a number as people and spreadsheets write it. Mark is its
// decimal mark, or 0. A cell that is not a number gives NaN.
func readCell(cell []byte) (v float64, kind cellKind, mark byte) {
	if cell = bytes.TrimSpace(cell); len(cell) == 0 {
		return math.NaN(), blankCell, 0
	}
	for _, word := range missingWords {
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
	if v, ok := parseFloat(plain); ok && (mark != ',' || len(fraction) > 0) {
		return v, numberCell, mark
	}
	return math.NaN(), wordCell, 0
}

var groupMarks = [][]byte{{','}, {'.'}, {'\''}, []byte("\u00A0"), []byte("\u202F"), []byte("’")}

// appendUngrouped appends a whole number, less the marks between its thousands.
func appendUngrouped(plain, whole []byte, decimalMark byte) []byte {
	lead := leadingDigits(whole)
	if lead < 1 || lead > 3 || lead == len(whole) {
		return append(plain, whole...)
	}
	for _, mark := range groupMarks {
		digits, rest := append(plain, whole[:lead]...), whole[lead:]
		for mark[0] != decimalMark && bytes.HasPrefix(rest, mark) && leadingDigits(rest[len(mark):]) == 3 {
			digits, rest = append(digits, rest[len(mark):][:3]...), rest[len(mark)+3:]
		}
		if len(rest) == 0 {
			return digits
		}
	}
	return append(plain, whole...)
}

func leadingDigits(text []byte) (n int) {
	for n < len(text) && '0' <= text[n] && text[n] <= '9' {
		n++
	}
	return n
}

// mayBeThousands reports whether a number with a comma looks like 12,345.
func mayBeThousands(cell []byte) bool {
	cell = bytes.TrimLeft(bytes.TrimSpace(cell), "+-−")
	lead := leadingDigits(cell)
	return 1 <= lead && lead <= 3 && cell[0] != '0' && len(cell) == lead+4 && leadingDigits(cell[lead+1:]) == 3
}

// startsLikeNumber is true of numbers, and of cells such as "12 mm" and "(3.5)".
func startsLikeNumber(cell []byte) bool {
	return leadingDigits(bytes.TrimLeft(cell, "+-−–.(<>~ ")) > 0
}

func kindOf(cell []byte) cellKind {
	_, kind, _ := readCell(cell)
	return kind
}
