// Package stl reads and writes triangles for stereolithography.
package stl

import (
	"bytes"
	"slices"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/number"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
	"github.com/acpd-go/acpd/pointio/internal/scan"
)

const (
	stlHeaderSize = 80
	stlFacetSize  = 50
)

type stlLayout struct {
	model.Opaque
	header     []byte         // nil if the file is text
	attributes []uint16       // of each facet of a binary file
	solids     []stlSolid     // of a text file
	normals    []model.Vector // as the file had them
}

type stlSolid struct {
	name  string
	first int // its first facet
}

type stlReader struct {
	*scan.Source
	*stlLayout
	cloud   *model.Contents
	pointOf map[model.Vector]int32
}

// Read reads a whole file.
func Read(s *scan.Source, c *model.Contents) error {
	layout := new(stlLayout)
	c.Dim, c.Points.Columns, c.Faces, c.Layout = 3, model.AxisColumns(3, model.F32), model.NewFaces(), layout
	r := &stlReader{s, layout, c, map[model.Vector]int32{}}
	if isTextSTL(s.Peek(1024)) {
		return r.readText()
	}
	return r.readBinary()
}

// isTextSTL cannot go by the word solid alone, which starts many binary files
// too. Their counts and numbers have control characters, and text has none.
func isTextSTL(start []byte) bool {
	if scan.UTF16Order(start) != nil {
		start = bytes.ReplaceAll(start, []byte{0}, nil)
	}
	isControl := func(b byte) bool { return b < ' ' && (b < '\t' || b > '\r') && b != 0x1A }
	first := scan.Words(bytes.TrimLeft(start, scan.ByteOrderMark+"\xFF\xFE"))
	return bytes.HasPrefix(bytes.ToLower(first.Next()), []byte("solid")) && !slices.ContainsFunc(start, isControl)
}

// showsFrame reports whether a header states a frame before its first zero byte,
// where VTK, and so 3D Slicer, takes it to end.
func showsFrame(header string) bool {
	text, _, _ := strings.Cut(header, "\x00")
	_, _, found := model.CutSpace([]byte(text))
	return found
}

// addCorner adds a vertex to the present facet, and to the points if it is new.
func (r *stlReader) addCorner(v model.Vector) {
	c := r.cloud
	point, ok := r.pointOf[v]
	if !ok {
		point = int32(len(c.Coords) / 3)
		c.Coords = append(c.Coords, v[:]...)
		if model.Finite(v[:]) { // NaN equals no key
			r.pointOf[v] = point
		}
	}
	c.Faces.Columns[0].Add(float64(point))
}

func (r *stlReader) endFacet(normal model.Vector) error {
	c := r.cloud
	r.normals = append(r.normals, normal)
	c.Faces.Columns[0].EndRow()
	c.Faces.Rows++
	return r.CheckRows(max(c.Faces.Rows, len(c.Coords)/3), "points or facets")
}

func (r *stlReader) readBinary() error {
	r.Binary = true
	header, ok := r.Take(stlHeaderSize + 4)
	if !ok {
		return r.Errorf("not an STL file: it does not start with the word solid, and is too short to be binary")
	}
	r.header = bytes.Clone(header[:stlHeaderSize])
	r.cloud.NoteSpace(string(r.header))
	if r.cloud.Frame == model.RAS && !showsFrame(string(r.header)) {
		r.WarnOfHiddenFrame("before the header's first zero byte")
	}
	count := model.LE.Uint32(header[stlHeaderSize:])
	if count > uint32(r.MaxRows) {
		return r.Errorf("not a text STL, and as a binary one it promises %d facets, over the limit of %d", count, r.MaxRows)
	}
	for row := range int(count) {
		facet, ok := r.Take(stlFacetSize)
		if !ok {
			return r.CutShort(row, int(count), "facets")
		}
		vectorAt := func(i int) model.Vector {
			return model.Vector{model.F32.Decode(facet[12*i:]), model.F32.Decode(facet[12*i+4:]), model.F32.Decode(facet[12*i+8:])}
		}
		for corner := range 3 {
			r.addCorner(vectorAt(1 + corner))
		}
		r.attributes = append(r.attributes, model.LE.Uint16(facet[48:]))
		if err := r.endFacet(vectorAt(0)); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(r.attributes, func(a uint16) bool { return a != 0 }) {
		r.cloud.KeepPrivate("the facets' colours or attributes")
	}
	r.WarnOfSurplus()
	return nil
}

func (r *stlReader) readText() error {
	if err := r.BeginText(); err != nil {
		return err
	}
	row := scan.TextRow{Source: r.Source, Wraps: true}
	open := false
	for {
		word := row.Next()
		switch {
		case len(word) == 0 && open:
			return r.Errorf("the file ends before endsolid")
		case len(word) == 0:
			if len(r.solids) > 1 {
				r.cloud.KeepPrivate("the division into solids")
			}
			return nil
		case !open && bytes.HasPrefix(bytes.ToLower(word), []byte("solid")):
			name := strings.TrimSpace(string(word[len("solid"):]) + string(row.Rest))
			r.cloud.NoteSpace(name)
			r.solids, row.Rest, open = append(r.solids, stlSolid{name, r.cloud.Faces.Rows}), nil, true
		case open && isKeyword(word, "facet"):
			if err := r.readFacet(&row); err != nil {
				return err
			}
		case open && (isKeyword(word, "endsolid") || isKeyword(word, "end")):
			row.Rest, open = nil, false
		case open && isKeyword(word, "color"):
			r.Warnf("line %d: ignored a colour, which is no part of the format", r.Line)
			row.Rest = nil
		default:
			return r.Errorf("%s where a solid or a facet should begin or end", phrase.Excerpt(word))
		}
	}
}

func isKeyword(word []byte, keyword string) bool { return bytes.EqualFold(word, []byte(keyword)) }

func (r *stlReader) readFacet(row *scan.TextRow) error {
	var normal, v model.Vector
	for vertices := 0; ; {
		var err error
		switch word := row.Next(); {
		case isKeyword(word, "vertex"):
			if err = r.readVector(row, &v); err == nil {
				r.addCorner(v)
			}
			if vertices++; vertices > 3 {
				err = r.Errorf("a facet has more than 3 vertices")
			}
		case isKeyword(word, "normal"):
			err = r.readVector(row, &normal)
		case isKeyword(word, "outer"), isKeyword(word, "loop"), isKeyword(word, "endloop"):
		case isKeyword(word, "endfacet") && vertices == 3:
			return r.endFacet(normal)
		case isKeyword(word, "endfacet"):
			err = r.Errorf("a facet has fewer than 3 vertices")
		case len(word) == 0:
			err = r.Errorf("the file ends in the middle of a facet")
		default:
			err = r.Errorf("%s does not belong in a facet", phrase.Excerpt(word))
		}
		if err != nil {
			return err
		}
	}
}

func (r *stlReader) readVector(row *scan.TextRow, v *model.Vector) error {
	for k := range v {
		word, ok := row.Next(), false
		if len(word) == 0 {
			return r.Errorf("the file ends in the middle of a facet")
		}
		if v[k], ok = number.ParseFloat(word); !ok {
			return r.Errorf("%s is not a number", phrase.Excerpt(word))
		}
	}
	return nil
}
