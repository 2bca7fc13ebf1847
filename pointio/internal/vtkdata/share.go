package vtkdata

import (
	"errors"
	"slices"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
	"github.com/acpd-go/acpd/pointio/internal/scan"
)

// spaceArray is the field in which 3D Slicer states RAS or LPS.
const spaceArray = "SPACE"

// Fill puts the data set in the terms that formats share. Its point and cell data
// must have a tuple for each point and cell, and its cells must have been checked.
func (d *Dataset) Fill(c *model.Contents) error {
	for _, arrays := range [][]*Array{d.PointData, d.CellData} {
		width := 3
		for _, a := range arrays {
			if width += a.Components; width > scan.MaxColumns {
				return scan.ErrTooWide
			}
		}
	}
	values := d.Points.Values()
	if values.Kind == model.Chars {
		return errors.New("the points are strings, not numbers")
	}
	c.Dim, c.Coords = 3, make([]float64, values.Values())
	for i, size := 0, values.Stored.Size(); i < len(c.Coords); i++ {
		c.Coords[i] = values.Stored.Decode(values.Data[i*size:])
	}
	values.Data = nil
	c.Points.Columns = append(model.AxisColumns(3, values.Kind), columnsOf(c, d.PointData)...)
	d.fillFaces(c)
	c.HasCells = d.IsGrid() && d.CellCount() > 0

	c.NoteSpace(d.Title)
	for _, a := range d.FieldData {
		if isSpace(a) {
			c.NoteSpace("SPACE=" + string(a.Values().Data))
		} else {
			c.KeepPrivate("the field data")
		}
	}
	return nil
}

func isSpace(a *Array) bool {
	frame := model.Frame(a.parts[0].Data[:min(4, len(a.parts[0].Data))])
	return a.Name == spaceArray && a.Kind() == model.Chars && (frame == model.RAS || frame == model.LPS)
}

// columnsOf returns the arrays' values, with roles for normals, colours and
// texture coordinates. What the file marks as such comes before what is so named.
func columnsOf(c *model.Contents, arrays []*Array) (columns []*model.Column) {
	find := func(roles []model.Role, attribute string, fits func(*Array) bool, names ...string) {
		for _, is := range []func(*Array) bool{
			func(a *Array) bool { return a.Attribute == attribute },
			func(a *Array) bool { return slices.Contains(names, strings.ToLower(a.Name)) },
		} {
			for _, a := range arrays {
				if len(a.parts) == 1 && a.Kind() != model.Chars && fits(a) && is(a) {
					a.split(roles)
					return
				}
			}
		}
	}
	find(model.NormalRoles, Normals, func(a *Array) bool { return a.Components == 3 }, "normals", "normal")
	find(model.TextureRoles, TCoords, func(a *Array) bool { return a.Components == 2 })
	find(model.RGBARoles, Scalars, isColour, "rgb", "rgba", "color", "colors", "colour", "colours")
	for _, a := range arrays {
		if a.Table != nil && a.Table.Colours != nil {
			c.KeepPrivate(lookupTables)
		}
		if a.Kind() == model.Chars && a.Components > 1 {
			c.KeepPrivate("the strings of " + phrase.Excerpt(a.Name))
			continue
		}
		columns = append(columns, a.parts...)
	}
	// Some programs write each component as an array of its own.
	single := slices.DeleteFunc(slices.Clone(columns), func(col *model.Column) bool { return col.Count != 1 })
	if model.WithRole(columns, model.NormalX) == nil {
		model.AssignRoles(single, model.NormalRoles)
	}
	if model.WithRole(columns, model.Red) == nil {
		model.AssignRoles(single, model.RGBRoles, model.RGBARoles)
	}
	return columns
}

const lookupTables = "the lookup tables"

func isColour(a *Array) bool { return a.Kind() == model.U8 && (a.Components == 3 || a.Components == 4) }

func (d *Dataset) fillFaces(c *model.Contents) {
	faces, source := d.faces(c)
	if faces.Rows > 0 {
		c.Faces = faces
	}
	cells := model.Element{Rows: d.CellCount(), Columns: columnsOf(c, d.CellData)}
	if cells.Rows == 0 || len(cells.Columns) == 0 {
		return
	}
	if model.WithRole(cells.Columns, model.NormalX) != nil {
		c.FindNormals(&cells, d.sites())
	}
	// A strip's data is repeated for each triangle, which must not multiply the
	// file's size without bound.
	const mostRepeated = 32
	repeated := 0
	for i := 1; i < len(source) && repeated == 0; i++ {
		if source[i] == source[i-1] {
			for _, col := range cells.Columns {
				repeated += col.Count * col.Stored.Size()
			}
		}
	}
	if len(slices.Compact(slices.Clone(source))) < cells.Rows || repeated > mostRepeated {
		c.KeepPrivate("some of the cell data")
	}
	if faces.Rows == 0 || repeated > mostRepeated {
		return
	}
	for _, col := range cells.Columns {
		if col.Count != 1 {
			c.KeepPrivate("the cells' " + phrase.Excerpt(col.Name))
			continue
		}
		picked := col.Renamed(col.Name)
		picked.Data = make([]byte, 0, faces.Rows*col.Stored.Size())
		for _, cell := range source {
			picked.Data = append(picked.Data, col.Bytes(cell)...)
		}
		faces.Columns = append(faces.Columns, picked)
	}
	c.FindNormals(faces, faces.Corners())
}
