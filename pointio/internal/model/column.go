package model

import (
	"slices"
	"strconv"
	"strings"
)

// Element is rows of one kind: points, faces, or anything else that a PLY declares.
type Element struct {
	Name    string
	Rows    int
	Columns []*Column
}

// Column is one property of an element's rows.
type Column struct {
	Name   string
	Role   Role
	Axis   int    // which coordinate, if that is the role
	Kind   Scalar // as a header declares it
	Stored Scalar // as data holds it: text may have more digits than its declared type
	Count  int    // values in a row, or 0 for lists and text
	Length Scalar // the type of a list's length
	Data   []byte
	Ends   []int // for lists and text, the values up to the end of each row
}

func NewColumn(name string, r Role, kind Scalar) *Column {
	return &Column{Name: name, Role: r, Kind: kind, Stored: kind, Count: 1}
}

func NewList(name string, r Role, kind Scalar) *Column {
	return &Column{Name: name, Role: r, Kind: kind, Stored: kind, Length: U8}
}

// NewDecimals returns a single-precision column that keeps all the digits it is given.
func NewDecimals(r Role) *Column {
	return &Column{Name: r.String(), Role: r, Kind: F32, Stored: F64, Count: 1}
}

func AxisName(axis, dim int) string {
	if dim > 3 {
		return "x" + strconv.Itoa(axis+1)
	}
	return "xyz"[axis : axis+1]
}

func AxisColumns(dim int, kind Scalar) []*Column {
	columns := make([]*Column, dim)
	for axis := range columns {
		columns[axis] = NewColumn(AxisName(axis, dim), Coordinate, kind)
		columns[axis].Axis = axis
	}
	return columns
}

func (c *Column) IsList() bool { return c.Count == 0 && c.Kind != Chars }

// Span returns the indices of a row's values.
func (c *Column) Span(row int) (lo, hi int) {
	switch {
	case c.Count > 0:
		return row * c.Count, (row + 1) * c.Count
	case row == 0:
		return 0, c.Ends[0]
	}
	return c.Ends[row-1], c.Ends[row]
}

func (c *Column) Values() int         { return len(c.Data) / c.Stored.Size() }
func (c *Column) Bytes(i int) []byte  { return c.Data[i*c.Stored.Size():][:c.Stored.Size()] }
func (c *Column) Value(i int) float64 { return c.Stored.Decode(c.Bytes(i)) }
func (c *Column) Index(i int) int     { return int(c.Value(i)) }
func (c *Column) Add(v float64)       { c.Data = c.Stored.Encode(c.Data, v) }

func (c *Column) Text(row int) []byte {
	lo, hi := c.Span(row)
	return c.Data[lo:hi]
}

// Cell returns a row's text, or its one number as text.
func (c *Column) Cell(row int) string {
	if c.Kind == Chars {
		return string(c.Text(row))
	}
	return string(c.Stored.Format(nil, c.Bytes(row)))
}

// EndRow closes a row of a list or of text.
func (c *Column) EndRow() {
	c.Ends = append(c.Ends, c.Values())
}

// All reports whether every value passes a test.
func (c *Column) All(test func(float64) bool) bool {
	for i := range c.Values() {
		if !test(c.Value(i)) {
			return false
		}
	}
	return true
}

// Renamed returns a column that shares c's values.
func (c *Column) Renamed(name string) *Column {
	copied := *c
	copied.Name = name
	return &copied
}

// WithRole returns the first column that has a role, or nil.
func WithRole(columns []*Column, r Role) *Column {
	if i := slices.IndexFunc(columns, func(c *Column) bool { return c.Role == r }); i >= 0 {
		return columns[i]
	}
	return nil
}

// Named returns the first column of text or single numbers that has no role and
// one of some names, in any case, or nil.
func Named(columns []*Column, names ...string) *Column {
	for _, c := range columns {
		isNamed := slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, c.Name) })
		if isNamed && c.Role == Other && (c.Count == 1 || c.Kind == Chars) {
			return c
		}
	}
	return nil
}

// WithRoles returns a column for each role, or nil if any is missing.
func WithRoles(columns []*Column, roles ...Role) []*Column {
	found := make([]*Column, len(roles))
	for i, r := range roles {
		if found[i] = WithRole(columns, r); found[i] == nil {
			return nil
		}
	}
	return found
}

func NewFaces() *Element {
	return &Element{Name: "face", Columns: []*Column{NewList("vertex_indices", Corners, I32)}}
}

// Corners returns the lists of points that make up faces.
func (e *Element) Corners() *Column { return WithRole(e.Columns, Corners) }

// Claim removes and returns a column for each role, or nil if any is missing.
func Claim(columns *[]*Column, roles ...Role) []*Column {
	found := WithRoles(*columns, roles...)
	*columns = slices.DeleteFunc(*columns, func(c *Column) bool { return slices.Contains(found, c) })
	return found
}
