package pcd

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/records"
	"github.com/acpd-go/acpd/pointio/internal/scan"
)

// Write plans a file.
func Write(p *emit.Plan) error {
	var layout pcdLayout
	columns := p.Points.Columns
	if own, ok := p.Layout.(*pcdLayout); ok {
		layout = *own
	} else {
		layout = pcdLayout{encoding: pcdBinary, comments: []string{"# .PCD v0.7"}, width: p.Points.Rows, height: 1, viewpoint: pcdUsualViewpoint}
		columns = carryToPCD(p)
	}
	if p.Moved && layout.hasViewpoint {
		p.Warnf("VIEWPOINT is the one from before the points moved")
	}
	points := &model.Element{Rows: p.Points.Rows, Columns: p.FitAxes(columns)}
	isDouble := func(c *model.Column) bool { return c.Role == model.Coordinate && c.Kind == model.F64 }
	if slices.ContainsFunc(points.Columns, isDouble) && !slices.ContainsFunc(columns, isDouble) {
		p.Warnf("PCL cannot load a PCD in doubles, and gives zeros for its points; for PCL, subtract an offset from the coordinates first; other programs can take .las or .ply")
	}
	if layout.encoding == pcdCompressed && int64(points.Rows)*int64(records.RowSize(points.Columns)) > scan.MaxCompressed/33*32 {
		layout.encoding = pcdBinary // LZF may add a byte to every 32
	}

	lines := append(p.Restated(layout.comments), "VERSION 0.7")
	add := func(line string, entry func(*model.Column) string) {
		entries := []string{line}
		for _, col := range points.Columns {
			entries = append(entries, entry(col))
		}
		lines = append(lines, strings.Join(entries, " "))
	}
	add("FIELDS", func(c *model.Column) string { return c.Name })
	add("SIZE", func(c *model.Column) string { return strconv.Itoa(c.Kind.Size()) })
	add("TYPE", func(c *model.Column) string { return pcdTypes[c.Kind] })
	add("COUNT", func(c *model.Column) string { return strconv.Itoa(c.Count) })
	p.AddText(fmt.Sprintf("%s\nWIDTH %d\nHEIGHT %d\nVIEWPOINT %s\nPOINTS %d\nDATA %s\n",
		strings.Join(lines, "\n"), layout.width, layout.height, layout.viewpoint, points.Rows, layout.encoding))

	switch layout.encoding {
	case pcdText:
		records.AddText(p, points)
	case pcdBinary:
		records.AddBinary(p, points, false)
	default:
		p.AddRows(1, 1, func(out []byte, _ int) []byte { return appendCompressed(p, out, points) })
	}
	return nil
}

func appendCompressed(p *emit.Plan, out []byte, points *model.Element) []byte {
	data := make([]byte, 0, points.Rows*records.RowSize(points.Columns)+8)
	for _, col := range points.Columns {
		for row := range points.Rows {
			data = records.AppendBinary(p, data, col, row, false)
		}
	}
	start := len(out)
	out = compress(model.LE.AppendUint64(out, 0), data)
	model.LE.PutUint32(out[start:], uint32(len(out)-start-8))
	model.LE.PutUint32(out[start+4:], uint32(len(data)))
	return out
}

// carryToPCD prefers single precision, the only one that PCL's point types load.
func carryToPCD(p *emit.Plan) []*model.Column {
	from := p.Carry()
	p.LoseFaces(from)
	var columns []*model.Column
	for axis, col := range model.Claim(&from.Points, model.NormalRoles...) {
		columns = append(columns, model.Converted(col, model.F32).Renamed("normal_"+model.AxisName(axis, 3)))
	}
	if colours := model.ClaimColours(&from.Points, true); colours != nil {
		if !colours.AreBytes() {
			p.Lost = append(p.Lost, "the colours' levels beyond 256")
		}
		columns = append(columns, colours.Packed())
	}
	columns = append(columns, p.SingleValued(from.Points)...)
	return append(model.AxisColumns(p.Dim, model.F32), emit.WithWordNames(columns, func(c *model.Column) string { return c.Name })...)
}
