// Package table reads and writes tables of text as people and programs save them.
package table

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"strconv"

	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
	"github.com/acpd-go/acpd/pointio/internal/scan"
)

// A table is read a window at a time, whose blocks are parsed in parallel.
const (
	windowSize = 2 << 20
	blockSize  = 64 << 10
)

// tableLayout is what a table keeps in order to be written as one.
type tableLayout struct {
	sep        separator
	header     bool
	marker     string // the comment mark before the header
	namesFrame bool   // the header is l, p, s or r, a, s
	slicer     slicerVersion
	bigWarp    bool
	editor     bool              // it is from Landmark Editor
	top        []note            // the lines above the points
	comments   []note            // those among them, in order
	unplaced   map[int][]float64 // the numbers in the rows that a column marks as missing
}

// notes counts the titles and comments.
func (l *tableLayout) notes() int {
	n := len(l.comments)
	for _, line := range l.top {
		if line.kind != headerNote && line.kind != countNote && !(l.slicer != noSlicer && isSlicerLine(line)) {
			n++
		}
	}
	return n
}

// Share names the notes, which only a table keeps.
func (l *tableLayout) Share(*model.Contents) ([]*model.Column, []string) {
	if l.notes() > 0 {
		return nil, []string{"the titles and comments"}
	}
	return nil, nil
}

type tableReader struct {
	*scan.Source
	*rowRules
	findings
	cloud  *model.Contents
	texts  []*model.Column // one for each of extras
	blocks []*rowBlock
}

// Read reads a whole file.
func Read(s *scan.Source, c *model.Contents) error {
	wanted, err := parseChoice(s.Columns)
	if err != nil {
		return err
	}
	if c.Format == fcsv {
		wanted = nil
	}
	if s.DecodeUnicode(); hasStrayReturns(s.Peek(blockSize), c.Format) {
		s.DropReturns()
	}
	if err := s.BeginText(); err != nil {
		return err
	}
	start := s.Peek(windowSize)
	if lastLine := bytes.LastIndexByte(start, '\n') + 1; len(start)-lastLine > windowSize/2 {
		start = s.Peek(lastLine + scan.MaxLine + 1)
		if len(start) > lastLine+scan.MaxLine && bytes.IndexByte(start[lastLine:], '\n') < 0 {
			return scan.LineTooLong(1 + bytes.Count(start, []byte{'\n'}))
		}
	}
	start, foreign := scan.AsUTF8(start[:bytes.LastIndexByte(start, '\n')+1])
	shape, err := findShape(start, wanted.firstName(), c.Format)
	if err != nil {
		return err
	}
	axes, obeyed, err := shape.choose(wanted, c.Format, s.Companion)
	if err != nil {
		return err
	}

	t := &tableReader{Source: s, rowRules: newRowRules(shape, axes), cloud: c}
	t.codePageLine = foreign + 1
	t.addColumns()
	for range shape.preamble {
		s.NextLine()
	}
	if err := t.readRows(); err != nil {
		return err
	}
	t.dropFooter()
	if t.rows() == 0 {
		return scan.ErrNoPoints
	}
	if err := t.checkFindings(); err != nil {
		return err
	}
	layout := t.newLayout()
	c.Layout, c.ForSlicer = layout, t.slicer != noSlicer
	t.dropSize(layout)
	t.hideUnplaced(layout)
	t.interpretExtras()
	if !obeyed {
		t.doubtGuess()
	}
	if c.Format != fcsv || t.slicer == noSlicer { // or there is no other choice
		t.doubtRows()
	}
	return t.findFrame(layout)
}

func (t *tableReader) newLayout() *tableLayout {
	l := &tableLayout{sep: t.sep, header: t.names != nil, marker: t.marker, slicer: t.slicer, top: t.top, comments: t.comments}
	// A header that is added belongs below the first comments.
	for !l.header && len(l.comments) > 0 && l.comments[0].row == 0 && l.comments[0].kind == commentNote {
		l.top, l.comments = append(l.top, l.comments[0]), l.comments[1:]
	}
	return l
}

func (t *tableReader) addColumns() {
	c := t.cloud
	c.Dim = len(t.axes)
	c.Points.Columns = make([]*model.Column, len(t.columns))
	for axis, col := range model.AxisColumns(c.Dim, model.F64) {
		c.Points.Columns[t.axes[axis]] = col
	}
	for _, j := range t.extras {
		c.Points.Columns[j] = &model.Column{Name: "column" + strconv.Itoa(j+1)}
		t.texts = append(t.texts, c.Points.Columns[j])
	}
	for j, name := range t.names {
		c.Points.Columns[j].Name = name
	}
}

