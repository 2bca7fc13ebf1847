package ply

import (
	"fmt"
	"slices"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/model"
)

// Other programs need x, y and z, so points of fewer dimensions get zeros for
// the rest, and a comment by which they are read again as they were.

func paddingComment(dim int) string { return fmt.Sprintf("comment %dD points, padded with zeros", dim) }

// padded returns the points' columns with zeros after the last coordinate.
func padded(p *emit.Plan, columns []*model.Column) []*model.Column {
	last := slices.IndexFunc(columns, func(c *model.Column) bool { return c.Role == model.Coordinate && c.Axis == p.Dim-1 })
	for axis := 2; axis >= p.Dim; axis-- {
		zeros := model.NewColumn(model.AxisName(axis, 3), model.Padding, columns[last].Kind)
		zeros.Data = make([]byte, p.Points.Rows*zeros.Kind.Size())
		columns = slices.Insert(slices.Clone(columns), last+1, zeros)
	}
	return columns
}

// dropPadding undoes padded, unless another program has since used the zeros.
func dropPadding(c *model.Contents, layout *plyLayout) {
	dim := 1
	for dim < c.Dim && !slices.Contains(layout.comments, paddingComment(dim)) {
		dim++
	}
	layout.comments = slices.DeleteFunc(layout.comments, func(line string) bool { return line == paddingComment(1) || line == paddingComment(2) })
	if dim == c.Dim {
		return
	}
	var coords []float64
	for i, v := range c.Coords {
		if i%c.Dim < dim {
			coords = append(coords, v)
		} else if v != 0 {
			return
		}
	}
	c.Dim, c.Coords = dim, coords
	c.Points.Columns = slices.DeleteFunc(c.Points.Columns, func(col *model.Column) bool { return col.Role == model.Coordinate && col.Axis >= dim })
	if model.WithRole(c.Points.Columns, model.NormalX) == nil {
		model.AssignRoles(c.Points.Columns, model.NormalRoles[:2])
	}
}
