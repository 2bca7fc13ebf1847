package table

import (
	"bytes"
	"math"
	"slices"
	"strconv"

	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/number"
)

// sampleRows is how many rows settle a table's shape.
const sampleRows = 500

// sampleRow is a record that is not empty, from the start of a table.
type sampleRow struct {
	line      int // from 1
	text      []byte
	cells     [][]byte // without the empty ones at the end
	kinds     []number.CellKind
	width     int // with them
	numbers   int
	comment   bool
	givesSize bool // it is the number of points and their dimension
}

func (r *sampleRow) kind(column int) number.CellKind {
	if column < len(r.kinds) {
		return r.kinds[column]
	}
	return number.BlankCell
}

func (r *sampleRow) hasDigits() bool { return !r.comment && bytes.ContainsAny(r.text, "0123456789") }

// isCount reports whether the row gives the number of points.
func (r *sampleRow) isCount() bool {
	return r.givesSize || !r.comment && r.width == 1 && isCount(r.cells)
}

func isCount(cells [][]byte) bool {
	return len(cells) == 1 && number.LeadingDigits(cells[0]) == len(cells[0])
}

// takeSample splits the first rows of text. Open is the line of a quote that does not close, or 0.
func takeSample(text []byte, sep separator) (rows []sampleRow, open int) {
	for line, plain := 1, 0; len(text) > 0 && plain < sampleRows && len(rows) < 100*sampleRows; {
		cells, size := sep.split(text, nil)
		if size == 0 {
			open = line
			break
		}
		row := sampleRow{line: line, text: text[:size], comment: commentMark(text) != ""}
		cells, _ = sep.cutRemark(row.text, cells)
		row.cells, row.width = filled(cells), len(cells)
		for _, cell := range row.cells {
			kind := number.KindOf(cell)
			if row.kinds = append(row.kinds, kind); kind == number.NumberCell {
				row.numbers++
			}
		}
		if len(row.cells) > 0 {
			if rows = append(rows, row); !row.comment {
				plain++
			}
		}
		line += bytes.Count(row.text, []byte{'\n'})
		text = text[size:]
	}
	// If only comments have digits, they may be rows whose labels start with #.
	if !slices.ContainsFunc(rows, func(r sampleRow) bool { return r.hasDigits() }) {
		for i, r := range rows {
			if mayBeLabel(r.text) && r.numbers > 1 && !bytes.ContainsAny(r.cells[0], ".-") {
				rows[i].comment = false
			}
		}
	}
	return rows, open
}

// yield is how many numbers a separator gets from a typical row, less the cells
// that it leaves as several numbers. The last rows are the surest not to be titles.
func yield(rows []sampleRow) int {
	var yields []int
	for i := len(rows) - 1; i >= 0 && len(yields) < 5; i-- {
		r := &rows[i]
		if !r.hasDigits() && (r.comment || r.numbers == 0) {
			continue
		}
		n := r.numbers
		for j, cell := range r.cells {
			if r.kinds[j] != number.WordCell {
				continue
			}
			parts := bytes.FieldsFunc(cell, func(r rune) bool { return r == ' ' || r == '\t' || r == ';' })
			if len(parts) > 1 && !slices.ContainsFunc(parts, func(part []byte) bool { return number.KindOf(part) != number.NumberCell }) {
				n--
			}
		}
		yields = append(yields, n)
	}
	if len(yields) == 0 {
		return 0
	}
	if len(yields) == 2 { // the earlier may be a header, and nothing outvotes it
		return yields[0]
	}
	slices.Sort(yields)
	return yields[len(yields)/2]
}

// withoutHeader drops a first row of numbers that is rather a header, such as x,y,z,400,410.
func withoutHeader(rows []sampleRow) []sampleRow {
	hasNumbers := func(r sampleRow) bool { return !r.comment && r.numbers > 0 && !r.isCount() }
	first := slices.IndexFunc(rows, hasNumbers)
	if first >= 0 && slices.ContainsFunc(rows[first+1:], hasNumbers) &&
		slices.ContainsFunc(rows[first].cells, func(cell []byte) bool { return model.AxisOf(string(cell)) == 0 }) {
		return rows[first+1:]
	}
	return rows
}

// usualWidth is the width of the rows that hold the most numbers between them.
func usualWidth(rows []sampleRow) (width int) {
	votes := map[int]int{}
	for _, r := range rows {
		if n := len(r.cells); !r.comment && r.numbers > 0 {
			if votes[n] += r.numbers; votes[n] >= votes[width] {
				width = n
			}
		}
	}
	return width
}

// profile is what the sample shows of a column.
type profile struct {
	numbers, words int
	numberLike     int    // the words that may be numbers, badly written
	example        string // its first value
	fractions      int    // the numbers that are not whole
	falls          bool   // some number is no greater than the one before
	last           float64
}

func (p profile) numeric() bool { return p.numbers > 0 && p.numbers >= p.words }

func (p profile) isText() bool { return p.numbers == 0 && p.words > p.numberLike }

// rises reports whether the column is whole numbers in ascending order.
func (p profile) rises() bool { return p.numbers > 1 && p.fractions == 0 && !p.falls }

// markSize finds a first row such as "100 3" above rows of that width.
func markSize(rows []sampleRow) {
	i := slices.IndexFunc(rows, func(r sampleRow) bool { return !r.comment && r.numbers > 0 })
	if i < 0 || len(rows[i].cells) != 2 || !isCount(rows[i].cells[:1]) {
		return
	}
	width := usualWidth(rows[i+1:])
	rows[i].givesSize = width > 2 && string(rows[i].cells[1]) == strconv.Itoa(width)
}

func profileColumns(rows []sampleRow, width int, include func(*sampleRow) bool) []profile {
	profiles := make([]profile, width)
	for i := range rows {
		r := &rows[i]
		if r.comment || !include(r) {
			continue
		}
		for j, cell := range r.cells[:min(width, len(r.cells))] {
			p := &profiles[j]
			if p.example == "" {
				p.example = string(cell)
			}
			switch r.kinds[j] {
			case number.NumberCell:
				v, _, _ := number.ReadCell(cell)
				if v != math.Trunc(v) && !math.IsNaN(v) {
					p.fractions++
				}
				p.falls = p.falls || p.numbers > 0 && !(v > p.last)
				p.numbers, p.last = p.numbers+1, v
			case number.WordCell:
				if p.words++; number.StartsLikeNumber(cell) && !isDateOrTime(cell) {
					p.numberLike++
				}
			}
		}
	}
	return profiles
}

func isDateOrTime(cell []byte) bool {
	return bytes.ContainsAny(cell, ":/") || bytes.Count(cell, []byte{'-'}) > 1
}

// numericColumns lists the columns that mostly hold numbers.
func numericColumns(profiles []profile) (columns []int) {
	for j, p := range profiles {
		if p.numeric() {
			columns = append(columns, j)
		}
	}
	return columns
}

// countsRows reports whether n values go up one at a time through whole numbers.
func countsRows(n int, value func(i int) float64) bool {
	for i := range n {
		if v := value(i); !model.I64.Holds(v) || v != value(0)+float64(i) {
			return false
		}
	}
	return n > 0
}
