package vtkdata

import (
	"slices"

	"github.com/acpd-go/acpd/pointio/internal/model"
)

// Attach adds arrays to the point data of a file that VTK's readers filled, in
// place of those that they replace. Its cells and other arrays stay.
func Attach(c *model.Contents, added []*model.Column, isReplaced func(*model.Column) bool) {
	d := c.Layout.(interface{ dataset() *Dataset }).dataset()
	d.PointData = slices.DeleteFunc(d.PointData, func(a *Array) bool { return slices.ContainsFunc(a.parts, isReplaced) })
	added = slices.Clone(added)
	for _, a := range arraysOf(&added) {
		for _, old := range d.PointData {
			if a.Attribute != "" && old.Attribute == a.Attribute { // only one array can stand for it
				old.Attribute, old.IsColour = "", false
			}
		}
		d.PointData = append(d.PointData, a)
	}
}
