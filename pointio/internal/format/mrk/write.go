package mrk

import (
	"cmp"
	"encoding/json"
	"fmt"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/landmark"
	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/number"
)

// Write plans a file.
func Write(p *emit.Plan) error {
	p.StatesFrame = true
	own, ok := p.Layout.(*layout)
	if !ok {
		return writePointList(p)
	}
	if p.Moved && own.hasShapes {
		p.Warnf("only the control points of planes and boxes have moved; their sizes and directions are as they were")
	}
	if p.Moved && own.hasFixed {
		p.Warnf("the planes and boxes that have no control points have not moved")
	}
	if p.UnitIsStale() {
		p.Warnf("the points have changed in size, but coordinateUnits is the one that the file came with")
	}
	if p.Moved && own.hasResults {
		p.Warnf("the file's measurements, such as lengths, are those from before the points moved")
	}
	untouched := !p.Moved && !differ(p.Frame, own.frame)
	p.AddTemplate(&own.Template, func(out []byte, _ emit.HoleKind, i int) []byte {
		if untouched {
			return append(out, own.fields[i].text...)
		}
		return own.fields[i].appendTo(out, p.Contents)
	}, nil)
	return nil
}

// appendTo appends a field for the present points, in their frame.
func (f field) appendTo(out []byte, c *model.Contents) []byte {
	switch {
	case !differ(f.frame, c.Frame) && (f.length == 0 || f.row < 0):
		return append(out, f.text...)
	case f.text == nil:
		return fmt.Appendf(out, `"coordinateSystem": %q, `, c.Frame)
	case f.length == 0:
		return fmt.Appendf(out, "%q", cmp.Or(c.Frame, model.LPS))
	}
	numbers := f.turned(value{text: f.text}.numbers(f.length), f.frame, c.Frame)
	for axis := 0; f.row >= 0 && axis < 3; axis++ {
		numbers[f.place[axis]] = c.Point(f.row)[axis]
	}
	return appendArray(out, numbers)
}

// appendArray writes numbers that are not all finite as Slicer writes no position.
func appendArray(out []byte, numbers []float64) []byte {
	if !model.Finite(numbers) {
		return append(out, `""`...)
	}
	out = append(out, '[')
	for _, v := range numbers {
		out = append(number.AppendFloat(out, v, 64), ", "...)
	}
	return append(out[:len(out)-2], ']')
}

// Slicer knows its files by this name of their schema, and does not fetch it.
const pointListStart = `{
    "@schema": "https://raw.githubusercontent.com/slicer/slicer/master/Modules/Loadable/Markups/Resources/Schema/markups-schema-v1.0.3.json#",
    "markups": [{
        "type": "Fiducial",
        "coordinateSystem": %q,
        "controlPoints": [`

// writePointList makes one markup of points that were not one.
func writePointList(p *emit.Plan) error {
	points := landmark.Carry(p, landmark.Everything)
	p.AddText(fmt.Sprintf(pointListStart, cmp.Or(p.Frame, model.LPS)))
	p.AddRows(p.Points.Rows, 16, func(out []byte, row int) []byte {
		if row > 0 {
			out = append(out, ',')
		}
		out = append(out, "\n            {"...)
		l := points.At(row)
		for _, member := range [][2]string{{"id", l.ID}, {"label", l.Label}, {"description", l.Description}, {"associatedNodeID", l.Node}} {
			if member[1] != "" {
				quoted, _ := json.Marshal(member[1]) // no string fails
				out = fmt.Appendf(out, "%q: %s, ", member[0], quoted)
			}
		}
		status := "undefined"
		if l.Placed {
			out, status = append(appendArray(append(out, `"position": `...), l.Position[:]), ", "...), "defined"
		}
		return fmt.Appendf(out, `"selected": %t, "locked": %t, "visibility": %t, "positionStatus": %q}`, l.Selected, l.Locked, l.Visible, status)
	})
	p.AddText("\n        ]\n    }]\n}\n")
	return landmark.CheckSize(p)
}
