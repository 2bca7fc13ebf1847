// Package records reads and writes rows of typed columns, as text or binary.
package records

import (
	"fmt"
	"slices"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/number"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
	"github.com/acpd-go/acpd/pointio/internal/scan"
)

// blockBytes is about how much of a binary file is decoded at a time.
const blockBytes = 256 << 10

// Reader reads the rows of one element of a PLY or PCD.
type Reader struct {
	*scan.Source
	*model.Element
	Cloud     *model.Contents
	What      string // the rows, in a message
	BigEndian bool
}

// RowSize returns the bytes in a row, or 0 if it has a list.
func RowSize(columns []*model.Column) (size int) {
	for _, col := range columns {
		if col.IsList() {
			return 0
		}
		size += col.Count * col.Kind.Size()
	}
	return size
}

// MorePoints extends the coordinates by n rows, if the element has them, and returns those.
func (r *Reader) MorePoints(n int) []float64 {
	c := r.Cloud
	if r.Element != &c.Points {
		return nil
	}
	old := len(c.Coords)
	expected := min(r.Extrapolate(old+n*c.Dim, r.Offset), float64(r.Rows)*float64(c.Dim))
	c.Coords = scan.RoomFor(c.Coords, n*c.Dim, expected)[:old+n*c.Dim]
	return c.Coords[old:]
}

func (r *Reader) ReadBinary() error {
	size := RowSize(r.Columns)
	if size == 0 {
		return r.readBinaryLists()
	}
	for row := 0; row < r.Rows; {
		n := min(r.Rows-row, max(1, blockBytes/size))
		block, ok := r.Take(n * size)
		if !ok {
			return r.CutShort(row+len(block)/size, r.Rows, r.What)
		}
		coords, at := r.MorePoints(n), 0
		for _, col := range r.Columns {
			r.DecodeColumn(col, block[at:], size, coords)
			at += col.Count * col.Kind.Size()
		}
		row += n
	}
	return nil
}

// DecodeColumn takes a column's values from every stride bytes of block.
func (r *Reader) DecodeColumn(col *model.Column, block []byte, stride int, coords []float64) {
	size := col.Count * col.Kind.Size()
	for at, i := 0, col.Axis; at < len(block); at, i = at+stride, i+r.Cloud.Dim {
		value := block[at : at+size]
		if r.BigEndian {
			slices.Reverse(value)
		}
		if col.Role == model.Coordinate {
			coords[i] = col.Kind.Decode(value)
		} else {
			col.Data = append(col.Data, value...)
		}
	}
}

