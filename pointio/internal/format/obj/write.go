package obj

import (
	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/number"
	"github.com/acpd-go/acpd/pointio/internal/scan"
)

// Write plans a file.
func Write(p *emit.Plan) error {
	o, ok := p.Layout.(*objLayout)
	if !ok {
		new(objLayout).addComments(p)
		carryToOBJ(p)
		return nil
	}
	unit := o.addComments(p)
	versions, numbers := o.splitNormals()
	p.AddTemplate(&o.Template, func(out []byte, kind emit.HoleKind, i int) []byte {
		switch {
		case kind == emit.PointHole:
			return p.AppendSpatial(out, i)
		case kind == emit.FieldHole:
			return append(out, unit...)
		case kind == emit.ReferenceHole && numbers == nil:
			return number.AppendInt(out, int(o.references[i].written))
		case kind == emit.ReferenceHole:
			return number.AppendInt(out, numbers[o.references[i].use])
		case len(versions[i]) == 0:
			return number.AppendFloats(out, o.normals[i][:])
		}
		for k, use := range versions[i] {
			if k > 0 {
				out = append(out, "\nvn"...)
			}
			out = emit.AppendValues(out, o.useNormals, use)
		}
		return out
	}, reverseFace)
	return nil
}

func reverseFace(line []byte) {
	if rest := scan.Words(line); string(rest.Next()) == "f" {
		rest.Next() // the first corner stays
		emit.ReverseWords(rest, len(rest))
	}
}

// nearlyEqual is true of normals that differ only by rounding.
func nearlyEqual(a, b model.Vector) bool { return !(a.Minus(b).Length() > 1e-9*a.Length()) }

// splitNormals returns, for each vn, one use for each direction that it has
// come to have. If any has several, numbers is the new number of each use's vn.
func (o *objLayout) splitNormals() (versions [][]int, numbers []int) {
	if len(o.normals) == 0 {
		return nil, nil
	}
	field := model.NormalField{Parts: o.useNormals}
	versions, numbers = make([][]int, len(o.normals)), make([]int, len(o.uses))
	split := false
	for i, u := range o.uses {
		if known := versions[u.normal]; len(known) == 0 || !nearlyEqual(field.At(known[0]), field.At(i)) {
			numbers[i], versions[u.normal] = len(known), append(known, i)
			split = split || len(known) > 0
		}
	}
	if !split {
		return versions, nil
	}
	first, next := make([]int, len(versions)), 1
	for i, v := range versions {
		first[i] = next
		next += max(1, len(v))
	}
	for i, u := range o.uses {
		numbers[i] += first[u.normal]
	}
	return versions, numbers
}

// Share returns a normal for each vertex, unless some vertex has several.
func (o *objLayout) Share(c *model.Contents) ([]*model.Column, []string) {
	if len(o.normals) == 0 {
		return nil, nil
	}
	field := model.NormalField{Parts: o.useNormals}
	normals := make([]model.Vector, c.Points.Rows)
	single := len(o.uses) > 0
	for i, u := range o.uses {
		at := &normals[u.vertex]
		single = single && (*at == model.Vector{} || nearlyEqual(*at, field.At(i)))
		*at = field.At(i)
	}
	if !single {
		return nil, []string{"the normals, which are not one to a vertex"}
	}
	columns := model.NewNormalColumns()
	for _, n := range normals {
		model.AddValues(columns, n[:])
	}
	return columns, nil
}

func carryToOBJ(p *emit.Plan) {
	from := p.Carry()
	colours := model.ClaimColours(&from.Points, false)
	normals := model.Claim(&from.Points, model.NormalRoles...)
	var pointUV []*model.Column
	cornerUV := claimCornerTexture(from)
	if cornerUV == nil {
		pointUV = model.Claim(&from.Points, model.TextureRoles...)
	}
	p.LoseRest(from)
	p.WarnOfPadding()

	p.AddRows(p.Points.Rows, 6, func(out []byte, row int) []byte {
		if out = p.AppendSpatial(append(out, 'v'), row); colours != nil {
			out = colours.AppendLevels(out, row)
		}
		return append(out, '\n')
	})
	addLines := func(keyword string, columns []*model.Column) {
		if columns != nil {
			p.AddRows(p.Points.Rows, len(columns), func(out []byte, row int) []byte {
				return append(emit.AppendValues(append(out, keyword...), columns, row), '\n')
			})
		}
	}
	addLines("vt", pointUV)
	addLines("vn", normals)
	if cornerUV != nil {
		columns := []*model.Column{cornerUV}
		p.AddRows(cornerUV.Values()/2, 2, func(out []byte, i int) []byte {
			return append(emit.AppendValues(emit.AppendValues(append(out, "vt"...), columns, 2*i), columns, 2*i+1), '\n')
		})
	}
	if from.Corners != nil {
		addOBJFaces(p, from.Corners, cornerUV, pointUV != nil, normals != nil)
	}
}

// claimCornerTexture takes the faces' texture coordinates, if each has a pair
// for every corner or none.
func claimCornerTexture(from *emit.Cargo) *model.Column {
	col := model.WithRole(from.Faces, model.CornerTexture)
	if col == nil {
		return nil
	}
	for row := range col.Ends {
		lo, hi := col.Span(row)
		if first, end := from.Corners.Span(row); hi > lo && hi-lo != 2*(end-first) {
			return nil
		}
	}
	return model.Claim(&from.Faces, model.CornerTexture)[0]
}

func addOBJFaces(p *emit.Plan, list, cornerUV *model.Column, pointUV, normals bool) {
	p.AddRows(p.Faces.Rows, 9, func(out []byte, row int) []byte {
		out = append(out, 'f')
		lo, hi := list.Span(row)
		for i := lo; i < hi; i++ {
			vertex, vt := list.Index(i)+1, 0
			if pointUV {
				vt = vertex
			} else if cornerUV != nil {
				if first, end := cornerUV.Span(row); end > first {
					vt = first/2 + i - lo + 1
				}
			}
			if out = number.AppendInt(append(out, ' '), vertex); vt > 0 || normals {
				out = append(out, '/')
			}
			if vt > 0 {
				out = number.AppendInt(out, vt)
			}
			if normals {
				out = number.AppendInt(append(out, '/'), vertex)
			}
		}
		return append(out, '\n')
	})
}
