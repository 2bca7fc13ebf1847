package pointio

import (
	"slices"
	"strconv"
	"strings"
)

const (
	pcdText       = "ascii"
	pcdBinary     = "binary"
	pcdCompressed = "binary_compressed"

	pcdPadding        = "_" // the name of fields that only align the others
	pcdUsualViewpoint = "0 0 0 1 0 0 0"
)

var pcdTypes = [...]string{i8: "I", u8: "U", i16: "I", u16: "U", i32: "I", u32: "U", i64: "I", u64: "U", f32: "F", f64: "F"}

type pcdLayout struct {
	encoding      string
	comments      []string
	width, height int
	viewpoint     string
}

// pcdHeader is the words after each keyword.
type pcdHeader map[string][]string

func readPCD(s *source, c *Cloud) error {
	c.pcd = &pcdLayout{viewpoint: pcdUsualViewpoint}
	header, err := readPCDHeader(s, c.pcd)
	if err != nil {
		return err
	}
	if err := header.fields(s, c); err != nil {
		return err
	}
	if err := header.grid(s, c); err != nil {
		return err
	}
	r := records{source: s, element: &c.points, cloud: c, what: "points"}
	switch c.pcd.encoding = strings.ToLower(strings.Join(header["DATA"], " ")); c.pcd.encoding {
	case pcdText:
		s.unifyLineEnds()
		err = r.readText()
	case pcdBinary:
		s.binary = true
		err = r.readBinary()
	case pcdCompressed:
		s.binary = true
		err = r.readCompressed()
	default:
		err = s.errorf("DATA is %s, not ascii, binary or binary_compressed", excerpt(c.pcd.encoding))
	}
	if err == nil {
		s.warnOfSurplus()
	}
	return err
}

func readPCDHeader(s *source, layout *pcdLayout) (pcdHeader, error) {
	keywords := strings.Fields("VERSION FIELDS COLUMNS SIZE TYPE COUNT WIDTH HEIGHT VIEWPOINT POINTS DATA")
	header := pcdHeader{}
	for header["DATA"] == nil {
		line, err := s.headerLine("DATA")
		if err != nil {
			return nil, err
		}
		fields := strings.Fields(line)
		switch keyword := strings.ToUpper(fields[0]); {
		case line[0] == '#':
			layout.comments = append(layout.comments, line)
		case !slices.Contains(keywords, keyword):
			return nil, s.errorf("%s is not a keyword of a PCD header", excerpt(fields[0]))
		case keyword == "COLUMNS": // its name in the first versions
			header["FIELDS"] = fields[1:]
		default:
			header[keyword] = fields[1:]
		}
	}
	return header, nil
}

// fields makes the columns. Early versions leave out what is not a single float.
func (h pcdHeader) fields(s *source, c *Cloud) error {
	names := h["FIELDS"]
	for _, keyword := range []string{"SIZE", "TYPE", "COUNT"} {
		if given, ok := h[keyword]; ok && len(given) != len(names) {
			return s.errorf("the header has %d FIELDS, but %s has %d", len(names), keyword, len(given))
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
		kind := i8
		for kind <= f64 && (pcdTypes[kind] != letter || strconv.Itoa(kind.size()) != size) {
			kind++
		}
		if kind > f64 {
			return s.errorf("the field %s has TYPE %s and SIZE %s, which is no type", excerpt(name), excerpt(letter), excerpt(size))
		}
		col := newColumn(name, other, kind)
		if col.count, _ = strconv.Atoi(count); col.count < 1 {
			return s.errorf("the field %s has COUNT %s", excerpt(name), excerpt(count))
		}
		if values += min(col.count, maxColumns+1); values > maxColumns {
			return s.errorf("%w", errTooWide)
		}
		if (name == "rgb" || name == "rgba") && kind.size() == 4 && col.count == 1 {
			col.role = packedColour
		}
		c.points.columns = append(c.points.columns, col)
	}
	var ok bool
	if c.dim, ok = findAxes(c.points.columns); !ok {
		return s.errorf("the header lacks the FIELDS x, y and z")
	}
	assignPointRoles(c.points.columns, c.dim)
	return nil
}

// grid settles the number of points, and how they are arranged.
func (h pcdHeader) grid(s *source, c *Cloud) (err error) {
	counts := map[string]int{"HEIGHT": 1}
	for _, keyword := range []string{"WIDTH", "HEIGHT", "POINTS"} {
		if given, ok := h[keyword]; ok {
			if counts[keyword], err = s.rowCount(strings.Join(given, " "), "points"); err != nil {
				return err
			}
		}
	}
	layout := c.pcd
	layout.width, layout.height = counts["WIDTH"], counts["HEIGHT"]
	if h["WIDTH"] == nil {
		layout.width, layout.height = counts["POINTS"], 1
	}
	cells := int64(layout.width) * int64(layout.height)
	if h["POINTS"] != nil && cells != int64(counts["POINTS"]) {
		return s.errorf("the header has %d POINTS, but WIDTH %d and HEIGHT %d", counts["POINTS"], layout.width, layout.height)
	}
	if c.points.rows, err = s.rowCount(strconv.FormatInt(cells, 10), "points"); err != nil {
		return err
	}
	if cells == 0 {
		return s.errorf("%w: the header promises none", errNoPoints)
	}
	if layout.height > 1 && layout.width > 1 {
		c.keepPrivate("the width and height of the grid")
	}
	if given := strings.Join(h["VIEWPOINT"], " "); given != "" {
		layout.viewpoint = given
		if !slices.Equal(words(given).allFloats(nil), words(pcdUsualViewpoint).allFloats(nil)) {
			c.keepPrivate("the viewpoint")
		}
	}
	return nil
}

// readCompressed reads two sizes and then, packed with LZF, one field after another.
func (r *records) readCompressed() error {
	sizes, ok := r.take(8)
	if !ok {
		return r.cutShort(0, r.rows, r.what)
	}
	packedSize, size := int64(le.Uint32(sizes)), int64(le.Uint32(sizes[4:]))
	if size != int64(r.rows)*int64(rowSize(r.columns)) { // PCL may declare padding that it does not store
		r.columns = slices.DeleteFunc(r.columns, func(c *column) bool { return c.name == pcdPadding })
	}
	if want := int64(r.rows) * int64(rowSize(r.columns)); size != want {
		return r.errorf("the compressed data claims %d bytes, but %d points take %d", size, r.rows, want)
	}
	if max(size, packedSize) > maxCompressed {
		return r.errorf("the compressed data is over the limit of %d GiB", maxCompressed>>30)
	}
	start := r.position()
	packed, ok := r.take(int(packedSize))
	if !ok {
		return r.cutShort(len(packed), int(packedSize), "compressed bytes")
	}
	data, ok := decompress(packed, int(size))
	if !ok {
		return r.errorf("the compressed data from %s on is damaged", start)
	}
	coords := r.morePoints(r.rows)
	for _, col := range r.columns {
		stride := col.count * col.kind.size()
		r.decodeColumn(col, data[:r.rows*stride], stride, coords)
		data = data[r.rows*stride:]
	}
	return nil
}