func (r *Reader) readBinaryLists() error {
	for row := 0; row < r.Rows && len(r.Columns) > 0; row++ {
		point := r.MorePoints(1)
		for _, col := range r.Columns {
			n := 1.0
			if col.IsList() {
				length, ok := r.Take(col.Length.Size())
				if !ok {
					return r.CutShort(row, r.Rows, r.What)
				}
				if r.BigEndian {
					slices.Reverse(length)
				}
				n = col.Length.Decode(length)
			}
			if err := r.checkLength(col, n); err != nil {
				return err
			}
			values, ok := r.Take(int(n) * col.Kind.Size())
			if !ok {
				return r.CutShort(row, r.Rows, r.What)
			}
			before := col.Values()
			if col.IsList() && !r.BigEndian {
				col.Data = append(col.Data, values...)
			} else if col.IsList() {
				for at := 0; at < len(values); at += col.Kind.Size() {
					col.Data = append(col.Data, values[at:][:col.Kind.Size()]...)
					slices.Reverse(col.Data[len(col.Data)-col.Kind.Size():])
				}
			} else {
				r.DecodeColumn(col, values, len(values), point)
			}
			if err := r.endList(col, before); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *Reader) checkLength(list *model.Column, n float64) error {
	if !model.U32.Holds(n) || n > scan.MaxList || list.IsList() && !list.Length.IsFloat() && !list.Length.Holds(n) {
		return r.Errorf("the list %s cannot have %s values; the limit is that of its type, and %d", phrase.Excerpt(list.Name), number.AppendFloat(nil, n, 64), scan.MaxList)
	}
	return nil
}

// endList closes a row of col, if it is a list, whose values start at first.
func (r *Reader) endList(col *model.Column, first int) error {
	if !col.IsList() {
		return nil
	}
	col.EndRow()
	for i := first; col.Role == model.Corners && i < col.Values(); i++ {
		if err := CheckCorner(col.Value(i), r.Cloud.Points.Rows); err != nil {
			return r.Errorf("%w", err)
		}
	}
	return nil
}

// CheckCorner checks the number, from 0, of a face's vertex.
func CheckCorner(vertex float64, vertices int) error {
	if !model.U32.Holds(vertex) || vertex >= float64(vertices) {
		return fmt.Errorf("a face has vertex %s, but there are %d, counted from 0", number.AppendFloat(nil, vertex, 64), vertices)
	}
	return nil
}

// ReadText takes a row from each line, so that a stray value cannot shift the
// rest. Only a row with a list may go on over more lines.
func (r *Reader) ReadText() error {
	for _, col := range r.Columns {
		if col.Kind == model.F32 {
			col.Stored = model.F64
		}
	}
	row := scan.TextRow{Source: r.Source, Wraps: RowSize(r.Columns) == 0}
	for i := 0; i < r.Rows && len(r.Columns) > 0; i++ {
		if row.Rest = r.NextWords(); len(row.Rest) == 0 {
			return r.CutShort(i, r.Rows, r.What)
		}
		point := r.MorePoints(1)
		for _, col := range r.Columns {
			if err := r.readTextColumn(col, &row, point); err != nil {
				return err
			}
		}
		if len(row.Rest.Next()) > 0 {
			return r.Errorf("more values than the header gives its %s", r.What)
		}
	}
	return nil
}

func (r *Reader) readTextColumn(col *model.Column, row *scan.TextRow, point []float64) error {
	n, before := col.Count, col.Values()
	if col.IsList() || col.Role == model.Coordinate {
		word := row.Next()
		v, ok := number.ParseFloat(word)
		if !ok {
			return r.badValue(col, word)
		}
		if col.Role == model.Coordinate {
			point[col.Axis] = v
			return nil
		}
		if err := r.checkLength(col, v); err != nil {
			return err
		}
		n = int(v)
	}
	for range n {
		word, ok := row.Next(), false
		if col.Data, ok = col.Stored.Parse(col.Data, word); !ok {
			return r.badValue(col, word)
		}
	}
	return r.endList(col, before)
}

func (r *Reader) badValue(col *model.Column, word []byte) error {
	if len(word) == 0 {
		return r.Errorf("the row ends without a value for %s", phrase.Excerpt(col.Name))
	}
	if _, ok := number.ParseFloat(word); !ok {
		return r.Errorf("%s is not a number, for %s", phrase.Excerpt(word), phrase.Excerpt(col.Name))
	}
	return r.Errorf("%s does not fit the type of %s", phrase.Excerpt(word), phrase.Excerpt(col.Name))
}

// AddText writes each row on a line.
func AddText(p *emit.Plan, e *model.Element) {
	p.AddRows(e.Rows, width(e), func(out []byte, row int) []byte {
		for _, col := range e.Columns {
			if col.Role == model.Coordinate {
				out = append(number.AppendFloat(out, p.Point(row)[col.Axis], 64), ' ')
				continue
			}
			lo, hi := col.Span(row)
			if col.IsList() {
				out = append(number.AppendInt(out, hi-lo), ' ')
			}
			for i := lo; i < hi; i++ {
				out = append(col.Stored.Format(out, col.Bytes(i)), ' ')
			}
		}
		out[len(out)-1] = '\n'
		return out
	})
}

func AddBinary(p *emit.Plan, e *model.Element, bigEndian bool) {
	p.AddRows(e.Rows, width(e), func(out []byte, row int) []byte {
		for _, col := range e.Columns {
			out = AppendBinary(p, out, col, row, bigEndian)
		}
		return out
	})
}

// AppendBinary appends what a row has in a column.
func AppendBinary(p *emit.Plan, out []byte, col *model.Column, row int, bigEndian bool) []byte {
	lo, hi := col.Span(row)
	if col.IsList() {
		if out = col.Length.Encode(out, float64(hi-lo)); bigEndian {
			slices.Reverse(out[len(out)-col.Length.Size():])
		}
	}
	for i := lo; i < hi; i++ {
		switch {
		case col.Role == model.Coordinate:
			out = col.Kind.Encode(out, p.Coords[row*p.Dim+col.Axis])
		case col.Stored == col.Kind:
			out = append(out, col.Bytes(i)...)
		default:
			out = col.Kind.Encode(out, col.Value(i))
		}
		if bigEndian {
			slices.Reverse(out[len(out)-col.Kind.Size():])
		}
	}
	return out
}

// width returns about how many values a row has.
func width(e *model.Element) (width int) {
	for _, col := range e.Columns {
		width += 1 + col.Values()/max(1, e.Rows)
	}
	return width
}
