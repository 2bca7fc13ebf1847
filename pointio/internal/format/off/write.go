package off

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/number"
	"github.com/acpd-go/acpd/pointio/internal/scan"
)

// Write plans a file.
func Write(p *emit.Plan) error {
	layout, ok := p.Layout.(*offLayout)
	if !ok {
		carryToOFF(p)
		return nil
	}
	normals := slices.DeleteFunc(slices.Clone(p.Points.Columns), func(c *model.Column) bool { return !c.Role.IsNormal() })
	above := layout.headerLines + p.Points.Rows // the lines before the faces
	reverseFace := func(line []byte) {
		rest := scan.Words(line)
		if len(bytes.TrimSpace(line)) == 0 {
			return
		}
		if above--; above < 0 {
			corners, _ := number.ParseFloat(rest.Next())
			rest.Next() // the first corner stays
			emit.ReverseWords(rest, int(corners)-1)
		}
	}
	p.AddTemplate(&layout.Template, func(out []byte, _ emit.HoleKind, row int) []byte {
		return emit.DropByte(emit.AppendValues(number.AppendFloats(out, p.Point(row)), normals, row), len(out))
	}, reverseFace)
	return nil
}

func carryToOFF(p *emit.Plan) {
	from := p.Carry()
	normals := model.Claim(&from.Points, model.NormalRoles...)
	texture := model.Claim(&from.Points, model.TextureRoles...)
	appendColour, appendFaceColour := offColours(&from.Points), offColours(&from.Faces)
	p.LoseRest(from)
	p.WarnOfPadding()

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
	if from.Corners != nil {
		faces = p.Faces.Rows
	}
	p.AddText(fmt.Sprintf("%s\n%d %d 0\n", keyword, p.Points.Rows, faces))
	p.AddRows(p.Points.Rows, 6, func(out []byte, row int) []byte {
		out = emit.DropByte(emit.AppendValues(p.AppendSpatial(out, row), normals, row), len(out))
		if appendColour != nil {
			out = appendColour(out, row)
		}
		return append(emit.AppendValues(out, texture, row), '\n')
	})
	p.AddRows(faces, 4, func(out []byte, row int) []byte {
		lo, hi := from.Corners.Span(row)
		out = number.AppendInt(out, hi-lo)
		for i := lo; i < hi; i++ {
			out = number.AppendInt(append(out, ' '), from.Corners.Index(i))
		}
		if appendFaceColour != nil {
			out = appendFaceColour(out, row)
		}
		return append(out, '\n')
	})
}

// offColours claims any colours, and returns what appends one with its alpha, or nil.
func offColours(columns *[]*model.Column) func(out []byte, row int) []byte {
	colours := model.ClaimColours(columns, true)
	if colours == nil {
		return nil
	}
	appendColour, opaque := colours.AppendDecimals, " 1.0" // whole numbers would count from 0 to 255
	if colours.AreBytes() {
		appendColour, opaque = colours.AppendBytes, " 255"
	}
	if len(colours.Parts) == 4 {
		opaque = ""
	}
	return func(out []byte, row int) []byte { return append(appendColour(out, row), opaque...) }
}
