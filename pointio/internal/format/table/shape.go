package table

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/number"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
	"github.com/acpd-go/acpd/pointio/internal/scan"
)

// tableShape is how a table is laid out, as far as its first rows show.
type tableShape struct {
	sep         separator
	names       []string // nil if there is no header
	marker      string   // the comment mark before the header
	columns     []profile
	preamble    int    // the lines before the first row
	top         []note // those that are kept
	slicer      slicerVersion
	startsWhole bool   // the first row is spelled without decimals
	count       string // the number of points that one of those lines gives
	doubts      []string

	// For choosing among separators.
	yield  int
	named  bool // the header names x, and fits the rows
	ragged bool
	flaw   error
}

// findShape tries each separator on the start of a table. A header is known by
// the names x and y, or by the name wanted.
func findShape(text []byte, wanted, format string) (*tableShape, error) {
	if t := slicerShape(text, format); t != nil {
		return t, nil
	}
	var best *tableShape
	for _, sep := range separators {
		if sep == ',' || sep == blanks || bytes.IndexByte(text, byte(sep)) >= 0 {
			if t := shapeWith(sep, text, wanted); best == nil || t.beats(best) {
				best = t
			}
		}
	}
	return best, best.flaw
}

// beats compares a shape with that of a preferred separator.
func (t *tableShape) beats(rival *tableShape) bool {
	switch {
	case t.sep == blanks && rival.sep == '\t' && rival.ragged && !t.ragged && t.yield >= rival.yield:
		return true // the tabs only line the columns up
	case t.named != rival.named && min(t.yield, rival.yield) > 0 && rival.flaw == nil:
		return t.named
	case t.sep == blanks && (rival.yield >= 2 || rival.named):
		return false // blanks would also find the numbers inside labels
	case t.yield == rival.yield && len(rival.columns) <= 1:
		return len(t.columns) > 1 && t.sep != blanks || t.sep == ',' || len(rival.columns) == 0 && len(t.columns) > 0
	}
	return t.yield > rival.yield || t.named && !rival.named
}

func shapeWith(sep separator, text []byte, wanted string) *tableShape {
	rows, open := takeSample(text, sep)
	t := &tableShape{sep: sep, yield: yield(rows)}
	if i := slices.IndexFunc(rows, func(r sampleRow) bool { return !r.comment && r.width > scan.MaxColumns }); i >= 0 {
		t.flaw, t.yield = fmt.Errorf("line %d: %w", rows[i].line, scan.ErrTooWide), scan.MaxColumns
		return t
	}
	markSize(rows)
	voters := withoutHeader(rows)
	width := usualWidth(voters)
	if width == 0 {
		t.flaw = noNumbers(rows, open)
		return t
	}
	t.columns = profileColumns(voters, width, func(r *sampleRow) bool { return r.numbers > 0 && len(r.cells) == width })
	top := preamble{tableShape: t, rows: rows, numeric: numericColumns(t.columns), wanted: wanted}
	header, first := top.divide()
	t.keepTop(rows[:first], header)
	if header > 0 && rows[first-1].line == header && sep != blanks {
		t.doubtGap(text, header, rows[first].line)
	}
	t.preamble = rows[first].line - 1
	t.measure(rows[first:])
	return t
}

// doubtGap warns of a row of empty cells between the header and the first point.
func (t *tableShape) doubtGap(text []byte, header, first int) {
	for _, line := range bytes.SplitN(text, []byte{'\n'}, first)[header : first-1] {
		if len(line) > 0 && len(bytes.Trim(line, string(t.sep))) == 0 {
			t.doubts = append(t.doubts, fmt.Sprintf("skipped the empty cells above line %d; write NaN in them if they stand for a missing point", first))
			return
		}
	}
}

func unclosedQuote(line int) error {
	return fmt.Errorf("line %d: a quote opens and never closes", line)
}

func noNumbers(rows []sampleRow, open int) error {
	if open > 0 {
		return unclosedQuote(open)
	}
	for _, r := range rows {
		if r.hasDigits() {
			return fmt.Errorf("%w: line %d has no cell that is a number: %s", scan.ErrNoPoints, r.line, phrase.Excerpt(bytes.TrimSpace(r.text)))
		}
	}
	if len(rows) == 0 {
		return scan.ErrNoPoints
	}
	return fmt.Errorf("%w: no row of numbers up to line %d", scan.ErrNoPoints, rows[len(rows)-1].line)
}

// measure settles the columns from the rows of data.
func (t *tableShape) measure(rows []sampleRow) {
	rows = slices.DeleteFunc(slices.Clone(rows), func(r sampleRow) bool { return r.comment })
	usual := len(t.columns)
	width, raw := usual, 0
	for _, r := range rows {
		t.ragged = t.ragged || raw != 0 && r.width != raw
		raw = r.width
		// Some rows may end with a remark, or fill cells that the others leave empty.
		if len(r.cells) > width && (r.kinds[usual] == number.WordCell || t.sep != blanks && !t.ragged && r.line != rows[0].line) {
			width = len(r.cells)
		}
	}
	switch {
	case t.names != nil:
		width = len(t.names)
	case t.sep == blanks:
		width = min(width, usual+1)
	}
	t.columns = profileColumns(rows, width, func(*sampleRow) bool { return true })
	first := &rows[0]
	t.startsWhole = !slices.ContainsFunc(first.cells, func(cell []byte) bool { return !isCount([][]byte{cell}) })
	if t.names == nil && t.startsWhole && isPandasHeader(first.cells) && len(rows) > 1 && bytes.ContainsRune(rows[1].text, '.') {
		t.doubts = append(t.doubts, fmt.Sprintf("line %d: took %s for a point; delete it if it only numbers the columns", first.line, phrase.Excerpt(bytes.TrimSpace(first.text))))
	}
}

// isPandasHeader reports whether cells are 0, 1, 2 and so on.
func isPandasHeader(cells [][]byte) bool {
	for i, cell := range cells {
		if v, _, _ := number.ReadCell(cell); v != float64(i) {
			return false
		}
	}
	return len(cells) > 1
}

// title names a column for a message.
func (t *tableShape) title(column int) string {
	if t.names == nil || strings.TrimSpace(t.names[column]) == "" {
		return fmt.Sprintf("column %d", column+1)
	}
	return fmt.Sprintf("column %d (%s)", column+1, phrase.Excerpt(t.names[column]))
}
