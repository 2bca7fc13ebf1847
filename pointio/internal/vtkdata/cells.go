package vtkdata

import (
	"fmt"
	"slices"

	"github.com/acpd-go/acpd/pointio/internal/model"
)

// The types of cell that need care.
const (
	polyVertex        = 2
	polyLine          = 4
	triangle          = 5
	strip             = 6
	polygon           = 7
	pixel             = 8
	quad              = 9
	tetra             = 10
	voxel             = 11
	hexahedron        = 12
	wedge             = 13
	pyramid           = 14
	quadraticEdge     = 21
	quadraticTriangle = 22
	quadraticQuad     = 23
	quadraticTetra    = 24
	polyhedron        = 42 // its list has counts among its points
)

// mirrorOrders turn a cell of each type inside out.
var mirrorOrders = map[byte][]int{
	tetra: {0, 2, 1, 3}, hexahedron: {0, 3, 2, 1, 4, 7, 6, 5}, wedge: {0, 2, 1, 3, 5, 4}, pyramid: {0, 3, 2, 1, 4},
	quadraticTriangle: {0, 2, 1, 5, 4, 3}, quadraticQuad: {0, 3, 2, 1, 7, 6, 5, 4}, quadraticTetra: {0, 2, 1, 3, 6, 5, 4, 7, 9, 8},
}

// CellsOf returns the cells whose points end at the offsets.
func CellsOf(offsets, connectivity *model.Column) (*model.Column, error) {
	cells, n := NewCells(), connectivity.Values()
	cells.Data, cells.Ends = make([]byte, 0, 4*n), make([]int, offsets.Values())
	for i := range n {
		v := connectivity.Value(i)
		if !model.I32.Holds(v) {
			return nil, fmt.Errorf("a cell has point %g", v)
		}
		cells.Add(v)
	}
	last := 0.0
	for i := range cells.Ends {
		end := offsets.Value(i)
		if !model.I32.Holds(end) || end < last || end > float64(n) {
			return nil, fmt.Errorf("the cells' offsets go from %g to %g, in a list of %d points", last, end, n)
		}
		cells.Ends[i], last = int(end), end
	}
	if int(last) != n {
		return nil, fmt.Errorf("the cells' offsets end at %g, in a list of %d points", last, n)
	}
	return cells, nil
}

// Offsets returns where each cell ends, after a 0 if fromZero is set.
func Offsets(cells *model.Column, fromZero bool) *model.Column {
	offsets := NewValues(model.I32, false)
	if fromZero {
		offsets.Add(0)
	}
	for _, end := range cells.Ends {
		offsets.Add(float64(end))
	}
	return offsets
}

// eachCell visits the cells in order. The visitor may change points, but not keep it.
func (d *Dataset) eachCell(visit func(list, cell int, kind byte, points []int)) {
	var points []int
	cell := 0
	for k, list := range d.Cells {
		kind := [...]byte{Verts: polyVertex, Lines: polyLine, Polys: polygon, Strips: strip}[k]
		for row := range list.Ends {
			if d.IsGrid() {
				kind = d.Types[row]
			}
			points = points[:0]
			for i, hi := list.Span(row); i < hi; i++ {
				points = append(points, int(int32(model.LE.Uint32(list.Data[4*i:]))))
			}
			visit(k, cell, kind, points)
			cell++
		}
	}
}

func addCell(list *model.Column, points ...int) {
	for _, p := range points {
		list.Data = model.LE.AppendUint32(list.Data, uint32(p))
	}
	list.Ends = append(list.Ends, len(list.Data)/4)
}

// CheckCells refuses cells that name points which are not there.
func (d *Dataset) CheckCells() (err error) {
	if d.IsGrid() && len(d.Types) != d.CellCount() {
		return fmt.Errorf("there are %d cells, but %d cell types", d.CellCount(), len(d.Types))
	}
	n := d.Points.Tuples()
	d.eachCell(func(_, cell int, kind byte, points []int) {
		for _, p := range points {
			if err == nil && (p < 0 || p >= n && kind != polyhedron) {
				err = fmt.Errorf("cell %d has point %d, but there are %d, counted from 0", cell, p, n)
			}
		}
	})
	return err
}

// faces returns the cells that are surfaces, with strips cut into triangles, and
// the cell that each came from. It names the other cells as the format's own.
func (d *Dataset) faces(c *model.Contents) (faces *model.Element, source []int) {
	faces = model.NewFaces()
	d.eachCell(func(_, cell int, kind byte, points []int) {
		add := func(corners ...int) {
			addCell(faces.Columns[0], corners...)
			source = append(source, cell)
		}
		switch kind, points = loosened(kind, points); {
		case kind <= polyVertex:
		case kind <= polyLine || kind == quadraticEdge:
			c.KeepPrivate("the lines")
		case kind == strip:
			for i := 2; i < len(points); i++ {
				if a, b, c := points[i-2+i%2], points[i-1-i%2], points[i]; a != b && b != c && c != a {
					add(a, b, c)
				}
			}
		case (kind == triangle || kind == quad || kind == polygon) && len(points) >= 3:
			add(points...)
		case kind == quadraticTriangle && len(points) == 6:
			add(points[0], points[3], points[1], points[4], points[2], points[5])
		case kind == quadraticQuad && len(points) == 8:
			add(points[0], points[4], points[1], points[5], points[2], points[6], points[3], points[7])
		default:
			c.KeepPrivate("the cells that are not faces")
		}
	})
	faces.Rows = len(source)
	return faces, source
}

// loosened turns a pixel or a voxel, which must lie along the axes, into the
// general cell of the same shape.
func loosened(kind byte, points []int) (byte, []int) {
	if kind == pixel && len(points) == 4 || kind == voxel && len(points) == 8 {
		for i := 2; i < len(points); i += 4 {
			points[i], points[i+1] = points[i+1], points[i]
		}
		kind++
	}
	return kind, points
}

// sites returns the points of every cell, in one list.
func (d *Dataset) sites() *model.Column {
	all := NewCells()
	d.eachCell(func(_, _ int, kind byte, points []int) {
		if kind == polyhedron {
			points = nil
		}
		addCell(all, points...)
	})
	return all
}

// followMove replaces the cells by ones that suit moved points, and counts those
// that a mirror has left inside out.
func (d *Dataset) followMove(mirrored bool) (insideOut int) {
	lists, types := NewPolyData().Cells[:len(d.Cells)], slices.Clone(d.Types)
	d.eachCell(func(list, cell int, kind byte, points []int) {
		if kind, points = loosened(kind, points); d.IsGrid() {
			types[cell] = kind
		}
		switch order := mirrorOrders[kind]; {
		case !mirrored || kind <= polyLine || kind == quadraticEdge || len(points) == 0:
		case kind == triangle || kind == quad || kind == polygon:
			slices.Reverse(points[1:])
		case kind == strip && len(points)%2 == 1:
			slices.Reverse(points)
		case kind == strip: // a first triangle of no area turns the others over
			points = slices.Insert(points, 0, points[0])
		case len(order) == len(points):
			old := slices.Clone(points)
			for i, from := range order {
				points[i] = old[from]
			}
		default:
			insideOut++
		}
		addCell(lists[list], points...)
	})
	d.Cells, d.Types = lists, types
	return insideOut
}
