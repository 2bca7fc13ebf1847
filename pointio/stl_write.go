package pointio

import (
	"errors"
	"fmt"
	"strings"
)

func (p *plan) planSTL() error {
	layout := p.stl
	var list *column
	if layout != nil {
		list = p.faces.corners()
	} else {
		layout = &stlLayout{header: fmt.Appendf(nil, "%-80s", "binary STL"), moved: true}
		if list = p.carryToSTL(); len(list.ends) == 0 {
			return errors.New("STL holds only triangles, and these points have no faces; PLY or OBJ can hold them")
		}
	}
	facet := func(row int) (f [4]vector) { // its normal and corners
		for corner := range 3 {
			copy(f[1+corner][:], p.point(list.index(3*row+corner)))
		}
		if layout.moved {
			f[0] = f[2].minus(f[1]).cross(f[3].minus(f[1])).unit()
		} else {
			f[0] = layout.normals[row]
		}
		return f
	}
	if layout.header == nil {
		p.addTextSTL(layout.solids, facet)
		return nil
	}
	if loss, matters := p.singlePrecisionLoss(); matters {
		p.warnf("binary STL has only single precision, which rounds these coordinates by up to %.2g; PLY or OBJ would keep them", loss)
	}
	p.addText(string(le.AppendUint32([]byte(string(layout.header)), uint32(len(list.ends)))))
	p.addRows(len(list.ends), 12, func(out []byte, row int) []byte {
		for _, v := range facet(row) {
			out = f32.encode(f32.encode(f32.encode(out, v[0]), v[1]), v[2])
		}
		if layout.attributes == nil {
			return le.AppendUint16(out, 0)
		}
		return le.AppendUint16(out, layout.attributes[row])
	})
	return nil
}

func (p *plan) addTextSTL(solids []stlSolid, facet func(row int) [4]vector) {
	for i, solid := range solids {
		end := p.faces.rows
		if i+1 < len(solids) {
			end = solids[i+1].first
		}
		p.addText(strings.TrimSpace("solid "+solid.name) + "\n")
		p.addRows(end-solid.first, 12, func(out []byte, row int) []byte {
			f := facet(solid.first + row)
			out = append(appendFloats(append(out, "  facet normal"...), f[0][:]), "\n    outer loop"...)
			for _, v := range f[1:] {
				out = appendFloats(append(out, "\n      vertex"...), v[:])
			}
			return append(out, "\n    endloop\n  endfacet\n"...)
		})
		p.addText(strings.TrimSpace("endsolid "+solid.name) + "\n")
	}
}

// carryToSTL returns the faces as triangles.
func (p *plan) carryToSTL() *column {
	triangles := newList("", corners, i32)
	from := p.carry()
	if from.corners == nil {
		return triangles
	}
	claim(&from.faces, normalRoles...) // those of the triangles stand for them
	p.loseRest(from)
	p.warnOfPadding()

	polygons := 0
	for row := range p.faces.rows {
		lo, hi := from.corners.span(row)
		if hi-lo > 3 {
			polygons++
		}
		for i := lo + 2; i < hi; i++ {
			for _, corner := range [3]int{lo, i - 1, i} {
				triangles.add(from.corners.value(corner))
			}
			triangles.endRow()
		}
	}
	if polygons > 0 {
		p.warnf("cut %s into fans of triangles, which is right only for convex ones", counted(polygons, "polygon"))
	}
	p.loseOrder(triangles)
	return triangles
}

// loseOrder notes how the distinct vertices of some triangles differ from the points.
func (p *plan) loseOrder(triangles *column) {
	seen, used, inOrder := make([]bool, p.points.rows), 0, true
	distinct := map[vector]bool{}
	for i := range triangles.values() {
		if point := triangles.index(i); !seen[point] {
			seen[point], inOrder = true, inOrder && point == used
			used++
			var v vector
			copy(v[:], p.point(point))
			distinct[v] = true
		}
	}
	if used < len(seen) {
		p.lost = append(p.lost, counted(len(seen)-used, "point")+" in no face")
	}
	if len(distinct) < used {
		p.lost = append(p.lost, counted(used-len(distinct), "duplicate point"))
	}
	if !inOrder {
		p.lost = append(p.lost, "the order of the points")
	}
}
