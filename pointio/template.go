package pointio

// template is a file of text with holes where the numbers that move belong.
// All else in it, known or not, is written back as it came.
type template struct {
	text  []byte
	holes []hole
}

type hole struct {
	at    int // in text
	kind  holeKind
	index int32
}

type holeKind uint8

const (
	pointHole     holeKind = iota
	normalHole             // an OBJ's vn
	referenceHole          // the number of a corner's normal
)

func (t *template) add(text []byte) { t.text = append(t.text, text...) }

func (t *template) endLine(rest []byte) { t.text = append(append(t.text, rest...), '\n') }

func (t *template) addHole(kind holeKind, index int) {
	t.holes = append(t.holes, hole{len(t.text), kind, int32(index)})
}

func (p *plan) addTemplate(t *template, fill func(out []byte, kind holeKind, index int) []byte) {
	p.addRows(len(t.holes)+1, 4, func(out []byte, i int) []byte {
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

// appendValues appends what some columns have in a row, each after a space.
func appendValues(out []byte, columns []*column, row int) []byte {
	for _, col := range columns {
		out = col.stored.format(append(out, ' '), col.bytes(row))
	}
	return out
}

// dropByte removes out[at], such as the space before the first number of a line.
func dropByte(out []byte, at int) []byte { return append(out[:at], out[at+1:]...) }

func newNormalColumns() []*column {
	return []*column{newDecimals(normalX), newDecimals(normalY), newDecimals(normalZ)}
}

func addValues(columns []*column, values []float64) {
	for k, col := range columns {
		col.add(values[k])
	}
}
