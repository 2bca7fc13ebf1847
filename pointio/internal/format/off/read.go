// Package off reads and writes Geomview's meshes.
package off

import (
	"bytes"
	"regexp"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/number"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
	"github.com/acpd-go/acpd/pointio/internal/records"
	"github.com/acpd-go/acpd/pointio/internal/scan"
)

// offKeyword matches the first word of an OFF. Some files have the counts right after it.
var offKeyword = regexp.MustCompile(`^\s*(ST)?(?:(?:C|(N))C?(N)?)?(4)?(n)?OFF`)

type offLayout struct {
	model.Opaque
	emit.Template
	headerLines int // those with more than a comment
}

type offReader struct {
	*scan.Source
	*offLayout
	cloud   *model.Contents
	current []byte     // the line
	comment int        // where its comment starts
	rest    scan.Words // what is unread before that
	normals []*model.Column
	texture []*model.Column
	numbers []float64
}

// Read reads a whole file.
func Read(s *scan.Source, c *model.Contents) error {
	if start := s.Peek(32); offKeyword.Match(start) && bytes.Contains(start, []byte("OFF BINARY")) {
		return s.Errorf("binary OFF is not supported; save it as text")
	}
	if err := s.BeginText(); err != nil {
		return err
	}
	layout := new(offLayout)
	c.Layout, c.Faces = layout, model.NewFaces()
	r := &offReader{Source: s, offLayout: layout, cloud: c}
	if err := r.readHeader(); err != nil {
		return err
	}
	if err := r.readVertices(); err != nil {
		return err
	}
	if err := r.readFaces(); err != nil {
		return err
	}
	if r.advance() {
		s.Warnf("line %d: ignored this and what follows, which the header does not count", s.Line)
	}
	return nil
}

// advance goes to the next line with more than a comment, and keeps those on the way.
func (r *offReader) advance() bool {
	for {
		line, ok := r.NextLine()
		code, _, _ := bytes.Cut(line, []byte{'#'})
		if !ok || len(bytes.TrimSpace(code)) > 0 {
			r.current, r.comment, r.rest = line, len(code), code
			return ok
		}
		r.AddComment(r.cloud, line)
	}
}

// headerCount reads a number of the header, on this line or the next.
func (r *offReader) headerCount(of string) (int, error) {
	word := r.rest.Next()
	if len(word) == 0 {
		r.headerLines++
		if r.EndLine(r.current); !r.advance() {
			return 0, r.Errorf("the file ends before the count of %s", of)
		}
		word = r.rest.Next()
	}
	return r.RowCount(string(word), of)
}

func (r *offReader) readHeader() (err error) {
	c := r.cloud
	if !r.advance() {
		return scan.ErrNoPoints
	}
	c.Dim = 3
	if match := offKeyword.FindSubmatch(r.rest); match != nil {
		r.rest = r.rest[len(match[0]):]
		if match[1] != nil {
			r.texture = []*model.Column{model.NewDecimals(model.TextureU), model.NewDecimals(model.TextureV)}
		}
		if match[2] != nil || match[3] != nil {
			r.normals = model.NewNormalColumns()
		}
		if match[4] != nil {
			return r.Errorf("homogeneous coordinates (4OFF) are not supported")
		}
		if match[5] != nil {
			if c.Dim, err = r.headerCount("dimensions"); err != nil {
				return err
			}
			if c.Dim < 1 || c.Dim > 3 {
				return r.Errorf("an OFF in %d dimensions is not supported; the limit is 3", c.Dim)
			}
			r.normals = r.normals[:min(len(r.normals), c.Dim)]
		}
	} else if !number.StartsLikeNumber(bytes.TrimSpace(r.rest)) { // the keyword is optional
		return r.Errorf("not an OFF file: it starts with %s", phrase.Excerpt(r.current))
	}
	if c.Points.Rows, err = r.headerCount("vertices"); err != nil {
		return err
	}
	if c.Faces.Rows, err = r.headerCount("faces"); err != nil {
		return err
	}
	r.EndLine(r.current)
	r.headerLines++
	return nil
}

// readVertices reads lines of a point, and perhaps a normal, a colour and texture coordinates.
func (r *offReader) readVertices() error {
	c := r.cloud
	var colours model.ColourList
	values := make([]float64, c.Dim+len(r.normals))
	for row := range c.Points.Rows {
		if !r.advance() {
			return r.CutShort(row, c.Points.Rows, "vertices")
		}
		if err := r.rest.Floats(values); err != nil {
			return r.Errorf("a vertex: %w", err)
		}
		c.Coords = append(c.Coords, values[:c.Dim]...)
		model.AddValues(r.normals, values[c.Dim:])
		r.AddHole(emit.PointHole, row)
		r.EndLine(r.current[r.comment-len(r.rest):])

		r.numbers = r.rest.AllFloats(r.numbers[:0])
		colourEnd := len(r.numbers) - len(r.texture)
		if colourEnd < 0 {
			return r.Errorf("a vertex lacks its texture coordinates")
		}
		colours.Add(r.numbers[:colourEnd])
		model.AddValues(r.texture, r.numbers[colourEnd:])
	}
	c.Points.Columns = append(append(append(model.AxisColumns(c.Dim, model.F64), r.normals...), colours.Columns()...), r.texture...)
	if colours.Irregular {
		c.KeepPrivate("the vertices' indexed or partial colours")
	}
	return nil
}

func (r *offReader) readFaces() error {
	c := r.cloud
	list := c.Faces.Columns[0]
	var colours model.ColourList
	for row := range c.Faces.Rows {
		if !r.advance() {
			return r.CutShort(row, c.Faces.Rows, "faces")
		}
		r.numbers = r.rest.AllFloats(r.numbers[:0])
		if len(r.numbers) == 0 || !model.U32.Holds(r.numbers[0]) || r.numbers[0] >= float64(len(r.numbers)) {
			return r.Errorf("%s is not a face: a count, and that many vertices", phrase.Excerpt(r.current))
		}
		end := 1 + int(r.numbers[0])
		for _, vertex := range r.numbers[1:end] {
			if err := records.CheckCorner(vertex, c.Points.Rows); err != nil {
				return r.Errorf("%w", err)
			}
			list.Add(vertex)
		}
		list.EndRow()
		colours.Add(r.numbers[end:])
		r.EndLine(r.current)
	}
	c.Faces.Columns = append(c.Faces.Columns, colours.Columns()...)
	if colours.Irregular {
		c.KeepPrivate("the faces' indexed or partial colours")
	}
	return nil
}
