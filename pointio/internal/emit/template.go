package emit

import (
	"bytes"
	"slices"

	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/scan"
)

// Template is a file of text with holes where the numbers that move belong.
// All else in it, known or not, is written back as it came.
type Template struct {
	text        []byte
	holes       []hole
	StatesFrame bool
}

type hole struct {
	at    int // in text
	kind  HoleKind
	index int32
}

type HoleKind uint8

const (
	PointHole      HoleKind = iota
	NormalHole              // an OBJ's vn
	ReferenceHole           // the number of a corner's normal
	CoordinateHole          // one coordinate, by its place among all
	FieldHole               // a value that the format keeps a list of
	frameHole               // a comment's SPACE=
)

// Grow makes room for n more bytes of text.
func (t *Template) Grow(n int) { t.text = slices.Grow(t.text, n) }

func (t *Template) Add(text []byte) { t.text = append(t.text, text...) }

func (t *Template) EndLine(rest []byte) { t.text = append(append(t.text, rest...), '\n') }

func (t *Template) AddHole(kind HoleKind, index int) {
	t.holes = append(t.holes, hole{len(t.text), kind, int32(index)})
}

// AddComment adds a line, and takes the frame from it if it states one.
func (t *Template) AddComment(c *model.Contents, line []byte) {
	for {
		before, after, found := model.CutSpace(line)
		if !found {
			t.EndLine(line)
			return
		}
		c.NoteSpace(string(line[len(before) : len(line)-len(after)]))
		t.Add(before)
		t.AddHole(frameHole, 0)
		t.StatesFrame, line = true, after
	}
}

// AddTemplate plans the text with its holes filled. After a mirror, each line
// goes through reverse, which winds the faces the other way in place.
func (p *Plan) AddTemplate(t *Template, fill func(out []byte, kind HoleKind, index int) []byte, reverse func(line []byte)) {
	p.StatesFrame = p.StatesFrame || t.StatesFrame
	piece := func(out []byte, i int) []byte {
		from := 0
		if i > 0 {
			from = t.holes[i-1].at
		}
		if i == len(t.holes) {
			return append(out, t.text[from:]...)
		}
		h := t.holes[i]
		if out = append(out, t.text[from:h.at]...); h.kind == frameHole {
			return append(out, p.Frame.Space()...)
		}
		return fill(out, h.kind, int(h.index))
	}
	if !p.Mirrored {
		p.AddRows(len(t.holes)+1, 4, piece)
		return
	}
	p.AddRows(1, 1, func(out []byte, _ int) []byte {
		start := len(out)
		for i := range len(t.holes) + 1 {
			out = piece(out, i)
		}
		for rest := out[start:]; len(rest) > 0; {
			var line []byte
			line, rest, _ = bytes.Cut(rest, []byte{'\n'})
			code, _, _ := bytes.Cut(line, []byte{'#'})
			reverse(code)
		}
		return out
	})
}

// ReverseWords turns round the order of the first n words of text, in place.
func ReverseWords(text scan.Words, n int) {
	rest, start, end := text, 0, 0
	for i := range n {
		word := rest.Next()
		if len(word) == 0 {
			break
		}
		slices.Reverse(word)
		if end = len(text) - len(rest); i == 0 {
			start = end - len(word)
		}
	}
	slices.Reverse(text[start:end])
}

// AppendValues appends what some columns have in a row, each after a space.
func AppendValues(out []byte, columns []*model.Column, row int) []byte {
	for _, col := range columns {
		out = col.Stored.Format(append(out, ' '), col.Bytes(row))
	}
	return out
}

// DropByte removes out[at], such as the space before the first number of a line.
func DropByte(out []byte, at int) []byte { return append(out[:at], out[at+1:]...) }
