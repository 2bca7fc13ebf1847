package table

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/number"
	"github.com/acpd-go/acpd/pointio/internal/scan"
)

// draft is one way to write a table. Whether it reads again is for the reader
// to say: see [draft.readBack].
type draft struct {
	*emit.Plan
	layout  *tableLayout
	sep     separator
	columns []*model.Column

	names  []string // nil for no header
	marker string   // the comment mark before the header
	reason string   // why some names differ from the columns'
	notes  noteStyle
	hidden map[int][]float64 // the numbers to write for points that a column marks as unplaced

	noCount      bool // the count that the table had is left out
	longInfinity bool // as Java spells it
	forEditor    bool // missing points are written as Landmark Editor marks them
}

// noteStyle is how titles and comments are written, from the most faithful down.
type noteStyle uint8

const (
	notesAsTheyCame noteStyle = iota
	notesAsComments
	notesLeftOut
)

// readBack gives the reader as much of the draft as it judges a table by. It
// returns what the reader made of that, or nil unless the points are the same.
func (d *draft) readBack() *model.Contents {
	var body []byte
	rows := 0
	for ; rows < min(d.Points.Rows, sampleRows) && len(body) < windowSize; rows++ {
		body = d.appendRow(body, rows)
	}
	text := append(d.appendTop(nil, rows), body...)
	if rows == d.Points.Rows {
		text = d.appendEnd(text)
	}
	var choice []string // beyond three dimensions, a choice is to be expected
	axes := make([]int, d.Dim)
	for j, col := range d.columns {
		if col.Role == model.Coordinate {
			axes[col.Axis] = j
		}
	}
	for i := 0; d.Dim > 3 && i < d.Dim; i++ {
		choice = append(choice, strconv.Itoa(axes[i]+1))
	}
	back := &model.Contents{Format: d.Target}
	if Read(scan.NewSource(bytes.NewReader(text), scan.Options{Columns: strings.Join(choice, ","), Threads: 1}), back) != nil {
		return nil
	}
	layout := back.Layout.(*tableLayout)
	sameValue := func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }
	samePlace := func(a, b *model.Column) bool {
		return (a.Role == model.Coordinate) == (b.Role == model.Coordinate) && a.Axis == b.Axis
	}
	switch {
	case !slices.EqualFunc(back.Coords, d.Coords[:rows*d.Dim], sameValue),
		!slices.EqualFunc(back.Points.Columns, d.columns, samePlace),
		d.names != nil && !layout.header,
		back.Frame != model.Unstated && back.Frame != cmp.Or(d.Frame, model.LPS),
		d.names == nil && d.sep == blanks && mayGiveSize(d.Contents) && !d.keepsCount(): // the one thing that it takes every row to tell
		return nil
	}
	return back
}

// keepsCount reports whether the count that the table had is written again.
// Under a title, it is part of some program's format.
func (d *draft) keepsCount() bool {
	at := slices.IndexFunc(d.layout.top, func(n note) bool { return n.kind == countNote })
	return at >= 0 && !d.noCount && d.Dim > 1 && (d.Target == d.Format || d.layout.top[0].kind == titleNote && d.notes == notesAsTheyCame)
}

// appendTop appends the lines above the points, of which there are some number.
func (d *draft) appendTop(out []byte, rows int) []byte {
	if d.Target == pts && d.Format != pts && d.Dim > 1 && !d.keepsCount() {
		out = append(number.AppendInt(out, rows), '\n')
	}
	for _, n := range d.layout.top {
		switch {
		case n.kind == headerNote:
			out = d.appendHeader(out)
		case n.kind != countNote:
			out = d.appendNote(out, n)
		case d.keepsCount():
			if out = number.AppendInt(out, rows); n.text != "" {
				out = number.AppendInt(append(out, byte(d.sep)), len(d.columns))
			}
			out = append(out, '\n')
		}
	}
	if !slices.ContainsFunc(d.layout.top, func(n note) bool { return n.kind == headerNote }) {
		out = d.appendHeader(out)
	}
	return out
}

func (d *draft) appendHeader(out []byte) []byte {
	if d.names == nil {
		return out
	}
	return d.appendCells(append(out, d.marker...), d.names, true)
}

