package landmark

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/scan"
)

// Document is a file of landmarks that is read whole, as JSON and XML are.
type Document struct {
	*scan.Source
	Text   []byte // in UTF-8, with line feeds
	Points []Point
	holes  []hole
}

type hole struct {
	start, end int
	kind       emit.HoleKind
	index      int
}

// ReadDocument takes all of the input.
func ReadDocument(s *scan.Source) (*Document, error) {
	if err := s.BeginText(); err != nil {
		return nil, err
	}
	text := s.Peek(scan.MaxDocument + 1)
	if len(text) > scan.MaxDocument {
		return nil, fmt.Errorf("larger than the limit of %d MiB", scan.MaxDocument>>20)
	}
	text, foreign := scan.AsUTF8(text)
	if foreign >= 0 {
		s.WarnOfCodePage(foreign + 1)
	}
	s.MaxRows = min(s.MaxRows, scan.MaxLandmarks)
	return &Document{Source: s, Text: text}, nil
}

// CheckSize refuses to write a document that could not be read again.
func CheckSize(p *emit.Plan) error {
	if p.Points.Rows > scan.MaxLandmarks {
		return fmt.Errorf(".%s is for landmarks, and %d are more than the limit of %d; .ply holds any number", p.Target, p.Points.Rows, scan.MaxLandmarks)
	}
	return nil
}

// At makes the line of an offset the position of messages.
func (d *Document) At(offset int) *scan.Source {
	d.Line = 1 + bytes.Count(d.Text[:max(0, min(offset, len(d.Text)-1))], []byte{'\n'})
	return d.Source
}

// Add notes the landmark that starts at an offset.
func (d *Document) Add(offset int, point Point) error {
	if d.Points = append(d.Points, point); len(d.Points) > d.MaxRows {
		return d.At(offset).CheckRows(len(d.Points), "points")
	}
	return nil
}

// Cut marks some text as a hole, which must overlap no other.
func (d *Document) Cut(start, end int, kind emit.HoleKind, index int) {
	d.holes = append(d.holes, hole{start, end, kind, index})
}

// Template returns the text around the holes.
func (d *Document) Template() (t emit.Template) {
	slices.SortFunc(d.holes, func(a, b hole) int { return a.start - b.start })
	t.Grow(len(d.Text))
	at := 0
	for _, h := range d.holes {
		t.Add(d.Text[at:h.start])
		t.AddHole(h.kind, h.index)
		at = h.end
	}
	t.Add(d.Text[at:])
	return t
}

// Fill gives c the points, and a column for each detail that any of them has.
func (d *Document) Fill(c *model.Contents) {
	c.Dim, c.Points.Columns = 3, model.AxisColumns(3, model.F64)
	for _, point := range d.Points {
		if !point.Placed {
			point.Position = model.Vector{math.NaN(), math.NaN(), math.NaN()}
		}
		c.Coords = append(c.Coords, point.Position[:]...)
	}
	digit := map[bool]string{false: "0", true: "1"}
	for _, detail := range []struct {
		name, usual string
		of          func(*Point) string
	}{
		{"label", "", func(p *Point) string { return p.Label }},
		{"description", "", func(p *Point) string { return p.Description }},
		{"id", "", func(p *Point) string { return p.ID }},
		{"associatedNodeID", "", func(p *Point) string { return p.Node }},
		{"selected", "1", func(p *Point) string { return digit[p.Selected] }},
		{"visible", "1", func(p *Point) string { return digit[p.Visible] }},
		{"locked", "0", func(p *Point) string { return digit[p.Locked] }},
	} {
		size, saysMore := 0, false
		for row := range d.Points {
			text := detail.of(&d.Points[row])
			saysMore = saysMore || text != detail.usual && (detail.name != "id" || text != strconv.Itoa(row+1))
			size += len(text)
		}
		if !saysMore {
			continue
		}
		col := &model.Column{Name: detail.name, Data: make([]byte, 0, size)}
		for row := range d.Points {
			col.Data = append(col.Data, detail.of(&d.Points[row])...)
			col.EndRow()
		}
		c.Points.Columns = append(c.Points.Columns, col)
	}
}
