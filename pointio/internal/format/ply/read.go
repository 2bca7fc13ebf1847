// Package ply reads and writes the Stanford polygon format.
package ply

import (
	"slices"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/number"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
	"github.com/acpd-go/acpd/pointio/internal/records"
	"github.com/acpd-go/acpd/pointio/internal/scan"
)

const (
	plyText         = "ascii"
	plyLittleEndian = "binary_little_endian"
	plyBigEndian    = "binary_big_endian"
)

// plyTypes has the original name of each type, and the one with its size.
var plyTypes = [...][2]string{
	model.I8: {"char", "int8"}, model.U8: {"uchar", "uint8"}, model.I16: {"short", "int16"}, model.U16: {"ushort", "uint16"},
	model.I32: {"int", "int32"}, model.U32: {"uint", "uint32"}, model.I64: {"int64", "int64"}, model.U64: {"uint64", "uint64"},
	model.F32: {"float", "float32"}, model.F64: {"double", "float64"},
}

type plyLayout struct {
	model.Opaque
	encoding string
	comments []string         // whole lines
	elements []*model.Element // the cloud's points and faces among them
}

// Read reads a whole file.
func Read(s *scan.Source, c *model.Contents) error {
	layout := new(plyLayout)
	c.Layout = layout
	if err := readPLYHeader(s, layout); err != nil {
		return err
	}
	if err := interpretPLY(s, c, layout); err != nil {
		return err
	}
	if s.Binary = layout.encoding != plyText; !s.Binary {
		s.UnifyLineEnds()
	}
	for _, e := range layout.elements {
		r := records.Reader{Source: s, Element: e, Cloud: c, What: phrase.Excerpt(e.Name) + " rows", BigEndian: layout.encoding == plyBigEndian}
		read := r.ReadText
		if s.Binary {
			read = r.ReadBinary
		}
		if err := read(); err != nil {
			return err
		}
	}
	dropPadding(c, layout)
	for _, comment := range layout.comments {
		c.NoteSpace(comment)
	}
	if c.Faces != nil {
		c.FindNormals(c.Faces, c.Faces.Corners())
	}
	s.WarnOfSurplus()
	return nil
}

func readPLYHeader(s *scan.Source, layout *plyLayout) error {
	if line, err := s.HeaderLine("end_header"); err != nil || !strings.EqualFold(line, "ply") {
		return s.Errorf("not a PLY file: it does not start with the word ply")
	}
	for {
		line, err := s.HeaderLine("end_header")
		if err != nil {
			return err
		}
		switch fields := strings.Fields(line); {
		case fields[0] == "end_header" && layout.encoding == "":
			return s.Errorf("the header has no format line")
		case fields[0] == "end_header":
			return nil
		case fields[0] == "format":
			if len(fields) < 2 || !slices.Contains([]string{plyText, plyLittleEndian, plyBigEndian}, fields[1]) {
				return s.Errorf("unknown format in %s", phrase.Excerpt(line))
			}
			layout.encoding = fields[1]
		case fields[0] == "element" && len(fields) == 3:
			e := &model.Element{Name: fields[1]}
			if e.Rows, err = s.RowCount(fields[2], phrase.Excerpt(e.Name)+" rows"); err != nil {
				return err
			}
			layout.elements = append(layout.elements, e)
		case fields[0] == "property" && len(layout.elements) > 0:
			e := layout.elements[len(layout.elements)-1]
			col := parsePLYProperty(fields[1:])
			if col == nil {
				return s.Errorf("%s is not a known type and a name", phrase.Excerpt(strings.Join(fields[1:], " ")))
			}
			if e.Columns = append(e.Columns, col); len(e.Columns) > scan.MaxColumns {
				return s.Errorf("%w", scan.ErrTooWide)
			}
		case fields[0] == "comment" || fields[0] == "obj_info":
			layout.comments = append(layout.comments, line)
		case fields[0] != "element" && fields[0] != "property" && len(layout.elements) == 0 && !number.StartsLikeNumber([]byte(line)):
			layout.comments = append(layout.comments, "comment "+line) // some programs sign their files so
		default:
			return s.Errorf("%s does not belong here in the header; is end_header missing?", phrase.Excerpt(line))
		}
	}
}

func parsePLYProperty(fields []string) *model.Column {
	typeOf := func(name string) model.Scalar {
		return model.Scalar(max(0, slices.IndexFunc(plyTypes[:], func(names [2]string) bool { return name == names[0] || name == names[1] })))
	}
	switch {
	case len(fields) >= 2 && typeOf(fields[0]) != model.Chars:
		return model.NewColumn(strings.Join(fields[1:], " "), model.Other, typeOf(fields[0]))
	case len(fields) == 4 && fields[0] == "list" && typeOf(fields[1]) != model.Chars && typeOf(fields[2]) != model.Chars:
		list := model.NewList(fields[3], model.Other, typeOf(fields[2]))
		list.Length = typeOf(fields[1])
		return list
	}
	return nil
}

// interpretPLY finds the points and faces among the elements.
func interpretPLY(s *scan.Source, c *model.Contents, layout *plyLayout) error {
	for i, e := range layout.elements {
		switch name := strings.ToLower(e.Name); {
		case name == "vertex" && c.Dim == 0:
			var ok bool
			if c.Dim, ok = model.FindAxes(e.Columns); !ok {
				return s.Errorf("the vertex element lacks the properties x, y and z")
			}
			model.AssignPointRoles(e.Columns, c.Dim)
			model.AssignRoles(e.Columns, model.TextureRoles)
			c.Points, layout.elements[i] = *e, &c.Points
			continue
		case name == "face" && c.Faces == nil:
			model.AssignRoles(e.Columns, []model.Role{model.Corners}, []model.Role{model.CornerTexture}, model.NormalRoles, model.RGBRoles, model.RGBARoles)
			if e.Corners() != nil {
				c.Faces = e
				continue
			}
		}
		if e.Rows > 0 {
			c.Private = append(c.Private, "the element "+phrase.Excerpt(e.Name))
		}
	}
	if slices.ContainsFunc(layout.comments, func(line string) bool { return strings.Contains(line, "TextureFile") }) {
		c.KeepPrivate("the name of the texture file")
	}
	if c.Dim == 0 {
		return s.Errorf("%w: the header has no vertex element", scan.ErrNoPoints)
	}
	return nil
}
