package pointio

import (
	"fmt"
	"slices"
)

// records reads the rows of one element of a PLY or PCD.
type records struct {
	*source
	*element
	cloud     *Cloud
	what      string // the rows, in a message
	bigEndian bool
}

// rowSize returns the bytes in a row, or 0 if it has a list.
func rowSize(columns []*column) (size int) {
	for _, col := range columns {
		if col.isList() {
			return 0
		}
		size += col.count * col.kind.size()
	}
	return size
}

// morePoints extends the coordinates by n rows, if the element has them, and returns those.
func (r *records) morePoints(n int) []float64 {
	c := r.cloud
	if r.element != &c.points {
		return nil
	}
	old := len(c.coords)
	expected := min(r.extrapolate(old+n*c.dim, r.offset), float64(r.rows)*float64(c.dim))
	c.coords = roomFor(c.coords, n*c.dim, expected)[:old+n*c.dim]
	return c.coords[old:]
}

func (r *records) readBinary() error {
	size := rowSize(r.columns)
	if size == 0 {
		return r.readBinaryLists()
	}
	for row := 0; row < r.rows; {
		n := min(r.rows-row, max(1, 4*blockSize/size))
		block, ok := r.take(n * size)
		if !ok {
			return r.cutShort(row+len(block)/size, r.rows, r.what)
		}
		coords, at := r.morePoints(n), 0
		for _, col := range r.columns {
			r.decodeColumn(col, block[at:], size, coords)
			at += col.count * col.kind.size()
		}
		row += n
	}
	return nil
}

// decodeColumn takes a column's values from every stride bytes of block.
func (r *records) decodeColumn(col *column, block []byte, stride int, coords []float64) {
	size := col.count * col.kind.size()
	for at, i := 0, col.axis; at < len(block); at, i = at+stride, i+r.cloud.dim {
		value := block[at : at+size]
		if r.bigEndian {
			slices.Reverse(value)
		}
		if col.role == coordinate {
			coords[i] = col.kind.decode(value)
		} else {
			col.data = append(col.data, value...)
		}
	}
}

