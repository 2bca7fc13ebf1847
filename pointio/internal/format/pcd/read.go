// Package pcd reads and writes the Point Cloud Library's files.
package pcd

import (
	"slices"
	"strconv"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
	"github.com/acpd-go/acpd/pointio/internal/records"
	"github.com/acpd-go/acpd/pointio/internal/scan"
)

const (
	pcdText       = "ascii"
	pcdBinary     = "binary"
	pcdCompressed = "binary_compressed"

	pcdPadding        = "_" // the name of fields that only align the others
	pcdUsualViewpoint = "0 0 0 1 0 0 0"
)

var pcdTypes = [...]string{model.I8: "I", model.U8: "U", model.I16: "I", model.U16: "U", model.I32: "I", model.U32: "U", model.I64: "I", model.U64: "U", model.F32: "F", model.F64: "F"}

type pcdLayout struct {
	model.Opaque
	encoding      string
	comments      []string
	width, height int
	viewpoint     string
	hasViewpoint  bool // it is not the usual one
}

// pcdHeader is the words after each keyword.
type pcdHeader map[string][]string

// Read reads a whole file.
func Read(s *scan.Source, c *model.Contents) error {
	layout := &pcdLayout{viewpoint: pcdUsualViewpoint}
	c.Layout = layout
	header, err := readPCDHeader(s, layout)
	if err != nil {
		return err
	}
	for _, comment := range layout.comments {
		c.NoteSpace(comment)
	}
	if err := header.fields(s, c); err != nil {
		return err
	}
	if err := header.grid(s, c, layout); err != nil {
		return err
	}
	r := records.Reader{Source: s, Element: &c.Points, Cloud: c, What: "points"}
	switch layout.encoding = strings.ToLower(strings.Join(header["DATA"], " ")); layout.encoding {
	case pcdText:
		s.UnifyLineEnds()
		err = r.ReadText()
	case pcdBinary:
		s.Binary = true
		err = r.ReadBinary()
	case pcdCompressed:
		s.Binary = true
		err = readCompressed((&r))
	default:
		err = s.Errorf("DATA is %s, not ascii, binary or binary_compressed", phrase.Excerpt(layout.encoding))
	}
	if err == nil {
		s.WarnOfSurplus()
	}
	return err
}

func readPCDHeader(s *scan.Source, layout *pcdLayout) (pcdHeader, error) {
	keywords := strings.Fields("VERSION FIELDS COLUMNS SIZE TYPE COUNT WIDTH HEIGHT VIEWPOINT POINTS DATA")
	header := pcdHeader{}
	for header["DATA"] == nil {
		line, err := s.HeaderLine("DATA")
		if err != nil {
			return nil, err
		}
		fields := strings.Fields(line)
		switch keyword := strings.ToUpper(fields[0]); {
		case line[0] == '#':
			layout.comments = append(layout.comments, line)
		case !slices.Contains(keywords, keyword):
			return nil, s.Errorf("%s is not a keyword of a PCD header", phrase.Excerpt(fields[0]))
		case keyword == "COLUMNS": // its name in the first versions
			header["FIELDS"] = fields[1:]
		default:
			header[keyword] = fields[1:]
		}
	}
	return header, nil
}

// fields makes the columns. Early versions leave out what is not a single float.
func (h pcdHeader) fields(s *scan.Source, c *model.Contents) error {
	names := h["FIELDS"]
	for _, keyword := range []string{"SIZE", "TYPE", "COUNT"} {
		if given, ok := h[keyword]; ok && len(given) != len(names) {
			return s.Errorf("the header has %d FIELDS, but %s has %d", len(names), keyword, len(given))
		}
	}
	entry := func(keyword string, i int, otherwise string) string {
		if h[keyword] == nil {
			return otherwise
		}
		return strings.ToUpper(h[keyword][i])
	}
	values := 0
	for i, name := range names {
		size, letter, count := entry("SIZE", i, "4"), entry("TYPE", i, "F"), entry("COUNT", i, "1")
		kind := model.I8
		for kind <= model.F64 && (pcdTypes[kind] != letter || strconv.Itoa(kind.Size()) != size) {
			kind++
		}
		if kind > model.F64 {
			return s.Errorf("the field %s has TYPE %s and SIZE %s, which is no type", phrase.Excerpt(name), phrase.Excerpt(letter), phrase.Excerpt(size))
		}
		col := model.NewColumn(name, model.Other, kind)
		if col.Count, _ = strconv.Atoi(count); col.Count < 1 {
			return s.Errorf("the field %s has COUNT %s", phrase.Excerpt(name), phrase.Excerpt(count))
		}
		if values += min(col.Count, scan.MaxColumns+1); values > scan.MaxColumns {
			return s.Errorf("%w", scan.ErrTooWide)
		}
		if (name == "rgb" || name == "rgba") && kind.Size() == 4 && col.Count == 1 {
			col.Role = model.PackedColour
		}
		if name == pcdPadding {
			col.Role = model.Padding
		}
		c.Points.Columns = append(c.Points.Columns, col)
	}
	var ok bool
	if c.Dim, ok = model.FindAxes(c.Points.Columns); !ok {
		return s.Errorf("the header lacks the FIELDS x, y and z")
	}
	model.AssignPointRoles(c.Points.Columns, c.Dim)
	return nil
}

