package vtkdata

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
)

// Prepare returns the cloud as a data set to write, with its points and its
// frame. Only a legacy file can hold a grid, a title or lookup tables.
func Prepare(p *emit.Plan, legacy bool) *Dataset {
	var d Dataset
	if own, ok := p.Layout.(interface{ dataset() *Dataset }); ok && (legacy || !own.dataset().IsGrid()) {
		d = *own.dataset()
		if p.Moved && (p.Mirrored || d.IsGrid()) {
			if n := d.followMove(p.Mirrored); n > 0 {
				p.Warnf("the mirror leaves %s inside out", phrase.Counted(n, "cell"))
			}
		}
		if !legacy && slices.Contains(p.Private, lookupTables) {
			p.Lost = append(p.Lost, lookupTables)
		}
		if p.Format != p.Target && slices.ContainsFunc(slices.Concat(d.PointData, d.CellData, d.FieldData), func(a *Array) bool { return a.Information != nil }) {
			p.Lost = append(p.Lost, "the arrays' information keys")
		}
	} else {
		d = *carry(p)
	}
	d.Points = points(p, d.Points)
	d.state(p.Frame, legacy)
	p.StatesFrame = true
	return &d
}

// points returns an array like old with the present coordinates. They keep the
// type of their own file if they can, and are otherwise written exactly.
func points(p *emit.Plan, old *Array) *Array {
	kind := model.F64
	if p.Format == p.Target {
		for _, axis := range p.FitAxes(p.Points.Columns[:3]) {
			if kind = axis.Kind; kind == model.F64 {
				break
			}
		}
	} else if p.IsSinglePrecision() {
		kind = model.F32
	}
	p.WarnOfPadding()
	values := NewValues(kind, old != nil && old.parts[0].Stored == model.F64)
	values.Data = make([]byte, 0, 3*p.Points.Rows*values.Stored.Size())
	for row := range p.Points.Rows {
		var point model.Vector
		copy(point[:], p.Point(row))
		for _, v := range point {
			values.Add(v)
		}
	}
	a := NewArray("Points", 3, values)
	if old != nil {
		a.TypeName = old.TypeName
		a.Name, a.ComponentNames, a.Information = cmp.Or(old.Name, a.Name), old.ComponentNames, old.Information
	}
	return a
}

// state says the frame where 3D Slicer looks for it: in a legacy file's title,
// or in a field of an XML file.
func (d *Dataset) state(frame model.Frame, legacy bool) {
	const longestTitle = 255
	title, had := frame.Restate(cmp.Or(d.Title, "acpd output"))
	if d.Title = title; !had && frame != model.Unstated {
		d.Title = title[:min(len(title), longestTitle-1-len(frame.Space()))] + " " + frame.Space()
	}
	hadField := slices.ContainsFunc(d.FieldData, isSpace)
	d.FieldData = slices.DeleteFunc(slices.Clone(d.FieldData), isSpace)
	if frame != model.Unstated && (hadField || !legacy) {
		name := NewValues(model.Chars, false)
		name.Data = []byte(frame)
		name.EndRow()
		d.FieldData = slices.Insert(d.FieldData, 0, NewArray(spaceArray, 1, name))
	}
}

// carry makes polygonal data of another format's cloud.
func carry(p *emit.Plan) *Dataset {
	from, d := p.CarryWithText(), NewPolyData()
	for i, col := range from.Points {
		if col.Kind == model.Chars {
			from.Points[i] = cmp.Or(model.AsNumbers(col), col)
		}
	}
	d.PointData = arraysOf(&from.Points)
	if from.Corners == nil { // VTK draws only cells
		for row := range p.Points.Rows {
			addCell(d.Cells[Verts], row)
		}
	} else {
		polys := d.Cells[Polys]
		polys.Data, polys.Ends = model.Converted(from.Corners, model.I32).Data, from.Corners.Ends
		d.CellData = arraysOf(&from.Faces)
	}
	p.LoseRest(from)
	return d
}

// arraysOf claims all the columns but lists.
func arraysOf(columns *[]*model.Column) (arrays []*Array) {
	join := func(name, attribute string, kind model.Scalar, parts []*model.Column, value func(row, k int) float64) {
		values := NewValues(kind, false)
		for row := range parts[0].Values() {
			for k := range parts {
				values.Add(value(row, k))
			}
		}
		a := NewArray(name, len(parts), values)
		a.Attribute, a.IsColour = attribute, attribute == Scalars
		arrays = append(arrays, a)
	}
	for _, group := range []struct {
		attribute string
		roles     []model.Role
	}{{Normals, model.NormalRoles}, {TCoords, model.TextureRoles}} {
		if parts := model.Claim(columns, group.roles...); parts != nil {
			kind := model.F32
			if parts[0].Kind == model.F64 {
				kind = model.F64
			}
			join(group.attribute, group.attribute, kind, parts, func(row, k int) float64 { return parts[k].Value(row) })
		}
	}
	// Colours of more than 256 levels stay as they are, in an array each.
	rest := slices.Clone(*columns)
	if colours := model.ClaimColours(&rest, true); colours != nil && colours.AreBytes() {
		join("RGBA"[:len(colours.Parts)], Scalars, model.U8, colours.Parts, func(row, k int) float64 { return float64(colours.Byte(row, k)) })
		*columns = rest
	}
	var lists []*model.Column
	taken := map[string]bool{"": true}
	for _, a := range arrays {
		taken[a.Name] = true
	}
	for i, col := range *columns {
		if col.IsList() {
			lists = append(lists, col)
			continue
		}
		name := col.Name
		for taken[name] { // VTK keeps one array of each name
			name = fmt.Sprintf("%s_%d", name, i+1)
		}
		taken[name] = true
		arrays = append(arrays, NewArray(name, max(1, col.Count), col.Renamed(name)))
	}
	*columns = lists
	return arrays
}
