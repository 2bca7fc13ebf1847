package pointio

import (
	"slices"
	"strings"
)

const (
	plyText         = "ascii"
	plyLittleEndian = "binary_little_endian"
	plyBigEndian    = "binary_big_endian"
)

// plyTypes has the original name of each type, and the one with its size.
var plyTypes = [...][2]string{
	i8: {"char", "int8"}, u8: {"uchar", "uint8"}, i16: {"short", "int16"}, u16: {"ushort", "uint16"},
	i32: {"int", "int32"}, u32: {"uint", "uint32"}, i64: {"int64", "int64"}, u64: {"uint64", "uint64"},
	f32: {"float", "float32"}, f64: {"double", "float64"},
}

type plyLayout struct {
	encoding string
	comments []string   // whole lines
	elements []*element // the cloud's points and faces among them
}

func readPLY(s *source, c *Cloud) error {
	c.ply = new(plyLayout)
	if err := readPLYHeader(s, c); err != nil {
		return err
	}
	if err := interpretPLY(s, c); err != nil {
		return err
	}
	if s.binary = c.ply.encoding != plyText; !s.binary {
		s.unifyLineEnds()
	}
	for _, e := range c.ply.elements {
		r := records{s, e, c, excerpt(e.name) + " rows", c.ply.encoding == plyBigEndian}
		read := r.readText
		if s.binary {
			read = r.readBinary
		}
		if err := read(); err != nil {
			return err
		}
	}
	if c.faces != nil {
		c.findNormals(c.faces, c.faces.corners())
	}
	s.warnOfSurplus()
	return nil
}

func readPLYHeader(s *source, c *Cloud) error {
	if line, err := s.headerLine("end_header"); err != nil || !strings.EqualFold(line, "ply") {
		return s.errorf("not a PLY file: it does not start with the word ply")
	}
	layout := c.ply
	for {
		line, err := s.headerLine("end_header")
		if err != nil {
			return err
		}
		switch fields := strings.Fields(line); {
		case fields[0] == "end_header" && layout.encoding == "":
			return s.errorf("the header has no format line")
		case fields[0] == "end_header":
			return nil
		case fields[0] == "format":
			if len(fields) < 2 || !slices.Contains([]string{plyText, plyLittleEndian, plyBigEndian}, fields[1]) {
				return s.errorf("unknown format in %s", excerpt(line))
			}
			layout.encoding = fields[1]
		case fields[0] == "element" && len(fields) == 3:
			e := &element{name: fields[1]}
			if e.rows, err = s.rowCount(fields[2], excerpt(e.name)+" rows"); err != nil {
				return err
			}
			layout.elements = append(layout.elements, e)
		case fields[0] == "property" && len(layout.elements) > 0:
			e := layout.elements[len(layout.elements)-1]
			col := parsePLYProperty(fields[1:])
			if col == nil {
				return s.errorf("%s is not a known type and a name", excerpt(strings.Join(fields[1:], " ")))
			}
			if e.columns = append(e.columns, col); len(e.columns) > maxColumns {
				return s.errorf("%w", errTooWide)
			}
		case fields[0] == "comment" || fields[0] == "obj_info":
			layout.comments = append(layout.comments, line)
		case fields[0] != "element" && fields[0] != "property" && len(layout.elements) == 0 && !startsLikeNumber([]byte(line)):
			layout.comments = append(layout.comments, "comment "+line) // some programs sign their files so
		default:
			return s.errorf("%s does not belong here in the header; is end_header missing?", excerpt(line))
		}
	}
}

func parsePLYProperty(fields []string) *column {
	typeOf := func(name string) scalar {
		return scalar(max(0, slices.IndexFunc(plyTypes[:], func(names [2]string) bool { return name == names[0] || name == names[1] })))
	}
	switch {
	case len(fields) >= 2 && typeOf(fields[0]) != chars:
		return newColumn(strings.Join(fields[1:], " "), other, typeOf(fields[0]))
	case len(fields) == 4 && fields[0] == "list" && typeOf(fields[1]) != chars && typeOf(fields[2]) != chars:
		list := newList(fields[3], other, typeOf(fields[2]))
		list.length = typeOf(fields[1])
		return list
	}
	return nil
}

// interpretPLY finds the points and faces among the elements.
func interpretPLY(s *source, c *Cloud) error {
	for i, e := range c.ply.elements {
		switch name := strings.ToLower(e.name); {
		case name == "vertex" && c.dim == 0:
			var ok bool
			if c.dim, ok = findAxes(e.columns); !ok {
				return s.errorf("the vertex element lacks the properties x, y and z")
			}
			assignPointRoles(e.columns, c.dim)
			assignRoles(e.columns, textureRoles)
			c.points, c.ply.elements[i] = *e, &c.points
			continue
		case name == "face" && c.faces == nil:
			assignRoles(e.columns, []role{corners}, []role{cornerTexture}, normalRoles, rgbRoles, rgbaRoles)
			if e.corners() != nil {
				c.faces = e
				continue
			}
		}
		if e.rows > 0 {
			c.private = append(c.private, "the element "+excerpt(e.name))
		}
	}
	if slices.ContainsFunc(c.ply.comments, func(line string) bool { return strings.Contains(line, "TextureFile") }) {
		c.keepPrivate("the name of the texture file")
	}
	if c.dim == 0 {
		return s.errorf("%w: the header has no vertex element", errNoPoints)
	}
	return nil
}
