package las

import (
	"math"
	"slices"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/model"
)

// carry lays another format's cloud out as LAS 1.4, of point format 6 or, with
// colours, 7. Columns go to the fields of their names, or else to extra ones. The
// layout's points are one blank point.
func carry(p *emit.Plan, count int) *layout {
	from := p.Carry()
	p.LoseFaces(from)
	p.WarnOfPadding()
	from.Points, from.Faces = p.SingleValued(from.Points), nil
	format := 6
	if colours := model.ClaimColours(&from.Points, false); colours != nil {
		format, from.Points = 7, append(sixteenBits(colours), from.Points...)
	}
	l, free := &layout{size: pointSizes[format]}, standardFields(format)
	var others []*model.Column
	for _, col := range from.Points {
		if i := slices.IndexFunc(free, func(f field) bool { return strings.EqualFold(f.name, col.Name) && col.All(f.holds) }); i >= 0 {
			l.live, free = append(l.live, liveField{free[i], col}), slices.Delete(free, i, i+1)
		} else {
			others = append(others, col)
		}
	}
	const mostExtra = math.MaxUint16 / descriptionSize
	others, from.Points = others[:min(len(others), mostExtra)], others[min(len(others), mostExtra):]
	p.LoseRest(from)
	descriptions := l.addExtra(others, standardFields(format))

	l.points = make([]byte, l.size)
	l.points[14] = 1<<4 | 1 // the first return of one
	l.head = newHead(format, l.size, count, descriptions)
	l.countReturns(p)
	return l
}

func sixteenBits(colours *model.Palette) (parts []*model.Column) {
	for k, r := range model.RGBRoles {
		col := model.NewColumn(r.String(), r, model.U16)
		for row := range colours.Parts[k].Values() {
			if level := colours.Level(row, k); level > 0 {
				col.Add(math.Round(math.MaxUint16 * min(level, 1)))
			} else {
				col.Add(0)
			}
		}
		parts = append(parts, col)
	}
	return parts
}

// addExtra gives each column an extra field, and returns their descriptions.
func (l *layout) addExtra(columns []*model.Column, standard []field) (descriptions []byte) {
	const longestName = 26 // of 32 bytes, with room for a number
	for _, col := range emit.WithWordNames(columns, func(col *model.Column) string {
		if slices.ContainsFunc(standard, func(f field) bool { return strings.EqualFold(f.name, col.Name) }) {
			return col.Name + "_value"
		}
		return strings.ToValidUTF8(col.Name[:min(len(col.Name), longestName)], "")
	}) {
		var d [descriptionSize]byte
		d[2] = byte(1 + slices.Index(extraKinds, col.Kind))
		copy(d[4:36], col.Name)
		descriptions = append(descriptions, d[:]...)
		l.live = append(l.live, liveField{field{at: l.size, kind: col.Kind}, col})
		l.size += col.Kind.Size()
	}
	return descriptions
}

func newHead(format, pointSize, count int, descriptions []byte) []byte {
	h := make([]byte, headerSize)
	copy(h, "LASF")
	copy(h[systemAt:], "OTHER")
	copy(h[softwareAt:], "acpd")
	h[encodingAt], h[versionAt], h[versionAt+1], h[formatAt] = wellKnownText, 1, 4, byte(format)
	le.PutUint16(h[headerSizeAt:], headerSize)
	le.PutUint16(h[pointSizeAt:], uint16(pointSize))
	le.PutUint64(h[countAt:], uint64(count))
	if descriptions != nil {
		h[recordCountAt] = 1
		h = appendRecord(h, model.Record{User: specUser, ID: extraBytesID, Data: string(descriptions)})
	}
	le.PutUint32(h[dataAt:], uint32(len(h)))
	return h
}

// countReturns fills in how many points are first returns, second returns, and so on.
func (l *layout) countReturns(p *emit.Plan) {
	var counts [16]uint64
	given := slices.IndexFunc(l.live, func(f liveField) bool { return f.name == "return_number" })
	for row := range p.Points.Rows {
		number := 1
		if given >= 0 {
			number = l.live[given].values.Index(row)
		}
		if model.Finite(p.Point(row)) {
			counts[number]++
		}
	}
	for i, n := range counts[1:] {
		le.PutUint64(l.head[returnsAt+8*i:], n)
	}
}
