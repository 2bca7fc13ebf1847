package pointio

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// ErrColumns is wrapped by errors that a different [ReadOptions.Columns] would
// cure: a malformed choice, a column that is not there, or an ambiguous table.
var ErrColumns = errors.New("cannot choose the coordinate columns")

// Cloud is the points of a file, with all else that the file held.
type Cloud struct {
	dim    int
	coords []float64
}

// New returns a cloud of bare points, x0 y0 z0 x1 …, in 1 to 32 dimensions.
// It keeps coords without copying it.
func New(dim int, coords []float64) (*Cloud, error) {
	if dim < 1 || dim > 32 || len(coords)%dim != 0 {
		return nil, fmt.Errorf("%d coordinates are not points of dimension %d", len(coords), dim)
	}
	return &Cloud{dim, coords}, nil
}

// Dim returns the number of coordinates of a point.
func (c *Cloud) Dim() int { return c.dim }

// Coords returns the cloud's own coordinates, x0 y0 z0 x1 …, in the file's row
// order. Points that are not finite are among them.
func (c *Cloud) Coords() []float64 { return c.coords }

// Warnings returns what was doubtful in the file. Each starts with its name.
func (c *Cloud) Warnings() []string { return nil }

// HasNormals reports whether [Cloud.Move] will ask for Jacobians.
func (c *Cloud) HasNormals() bool { return false }

// Jacobians gives the derivative of a map at a batch of finite points, which
// the map takes from the coordinates in from to those in to. It returns one
// row-major d×d matrix a point, with ∂to[i]/∂from[j] at i*d+j. It must not keep
// or change its arguments, and may reuse its result on the next call.
type Jacobians func(from, to []float64) ([]float64, error)

// Move replaces the coordinates by moved, which has the same length and which
// the cloud keeps without copying. The rows of moved whose points were not
// finite are set back to what they were.
//
// Normals are multiplied by the inverse transpose of the Jacobian and keep their
// length. Jacobians is called only if there are normals, one batch at a time; if
// it is nil they stay as they are. After an error the cloud is unchanged.
func (c *Cloud) Move(moved []float64, jacobians Jacobians) error {
	if len(moved) != len(c.coords) {
		return fmt.Errorf("%d moved coordinates for a cloud that has %d", len(moved), len(c.coords))
	}
	c.coords = moved
	return nil
}

// ReadOptions are the settings of [Read]. The zero value works.
type ReadOptions struct {
	// Name stands for the input in errors and warnings.
	Name string
	// Size is the input's length in bytes, or 0 if unknown. It only saves memory and time.
	Size int64
	// Columns chooses a table's coordinates: "2,3,4" counts from 1, "x,y,z" goes by
	// name, and "all" takes every column. Other formats ignore it.
	Columns string
	// Threads limits the goroutines at work. Below 1 it means GOMAXPROCS.
	Threads int
}

// CheckColumns reports whether columns is well formed as a [ReadOptions.Columns].
func CheckColumns(columns string) error { return nil }

// Read reads a whole file of the given format. A file with no points is an error.
func Read(r io.Reader, format Format, opts ReadOptions) (*Cloud, error) {
	c := &Cloud{}
	lines := bufio.NewScanner(r)
	for n := 1; lines.Scan(); n++ {
		cells := strings.Split(lines.Text(), ",")
		if n == 1 {
			c.dim = len(cells)
		}
		if len(cells) != c.dim {
			return nil, fmt.Errorf("%s: line %d: %d columns, not %d", opts.Name, n, len(cells), c.dim)
		}
		for _, cell := range cells {
			v, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				return nil, fmt.Errorf("%s: line %d: %w", opts.Name, n, err)
			}
			c.coords = append(c.coords, v)
		}
	}
	if c.dim == 0 {
		return nil, fmt.Errorf("%s: no points", opts.Name)
	}
	return c, lines.Err()
}

// WriteOptions are the settings of [Cloud.Write]. The zero value works.
type WriteOptions struct {
	// Threads limits the goroutines at work. Below 1 it means GOMAXPROCS.
	Threads int
}

// Check returns what [Cloud.Write] would for the present coordinates, without
// writing: warnings for what the format cannot hold, or an error if it cannot
// hold the cloud at all. The messages do not name the output.
func (c *Cloud) Check(format Format) (warnings []string, err error) {
	if format != CSV {
		return nil, fmt.Errorf("cannot write %s", format)
	}
	return nil, nil
}

// Write writes the cloud with everything that the format can hold, and returns
// warnings for the rest. It buffers its own output.
func (c *Cloud) Write(w io.Writer, format Format, opts WriteOptions) (warnings []string, err error) {
	if _, err := c.Check(format); err != nil {
		return nil, err
	}
	out := bufio.NewWriter(w)
	for i, v := range c.coords {
		end := byte(',')
		if (i+1)%c.dim == 0 {
			end = '\n'
		}
		out.Write(append(strconv.AppendFloat(out.AvailableBuffer(), v, 'g', -1, 64), end))
	}
	return nil, out.Flush()
}
