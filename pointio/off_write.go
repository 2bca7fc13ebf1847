package pointio

import (
	"fmt"
	"slices"
)

func (p *plan) planOFF() {
	if p.off == nil {
		p.carryToOFF()
		return
	}
	normals := slices.DeleteFunc(slices.Clone(p.points.columns), func(c *column) bool { return !c.role.isNormal() })
	p.addTemplate(p.off, func(out []byte, _ holeKind, row int) []byte {
		return dropByte(appendValues(appendFloats(out, p.point(row)), normals, row), len(out))
	})
}

func (p *plan) carryToOFF() {
	from := p.carry()
	normals := claim(&from.points, normalRoles...)
	texture := claim(&from.points, textureRoles...)
	appendColour, appendFaceColour := offColours(&from.points), offColours(&from.faces)
	p.loseRest(from)
	p.warnOfPadding()

	keyword, faces := "OFF", 0
	if normals != nil {
		keyword = "N" + keyword
	}
	if appendColour != nil {
		keyword = "C" + keyword
	}
	if texture != nil {
		keyword = "ST" + keyword
	}
	if from.corners != nil {
		faces = p.faces.rows
	}
	p.addText(fmt.Sprintf("%s\n%d %d 0\n", keyword, p.points.rows, faces))
	p.addRows(p.points.rows, 6, func(out []byte, row int) []byte {
		out = dropByte(appendValues(p.appendSpatial(out, row), normals, row), len(out))
		if appendColour != nil {
			out = appendColour(out, row)
		}
		return append(appendValues(out, texture, row), '\n')
	})
	p.addRows(faces, 4, func(out []byte, row int) []byte {
		lo, hi := from.corners.span(row)
		out = appendInt(out, hi-lo)
		for i := lo; i < hi; i++ {
			out = appendInt(append(out, ' '), from.corners.index(i))
		}
		if appendFaceColour != nil {
			out = appendFaceColour(out, row)
		}
		return append(out, '\n')
	})
}

// offColours claims any colours, and returns what appends one with its alpha, or nil.
func offColours(columns *[]*column) func(out []byte, row int) []byte {
	colours := claimColours(columns, true)
	if colours == nil {
		return nil
	}
	appendColour, opaque := colours.appendLevels, " 1"
	if colours.areBytes() {
		appendColour, opaque = colours.appendBytes, " 255"
	}
	if len(colours.parts) == 4 {
		opaque = ""
	}
	return func(out []byte, row int) []byte { return append(appendColour(out, row), opaque...) }
}
