// Package vtkdata is the data set that VTK's legacy and XML files both hold, and
// its passage to and from the model that all formats share.
package vtkdata

import (
	"slices"

	"github.com/acpd-go/acpd/pointio/internal/model"
)

// Dataset is polygonal data or an unstructured grid. A format's layout embeds it.
type Dataset struct {
	model.Opaque
	Title  string
	Points *Array // without its values, once they are the cloud's
	// Polygonal data has a list for each of Verts, Lines, Polys and Strips, and
	// its cells are numbered in that order. A grid has one list, and Types.
	Cells                          []*model.Column
	Types                          []byte
	PointData, CellData, FieldData []*Array
}

// The lists of polygonal data.
const (
	Verts = iota
	Lines
	Polys
	Strips
)

// NewPolyData returns polygonal data that has no cells yet.
func NewPolyData() *Dataset {
	return &Dataset{Cells: []*model.Column{NewCells(), NewCells(), NewCells(), NewCells()}}
}

// NewCells returns an empty list of cells.
func NewCells() *model.Column { return model.NewFaces().Corners() }

func (d *Dataset) dataset() *Dataset { return d }

// IsGrid reports whether the cells have types.
func (d *Dataset) IsGrid() bool { return len(d.Cells) == 1 }

// CellCount returns the number of cells of all kinds.
func (d *Dataset) CellCount() (n int) {
	for _, list := range d.Cells {
		n += len(list.Ends)
	}
	return n
}

// The attributes that an array may stand for, as XML files name them.
const (
	Scalars     = "Scalars"
	Normals     = "Normals"
	Vectors     = "Vectors"
	TCoords     = "TCoords"
	Tensors     = "Tensors"
	GlobalIDs   = "GlobalIds"
	PedigreeIDs = "PedigreeIds"
)

// Array is named tuples of numbers or of strings.
type Array struct {
	Name, Attribute string
	Components      int
	ComponentNames  []string
	TypeName        string   // as a legacy file spelled it, in lower case
	IsIDs           bool     // its type is vtkIdType
	IsColour        bool     // a legacy file has it as COLOR_SCALARS
	Table           *Table   // the lookup table of a legacy file's scalars, unless it is the default
	Information     []string // its keys, in the syntax of the format that was read

	// One column of whole tuples, or a column for each component. The cloud
	// shares them, which is how normals come to be turned.
	parts []*model.Column
}

// Table is a lookup table. It has no colours if the file only names it.
type Table struct {
	Name    string
	Colours *model.Column // red, green, blue and alpha in turn
}

// NewArray returns an array of the values, tuple after tuple. Each string is a
// row of its column.
func NewArray(name string, components int, values *model.Column) *Array {
	if values.Name = name; values.Kind != model.Chars {
		values.Count = components
	}
	return &Array{Name: name, Components: components, parts: []*model.Column{values}}
}

// NewValues returns an empty column for NewArray. Text may have more digits than
// single precision holds, and they are kept.
func NewValues(kind model.Scalar, text bool) *model.Column {
	values := model.NewColumn("", model.Other, kind)
	if kind == model.Chars {
		values.Count = 0
	} else if text && kind == model.F32 {
		values.Stored = model.F64
	}
	return values
}

// Len returns the number of numbers or strings in a column of values.
func Len(values *model.Column) int {
	if values.Kind == model.Chars {
		return len(values.Ends)
	}
	return values.Values()
}

// Tuples returns the array's length.
func (a *Array) Tuples() int { return Len(a.parts[0]) * len(a.parts) / a.Components }

// Kind returns the type of the values.
func (a *Array) Kind() model.Scalar { return a.parts[0].Kind }

// Values returns the values, tuple after tuple.
func (a *Array) Values() *model.Column {
	if len(a.parts) == 1 {
		return a.parts[0]
	}
	all := a.parts[0].Renamed(a.Name)
	all.Data = make([]byte, 0, len(all.Data)*len(a.parts))
	for row := range a.Tuples() {
		for _, part := range a.parts {
			all.Data = append(all.Data, part.Bytes(row)...)
		}
	}
	return all
}

// split gives each component a column and a role.
func (a *Array) split(roles []model.Role) {
	all := a.parts[0]
	a.parts = nil
	for k, r := range roles[:a.Components] {
		part := &model.Column{Name: r.String(), Role: r, Kind: all.Kind, Stored: all.Stored, Count: 1}
		part.Data = make([]byte, 0, len(all.Data)/a.Components)
		for i, n := k, all.Values(); i < n; i += a.Components {
			part.Data = append(part.Data, all.Bytes(i)...)
		}
		a.parts = append(a.parts, part)
	}
}

// IsCachedRange reports whether an information key only saves VTK from measuring
// an array again. Such a key goes stale, and is not kept.
func IsCachedRange(key string) bool {
	return slices.Contains([]string{"L2_NORM_RANGE", "L2_NORM_FINITE_RANGE", "COMPONENT_RANGE"}, key)
}

// AppendBinary appends numbers in their declared type.
func AppendBinary(out []byte, values *model.Column, lo, hi int) []byte {
	if size := values.Kind.Size(); values.Stored == values.Kind {
		return append(out, values.Data[lo*size:hi*size]...)
	}
	for i := lo; i < hi; i++ {
		out = values.Kind.Encode(out, values.Value(i))
	}
	return out
}

// SwapBytes changes the byte order of values of a size.
func SwapBytes(data []byte, size int) {
	for at := 0; size > 1 && at+size <= len(data); at += size {
		slices.Reverse(data[at : at+size])
	}
}

// UnpackBits returns n bits as bytes. The first is a byte's highest.
func UnpackBits(packed []byte, n int) []byte {
	bits := make([]byte, n)
	for i := range bits {
		bits[i] = packed[i/8] >> (7 - i%8) & 1
	}
	return bits
}
