// Package vtp reads and writes VTK's XML files of polygonal data.
package vtp

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
	"github.com/acpd-go/acpd/pointio/internal/scan"
	"github.com/acpd-go/acpd/pointio/internal/vtkdata"
)

// The formats of an array.
const ascii, inline, appended = "ascii", "binary", "appended"

const zlibCompressor = "vtkZLibDataCompressor"

var (
	typeNames = []string{
		model.Chars: "String", model.I8: "Int8", model.U8: "UInt8", model.I16: "Int16", model.U16: "UInt16", model.I32: "Int32",
		model.U32: "UInt32", model.I64: "Int64", model.U64: "UInt64", model.F32: "Float32", model.F64: "Float64",
	}
	listNames = []string{vtkdata.Verts: "Verts", vtkdata.Lines: "Lines", vtkdata.Polys: "Polys", vtkdata.Strips: "Strips"}
)

// style is how a file encodes its arrays.
type style struct {
	format string // that of its points
	raw    bool   // appended data is not in base64
	zlib   bool
	wide   bool // lengths have 64 bits
}

func (s style) countSize() int {
	if s.wide {
		return 8
	}
	return 4
}

type layout struct {
	*vtkdata.Dataset
	style
}

type reader struct {
	decoder
	maxRows    int
	compressor string
}

// Read reads a whole file.
func Read(s *scan.Source, c *model.Contents) error {
	s.Binary = true
	if s.DecodeUnicode(); !bytes.HasPrefix(bytes.TrimSpace(s.Peek(256)), []byte("<")) {
		return s.Errorf("not a VTP file: it is not XML; one that starts with \"# vtk\" is read as .vtk")
	}
	file, err := s.Block(math.MaxInt64)
	if err != nil {
		return err
	}
	root, err := parse(file)
	if err != nil {
		return err
	}
	if root.name != "VTKFile" || root.get("type") != "PolyData" {
		return root.errorf("the file holds %s, not PolyData; ParaView can save it as .vtp or .vtk", phrase.Excerpt(cmp.Or(root.get("type"), root.name)))
	}
	r := &reader{maxRows: s.MaxRows, compressor: root.get("compressor")}
	r.room, r.order = spareRoom+mostGrowth*uint64(len(file)), binary.LittleEndian
	if root.get("byte_order") == "BigEndian" {
		r.order = binary.BigEndian
	}
	extra := root.child("AppendedData")
	_, r.appended, _ = bytes.Cut(extra.text, []byte("_"))
	r.raw, r.zlib, r.wide = extra.get("encoding") == "raw", r.compressor != "", root.get("header_type") == "UInt64"
	d, err := r.dataset(root.child("PolyData"))
	if err != nil {
		return err
	}
	c.Layout = &layout{d, r.style}
	return d.Fill(c)
}

func (r *reader) dataset(n *node) (*vtkdata.Dataset, error) {
	var pieces []*vtkdata.Dataset
	points := 0
	for _, child := range n.children {
		if child.name != "Piece" {
			continue
		}
		piece, err := r.piece(child)
		if err != nil {
			return nil, err
		}
		if piece != nil {
			if pieces, points = append(pieces, piece), points+piece.Points.Tuples(); points > r.maxRows {
				return nil, child.errorf("more points than the limit of %d", r.maxRows)
			}
		}
	}
	if pieces == nil {
		return nil, scan.ErrNoPoints
	}
	d, err := vtkdata.Join(pieces)
	if err != nil {
		return nil, n.errorf("%w", err)
	}
	d.FieldData, err = r.arrays(n.child("FieldData"), anyLength)
	return d, err
}

// count returns an attribute that counts things, or a value for its absence.
func count(n *node, attribute string, absent, limit int) (int, error) {
	word := strings.TrimSpace(n.get(attribute))
	if word == "" {
		return absent, nil
	}
	v, err := strconv.Atoi(word)
	if err != nil || v < 0 || v > limit {
		return 0, n.errorf("%s is %s, not a count within the limit of %d", attribute, phrase.Excerpt(word), limit)
	}
	return v, nil
}

