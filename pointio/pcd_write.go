package pointio

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

func (p *plan) planPCD() {
	var layout pcdLayout
	columns := p.points.columns
	if p.pcd != nil {
		layout = *p.pcd
	} else {
		layout = pcdLayout{pcdBinary, []string{"# .PCD v0.7"}, p.points.rows, 1, pcdUsualViewpoint}
		columns = p.carryToPCD()
	}
	points := &element{rows: p.points.rows, columns: p.fitAxes(columns)}
	if layout.encoding == pcdCompressed && int64(points.rows)*int64(rowSize(points.columns)) > maxCompressed/33*32 {
		layout.encoding = pcdBinary // LZF may add a byte to every 32
	}

	lines := append(slices.Clone(layout.comments), "VERSION 0.7")
	add := func(line string, entry func(*column) string) {
		entries := []string{line}
		for _, col := range points.columns {
			entries = append(entries, entry(col))
		}
		lines = append(lines, strings.Join(entries, " "))
	}
	add("FIELDS", func(c *column) string { return c.name })
	add("SIZE", func(c *column) string { return strconv.Itoa(c.kind.size()) })
	add("TYPE", func(c *column) string { return pcdTypes[c.kind] })
	add("COUNT", func(c *column) string { return strconv.Itoa(c.count) })
	p.addText(fmt.Sprintf("%s\nWIDTH %d\nHEIGHT %d\nVIEWPOINT %s\nPOINTS %d\nDATA %s\n",
		strings.Join(lines, "\n"), layout.width, layout.height, layout.viewpoint, points.rows, layout.encoding))

	switch layout.encoding {
	case pcdText:
		p.addTextRecords(points)
	case pcdBinary:
		p.addBinaryRecords(points, false)
	default:
		p.addRows(1, 1, func(out []byte, _ int) []byte { return p.appendCompressed(out, points) })
	}
}

func (p *plan) appendCompressed(out []byte, points *element) []byte {
	data := make([]byte, 0, points.rows*rowSize(points.columns)+8)
	for _, col := range points.columns {
		for row := range points.rows {
			data = p.appendBinary(data, col, row, false)
		}
	}
	start := len(out)
	out = compress(le.AppendUint64(out, 0), data)
	le.PutUint32(out[start:], uint32(len(out)-start-8))
	le.PutUint32(out[start+4:], uint32(len(data)))
	return out
}

// carryToPCD prefers single precision, the only one that PCL's point types load.
func (p *plan) carryToPCD() []*column {
	from := p.carry()
	p.loseFaces(from)
	var columns []*column
	for axis, col := range claim(&from.points, normalRoles...) {
		columns = append(columns, converted(col, f32).renamed("normal_"+axisName(axis, 3)))
	}
	if colours := claimColours(&from.points, true); colours != nil {
		if !colours.areBytes() {
			p.lost = append(p.lost, "the colours' levels beyond 256")
		}
		columns = append(columns, colours.packed())
	}
	columns = append(columns, p.singleValued(from.points)...)
	return append(axisColumns(p.dim, f32), withWordNames(columns, func(c *column) string { return c.name })...)
}