func (d *draft) appendCells(out []byte, cells []string, areNames bool) []byte {
	for _, cell := range cells {
		out = append(d.appendText(out, []byte(cell), areNames), byte(d.sep))
	}
	out[len(out)-1] = '\n'
	return out
}

// appendText appends a cell that no spreadsheet will run. Only Slicer opens an fcsv.
func (d *draft) appendText(out, cell []byte, isName bool) []byte {
	if d.Target != fcsv && isFormula(cell) {
		cell = append([]byte{'\''}, cell...)
	}
	return d.sep.appendCell(out, cell, isName)
}

// defused returns a cell, with an apostrophe before a label such as -inf. Among
// numbers that stays a number.
func (d *draft) defused(col *model.Column, row int) []byte {
	cell := col.Text(row)
	for i := 0; isSignedWord(cell) && d.Target != fcsv && i < min(len(col.Ends), sampleRows); i++ {
		if number.KindOf(col.Text(i)) == number.WordCell {
			return append([]byte{'\''}, cell...)
		}
	}
	return cell
}

func (d *draft) appendNote(out []byte, n note) []byte {
	text := restate(n.text, d.Frame)
	switch {
	case d.notes == notesLeftOut:
		return out
	case n.kind == titleNote && d.notes == notesAsComments:
		text = "# " + strings.ReplaceAll(text, "\n", " ")
	case n.cells != nil && (d.sep != blanks || len(n.cells) > 1):
		cells := slices.Clone(n.cells)
		for i := range cells {
			cells[i] = restate(cells[i], d.Frame)
		}
		if len(cells) > 1 || d.layout.sep != d.sep || strings.ContainsRune(text, '"') {
			return d.appendCells(out, cells, false)
		}
		text = cells[0]
	case n.cells != nil:
		text = restate(n.cells[0], d.Frame)
	case mayBeLabel([]byte(text)) && d.columns[0].Kind == model.Chars:
		text = "# " + text[1:] // or it could pass for a row
	}
	for i, cell := range strings.Split(text, string(d.sep)) {
		if i > 0 {
			out = append(out, byte(d.sep))
		}
		if d.Target != fcsv && (i == 0 || d.sep != blanks) && isFormula([]byte(strings.Trim(cell, `" `))) {
			out = append(out, '\'')
		}
		out = append(out, cell...)
	}
	return append(out, '\n')
}

// commentsAt returns the comments above a row and beside it.
func (d *draft) commentsAt(row int) []note {
	all := d.layout.comments
	first := sort.Search(len(all), func(i int) bool { return all[i].row >= row })
	end := first
	for end < len(all) && (all[end].row == row || row == d.Points.Rows) {
		end++
	}
	return all[first:end]
}

func (d *draft) appendEnd(out []byte) []byte {
	for _, n := range d.commentsAt(d.Points.Rows) {
		out = d.appendNote(out, n)
	}
	return out
}

func (d *draft) appendRow(out []byte, row int) []byte {
	var remark *note
	if len(d.layout.comments) > 0 && d.notes != notesLeftOut {
		for _, n := range d.commentsAt(row) {
			// Only beside bare numbers is a remark sure to be told from a label.
			if n.kind == remarkNote && len(d.columns) == d.Dim && !strings.ContainsAny(n.text, "\",;|\t") {
				remark = &n
			} else {
				out = d.appendNote(out, n)
			}
		}
	}
	point := d.Point(row)
	if math.IsNaN(point[0]) && d.hidden[row] != nil {
		point = d.hidden[row]
	} else if d.forEditor && !model.Finite(point) {
		point = editorMissing
	}
	for _, col := range d.columns {
		switch {
		case col.Role == model.Coordinate:
			if out = number.AppendFloat(out, point[col.Axis], 64); d.longInfinity && math.IsInf(point[col.Axis], 0) {
				out = append(out, "inity"...)
			}
		case col.Kind == model.Chars:
			out = d.appendText(out, d.defused(col, row), false)
		default:
			out = col.Stored.Format(out, col.Bytes(row))
		}
		out = append(out, byte(d.sep))
	}
	if remark != nil {
		out[len(out)-1] = ' '
		return d.appendNote(out, *remark)
	}
	out[len(out)-1] = '\n'
	return out
}
