package pointio

import (
	"bytes"
	"regexp"
)

// offKeyword matches the first word of an OFF. Some files have the counts right after it.
var offKeyword = regexp.MustCompile(`^\s*(ST)?(?:(?:C|(N))C?(N)?)?(4)?(n)?OFF`)

type offReader struct {
	*source
	*template
	cloud   *Cloud
	current []byte // the line
	comment int    // where its comment starts
	rest    words  // what is unread before that
	normals []*column
	texture []*column
	numbers []float64
}

func readOFF(s *source, c *Cloud) error {
	if start := s.peek(32); offKeyword.Match(start) && bytes.Contains(start, []byte("OFF BINARY")) {
		return s.errorf("binary OFF is not supported; save it as text")
	}
	if err := s.beginText(); err != nil {
		return err
	}
	c.off, c.faces = new(template), newFaces()
	r := &offReader{source: s, template: c.off, cloud: c}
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
		s.warnf("line %d: ignored this and what follows, which the header does not count", s.line)
	}
	return nil
}

// advance goes to the next line with more than a comment, and keeps those on the way.
func (r *offReader) advance() bool {
	for {
		line, ok := r.nextLine()
		code, _, _ := bytes.Cut(line, []byte{'#'})
		if !ok || len(bytes.TrimSpace(code)) > 0 {
			r.current, r.comment, r.rest = line, len(code), code
			return ok
		}
		r.endLine(line)
	}
}

// headerCount reads a number of the header, on this line or the next.
func (r *offReader) headerCount(of string) (int, error) {
	word := r.rest.next()
	if len(word) == 0 {
		if r.endLine(r.current); !r.advance() {
			return 0, r.errorf("the file ends before the count of %s", of)
		}
		word = r.rest.next()
	}
	return r.rowCount(string(word), of)
}

func (r *offReader) readHeader() (err error) {
	c := r.cloud
	if !r.advance() {
		return errNoPoints
	}
	c.dim = 3
	if match := offKeyword.FindSubmatch(r.rest); match != nil {
		r.rest = r.rest[len(match[0]):]
		if match[1] != nil {
			r.texture = []*column{newDecimals(textureU), newDecimals(textureV)}
		}
		if match[2] != nil || match[3] != nil {
			r.normals = newNormalColumns()
		}
		if match[4] != nil {
			return r.errorf("homogeneous coordinates (4OFF) are not supported")
		}
		if match[5] != nil {
			if c.dim, err = r.headerCount("dimensions"); err != nil {
				return err
			}
			if c.dim < 1 || c.dim > 3 {
				return r.errorf("an OFF in %d dimensions is not supported; the limit is 3", c.dim)
			}
			r.normals = r.normals[:min(len(r.normals), c.dim)]
		}
	} else if !startsLikeNumber(bytes.TrimSpace(r.rest)) { // the keyword is optional
		return r.errorf("not an OFF file: it starts with %s", excerpt(r.current))
	}
	if c.points.rows, err = r.headerCount("vertices"); err != nil {
		return err
	}
	if c.faces.rows, err = r.headerCount("faces"); err != nil {
		return err
	}
	r.endLine(r.current)
	return nil
}

// readVertices reads lines of a point, and perhaps a normal, a colour and texture coordinates.
func (r *offReader) readVertices() error {
	c := r.cloud
	var colours colourList
	values := make([]float64, c.dim+len(r.normals))
	for row := range c.points.rows {
		if !r.advance() {
			return r.cutShort(row, c.points.rows, "vertices")
		}
		if err := r.rest.floats(values); err != nil {
			return r.errorf("a vertex: %w", err)
		}
		c.coords = append(c.coords, values[:c.dim]...)
		addValues(r.normals, values[c.dim:])
		r.addHole(pointHole, row)
		r.endLine(r.current[r.comment-len(r.rest):])

		r.numbers = r.rest.allFloats(r.numbers[:0])
		colourEnd := len(r.numbers) - len(r.texture)
		if colourEnd < 0 {
			return r.errorf("a vertex lacks its texture coordinates")
		}
		colours.add(r.numbers[:colourEnd])
		addValues(r.texture, r.numbers[colourEnd:])
	}
	c.points.columns = append(append(append(axisColumns(c.dim, f64), r.normals...), colours.columns()...), r.texture...)
	if colours.irregular {
		c.keepPrivate("the vertices' indexed or partial colours")
	}
	return nil
}

func (r *offReader) readFaces() error {
	c := r.cloud
	list := c.faces.columns[0]
	var colours colourList
	for row := range c.faces.rows {
		if !r.advance() {
			return r.cutShort(row, c.faces.rows, "faces")
		}
		r.numbers = r.rest.allFloats(r.numbers[:0])
		if len(r.numbers) == 0 || !u32.holds(r.numbers[0]) || r.numbers[0] >= float64(len(r.numbers)) {
			return r.errorf("%s is not a face: a count, and that many vertices", excerpt(r.current))
		}
		end := 1 + int(r.numbers[0])
		for _, vertex := range r.numbers[1:end] {
			if err := checkCorner(vertex, c.points.rows); err != nil {
				return r.errorf("%w", err)
			}
			list.add(vertex)
		}
		list.endRow()
		colours.add(r.numbers[end:])
		r.endLine(r.current)
	}
	c.faces.columns = append(c.faces.columns, colours.columns()...)
	if colours.irregular {
		c.keepPrivate("the faces' indexed or partial colours")
	}
	return nil
}
