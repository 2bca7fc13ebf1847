// Package vtk reads and writes VTK's legacy files of polygonal data and
// unstructured grids.
package vtk

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
	"github.com/acpd-go/acpd/pointio/internal/scan"
	"github.com/acpd-go/acpd/pointio/internal/vtkdata"
)

const signature = "# vtk DataFile Version"

var listNames = []string{vtkdata.Verts: "VERTICES", vtkdata.Lines: "LINES", vtkdata.Polys: "POLYGONS", vtkdata.Strips: "TRIANGLE_STRIPS"}

type layout struct {
	*vtkdata.Dataset
	version string
	binary  bool
}

// hasOffsets reports whether cells are offsets and points, as from version 5 on,
// rather than a count before each cell's points.
func (l *layout) hasOffsets() bool { return l.version >= "5" }

// Read reads a whole file.
func Read(s *scan.Source, c *model.Contents) error {
	s.DecodeUnicode()
	switch start := bytes.TrimSpace(s.Peek(256)); {
	case bytes.HasPrefix(start, []byte("<")):
		return s.Errorf("this is one of VTK's XML files, not a legacy one; polygonal data is read as .vtp")
	case !bytes.HasPrefix(bytes.ToLower(start), bytes.ToLower([]byte(signature))):
		return s.Errorf("not a VTK file: it does not start with %q", signature)
	}
	file, err := s.Block(math.MaxInt64)
	if err != nil {
		return err
	}
	if bytes.IndexByte(file, '\n') < 0 { // text whose lines end as on an old Mac
		file = bytes.ReplaceAll(file, []byte{'\r'}, newline)
	}
	r := &parser{source: s, file: file, rest: bytes.TrimLeft(file, " \t\r\n")}
	l, err := r.header()
	if err != nil {
		return err
	}
	if err := r.sections(l); err != nil {
		return err
	}
	if l.Points == nil {
		return r.at().Errorf("%w: the file ends without a POINTS section", scan.ErrNoPoints)
	}
	if c.Layout, err = l, l.CheckCells(); err != nil {
		return err
	}
	l.PointData = r.oneEach(l, l.PointData, l.Points.Tuples(), "point")
	l.CellData = r.oneEach(l, l.CellData, l.CellCount(), "cell")
	return l.Fill(c)
}

func (r *parser) header() (*layout, error) {
	first := r.line()
	l := &layout{Dataset: vtkdata.NewPolyData(), version: strings.TrimSpace(first[min(len(first), len(signature)):])}
	l.Title = r.line()
	if l.binary = r.takes("BINARY"); !l.binary && !r.takes("ASCII") {
		return nil, r.at().Errorf("the title is not followed by ASCII or BINARY")
	}
	if !r.takes("DATASET") {
		return nil, r.at().Errorf("%w: the file has no DATASET line", scan.ErrNoPoints)
	}
	if r.takes("UNSTRUCTURED_GRID") {
		l.Cells = l.Cells[:1]
	} else if !r.takes("POLYDATA") {
		kind := r.word()
		return nil, r.at().Errorf("the data set is %s; only POLYDATA and UNSTRUCTURED_GRID are read, to which ParaView can convert it", phrase.Excerpt(kind))
	}
	r.binary = l.binary
	return l, nil
}

