package pointio

import (
	"cmp"
	"fmt"
	"io"
)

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

// Read reads a whole file of the given format. A file with no points is an error.
func Read(r io.Reader, format Format, opts ReadOptions) (*Cloud, error) {
	return newSource(r, opts).read(format)
}

func (s *source) read(format Format) (*Cloud, error) {
	name := cmp.Or(s.Name, "input")
	c := &Cloud{format: format, points: element{name: "vertex"}}
	err := s.readInto(c)
	if s.err != nil {
		err = s.err // the reader saw only an early end
	}
	if err == nil && len(c.coords) == 0 {
		err = errNoPoints
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	c.points.rows = len(c.coords) / c.dim
	c.findNormals(&c.points, nil)
	for _, warning := range s.warnings {
		c.warnings = append(c.warnings, name+": "+warning)
	}
	return c, nil
}

func (s *source) readInto(c *Cloud) error {
	if !c.format.known() {
		return fmt.Errorf("unknown format %q", string(c.format))
	}
	if len(s.peek(1)) == 0 {
		return fmt.Errorf("%w: the file is empty", errNoPoints)
	}
	switch c.format {
	case PLY:
		return readPLY(s, c)
	case PCD:
		return readPCD(s, c)
	case OBJ:
		return readOBJ(s, c)
	case OFF:
		return readOFF(s, c)
	case STL:
		return readSTL(s, c)
	}
	return readTable(s, c)
}
