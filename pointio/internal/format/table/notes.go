package table

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
)

// note is a line of a table that is not a point.
type note struct {
	kind  noteKind
	text  string
	cells []string // of a title, if a separator other than blanks divides it
	row   int      // of a comment among the points, the one below it or beside it
}

type noteKind uint8

const (
	titleNote noteKind = iota
	commentNote
	remarkNote // a comment at the end of a row
	headerNote // the place of the header
	countNote  // the number of points, and then text
)

func newNote(kind noteKind, text []byte, row int) note {
	return note{kind: kind, text: strings.ReplaceAll(strings.TrimRight(string(text), " \t\n"), "\x00", "\uFFFD"), row: row}
}

// keepTop notes the lines above the first row of data.
func (t *tableShape) keepTop(rows []sampleRow, headerLine int) {
	count := -1
	for i, r := range rows {
		// Qhull gives the dimension, and then the count.
		if r.isCount() && (count < 0 || string(rows[count].cells[0]) == strconv.Itoa(len(t.columns))) {
			count = i
		}
	}
	for i, r := range rows {
		n := newNote(titleNote, r.text, 0)
		switch {
		case i == count:
			t.count, n = string(r.cells[0]), note{kind: countNote}
			if r.givesSize {
				n.text = string(r.cells[1])
			}
		case r.line == headerLine:
			n = note{kind: headerNote}
		case bytes.HasPrefix(r.text, []byte("sep=")):
			continue
		case r.comment:
			n.kind = commentNote
		case t.sep != blanks:
			for _, cell := range r.cells {
				n.cells = append(n.cells, string(cell))
			}
		}
		t.top = append(t.top, n)
	}
}

var coordinateSystem = regexp.MustCompile(`(?i)^(\s*#\s*CoordinateSystem\s*=\s*)(\w*)`)

// slicerFrames has the numbers that Slicer used before 4.11, and the names since.
var slicerFrames = map[string]model.Frame{"0": model.RAS, "RAS": model.RAS, "1": model.LPS, "LPS": model.LPS}

// findFrame takes the frame from the names of the coordinates, or else from a note.
func (t *tableReader) findFrame(layout *tableLayout) error {
	c := t.cloud
	for _, n := range slices.Concat(layout.top, layout.comments) {
		if match := coordinateSystem.FindStringSubmatch(n.text); match != nil {
			frame, ok := slicerFrames[strings.ToUpper(match[2])]
			if !ok && t.slicer != noSlicer {
				return fmt.Errorf("the CoordinateSystem is %s; only RAS (0) and LPS (1) can be read, not voxel indices", phrase.Excerpt(match[2]))
			}
			c.Frame = cmp.Or(c.Frame, frame)
		}
		c.NoteSpace(n.text)
	}
	if t.slicer == slicer3 {
		if c.Frame = cmp.Or(c.Frame, model.RAS); c.Frame == model.LPS && c.Format == fcsv {
			t.Warnf("read as LPS, as it says; but 3D Slicer takes it for RAS, since it has no line for its version")
		}
	}
	if axes, frame := conventionalAxes(t.names); frame != model.Unstated && slices.Equal(axes, t.axes) {
		if c.Frame != model.Unstated && c.Frame != frame {
			t.Warnf("a comment says %s, but the header %s; went by the header", c.Frame, frame)
		}
		c.Frame, layout.namesFrame = frame, true
	}
	return nil
}

// restate makes a note that names a frame name another.
func restate(text string, frame model.Frame) string {
	text, _ = frame.Restate(text)
	frame = cmp.Or(frame, model.LPS)
	if match := coordinateSystem.FindStringSubmatch(text); match != nil {
		if old, ok := slicerFrames[strings.ToUpper(match[2])]; ok && old != frame {
			return match[1] + string(frame) + text[len(match[0]):]
		}
	}
	return text
}