// grid settles the number of points, and how they are arranged.
func (h pcdHeader) grid(s *scan.Source, c *model.Contents, layout *pcdLayout) (err error) {
	counts := map[string]int{"HEIGHT": 1}
	for _, keyword := range []string{"WIDTH", "HEIGHT", "POINTS"} {
		if given, ok := h[keyword]; ok {
			if counts[keyword], err = s.RowCount(strings.Join(given, " "), "points"); err != nil {
				return err
			}
		}
	}
	layout.width, layout.height = counts["WIDTH"], counts["HEIGHT"]
	if h["WIDTH"] == nil {
		layout.width, layout.height = counts["POINTS"], 1
	}
	cells := int64(layout.width) * int64(layout.height)
	if h["POINTS"] != nil && cells != int64(counts["POINTS"]) {
		return s.Errorf("the header has %d POINTS, but WIDTH %d and HEIGHT %d", counts["POINTS"], layout.width, layout.height)
	}
	if c.Points.Rows, err = s.RowCount(strconv.FormatInt(cells, 10), "points"); err != nil {
		return err
	}
	if cells == 0 {
		return s.Errorf("%w: the header promises none", scan.ErrNoPoints)
	}
	if layout.height > 1 && layout.width > 1 {
		c.KeepPrivate("the width and height of the grid")
	}
	if given := strings.Join(h["VIEWPOINT"], " "); given != "" {
		layout.viewpoint = given
		if !slices.Equal(scan.Words(given).AllFloats(nil), scan.Words(pcdUsualViewpoint).AllFloats(nil)) {
			layout.hasViewpoint = true
			c.KeepPrivate("the viewpoint")
		}
	}
	return nil
}

// readCompressed reads two sizes and then, packed with LZF, one field after another.
func readCompressed(r *records.Reader) error {
	sizes, ok := r.Take(8)
	if !ok {
		return r.CutShort(0, r.Rows, r.What)
	}
	packedSize, size := int64(model.LE.Uint32(sizes)), int64(model.LE.Uint32(sizes[4:]))
	if size != int64(r.Rows)*int64(records.RowSize(r.Columns)) { // PCL may declare padding that it does not store
		r.Columns = slices.DeleteFunc(r.Columns, func(c *model.Column) bool { return c.Name == pcdPadding })
	}
	if want := int64(r.Rows) * int64(records.RowSize(r.Columns)); size != want {
		return r.Errorf("the compressed data claims %d bytes, but %d points take %d", size, r.Rows, want)
	}
	if max(size, packedSize) > scan.MaxCompressed {
		return r.Errorf("the compressed data is over the limit of %d GiB", scan.MaxCompressed>>30)
	}
	start := r.Position()
	packed, ok := r.Take(int(packedSize))
	if !ok {
		return r.CutShort(len(packed), int(packedSize), "compressed bytes")
	}
	data, ok := decompress(packed, int(size))
	if !ok {
		return r.Errorf("the compressed data from %s on is damaged", start)
	}
	coords := r.MorePoints(r.Rows)
	for _, col := range r.Columns {
		stride := col.Count * col.Kind.Size()
		r.DecodeColumn(col, data[:r.Rows*stride], stride, coords)
		data = data[r.Rows*stride:]
	}
	return nil
}
