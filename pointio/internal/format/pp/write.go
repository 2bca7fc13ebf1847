package pp

import (
	"bytes"
	"encoding/xml"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/landmark"
	"github.com/acpd-go/acpd/pointio/internal/number"
)

// Write plans a file.
func Write(p *emit.Plan) error {
	if own, ok := p.Layout.(*layout); ok {
		p.AddTemplate(&own.Template, func(out []byte, _ emit.HoleKind, i int) []byte { return number.AppendFloat(out, p.Coords[i], 64) }, nil)
		return nil
	}
	points := landmark.Carry(p, landmark.Labels)
	p.AddText("<!DOCTYPE PickedPoints>\n<PickedPoints>\n")
	p.AddRows(p.Points.Rows, 8, func(out []byte, row int) []byte {
		l := points.At(row)
		out = append(out, " <point"...)
		for axis, v := range l.Position {
			out = append(number.AppendFloat(append(out, ' ', "xyz"[axis], '=', '"'), v, 64), '"')
		}
		active := ` active="0"`
		if l.Placed {
			active = ` active="1"`
		}
		tag := bytes.NewBuffer(append(out, active+` name="`...))
		_ = xml.EscapeText(tag, []byte(l.Label)) // a buffer never fails
		return append(tag.Bytes(), "\"/>\n"...)
	})
	p.AddText("</PickedPoints>\n")
	return landmark.CheckSize(p)
}
