package pointio

import (
	"bytes"
	"slices"
	"strings"
)

const (
	stlHeaderSize = 80
	stlFacetSize  = 50
)

type stlLayout struct {
	header     []byte     // nil if the file is text
	attributes []uint16   // of each facet of a binary file
	solids     []stlSolid // of a text file
	normals    []vector   // as the file had them
	moved      bool       // and so those are out of date
}

type stlSolid struct {
	name  string
	first int // its first facet
}

type stlReader struct {
	*source
	*stlLayout
	cloud   *Cloud
	pointOf map[vector]int32
}

func readSTL(s *source, c *Cloud) error {
	c.dim, c.points.columns, c.faces, c.stl = 3, axisColumns(3, f32), newFaces(), new(stlLayout)
	r := &stlReader{s, c.stl, c, map[vector]int32{}}
	if isTextSTL(s.peek(1024)) {
		return r.readText()
	}
	return r.readBinary()
}

// isTextSTL cannot go by the word solid alone, which starts many binary files
// too. Their counts and numbers have control characters, and text has none.
func isTextSTL(start []byte) bool {
	if utf16Order(start) != nil {
		start = bytes.ReplaceAll(start, []byte{0}, nil)
	}
	isControl := func(b byte) bool { return b < ' ' && (b < '\t' || b > '\r') && b != 0x1A }
	first := words(bytes.TrimLeft(start, byteOrderMark+"\xFF\xFE"))
	return bytes.HasPrefix(bytes.ToLower(first.next()), []byte("solid")) && !slices.ContainsFunc(start, isControl)
}

// addCorner adds a vertex to the present facet, and to the points if it is new.
func (r *stlReader) addCorner(v vector) {
	c := r.cloud
	point, ok := r.pointOf[v]
	if !ok {
		point = int32(len(c.coords) / 3)
		c.coords = append(c.coords, v[:]...)
		if finite(v[:]) { // NaN equals no key
			r.pointOf[v] = point
		}
	}
	c.faces.columns[0].add(float64(point))
}

func (r *stlReader) endFacet(normal vector) error {
	c := r.cloud
	r.normals = append(r.normals, normal)
	c.faces.columns[0].endRow()
	c.faces.rows++
	return r.checkRows(max(c.faces.rows, len(c.coords)/3), "points or facets")
}

func (r *stlReader) readBinary() error {
	r.binary = true
	header, ok := r.take(stlHeaderSize + 4)
	if !ok {
		return r.errorf("not an STL file: it does not start with the word solid, and is too short to be binary")
	}
	r.header = bytes.Clone(header[:stlHeaderSize])
	count := le.Uint32(header[stlHeaderSize:])
	if count > uint32(r.maxRows) {
		return r.errorf("not a text STL, and as a binary one it promises %d facets, over the limit of %d", count, r.maxRows)
	}
	for row := range int(count) {
		facet, ok := r.take(stlFacetSize)
		if !ok {
			return r.cutShort(row, int(count), "facets")
		}
		vectorAt := func(i int) vector {
			return vector{f32.decode(facet[12*i:]), f32.decode(facet[12*i+4:]), f32.decode(facet[12*i+8:])}
		}
		for corner := range 3 {
			r.addCorner(vectorAt(1 + corner))
		}
		r.attributes = append(r.attributes, le.Uint16(facet[48:]))
		if err := r.endFacet(vectorAt(0)); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(r.attributes, func(a uint16) bool { return a != 0 }) {
		r.cloud.keepPrivate("the facets' colours or attributes")
	}
	r.warnOfSurplus()
	return nil
}

func (r *stlReader) readText() error {
	if err := r.beginText(); err != nil {
		return err
	}
	row := textRow{source: r.source, wraps: true}
	open := false
	for {
		word := row.next()
		switch {
		case len(word) == 0 && open:
			return r.errorf("the file ends before endsolid")
		case len(word) == 0:
			if len(r.solids) > 1 {
				r.cloud.keepPrivate("the division into solids")
			}
			return nil
		case !open && bytes.HasPrefix(bytes.ToLower(word), []byte("solid")):
			name := strings.TrimSpace(string(word[len("solid"):]) + string(row.rest))
			r.solids, row.rest, open = append(r.solids, stlSolid{name, r.cloud.faces.rows}), nil, true
		case open && isKeyword(word, "facet"):
			if err := r.readFacet(&row); err != nil {
				return err
			}
		case open && (isKeyword(word, "endsolid") || isKeyword(word, "end")):
			row.rest, open = nil, false
		case open && isKeyword(word, "color"):
			r.warnf("line %d: ignored a colour, which is no part of the format", r.line)
			row.rest = nil
		default:
			return r.errorf("%s where a solid or a facet should begin or end", excerpt(word))
		}
	}
}

func isKeyword(word []byte, keyword string) bool { return bytes.EqualFold(word, []byte(keyword)) }

func (r *stlReader) readFacet(row *textRow) error {
	var normal, v vector
	for vertices := 0; ; {
		var err error
		switch word := row.next(); {
		case isKeyword(word, "vertex"):
			if err = r.readVector(row, &v); err == nil {
				r.addCorner(v)
			}
			if vertices++; vertices > 3 {
				err = r.errorf("a facet has more than 3 vertices")
			}
		case isKeyword(word, "normal"):
			err = r.readVector(row, &normal)
		case isKeyword(word, "outer"), isKeyword(word, "loop"), isKeyword(word, "endloop"):
		case isKeyword(word, "endfacet") && vertices == 3:
			return r.endFacet(normal)
		case isKeyword(word, "endfacet"):
			err = r.errorf("a facet has fewer than 3 vertices")
		case len(word) == 0:
			err = r.errorf("the file ends in the middle of a facet")
		default:
			err = r.errorf("%s does not belong in a facet", excerpt(word))
		}
		if err != nil {
			return err
		}
	}
}

func (r *stlReader) readVector(row *textRow, v *vector) error {
	for k := range v {
		word, ok := row.next(), false
		if len(word) == 0 {
			return r.errorf("the file ends in the middle of a facet")
		}
		if v[k], ok = parseFloat(word); !ok {
			return r.errorf("%s is not a number", excerpt(word))
		}
	}
	return nil
}
