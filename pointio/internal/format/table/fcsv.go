package table

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/landmark"
	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/number"
	"github.com/acpd-go/acpd/pointio/internal/scan"
)

// A fiducial list of 3D Slicer is a table under comments that give its version,
// frame and columns. Those comments tell it from others, whatever its extension.

type slicerVersion uint8

const (
	noSlicer slicerVersion = iota
	slicer3                // it states no version, and so is in RAS
	slicer4
)

const (
	slicer3Columns = "label,x,y,z,sel,vis"
	slicer4Columns = "id,x,y,z,ow,ox,oy,oz,vis,sel,lock,label,desc,associatedNodeID"
	slicerStatus   = "positionStatus" // since 5.0 rows go on with this and another, which the header leaves out
)

var (
	slicerVersionLine = regexp.MustCompile(`(?i)^\s*#\s*Markups fiducial file version`)
	slicerColumnsLine = regexp.MustCompile(`(?i)^\s*#\s*columns\s*=\s*((?:id|label)\s*,\s*x\s*,\s*y\s*,\s*z\b.*)`)
)

func isSlicerLine(n note) bool {
	return slicerVersionLine.MatchString(n.text) || slicerColumnsLine.MatchString(n.text) || coordinateSystem.MatchString(n.text)
}

// returnEndsLine finds a carriage return before a comment or a row.
var returnEndsLine = regexp.MustCompile(`\r(#|[^\r\n]*?([,;\t]-?\d[^,;\t\r\n]*){3})`)

// hasStrayReturns reports whether the start of a file is a fiducial list with
// carriage returns inside its lines. Slicer ends a line only at a line feed, so it
// keeps the return of a file from Windows in the last cell, and saves more after it.
func hasStrayReturns(start []byte, format string) bool {
	return (format == fcsv || slicerVersionLine.Match(start[:min(len(start), 100)])) && bytes.IndexByte(start, '\r') >= 0 &&
		bytes.IndexByte(start, '\n') >= 0 && !returnEndsLine.Match(start)
}

// slicerShape returns the shape of a fiducial list, or nil if text is another table.
func slicerShape(text []byte, format string) *tableShape {
	if start := bytes.TrimLeft(text, " \t\n\",;"); format != fcsv && !bytes.HasPrefix(start, []byte("#")) {
		return nil
	}
	for _, sep := range []separator{',', ';', '\t'} { // it may have been through a spreadsheet
		rows, _ := takeSample(text, sep)
		t := &tableShape{sep: sep}
		columns := ""
		above := slices.IndexFunc(rows, func(r sampleRow) bool { return slicerColumnsLine.MatchString(slicerNote(&r, sep).text) })
		for ; len(rows) > 0; rows, above = rows[1:], above-1 {
			isTitle := above > 0 && rows[0].numbers == 0
			if !isTitle && (!bytes.HasPrefix(rows[0].cells[0], []byte("#")) || isFiducial(&rows[0], columns != "")) {
				break
			}
			n := slicerNote(&rows[0], sep)
			if match := slicerColumnsLine.FindStringSubmatch(n.text); match != nil {
				columns = match[1]
			} else if slicerVersionLine.MatchString(n.text) {
				t.slicer = slicer4
			}
			t.top = append(t.top, n)
		}
		// A first row that is damaged must be refused as any other is, not taken for a title.
		if len(rows) == 0 || !isFiducial(&rows[0], true) && rows[0].numbers < 2 || t.slicer == noSlicer && format != fcsv && columns != slicer3Columns && columns != slicer4Columns {
			continue
		}
		t.nameFiducials(columns, rows)
		if len(t.names) <= scan.MaxColumns {
			t.columns = profileColumns(rows, len(t.names), func(*sampleRow) bool { return true })
			t.preamble = rows[0].line - 1
			return t
		}
	}
	return nil
}

