package table

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/number"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
	"github.com/acpd-go/acpd/pointio/internal/scan"
)

// maxAbsent is how many cells of text a row may leave off its end. It keeps
// memory in proportion to the file.
const maxAbsent = 16

// rowRules is how to read the rows of a table.
type rowRules struct {
	*tableShape
	axes, extras []int // the columns that are coordinates, and the others
	required     int   // the cells that a row must have
	hashLabels   bool  // the first column is text, so it may start with #
	bare         bool  // the columns are the coordinates, in order
}

func newRowRules(t *tableShape, axes []int) *rowRules {
	r := &rowRules{tableShape: t, axes: axes, required: len(t.columns) - maxAbsent}
	for j, p := range t.columns {
		isAxis := slices.Contains(axes, j)
		if !isAxis {
			r.extras = append(r.extras, j)
		}
		if isAxis || p.numeric() {
			r.required = max(r.required, j+1)
		}
	}
	r.hashLabels = t.columns[0].words > 0 && !t.columns[0].numeric() && !slices.Contains(axes, 0)
	r.bare = r.extras == nil && slices.IsSorted(axes)
	return r
}

// findings is what rows show beyond their values. A line of 0 means none.
type findings struct {
	comments     []note
	empty        []int   // the rows of empty cells
	hashRows     int     // rows that look like comments
	promised     float64 // the sum of the counts between rows
	pointLine    int     // the first coordinate with a decimal point
	commaLine    int     // the first with a decimal comma
	commaIsSure  bool    // some comma cannot be marking thousands
	codePageLine int     // the first line that is not UTF-8
}

// rowBlock is some whole records and what they hold. Its buffers are used again.
type rowBlock struct {
	*rowRules
	findings
	text   []byte
	line   int // that of the start of text
	at     int // the start of the present record
	cells  [][]byte
	coords []float64
	texts  []model.Column // one for each of extras
	err    error
}

func (b *rowBlock) lineHere() int { return b.line + bytes.Count(b.text[:b.at], []byte{'\n'}) }

func (b *rowBlock) parse(text []byte, line int) {
	b.findings, b.line, b.coords, b.err = findings{}, line, b.coords[:0], nil
	for i := range b.texts {
		b.texts[i].Data, b.texts[i].Ends = b.texts[i].Data[:0], b.texts[i].Ends[:0]
	}
	var foreign int
	if b.text, foreign = scan.AsUTF8(text); foreign >= 0 {
		b.codePageLine = line + foreign
	}
	hasRemarks := bytes.IndexByte(text, '#') >= 0
	for b.at = 0; b.at < len(b.text); {
		size := b.parseBareRow(b.text[b.at:])
		if b.at += size; size > 0 {
			continue
		}
		if b.cells, size = b.sep.split(b.text[b.at:], b.cells[:0]); size == 0 {
			b.err = unclosedQuote(b.lineHere())
			return
		}
		if err := b.parseRecord(b.text[b.at:][:size], hasRemarks); err != nil {
			b.err = fmt.Errorf("line %d: %w", b.lineHere(), err)
			return
		}
		b.at += size
	}
}

// parseBareRow is the short way through a row of nothing but plain coordinates.
// It returns the row's size, or 0 if the row needs more care.
func (b *rowBlock) parseBareRow(text []byte) (at int) {
	if !b.bare || b.pointLine == 0 {
		return 0
	}
	coords := b.coords
	for left := len(b.axes); left > 0; left-- {
		v, size := number.ScanDecimal(text[at:])
		end := byte(b.sep)
		if left == 1 {
			end = '\n'
		}
		if at += size + 1; size == 0 || text[at-1] != end {
			return 0
		}
		coords = append(coords, v)
	}
	b.coords = coords
	return at
}

func (b *rowBlock) parseRecord(record []byte, hasRemarks bool) error {
	comment := commentMark(record) != ""
	if comment && !(b.hashLabels && mayBeLabel(record)) {
		b.keep(commentNote, record)
		return nil
	}
	cells := b.cells
	if hasRemarks && !comment {
		var cut bool
		if cells, cut = b.sep.cutRemark(record, cells); cut {
			b.keep(remarkNote, record[bytes.IndexByte(record, '#'):])
		}
	}
	used := filled(cells)
	if len(used) == 0 {
		if len(cells) >= max(2, len(b.columns)-maxAbsent) || len(b.columns) == 1 && bytes.IndexByte(record, '"') >= 0 {
			b.addEmptyRow()
		}
		return nil
	}
	before := len(b.coords)
	err := b.parseRow(cells, len(used))
	if err == nil {
		if comment {
			b.hashRows++
		}
		return nil
	}
	b.coords = b.coords[:before]
	switch {
	case comment:
		b.keep(commentNote, record)
	case b.count != "" && isCount(used): // the start of another scan
		n, _ := strconv.ParseFloat(string(used[0]), 64)
		b.promised += n
	case b.repeatsHeader(used): // the seam of two files
	case len(bytes.TrimSpace(record)) > 0:
		return err
	}
	return nil
}

func (b *rowBlock) keep(kind noteKind, text []byte) {
	b.comments = append(b.comments, newNote(kind, text, len(b.coords)/len(b.axes)))
}

// addEmptyRow keeps the place of a missing point, so that later rows still pair up.
func (b *rowBlock) addEmptyRow() {
	b.empty = append(b.empty, len(b.coords)/len(b.axes))
	for range b.axes {
		b.coords = append(b.coords, math.NaN())
	}
	for i := range b.texts {
		b.texts[i].EndRow()
	}
}

func (b *rowBlock) repeatsHeader(cells [][]byte) bool {
	return slices.EqualFunc(cells, b.names, func(cell []byte, name string) bool {
		return string(bytes.TrimPrefix(cell, []byte(scan.ByteOrderMark))) == name
	})
}

func (b *rowBlock) parseRow(cells [][]byte, used int) error {
	width := len(b.columns)
	switch {
	case len(cells) > scan.MaxColumns:
		return scan.ErrTooWide
	case used > width && b.sep == blanks && !slices.Contains(b.axes, width-1) && number.KindOf(cells[width-1]) == number.WordCell:
		cells[width-1] = bytes.Join(cells[width-1:], []byte{' '}) // a last label with spaces in it
	case used > width || len(cells) < b.required:
		return fmt.Errorf("%s, where the table has %d", phrase.Counted(max(used, min(len(cells), width)), "column"), width)
	}
	for _, j := range b.axes {
		v, ok := b.coordinate(cells[j])
		if !ok {
			return errors.New(b.title(j) + ": " + phrase.Excerpt(cells[j]) + " is not a number")
		}
		b.coords = append(b.coords, v)
	}
	for i, j := range b.extras {
		if j < len(cells) {
			b.texts[i].Data = append(b.texts[i].Data, cells[j]...)
		}
		b.texts[i].EndRow()
	}
	return nil
}

func (b *rowBlock) coordinate(cell []byte) (float64, bool) {
	// Once decimal points are known to be the custom, most cells need no more than this.
	if b.pointLine > 0 {
		if v, ok := number.ParseFloat(cell); ok {
			return v, true
		}
	}
	v, kind, mark := number.ReadCell(cell)
	if mark == '.' && b.pointLine == 0 {
		b.pointLine = b.lineHere()
	}
	if mark == ',' && b.commaLine == 0 {
		b.commaLine = b.lineHere()
	}
	b.commaIsSure = b.commaIsSure || mark == ',' && !number.MayBeThousands(cell)
	return v, kind != number.WordCell
}
