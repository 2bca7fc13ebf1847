package pointio

import (
	"slices"
	"strconv"
)

// element is rows of one kind: points, faces, or anything else that a PLY declares.
type element struct {
	name    string
	rows    int
	columns []*column
}

// column is one property of an element's rows.
type column struct {
	name   string
	role   role
	axis   int    // which coordinate, if that is the role
	kind   scalar // as a header declares it
	stored scalar // as data holds it: text may have more digits than its declared type
	count  int    // values in a row, or 0 for lists and text
	length scalar // the type of a list's length
	data   []byte
	ends   []int // for lists and text, the values up to the end of each row
}

func newColumn(name string, r role, kind scalar) *column {
	return &column{name: name, role: r, kind: kind, stored: kind, count: 1}
}

func newList(name string, r role, kind scalar) *column {
	return &column{name: name, role: r, kind: kind, stored: kind, length: u8}
}

// newDecimals returns a single-precision column that keeps all the digits it is given.
func newDecimals(r role) *column {
	return &column{name: r.String(), role: r, kind: f32, stored: f64, count: 1}
}

func axisName(axis, dim int) string {
	if dim > 3 {
		return "x" + strconv.Itoa(axis+1)
	}
	return "xyz"[axis : axis+1]
}

func axisColumns(dim int, kind scalar) []*column {
	columns := make([]*column, dim)
	for axis := range columns {
		columns[axis] = newColumn(axisName(axis, dim), coordinate, kind)
		columns[axis].axis = axis
	}
	return columns
}

func (c *column) isList() bool { return c.count == 0 && c.kind != chars }

// span returns the indices of a row's values.
func (c *column) span(row int) (lo, hi int) {
	switch {
	case c.count > 0:
		return row * c.count, (row + 1) * c.count
	case row == 0:
		return 0, c.ends[0]
	}
	return c.ends[row-1], c.ends[row]
}

func (c *column) values() int         { return len(c.data) / c.stored.size() }
func (c *column) bytes(i int) []byte  { return c.data[i*c.stored.size():][:c.stored.size()] }
func (c *column) value(i int) float64 { return c.stored.decode(c.bytes(i)) }
func (c *column) index(i int) int     { return int(c.value(i)) }
func (c *column) add(v float64)       { c.data = c.stored.encode(c.data, v) }

func (c *column) text(row int) []byte {
	lo, hi := c.span(row)
	return c.data[lo:hi]
}

// endRow closes a row of a list or of text.
func (c *column) endRow() {
	c.ends = append(c.ends, c.values())
}

// all reports whether every value passes a test.
func (c *column) all(test func(float64) bool) bool {
	for i := range c.values() {
		if !test(c.value(i)) {
			return false
		}
	}
	return true
}

// renamed returns a column that shares c's values.
func (c *column) renamed(name string) *column {
	copied := *c
	copied.name = name
	return &copied
}

// withRole returns the first column that has a role, or nil.
func withRole(columns []*column, r role) *column {
	if i := slices.IndexFunc(columns, func(c *column) bool { return c.role == r }); i >= 0 {
		return columns[i]
	}
	return nil
}

// withRoles returns a column for each role, or nil if any is missing.
func withRoles(columns []*column, roles ...role) []*column {
	found := make([]*column, len(roles))
	for i, r := range roles {
		if found[i] = withRole(columns, r); found[i] == nil {
			return nil
		}
	}
	return found
}

func newFaces() *element {
	return &element{name: "face", columns: []*column{newList("vertex_indices", corners, i32)}}
}

// corners returns the lists of points that make up faces.
func (e *element) corners() *column { return withRole(e.columns, corners) }