// piece returns nil for one that has no points.
func (r *reader) piece(n *node) (*vtkdata.Dataset, error) {
	points, err := count(n, "NumberOfPoints", 0, r.maxRows)
	if err != nil || points == 0 {
		return nil, err
	}
	d := vtkdata.NewPolyData()
	found, err := r.arrays(n.child("Points"), points)
	if err != nil {
		return nil, err
	}
	if len(found) != 1 || found[0].Components != 3 {
		return nil, n.errorf("the piece's Points are not one array of three components")
	}
	d.Points, r.format = found[0], n.child("Points").child("DataArray").get("format")
	for i, name := range listNames {
		cells, err := count(n, "NumberOf"+name, 0, r.maxRows)
		if err == nil && (cells > 0 || len(n.child(name).children) > 0) {
			d.Cells[i], err = r.cells(n.child(name), cells)
		}
		if err != nil {
			return nil, err
		}
	}
	if err := d.CheckCells(); err != nil {
		return nil, n.errorf("%w", err)
	}
	if d.PointData, err = r.arrays(n.child("PointData"), points); err != nil {
		return nil, err
	}
	d.CellData, err = r.arrays(n.child("CellData"), d.CellCount())
	return d, err
}

func (r *reader) cells(n *node, cells int) (*model.Column, error) {
	named := func(name string, length int) (*model.Column, error) {
		at := slices.IndexFunc(n.children, func(c *node) bool { return c.get("Name") == name })
		if at < 0 {
			return nil, n.errorf("%s have no array of %s", phrase.Counted(cells, "cell"), name)
		}
		a, err := r.array(n.children[at], name, length)
		if err != nil {
			return nil, err
		}
		if a.Kind() == model.Chars || a.Components != 1 {
			return nil, n.errorf("the cells' array of %s is not of single numbers", name)
		}
		return a.Values(), nil
	}
	offsets, err := named("offsets", cells)
	if err != nil {
		return nil, err
	}
	length := 0.0
	if cells > 0 {
		length = offsets.Value(cells - 1)
	}
	if length < 0 || !model.I32.Holds(length) {
		return nil, n.errorf("the cells' offsets end at %g", length)
	}
	connectivity, err := named("connectivity", int(length))
	if err != nil {
		return nil, err
	}
	list, err := vtkdata.CellsOf(offsets, connectivity)
	if err != nil {
		return nil, n.errorf("%w", err)
	}
	return list, nil
}

const anyLength = -1

// arrays reads an element's arrays, and marks those that its attributes name.
func (r *reader) arrays(n *node, tuples int) (arrays []*vtkdata.Array, _ error) {
	if len(n.children) > scan.MaxColumns {
		return nil, n.errorf("%w", scan.ErrTooWide)
	}
	attributeOf := map[string]string{}
	for _, a := range n.attributes {
		if attributeOf[a.Value] != vtkdata.Normals { // an array has one use here, and normals must turn
			attributeOf[a.Value] = a.Name.Local
		}
	}
	for i, child := range n.children {
		if child.name != "DataArray" && child.name != "Array" {
			continue
		}
		name := child.get("Name")
		if name == "" && n.name == "Points" {
			name = n.name
		}
		a, err := r.array(child, cmp.Or(name, fmt.Sprint("Array", i)), tuples)
		if err != nil {
			return nil, err
		}
		a.Attribute = attributeOf[a.Name]
		a.IsColour = a.Attribute == vtkdata.Scalars && a.Kind() == model.U8 && a.Components >= 3 && a.Components <= 4
		arrays = append(arrays, a)
	}
	return arrays, nil
}

func (r *reader) array(n *node, name string, tuples int) (*vtkdata.Array, error) {
	components, err := count(n, "NumberOfComponents", 1, scan.MaxColumns)
	if err == nil && tuples == anyLength {
		tuples, err = count(n, "NumberOfTuples", anyLength, r.maxRows)
	}
	if err != nil {
		return nil, err
	}
	components = max(components, 1)
	values, err := r.values(n, tuples, components)
	if err != nil {
		return nil, n.errorf("the array %s: %w", phrase.Excerpt(name), err)
	}
	a := vtkdata.NewArray(name, components, values)
	a.IsIDs = n.get("IdType") == "1"
	for _, attribute := range n.attributes {
		if digits, ok := strings.CutPrefix(attribute.Name.Local, "ComponentName"); ok {
			if k, err := strconv.Atoi(digits); err == nil && k >= 0 && k < min(components, mostNamed) {
				a.ComponentNames = append(a.ComponentNames, make([]string, max(0, k+1-len(a.ComponentNames)))...)
				a.ComponentNames[k] = attribute.Value
			}
		}
	}
	for _, key := range n.children {
		if key.name == "InformationKey" && key.whole != nil && !vtkdata.IsCachedRange(key.get("name")) {
			a.Information = append(a.Information, string(key.whole))
		}
	}
	return a, nil
}

// mostNamed bounds the memory that one component's name can claim.
const mostNamed = 256
