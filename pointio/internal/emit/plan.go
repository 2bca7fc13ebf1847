// Package emit plans and prints a file, and names what its format cannot hold.
package emit

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/pointio/internal/model"
)

// Plan is a file that is ready to be written.
type Plan struct {
	*model.Contents
	Target      string
	sections    []section
	Lost        []string // what the target cannot hold
	Warnings    []string
	StatesFrame bool // the file says which frame it is in
}

// Print writes the file.
func (p *Plan) Print(w io.Writer, threads int) error {
	for _, s := range p.sections {
		if err := s.write(w, threads); err != nil {
			return err
		}
	}
	return nil
}

func (p *Plan) Warnf(format string, args ...any) {
	p.Warnings = append(p.Warnings, fmt.Sprintf(format, args...))
}

// section is rows that can be printed in any order.
type section struct {
	rows      int
	width     int // about how many values a row has
	appendRow func(out []byte, row int) []byte
}

func (p *Plan) AddRows(rows, width int, appendRow func(out []byte, row int) []byte) {
	p.sections = append(p.sections, section{rows, width, appendRow})
}

func (p *Plan) AddText(text string) {
	p.AddRows(1, 1, func(out []byte, _ int) []byte { return append(out, text...) })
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

// Restated returns comments that name the present frame wherever they named one.
func (p *Plan) Restated(comments []string) []string {
	comments = slices.Clone(comments)
	for i, comment := range comments {
		var had bool
		comments[i], had = p.Frame.Restate(comment)
		p.StatesFrame = p.StatesFrame || had
	}
	return comments
}

// OwesFrame reports whether there is a frame that the file does not state yet.
func (p *Plan) OwesFrame() bool { return p.Frame != model.Unstated && !p.StatesFrame }