func (t *tableReader) readRows() error {
	for {
		window := t.Peek(windowSize)
		if len(window) == 0 {
			return nil
		}
		if t.sep.wholeRecords(window, 0) == 0 {
			window = t.Peek(scan.MaxLine + 1)
		}
		var texts [][]byte
		var lines []int
		for {
			size := t.sep.wholeRecords(window, blockSize)
			if size == 0 {
				break
			}
			texts, lines = append(texts, window[:size]), append(lines, t.Line+1)
			t.Line += bytes.Count(window[:size], []byte{'\n'})
			t.Skip(size)
			window = window[size:]
		}
		if texts == nil && bytes.IndexByte(window, '\n') >= 0 {
			return unclosedQuote(t.Line + 1)
		} else if texts == nil {
			return scan.LineTooLong(t.Line + 1)
		}
		if err := t.parseBlocks(texts, lines); err != nil {
			return err
		}
		if err := t.CheckRows(t.rows(), "points"); err != nil {
			return err
		}
	}
}

func (t *tableReader) rows() int { return len(t.cloud.Coords) / t.cloud.Dim }

func (t *tableReader) parseBlocks(texts [][]byte, lines []int) (err error) {
	for len(t.blocks) < parallel.Slots(t.Threads, len(texts)) {
		t.blocks = append(t.blocks, &rowBlock{rowRules: t.rowRules, texts: make([]model.Column, len(t.extras))})
	}
	pending := 0 // bytes that are consumed but not yet merged
	for _, text := range texts {
		pending += len(text)
	}
	parallel.Fold(context.Background(), t.Threads, len(texts),
		func(slot, i int) { t.blocks[slot].parse(texts[i], lines[i]) },
		func(slot, i int) {
			if err = cmp.Or(err, t.blocks[slot].err); err == nil {
				pending -= len(texts[i])
				t.merge(t.blocks[slot], t.Offset-int64(pending))
			}
		})
	return err
}

// merge adds the rows of a block, which ends at some offset of the file.
func (t *tableReader) merge(b *rowBlock, offset int64) {
	c := t.cloud
	expected := t.Extrapolate(len(c.Coords)+len(b.coords), offset)
	if offset < windowSize {
		expected = min(expected, expected*windowSize/float64(max(t.Size, 1))) // one block is a poor guide to a long file
	}
	for _, n := range b.comments {
		n.row += t.rows()
		t.comments = append(t.comments, n)
	}
	for _, row := range b.empty {
		t.empty = append(t.empty, t.rows()+row)
	}
	c.Coords = append(scan.RoomFor(c.Coords, len(b.coords), expected), b.coords...)
	for i, col := range t.texts {
		for _, end := range b.texts[i].Ends {
			col.Ends = append(col.Ends, len(col.Data)+end)
		}
		col.Data = append(col.Data, b.texts[i].Data...)
	}
	t.hashRows += b.hashRows
	t.promised += b.promised
	t.pointLine = cmp.Or(t.pointLine, b.pointLine)
	t.commaLine = cmp.Or(t.commaLine, b.commaLine)
	t.codePageLine = cmp.Or(t.codePageLine, b.codePageLine)
	t.commaIsSure = t.commaIsSure || b.commaIsSure
}

func (t *tableReader) checkFindings() error {
	if t.pointLine > 0 && t.commaLine > 0 {
		return fmt.Errorf("line %d has a coordinate with a comma, and line %d one with a decimal point; use one decimal mark, and none for thousands", t.commaLine, t.pointLine)
	}
	if t.count != "" {
		n, err := t.RowCount(t.count, "points")
		if err != nil {
			return err
		}
		switch promised := min(float64(n)+t.promised, scan.MaxPoints); {
		case promised > float64(t.rows()):
			return t.CutShort(t.rows(), int(promised), "points")
		case promised < float64(t.rows()):
			t.Warnf("has %s, though it gives their number as %.0f", phrase.Counted(t.rows(), "point"), promised)
		}
	}
	t.Warnings = append(t.Warnings, t.doubts...)
	if t.commaLine > 0 && !t.commaIsSure && t.sep != ';' {
		t.Warnf("line %d: took the commas in numbers for decimal marks, though they could mark thousands", t.commaLine)
	}
	if 0 < t.hashRows && t.hashRows < t.rows() {
		t.Warnf("took %s starting with # for points with such labels; a space after the # makes a comment", phrase.Counted(t.hashRows, "row"))
	}
	if t.codePageLine > 0 {
		t.WarnOfCodePage(t.codePageLine)
	}
	return nil
}
