package main

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/linalg"
)

const (
	// maxTransformBytes is thousands of times the size of a usual transform.
	maxTransformBytes = 256 << 20
	// maxMatrixBytes is ample for a matrix of 32 dimensions.
	maxMatrixBytes = 1 << 20
)

const transformHelp = "a transform saved by \"acpd register -transform\", or a\n4x4 matrix as text"

// savedTransform is what a transform's file holds.
type savedTransform struct {
	*acpd.Transform
	// A matrix states no frames, and works on each file's own numbers.
	matrix linalg.Matrix // homogeneous, or empty if the file is JSON
}

// readTransform reads our own JSON, or a homogeneous matrix as text.
func (j *job) readTransform(f *file) (saved savedTransform, err error) {
	r, size, err := j.open(f)
	if err != nil {
		return saved, err
	}
	defer r.Close()
	text, err := unpacked(r)
	if err != nil {
		return saved, f.failed(err)
	}
	var data bytes.Buffer
	if size <= maxTransformBytes {
		data.Grow(int(size) + bytes.MinRead)
		if _, err = data.ReadFrom(io.LimitReader(text, maxTransformBytes+1)); err != nil {
			return saved, f.failed(err)
		}
	}
	if max(size, int64(data.Len())) > maxTransformBytes {
		return saved, fmt.Errorf("%v: too large for a transform: over %d MiB", f, maxTransformBytes>>20)
	}
	if content := bytes.TrimLeft(data.Bytes(), "\ufeff \t\r\n"); len(content) > 0 && strings.IndexByte("#+-.0123456789", content[0]) >= 0 {
		saved.matrix, err = parseMatrix(content)
		if err == nil {
			saved.Transform, err = upperLeft(saved.matrix, saved.matrix.Rows-1).Transform()
		}
	} else {
		saved.Transform = new(acpd.Transform)
		err = saved.UnmarshalJSON(data.Bytes())
	}
	if err != nil {
		return saved, f.failed(err)
	}
	return saved, nil
}

// parseMatrix reads a row from each line, with spaces or commas between the numbers and # before a comment.
func parseMatrix(text []byte) (m linalg.Matrix, err error) {
	if len(text) > maxMatrixBytes {
		return m, fmt.Errorf("neither a saved transform nor a matrix, which takes under %d MiB", maxMatrixBytes>>20)
	}
	for i, line := range strings.Split(string(text), "\n") {
		line, _, _ = strings.Cut(line, "#")
		cells := strings.Fields(strings.ReplaceAll(line, ",", " "))
		if len(cells) == 0 {
			continue
		}
		for _, cell := range cells {
			v, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				return m, fmt.Errorf("line %d of the matrix: %.20q is not a number", i+1, cell)
			}
			m.Data = append(m.Data, v)
		}
		if m.Rows > 0 && len(cells) != m.Cols {
			return m, fmt.Errorf("line %d of the matrix has %s, and those before it %d", i+1, counted(len(cells), "number"), m.Cols)
		}
		m.Rows, m.Cols = m.Rows+1, len(cells)
	}
	if m.Rows != m.Cols || m.Rows < 2 {
		return m, fmt.Errorf("neither a saved transform nor a square matrix such as a 4x4: it has %s of %s", counted(m.Rows, "row"), counted(m.Cols, "number"))
	}
	if last := m.Rows - 1; !keeps(m, last) {
		return m, fmt.Errorf("the matrix's last row is not %s1; the translation belongs in its last column", strings.Repeat("0 ", last))
	}
	return m, nil
}

// keeps reports whether a matrix leaves a coordinate as it is.
func keeps(m linalg.Matrix, axis int) bool {
	unit := make([]float64, m.Cols)
	unit[axis] = 1
	return slices.Equal(m.Row(axis), unit)
}

// upperLeft returns what a homogeneous matrix does to the first few coordinates.
func upperLeft(m linalg.Matrix, dim int) acpd.Affine {
	a := acpd.Affine{Scale: 1}
	for i := range dim {
		a.Matrix, a.Translation = append(a.Matrix, m.Row(i)[:dim]...), append(a.Translation, m.At(i, m.Cols-1))
	}
	return a
}

// forPoints returns the transform for the points of a file. A matrix serves fewer
// dimensions than it has if it leaves the others alone, as those of export do.
func (s savedTransform) forPoints(dim int, points, saved *file) (*acpd.Transform, error) {
	kept := s.Dim()
	for s.matrix.Rows > 0 && kept > dim && keeps(s.matrix, kept-1) {
		kept--
	}
	switch {
	case kept != dim:
		return nil, fmt.Errorf("dimensions differ: %d in %v, %d in %v", dim, points, s.Dim(), saved)
	case kept < s.Dim():
		return upperLeft(s.matrix, dim).Transform()
	}
	return s.Transform, nil
}
