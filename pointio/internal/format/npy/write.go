package npy

import (
	"fmt"
	"slices"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/records"
)

// Write plans a file.
func Write(p *emit.Plan) error {
	var l layout
	columns := model.AxisColumns(p.Dim, model.F64)
	if own, ok := p.Layout.(*layout); ok {
		l, columns = *own, fitted(p)
	} else {
		from := p.Carry()
		p.LoseFaces(from)
		from.Faces = nil
		p.LoseRest(from)
	}
	p.AddText(l.header(columns[0].Kind, p.Points.Rows, len(columns)))
	if !l.fortran {
		records.AddBinary(p, &model.Element{Rows: p.Points.Rows, Columns: columns}, l.bigEndian)
		return nil
	}
	for k := range columns {
		records.AddBinary(p, &model.Element{Rows: p.Points.Rows, Columns: columns[k : k+1]}, l.bigEndian)
	}
	return nil
}

// fitted returns the columns in one type that can hold them all.
func fitted(p *emit.Plan) []*model.Column {
	const spatial = 3 // FitAxes measures no more
	columns := slices.Clone(p.Points.Columns)
	kind := columns[0].Kind
	if p.Dim <= spatial {
		if !slices.Equal(p.FitAxes(columns), columns) {
			kind = model.F64
		}
	} else if p.Moved {
		kind = model.F64
	}
	for k, col := range columns {
		columns[k] = col.Renamed(col.Name)
		columns[k].Kind = kind
	}
	return columns
}

func (l layout) header(kind model.Scalar, rows, cols int) string {
	order, fortran, shape := "<", "False", fmt.Sprintf("%d, %d", rows, cols)
	if kind.Size() == 1 {
		order = "|"
	} else if l.bigEndian {
		order = ">"
	}
	if l.fortran {
		fortran = "True"
	}
	if l.flat {
		shape = fmt.Sprintf("%d,", rows)
	}
	text := fmt.Sprintf("{'descr': '%s%s', 'fortran_order': %s, 'shape': (%s), }", order, typeCodes[kind], fortran, shape)
	const before, alignment = len(magic) + 4, 64
	text += strings.Repeat(" ", alignment-1-(before+len(text))%alignment) + "\n"
	return string(model.LE.AppendUint16([]byte(magic+"\x01\x00"), uint16(len(text)))) + text
}