func (r *parser) sections(l *layout) error {
	owner, tuples := &l.FieldData, 0
	seen := map[string]bool{}
	for {
		word := r.word()
		if len(word) == 0 {
			return nil
		}
		keyword := strings.ToUpper(string(word[:min(len(word), 64)]))
		list := slices.Index(listNames, keyword)
		if l.IsGrid() {
			list = slices.Index([]string{"CELLS"}, keyword)
		}
		if seen[keyword] {
			return r.at().Errorf("a second %s section", keyword)
		}
		seen[keyword] = list >= 0 || keyword == "POINTS" || keyword == "CELL_TYPES"
		var err error
		switch {
		case keyword == "POINTS":
			if tuples, err = r.count("points"); err == nil {
				l.Points, err = r.array("", string(r.word()), tuples, 3, "points")
			}
			owner = &l.FieldData
		case list >= 0:
			l.Cells[list], err = r.cells()
		case keyword == "CELL_TYPES" && l.IsGrid():
			l.Types, err = r.cellTypes()
		case keyword == "POINT_DATA":
			owner = &l.PointData
			tuples, err = r.count("points")
		case keyword == "CELL_DATA":
			owner = &l.CellData
			tuples, err = r.count("cells")
		case keyword == "FIELD":
			err = r.field(owner)
		case keyword == "LOOKUP_TABLE":
			err = r.table(*owner)
		case owner == &l.FieldData:
			err = errUnknown
		default:
			err = r.attribute(keyword, tuples, owner)
		}
		if err == errUnknown {
			return r.at().Errorf("%s does not start a section that belongs here; is the count before it right?", phrase.Excerpt(word))
		} else if err != nil {
			return err
		}
		if len(*owner) > scan.MaxColumns {
			return r.at().Errorf("%w", scan.ErrTooWide)
		}
	}
}

var errUnknown = errors.New("unknown keyword")

// oneEach returns the arrays that have a tuple for each of n things. VTK lets the
// others pass, so they are kept, but as field data.
func (r *parser) oneEach(l *layout, arrays []*vtkdata.Array, n int, thing string) []*vtkdata.Array {
	return slices.DeleteFunc(arrays, func(a *vtkdata.Array) bool {
		if a.Tuples() != n {
			r.source.Warnf("%s has %s for %s, and is kept as field data", phrase.Excerpt(a.Name), phrase.Counted(a.Tuples(), "value"), phrase.Counted(n, thing))
			l.FieldData = append(l.FieldData, a)
		}
		return a.Tuples() != n
	})
}

func (r *parser) cells() (*model.Column, error) {
	n, err := r.count("cells")
	if err != nil {
		return nil, err
	}
	size, err := r.size(r.word(), 0, math.MaxInt32, "cells' points")
	if err != nil {
		return nil, err
	}
	if !r.takes("OFFSETS") {
		return r.countedCells(n, size)
	}
	offsets, err := r.array("", string(r.word()), n, 1, "offsets")
	if err != nil {
		return nil, err
	}
	if !r.takes("CONNECTIVITY") {
		return nil, r.at().Errorf("the offsets are not followed by CONNECTIVITY")
	}
	connectivity, err := r.array("", string(r.word()), size, 1, "cells' points")
	if err != nil {
		return nil, err
	}
	ends := offsets.Values()
	if ends.Kind == model.Chars || connectivity.Kind() == model.Chars || n > 0 && ends.Value(0) != 0 {
		return nil, r.at().Errorf("the cells are not numbers, with offsets that start at 0")
	}
	ends.Data = ends.Data[min(n, 1)*ends.Stored.Size():]
	cells, err := vtkdata.CellsOf(ends, connectivity.Values())
	if err != nil {
		return nil, r.at().Errorf("%w", err)
	}
	return cells, nil
}

func (r *parser) countedCells(n, size int) (*model.Column, error) {
	values, err := r.values("int", size, 1, "values of cells")
	if err != nil {
		return nil, err
	}
	cells, at := vtkdata.NewCells(), 0
	cells.Data, cells.Ends = values.Data[:0], make([]int, 0, min(n, size)) // the points move up over the counts
	for len(cells.Ends) < n && at < size {
		count := values.Index(at)
		if at++; count < 0 || count > size-at {
			break
		}
		cells.Data = append(cells.Data, values.Data[4*at:4*(at+count)]...)
		cells.EndRow()
		at += count
	}
	if len(cells.Ends) < n || at < size {
		return nil, r.at().Errorf("the %d values before this are not %s", size, phrase.Counted(n, "cell"))
	}
	return cells, nil
}

func (r *parser) cellTypes() ([]byte, error) {
	n, err := r.count("cells")
	if err != nil {
		return nil, err
	}
	values, err := r.values("int", n, 1, "cell types")
	if err != nil {
		return nil, err
	}
	if !values.All(model.U8.Holds) {
		return nil, r.at().Errorf("a cell type is not from 0 to 255")
	}
	return model.Converted(values, model.U8).Data, nil
}
