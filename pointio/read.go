package pointio

import (
	"cmp"
	"fmt"
	"io"

	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/scan"
)

// ReadOptions are the settings of [Read]. The zero value works.
type ReadOptions struct {
	// Name stands for the input in errors and warnings.
	Name string
	// Size is the input's length in bytes, or 0 if unknown. It only saves memory and time.
	Size int64
	// Columns chooses a table's coordinates: "2,3,4" counts from 1, "x,y,z" goes by
	// name, and "all" takes every column. NPY takes it too; other formats ignore it.
	Columns string
	// Companion says that Columns was chosen for another file, such as the set
	// that these landmarks belong to. A header that names the coordinates then
	// beats column numbers, and a table that lacks the columns is read without them.
	Companion bool
	// Threads limits the goroutines at work. Below 1 it means GOMAXPROCS.
	Threads int
}

// Read reads a whole file of the given format. A file with no points is an error.
func Read(r io.Reader, format Format, opts ReadOptions) (*Cloud, error) {
	inner, packed := format.plain()
	if !packed {
		return read(scan.NewSource(r, scan.Options(opts)), format)
	}
	name := cmp.Or(opts.Name, "input")
	unpacked, err := newUnpacker(r, opts.Size)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	opts.Size = 0
	cloud, err := read(scan.NewSource(unpacked, scan.Options(opts)), inner)
	// The checksum comes last. If it fails, that is the cause of any other error.
	if _, damage := io.Copy(io.Discard, unpacked); damage != nil {
		return nil, fmt.Errorf("%s: %w", name, damage)
	}
	return cloud, err
}

func read(s *scan.Source, format Format) (*Cloud, error) {
	name := cmp.Or(s.Name, "input")
	cloud := &Cloud{all: model.Contents{Format: string(format), Points: model.Element{Name: "vertex"}}}
	c := &cloud.all
	err := readInto(s, c)
	if s.Err != nil {
		err = s.Err // the reader saw only an early end
	}
	if err == nil && len(c.Coords) == 0 {
		err = scan.ErrNoPoints
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	c.Points.Rows = len(c.Coords) / c.Dim
	c.FindNormals(&c.Points, nil)
	for _, warning := range s.Warnings {
		cloud.warnings = append(cloud.warnings, name+": "+warning)
	}
	return cloud, nil
}

func readInto(s *scan.Source, c *model.Contents) error {
	codec, err := Format(c.Format).codec()
	if err != nil {
		return err
	}
	if len(s.Peek(1)) == 0 {
		return fmt.Errorf("%w: the file is empty", scan.ErrNoPoints)
	}
	return codec.read(s, c)
}
