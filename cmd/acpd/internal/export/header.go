package export

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/acpd-go/acpd/linalg"
)

// maxHeader bounds what is read of an image, and so what a gzip bomb can cost.
const maxHeader = 4 << 20

// geometry is what a header says of its spatial axes, in LPS, before any check.
// Each axis has as many numbers as the origin.
type geometry struct {
	size, origin []float64
	axes         [][]float64
}

// ReadGrid returns the grid of an image with dim axes in space: NRRD, NIfTI-1 or
// 2, or MetaImage, gzipped or not. It reads only the header, and tells the format from that.
func ReadGrid(r io.Reader, dim int) (Grid, error) {
	buffered := bufio.NewReader(r)
	r = buffered
	if magic, _ := buffered.Peek(2); string(magic) == "\x1f\x8b" {
		var err error
		if r, err = gzip.NewReader(r); err != nil {
			return Grid{}, fmt.Errorf("damaged gzip file: %w", err)
		}
	}
	data, err := io.ReadAll(io.LimitReader(r, maxHeader))
	if err != nil {
		return Grid{}, err
	}
	var g geometry
	switch layout, order := niftiKind(data); {
	case bytes.HasPrefix(data, []byte("NRRD000")):
		g, err = parseNRRD(string(data))
	case layout != nil:
		g, err = layout.parse(data, order)
	case bytes.Contains(data[:min(len(data), 4096)], []byte("NDims")):
		g, err = parseMetaImage(string(data))
	default:
		err = errors.New("not an NRRD, NIfTI or MetaImage file")
	}
	if err != nil {
		return Grid{}, err
	}
	return g.grid(dim)
}

// grid keeps the first dim axes. Those after the third are time or the like, and
// a single slice in the x-y plane counts as 2D.
func (g geometry) grid(dim int) (Grid, error) {
	have := min(len(g.size), 3)
	if dim == 2 && have == 3 && g.size[2] == 1 {
		have = 2
	}
	if have != dim || len(g.origin) < dim {
		return Grid{}, fmt.Errorf("the image is %dD and the transform %dD", min(have, len(g.origin)), dim)
	}
	axes := linalg.NewMatrix(dim, dim)
	for k := range dim {
		copy(axes.Row(k), g.axes[k])
		if length(g.axes[k][dim:]) > 1e-6*length(axes.Row(k)) {
			return Grid{}, fmt.Errorf("the image's axes leave the %dD space of the transform", dim)
		}
	}
	return newGrid(g.size[:dim], g.origin[:dim], axes)
}

// alongAxes returns axes that follow those of space.
func alongAxes(spacing []float64) (axes [][]float64) {
	for k, step := range spacing {
		axes = append(axes, make([]float64, len(spacing)))
		axes[k][k] = step
	}
	return axes
}

// fields holds the lines of a text header. It keeps the first fault that it meets.
type fields struct {
	values map[string]string // by fieldKey
	err    error
}

func fieldKey(name string) string { return strings.ToLower(strings.Join(strings.Fields(name), "")) }

// readFields takes lines of the form "name separator value", up to the one that is last.
func readFields(text, separator string, last func(line string) bool) *fields {
	f := &fields{values: map[string]string{}}
	for rest := text; rest != ""; {
		var line string
		line, rest, _ = strings.Cut(rest, "\n")
		if line = strings.TrimSpace(line); last(line) {
			return f
		}
		// An NRRD's "key:=value" is the user's own, whatever the key.
		if name, value, ok := strings.Cut(line, separator); ok && !strings.HasPrefix(value, "=") {
			f.values[fieldKey(name)] = strings.TrimSpace(value)
		}
	}
	if len(text) == maxHeader {
		f.fail("the header does not end within %d MiB", maxHeader>>20)
	}
	return f
}

func (f *fields) fail(format string, args ...any) {
	if f.err == nil {
		f.err = fmt.Errorf(format, args...)
	}
}

func (f *fields) text(name string) string { return f.values[fieldKey(name)] }

// parse returns count numbers whatever the text holds.
func (f *fields) parse(name, text string, count int) []float64 {
	words := strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(" \t,()", r) })
	values := make([]float64, count)
	if len(words) != count {
		f.fail("%s has %d numbers, not %d", name, len(words), count)
		return values
	}
	for i, word := range words {
		var err error
		if values[i], err = strconv.ParseFloat(word, 64); err != nil {
			f.fail("%s: %.20q is not a number", name, word)
		}
	}
	return values
}

// numbers returns the values of the first of some synonyms that is there, or else the defaults.
func (f *fields) numbers(defaults []float64, names ...string) []float64 {
	for _, name := range names {
		if text := f.text(name); text != "" {
			return f.parse(name, text, len(defaults))
		}
	}
	return defaults
}

// sizes returns the length of each axis.
func (f *fields) sizes(countName, sizesName string) []float64 {
	const mostAxes = 16
	count, err := strconv.Atoi(f.text(countName))
	if err != nil || count < 1 || count > mostAxes {
		f.fail("%s is %.20q, not a number from 1 to %d", countName, f.text(countName), mostAxes)
		return nil
	}
	return f.parse(sizesName, f.text(sizesName), count)
}

func repeated[T int | float64](value T, count int) []T {
	values := make([]T, count)
	for i := range values {
		values[i] = value
	}
	return values
}

// parseMetaImage reads the header of an .mha or .mhd file, which is in LPS.
func parseMetaImage(text string) (g geometry, err error) {
	f := readFields(text, "=", func(line string) bool { return strings.HasPrefix(line, "ElementDataFile") })
	g.size = f.sizes("NDims", "DimSize")
	n := len(g.size)
	g.origin = f.numbers(make([]float64, n), "Offset", "Position", "Origin")
	directions := f.numbers(linalg.Identity(n).Data, "TransformMatrix", "Rotation", "Orientation")
	for k, step := range f.numbers(repeated(1.0, n), "ElementSpacing", "ElementSize") {
		axis := directions[k*n:][:n]
		for i := range axis {
			axis[i] *= step
		}
		g.axes = append(g.axes, axis)
	}
	return g, f.err
}
