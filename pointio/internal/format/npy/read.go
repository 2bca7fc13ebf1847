// Package npy reads and writes NumPy's files of one array, with a point in each row.
package npy

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
	"github.com/acpd-go/acpd/pointio/internal/scan"
)

const magic = "\x93NUMPY"

// typeCodes has no half precision, which is read as single.
var typeCodes = []string{
	model.I8: "i1", model.U8: "u1", model.I16: "i2", model.U16: "u2", model.I32: "i4", model.U32: "u4",
	model.I64: "i8", model.U64: "u8", model.F32: "f4", model.F64: "f8",
}

type layout struct {
	model.Opaque
	bigEndian bool
	fortran   bool // column after column
	flat      bool // its shape is (N,)
}

type header struct {
	layout
	kind       model.Scalar
	size       int // of a value in the file
	rows, cols int
}

// Read reads a whole file.
func Read(s *scan.Source, c *model.Contents) error {
	s.Binary = true
	h, err := readHeader(s)
	if err != nil {
		return err
	}
	if c.Points.Columns, c.Dim, err = chooseColumns(s, h); err != nil {
		return err
	}
	rowSize := int64(h.cols * h.size)
	data, err := s.Block(int64(h.rows) * rowSize)
	if err != nil {
		return err
	}
	if got := int(int64(len(data)) / rowSize); got < h.rows {
		return s.CutShort(got, h.rows, "rows")
	}
	s.WarnOfRest()
	c.Layout, c.Coords = &h.layout, make([]float64, h.rows*c.Dim)
	for k, col := range c.Points.Columns {
		at, stride := k*h.size, h.cols*h.size
		if h.fortran {
			at, stride = at*h.rows, h.size
		}
		for row := 0; row < h.rows; row, at = row+1, at+stride {
			value := data[at : at+h.size]
			if h.bigEndian {
				slices.Reverse(value)
			}
			if h.size < h.kind.Size() {
				value = model.F32.Encode(nil, half(model.LE.Uint16(value)))
			}
			if col.Role == model.Coordinate {
				c.Coords[row*c.Dim+col.Axis] = h.kind.Decode(value)
			} else {
				col.Data = append(col.Data, value...)
			}
		}
	}
	findNormals(c.Points.Columns, h.rows)
	return nil
}

