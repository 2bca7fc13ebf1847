package pointio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/acpd-go/acpd/internal/num/parallel"
)

// WriteOptions are the settings of [Cloud.Write]. The zero value works.
type WriteOptions struct {
	// Threads limits the goroutines at work. Below 1 it means GOMAXPROCS.
	Threads int
}

// Check returns what [Cloud.Write] would for the present coordinates, without
// writing: warnings for what the format cannot hold, or an error if it cannot
// hold the cloud at all. The messages do not name the output.
func (c *Cloud) Check(format Format) (warnings []string, err error) {
	p, err := c.plan(format)
	if err != nil {
		return nil, err
	}
	return p.warnings, nil
}

// Write writes the cloud with everything that the format can hold, and returns
// warnings for the rest. It buffers its own output.
func (c *Cloud) Write(w io.Writer, format Format, opts WriteOptions) (warnings []string, err error) {
	p, err := c.plan(format)
	if err != nil {
		return nil, err
	}
	for _, s := range p.sections {
		if err := s.write(w, opts.Threads); err != nil {
			return nil, err
		}
	}
	return p.warnings, nil
}

// plan is a file that is ready to be written.
type plan struct {
	*Cloud
	target   Format
	sections []section
	lost     []string // what the target cannot hold
	warnings []string
}

func (c *Cloud) plan(format Format) (*plan, error) {
	p := &plan{Cloud: c, target: format}
	name := strings.ToUpper(string(format))
	var err error
	switch {
	case !format.known():
		err = fmt.Errorf("unknown format %q", string(format))
	case len(c.coords) == 0:
		err = errors.New("no points to write")
	case format.isTable():
		p.planTable()
	case c.dim > 3:
		err = fmt.Errorf("%s cannot hold points in %d dimensions; a table such as .csv can", name, c.dim)
	case format == PLY:
		p.planPLY()
	case format == PCD:
		p.planPCD()
	case format == OBJ:
		p.planOBJ()
	case format == OFF:
		p.planOFF()
	default:
		err = p.planSTL()
	}
	if len(p.lost) > 0 {
		p.warnf("%s cannot hold, and so leaves out, %s", name, listed(p.lost))
	}
	return p, err
}

func (p *plan) warnf(format string, args ...any) {
	p.warnings = append(p.warnings, fmt.Sprintf(format, args...))
}

// section is rows that can be printed in any order.
type section struct {
	rows      int
	width     int // about how many values a row has
	appendRow func(out []byte, row int) []byte
}

func (p *plan) addRows(rows, width int, appendRow func(out []byte, row int) []byte) {
	p.sections = append(p.sections, section{rows, width, appendRow})
}

func (p *plan) addText(text string) {
	p.addRows(1, 1, func(out []byte, _ int) []byte { return append(out, text...) })
}

// write prints blocks of rows in parallel, and writes them in order.
func (s section) write(w io.Writer, threads int) (err error) {
	const blockValues = 1 << 14
	size := max(1, blockValues/max(1, s.width))
	blocks := (s.rows + size - 1) / size
	buffers := make([][]byte, parallel.Slots(threads, blocks))
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	parallel.Fold(ctx, threads, blocks,
		func(slot, block int) {
			out := buffers[slot][:0]
			for row := block * size; row < min(s.rows, (block+1)*size); row++ {
				out = s.appendRow(out, row)
			}
			buffers[slot] = out
		},
		func(slot, _ int) {
			if err == nil {
				_, err = w.Write(buffers[slot])
			}
			if err != nil {
				stop()
			}
		})
	return err
}