func (r *records) readBinaryLists() error {
	for row := 0; row < r.rows && len(r.columns) > 0; row++ {
		point := r.morePoints(1)
		for _, col := range r.columns {
			n := 1.0
			if col.isList() {
				length, ok := r.take(col.length.size())
				if !ok {
					return r.cutShort(row, r.rows, r.what)
				}
				if r.bigEndian {
					slices.Reverse(length)
				}
				n = col.length.decode(length)
			}
			if err := r.checkLength(col, n); err != nil {
				return err
			}
			values, ok := r.take(int(n) * col.kind.size())
			if !ok {
				return r.cutShort(row, r.rows, r.what)
			}
			before := col.values()
			if col.isList() && !r.bigEndian {
				col.data = append(col.data, values...)
			} else if col.isList() {
				for at := 0; at < len(values); at += col.kind.size() {
					col.data = append(col.data, values[at:][:col.kind.size()]...)
					slices.Reverse(col.data[len(col.data)-col.kind.size():])
				}
			} else {
				r.decodeColumn(col, values, len(values), point)
			}
			if err := r.endList(col, before); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *records) checkLength(list *column, n float64) error {
	if !u32.holds(n) || n > maxList || list.isList() && !list.length.isFloat() && !list.length.holds(n) {
		return r.errorf("the list %s cannot have %s values; the limit is that of its type, and %d", excerpt(list.name), appendFloat(nil, n, 64), maxList)
	}
	return nil
}

// endList closes a row of col, if it is a list, whose values start at first.
func (r *records) endList(col *column, first int) error {
	if !col.isList() {
		return nil
	}
	col.endRow()
	for i := first; col.role == corners && i < col.values(); i++ {
		if err := checkCorner(col.value(i), r.cloud.points.rows); err != nil {
			return r.errorf("%w", err)
		}
	}
	return nil
}

// checkCorner checks the number, from 0, of a face's vertex.
func checkCorner(vertex float64, vertices int) error {
	if !u32.holds(vertex) || vertex >= float64(vertices) {
		return fmt.Errorf("a face has vertex %s, but there are %d, counted from 0", appendFloat(nil, vertex, 64), vertices)
	}
	return nil
}

// readText takes a row from each line, so that a stray value cannot shift the
// rest. Only a row with a list may go on over more lines.
func (r *records) readText() error {
	for _, col := range r.columns {
		if col.kind == f32 {
			col.stored = f64
		}
	}
	row := textRow{source: r.source, wraps: rowSize(r.columns) == 0}
	for i := 0; i < r.rows && len(r.columns) > 0; i++ {
		if row.rest = r.nextWords(); len(row.rest) == 0 {
			return r.cutShort(i, r.rows, r.what)
		}
		point := r.morePoints(1)
		for _, col := range r.columns {
			if err := r.readTextColumn(col, &row, point); err != nil {
				return err
			}
		}
		if len(row.rest.next()) > 0 {
			return r.errorf("more values than the header gives its %s", r.what)
		}
	}
	return nil
}

func (r *records) readTextColumn(col *column, row *textRow, point []float64) error {
	n, before := col.count, col.values()
	if col.isList() || col.role == coordinate {
		word := row.next()
		v, ok := parseFloat(word)
		if !ok {
			return r.badValue(col, word)
		}
		if col.role == coordinate {
			point[col.axis] = v
			return nil
		}
		if err := r.checkLength(col, v); err != nil {
			return err
		}
		n = int(v)
	}
	for range n {
		word, ok := row.next(), false
		if col.data, ok = col.stored.parse(col.data, word); !ok {
			return r.badValue(col, word)
		}
	}
	return r.endList(col, before)
}

func (r *records) badValue(col *column, word []byte) error {
	if len(word) == 0 {
		return r.errorf("the row ends without a value for %s", excerpt(col.name))
	}
	if _, ok := parseFloat(word); !ok {
		return r.errorf("%s is not a number, for %s", excerpt(word), excerpt(col.name))
	}
	return r.errorf("%s does not fit the type of %s", excerpt(word), excerpt(col.name))
}

// textRow is the unread words of a row.
type textRow struct {
	*source
	rest  words
	wraps bool
}

func (t *textRow) next() []byte {
	word := t.rest.next()
	if len(word) == 0 && t.wraps {
		t.rest = t.nextWords()
		word = t.rest.next()
	}
	return word
}

// addTextRecords writes each row on a line.
func (p *plan) addTextRecords(e *element) {
	p.addRows(e.rows, e.width(), func(out []byte, row int) []byte {
		for _, col := range e.columns {
			if col.role == coordinate {
				out = append(appendFloat(out, p.point(row)[col.axis], 64), ' ')
				continue
			}
			lo, hi := col.span(row)
			if col.isList() {
				out = append(appendInt(out, hi-lo), ' ')
			}
			for i := lo; i < hi; i++ {
				out = append(col.stored.format(out, col.bytes(i)), ' ')
			}
		}
		out[len(out)-1] = '\n'
		return out
	})
}

func (p *plan) addBinaryRecords(e *element, bigEndian bool) {
	p.addRows(e.rows, e.width(), func(out []byte, row int) []byte {
		for _, col := range e.columns {
			out = p.appendBinary(out, col, row, bigEndian)
		}
		return out
	})
}

// appendBinary appends what a row has in a column.
func (p *plan) appendBinary(out []byte, col *column, row int, bigEndian bool) []byte {
	lo, hi := col.span(row)
	if col.isList() {
		if out = col.length.encode(out, float64(hi-lo)); bigEndian {
			slices.Reverse(out[len(out)-col.length.size():])
		}
	}
	for i := lo; i < hi; i++ {
		switch {
		case col.role == coordinate:
			out = col.kind.encode(out, p.coords[row*p.dim+col.axis])
		case col.stored == col.kind:
			out = append(out, col.bytes(i)...)
		default:
			out = col.kind.encode(out, col.value(i))
		}
		if bigEndian {
			slices.Reverse(out[len(out)-col.kind.size():])
		}
	}
	return out
}

// width returns about how many values a row has.
func (e *element) width() (width int) {
	for _, col := range e.columns {
		width += 1 + col.values()/max(1, e.rows)
	}
	return width
}