// slicerNote returns a line above the points as the comment that Slicer would have there.
func slicerNote(r *sampleRow, sep separator) note {
	text := bytes.TrimRight(r.text, ",\n")
	if sep != ',' || !r.comment {
		text = bytes.ReplaceAll(bytes.Join(r.cells, []byte{','}), []byte{'\n'}, []byte{' '})
	}
	if !bytes.HasPrefix(r.cells[0], []byte("#")) {
		text = append([]byte("# "), text...)
	}
	return newNote(commentNote, text, 0)
}

// isFiducial reports whether a row has a name and three coordinates.
func isFiducial(r *sampleRow, mayStartWithHash bool) bool {
	return r.width > 3 && (mayStartWithHash && (!r.comment || mayBeLabel(r.text) && r.numbers > 2)) &&
		r.kind(1) != number.WordCell && r.kind(2) != number.WordCell && r.kind(3) != number.WordCell
}

// nameFiducials names the columns as a comment lists them, or else as Slicer would.
func (t *tableShape) nameFiducials(listed string, rows []sampleRow) {
	width := 0
	for _, r := range rows {
		if !r.comment {
			width = max(width, len(r.cells))
		}
	}
	if listed == "" {
		listed = slicer4Columns
		if t.slicer == noSlicer && width <= 6 {
			listed = strings.Join(strings.Split(slicer3Columns, ",")[:max(width, 4)], ",")
		}
	}
	t.slicer = cmp.Or(t.slicer, slicer3)
	if listed == slicer4Columns && width > 14 {
		listed += "," + slicerStatus + ",autoCreated"
	}
	for _, name := range strings.Split(listed, ",") {
		t.names = append(t.names, strings.TrimSpace(name))
	}
	for len(t.names) < width {
		t.names = append(t.names, "column"+strconv.Itoa(len(t.names)+1))
	}
}

// keepsSlicerHeader reports whether a fiducial list can be written as it came.
// One without a version has no way to say LPS.
func keepsSlicerHeader(p *emit.Plan, layout *tableLayout) bool {
	if p.Target == fcsv {
		return layout.slicer == slicer4 || layout.slicer == slicer3 && p.Frame == model.RAS
	}
	return layout.slicer != noSlicer && p.Target == csv && p.Format != fcsv
}

// writeFiducials makes a fiducial list of points that were not one.
func writeFiducials(p *emit.Plan) {
	points := landmark.Carry(p, landmark.Everything)
	p.StatesFrame = true
	p.AddText(fmt.Sprintf("# Markups fiducial file version = 5.0\n# CoordinateSystem = %s\n# columns = %s\n", cmp.Or(p.Frame, model.LPS), slicer4Columns))
	appendText := func(out []byte, text string) []byte {
		return separator(',').appendCell(append(out, ','), []byte(strings.ReplaceAll(text, "\n", " ")), false)
	}
	p.AddRows(p.Points.Rows, 16, func(out []byte, row int) []byte {
		l := points.At(row)
		out = emit.DropByte(appendText(out, l.ID), len(out))
		for _, v := range l.Position {
			out = number.AppendFloat(append(out, ','), v, 64)
		}
		out = append(out, ",0,0,0,1"...)
		for _, flag := range []bool{l.Visible, l.Selected, l.Locked} {
			if out = append(out, ",0"...); flag {
				out[len(out)-1] = '1'
			}
		}
		out = appendText(appendText(appendText(out, l.Label), l.Description), l.Node)
		if !l.Placed {
			return append(out, ",0,0\n"...)
		}
		return append(out, ",2,0\n"...)
	})
}

// withSlicerHeader returns a draft under the comments that the list came with,
// and one for the frame if they would imply another.
func (d draft) withSlicerHeader() draft {
	layout, implied := *d.layout, model.LPS
	if layout.slicer == slicer3 {
		implied = model.RAS
	}
	frame := cmp.Or(d.Frame, model.LPS)
	if frame != implied && !slices.ContainsFunc(layout.top, func(n note) bool { return coordinateSystem.MatchString(n.text) }) {
		layout.top = slices.Insert(slices.Clone(layout.top), min(1, len(layout.top)), note{kind: commentNote, text: "# CoordinateSystem = " + string(frame)})
	}
	d.layout = &layout
	return d
}
