package emit

import "github.com/acpd-go/acpd/pointio/internal/model"

// Template is a file of text with holes where the numbers that move belong.
// All else in it, known or not, is written back as it came.
type Template struct {
	text  []byte
	holes []hole
}

type hole struct {
	at    int // in text
	kind  HoleKind
	index int32
}

type HoleKind uint8

const (
	PointHole     HoleKind = iota
	NormalHole             // an OBJ's vn
	ReferenceHole          // the number of a corner's normal
)

func (t *Template) Add(text []byte) { t.text = append(t.text, text...) }

func (t *Template) EndLine(rest []byte) { t.text = append(append(t.text, rest...), '\n') }

func (t *Template) AddHole(kind HoleKind, index int) {
	t.holes = append(t.holes, hole{len(t.text), kind, int32(index)})
}

func (p *Plan) AddTemplate(t *Template, fill func(out []byte, kind HoleKind, index int) []byte) {
	p.AddRows(len(t.holes)+1, 4, func(out []byte, i int) []byte {
		from := 0
		if i > 0 {
			from = t.holes[i-1].at
		}
		if i == len(t.holes) {
			return append(out, t.text[from:]...)
		}
		h := t.holes[i]
		return fill(append(out, t.text[from:h.at]...), h.kind, int(h.index))
	})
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
