package pointio

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/acpd-go/acpd/internal/attach"
	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/vtkdata"
)

func init() {
	attach.Holds = func(format string, columns []attach.Column) bool { return Format(format).holds(columns) }
	attach.To = func(cloud attach.Cloud, format string, columns []attach.Column) ([]string, error) {
		return cloud.(*Cloud).attach(Format(format), columns)
	}
}

// holds asks the format's own writer, about one point.
func (f Format) holds(columns []attach.Column) bool {
	columns = slices.Clone(columns)
	for i, a := range columns {
		if a.Labels != nil {
			columns[i].Labels = []string{"text"}
		} else {
			columns[i].Numbers = make([]float64, a.Width)
			columns[i].Numbers[0] = 1
		}
	}
	c, _ := New(3, []float64{1, 2, 3}) // that is a point
	if _, err := c.attach(f, columns); err != nil {
		return true // no format's fault, and attach will say whose
	}
	p, err := c.plan(f)
	return err == nil && len(p.Lost) == 0
}

func (c *Cloud) attach(target Format, columns []attach.Column) (replaced []string, err error) {
	var added []*model.Column
	for _, a := range columns {
		added = append(added, newColumn(a))
	}
	model.AssignPointRoles(added, c.all.Dim)
	isReplaced := func(old *model.Column) bool {
		return slices.ContainsFunc(added, func(col *model.Column) bool { return replaces(col, old) })
	}
	for _, old := range c.attributes() {
		if isReplaced(old) && old.Role == model.Coordinate {
			return nil, fmt.Errorf("%q is the name of a coordinate", old.Name)
		} else if isReplaced(old) {
			replaced = append(replaced, old.Name)
		}
	}

	p := emit.Plan{Contents: &c.all}
	target, _ = target.plain()
	switch own, _ := Format(c.all.Format).plain(); {
	case both(own, target, VTK, VTP):
		vtkdata.Attach(&c.all, added, isReplaced)
	case both(own, target, PLY):
		added = emit.WithWordNames(p.SingleValued(added), func(col *model.Column) string { return col.Name })
	case both(own, target, CSV, TSV, TXT, XYZ, PTS, ASC):
		added = p.SingleValued(added)
	default:
		// The other layouts have no room for more, so the file is written as if from another format.
		c.all.Points.Columns = p.SharedColumns()
		c.all.Private = append(c.all.Private, p.Lost...)
		for i := 0; own == target && i < len(c.all.Private); i++ {
			c.all.Private[i] += " beside added columns"
		}
		c.all.Format, c.all.Layout = "", nil
	}
	c.all.Points.Columns = append(slices.DeleteFunc(c.all.Points.Columns, isReplaced), added...)
	return replaced, nil
}

func both(a, b Format, among ...Format) bool {
	return slices.Contains(among, a) && slices.Contains(among, b)
}

// replaces reports whether an old column is a new one, or a component of it.
func replaces(col, old *model.Column) bool {
	for k := 0; col.Count > 1 && k < col.Count; k++ {
		if strings.EqualFold(old.Name, col.Name+"_"+strconv.Itoa(k)) {
			return true
		}
	}
	return strings.EqualFold(old.Name, col.Name) || col.Role != model.Other && col.Role == old.Role
}

func newColumn(a attach.Column) *model.Column {
	if a.Labels != nil {
		col := &model.Column{Name: a.Name}
		for _, label := range a.Labels {
			col.Data = append(col.Data, label...)
			col.EndRow()
		}
		return col
	}
	kind := model.F64
	if a.Kind == attach.Colour {
		kind = model.U8
	} else if a.Kind == attach.Whole && !slices.ContainsFunc(a.Numbers, func(v float64) bool { return !model.I32.Holds(v) }) {
		kind = model.I32
	}
	col := model.NewColumn(a.Name, model.Other, kind)
	col.Count = a.Width
	for _, v := range a.Numbers {
		if a.Kind == attach.Colour && v > 0 {
			v = math.Round(255 * min(v, 1))
		} else if a.Kind == attach.Colour {
			v = 0
		}
		col.Add(v)
	}
	return col
}