var (
	descrEntry = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([<>|=]?)([^'"]*)['"]|\[)`)
	orderEntry = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeEntry = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)
)

const pickled = "the file holds pickled Python objects, which are never loaded; save an array of numbers, as by numpy.save(name, numpy.asarray(points, float))"

func headerText(s *scan.Source) (string, error) {
	const longest = 1 << 16
	start, ok := s.Take(len(magic) + 2)
	switch {
	case bytes.HasPrefix(start, []byte{0x80}):
		return "", s.Errorf(pickled)
	case bytes.HasPrefix(start, []byte("PK")):
		return "", s.Errorf("this is an archive of arrays, an .npz; unzip it to get their .npy files")
	case !ok || !bytes.HasPrefix(start, []byte(magic)):
		return "", s.Errorf("not a NumPy file: it does not start with %q", magic)
	}
	version := start[len(magic)]
	if version < 1 || version > 3 {
		return "", s.Errorf("version %d of NumPy's format is not known", version)
	}
	var length [4]byte
	given, _ := s.Take(2 * min(2, int(version)))
	if copy(length[:], given); model.LE.Uint32(length[:]) > longest {
		return "", s.Errorf("the header is longer than the limit of %d KiB", longest>>10)
	}
	text, ok := s.Take(int(model.LE.Uint32(length[:])))
	if !ok {
		return "", s.Errorf("the file ends within its header")
	}
	return string(text), nil
}

func readHeader(s *scan.Source) (h header, err error) {
	text, err := headerText(s)
	if err != nil {
		return h, err
	}
	descr, order, shape := descrEntry.FindStringSubmatch(text), orderEntry.FindStringSubmatch(text), shapeEntry.FindStringSubmatch(text)
	switch {
	case descr == nil || order == nil || shape == nil:
		return h, s.Errorf("the header lacks descr, fortran_order or shape")
	case strings.HasPrefix(descr[2], "O"):
		return h, s.Errorf(pickled)
	case descr[2] == "":
		return h, s.Errorf("the array has named fields; numpy.lib.recfunctions.structured_to_unstructured makes a plain one")
	case descr[2] == "f2":
		h.kind, h.size = model.F32, 2
	case slices.Contains(typeCodes, descr[2]):
		h.kind = model.Scalar(slices.Index(typeCodes, descr[2]))
		h.size = h.kind.Size()
	default:
		return h, s.Errorf("the array's type is %s, not a float or an integer of up to 64 bits", phrase.Excerpt(descr[2]))
	}
	sizes := strings.FieldsFunc(shape[1], func(r rune) bool { return strings.ContainsRune(", L", r) })
	h.bigEndian, h.fortran, h.flat = descr[1] == ">", order[1] == "True", len(sizes) == 1
	if h.flat {
		sizes = append(sizes, "1")
	}
	if len(sizes) != 2 {
		return h, s.Errorf("the array's shape is %s, not N×d; reshape it to a row for each point", phrase.Excerpt("("+shape[1]+")"))
	}
	if h.rows, err = s.RowCount(sizes[0], "rows"); err != nil {
		return h, err
	}
	if h.cols, err = s.RowCount(sizes[1], "columns"); err == nil && (h.rows == 0 || h.cols == 0) {
		err = scan.ErrNoPoints
	}
	return h, err
}

// chosenColumns returns those that the options ask for, or nil for all.
func chosenColumns(s *scan.Source, cols int) (chosen []int, _ error) {
	if s.Columns == "" || strings.EqualFold(s.Columns, "all") {
		return nil, nil
	}
	for _, word := range strings.Split(s.Columns, ",") {
		k, err := strconv.Atoi(strings.TrimSpace(word))
		if axis := model.AxisOf(word); err != nil && axis >= 0 && cols <= 3 {
			k, err = axis+1, nil
		}
		switch {
		case err == nil && 1 <= k && k <= cols && !slices.Contains(chosen, k-1):
			chosen = append(chosen, k-1)
		case s.Companion:
			return nil, nil
		case err != nil:
			s.Warnf("the array's columns have no names, so the choice %s is ignored; give their numbers", phrase.Excerpt(s.Columns))
			return nil, nil
		default:
			return nil, fmt.Errorf("%w: the array has %s, and column %d is not among them or is chosen twice", scan.ErrColumns, phrase.Counted(cols, "column"), k)
		}
	}
	return chosen, nil
}

// chooseColumns makes every column a coordinate, unless the options choose some.
func chooseColumns(s *scan.Source, h header) (columns []*model.Column, dim int, _ error) {
	chosen, err := chosenColumns(s, h.cols)
	if err != nil {
		return nil, 0, err
	}
	if h.cols > scan.MaxColumns || len(chosen) > scan.MaxDim || chosen == nil && h.cols > scan.MaxDim {
		return nil, 0, s.Errorf("the array is %d×%d, but a point is a row of at most %d coordinates; transpose it, or choose its columns", h.rows, h.cols, scan.MaxDim)
	}
	if chosen == nil {
		if h.cols > 3 && s.Columns != "all" {
			s.Warnf("the array is read as %s in %d dimensions; if that is wrong, transpose it or choose its columns", phrase.Counted(h.rows, "point"), h.cols)
		}
		return model.AxisColumns(h.cols, h.kind), h.cols, nil
	}
	for k := range h.cols {
		columns = append(columns, model.NewColumn("column"+strconv.Itoa(k+1), model.Other, h.kind))
	}
	for axis, col := range model.AxisColumns(len(chosen), h.kind) {
		columns[chosen[axis]] = col
	}
	return columns, len(chosen), nil
}

// findNormals takes three columns of unit vectors after x, y and z for normals.
func findNormals(columns []*model.Column, rows int) {
	if len(columns) < 6 || !columns[0].Kind.IsFloat() || slices.IndexFunc(columns, func(c *model.Column) bool { return c.Role == model.Other }) != 3 ||
		model.WithRole(columns[3:], model.Coordinate) != nil {
		return
	}
	field := model.NormalField{Parts: columns[3:6]}
	for row := range rows {
		if math.Abs(field.At(row).Length()-1) > 0.01 {
			return
		}
	}
	for k, part := range field.Parts {
		r := model.NormalRoles[columns[k].Axis]
		part.Name, part.Role = r.String(), r
	}
}

// half decodes a sign, five bits of exponent and ten of fraction.
func half(bits uint16) float64 {
	exponent, fraction, sign := int(bits>>10&31), float64(bits&1023), 1-2*float64(bits>>15)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}
