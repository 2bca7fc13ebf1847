package stl

import (
	"errors"
	"fmt"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/number"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
)

// Write plans a file.
func Write(p *emit.Plan) error {
	layout, _ := p.Layout.(*stlLayout)
	var list *model.Column
	if layout != nil {
		list = p.Faces.Corners()
	} else {
		layout = &stlLayout{header: fmt.Appendf(nil, "%-80s", "binary STL")}
		if list = carryToSTL(p); len(list.Ends) == 0 {
			return errors.New("STL holds only triangles, and these points have no faces; PLY or OBJ can hold them")
		}
	}
	facet := func(row int) (f [4]model.Vector) { // its normal and corners
		for corner := range 3 {
			copy(f[1+corner][:], p.Point(list.Index(3*row+corner)))
		}
		if p.Moved || layout.normals == nil {
			f[0] = f[2].Minus(f[1]).Cross(f[3].Minus(f[1])).Unit()
		} else {
			f[0] = layout.normals[row]
		}
		return f
	}
	if layout.header == nil {
		addTextSTL(p, layout.solids, facet)
		return nil
	}
	if loss, matters := p.SinglePrecisionLoss(); matters {
		p.Warnf("binary STL has only single precision, which rounds these coordinates by up to %.2g; PLY or OBJ would keep them", loss)
	}
	p.AddText(string(model.LE.AppendUint32(binaryHeader(p, layout.header), uint32(len(list.Ends)))))
	p.AddRows(len(list.Ends), 12, func(out []byte, row int) []byte {
		for _, v := range facet(row) {
			out = model.F32.Encode(model.F32.Encode(model.F32.Encode(out, v[0]), v[1]), v[2])
		}
		if layout.attributes == nil {
			return model.LE.AppendUint16(out, 0)
		}
		return model.LE.AppendUint16(out, layout.attributes[row])
	})
	return nil
}

// withFrame returns a title that states the frame, if there is one.
func withFrame(p *emit.Plan, title string) string {
	if title = p.Restated([]string{title})[0]; p.OwesFrame() {
		title, p.StatesFrame = strings.TrimLeft(title+" "+p.Frame.Space(), " "), true
	}
	return title
}

// binaryHeader returns a copy of header that states the frame, if it has room.
func binaryHeader(p *emit.Plan, header []byte) []byte {
	title, had := p.Frame.Restate(string(header))
	// LPS is what Slicer assumes, so it may stay out of sight.
	if p.OwesFrame() && (!had || p.Frame == model.RAS && !showsFrame(title)) {
		title, _ = model.Unstated.Restate(title)
		switch used := strings.TrimRight(title, " \x00"); {
		case len(used)+1+len(p.Frame.Space()) > stlHeaderSize:
		case strings.Contains(used, "\x00") || strings.Contains(used, "COLOR=") || strings.Contains(used, "MATERIAL="):
			title = p.Frame.Space() + " " + title // a colour's bytes may look like padding
		default:
			title = withFrame(p, used)
		}
	}
	p.StatesFrame = showsFrame(title)
	return []byte(title + strings.Repeat(" ", stlHeaderSize))[:stlHeaderSize]
}

func addTextSTL(p *emit.Plan, solids []stlSolid, facet func(row int) [4]model.Vector) {
	for i, solid := range solids {
		name := withFrame(p, solid.name)
		end := p.Faces.Rows
		if i+1 < len(solids) {
			end = solids[i+1].first
		}
		p.AddText(strings.TrimSpace("solid "+name) + "\n")
		p.AddRows(end-solid.first, 12, func(out []byte, row int) []byte {
			f := facet(solid.first + row)
			out = append(number.AppendFloats(append(out, "  facet normal"...), f[0][:]), "\n    outer loop"...)
			for _, v := range f[1:] {
				out = number.AppendFloats(append(out, "\n      vertex"...), v[:])
			}
			return append(out, "\n    endloop\n  endfacet\n"...)
		})
		p.AddText(strings.TrimSpace("endsolid "+name) + "\n")
	}
}

// carryToSTL returns the faces as triangles.
func carryToSTL(p *emit.Plan) *model.Column {
	triangles := model.NewList("", model.Corners, model.I32)
	from := p.Carry()
	if from.Corners == nil {
		return triangles
	}
	model.Claim(&from.Faces, model.NormalRoles...) // those of the triangles stand for them
	p.LoseRest(from)
	p.WarnOfPadding()

	polygons := 0
	for row := range p.Faces.Rows {
		if lo, hi := from.Corners.Span(row); hi-lo > 3 {
			polygons++
		}
	}
	for _, triangle := range p.Triangles() {
		for _, corner := range triangle {
			triangles.Add(float64(corner))
		}
		triangles.EndRow()
	}
	if polygons > 0 {
		p.Warnf("cut %s into fans of triangles, which is right only for convex ones", phrase.Counted(polygons, "polygon"))
	}
	loseOrder(p, triangles)
	return triangles
}

// loseOrder notes how the distinct vertices of some triangles differ from the points.
func loseOrder(p *emit.Plan, triangles *model.Column) {
	seen, used, inOrder := make([]bool, p.Points.Rows), 0, true
	distinct := map[model.Vector]bool{}
	for i := range triangles.Values() {
		if point := triangles.Index(i); !seen[point] {
			seen[point], inOrder = true, inOrder && point == used
			used++
			var v model.Vector
			copy(v[:], p.Point(point))
			distinct[v] = true
		}
	}
	if used < len(seen) {
		p.Lost = append(p.Lost, phrase.Counted(len(seen)-used, "point")+" in no face")
	}
	if len(distinct) < used {
		p.Lost = append(p.Lost, phrase.Counted(used-len(distinct), "duplicate point"))
	}
	if !inOrder {
		p.Lost = append(p.Lost, "the order of the points")
	}
}
