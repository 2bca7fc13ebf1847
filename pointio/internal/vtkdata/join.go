package vtkdata

import (
	"errors"
	"slices"

	"github.com/acpd-go/acpd/pointio/internal/model"
)

// Join returns the pieces of polygonal data as one.
func Join(pieces []*Dataset) (*Dataset, error) {
	first := pieces[0]
	if len(pieces) == 1 {
		return first, nil
	}
	alike := func(a, b *Array) bool {
		return a.Name == b.Name && a.Components == b.Components && a.Kind() == b.Kind() && a.parts[0].Stored == b.parts[0].Stored
	}
	for _, d := range pieces {
		if !alike(d.Points, first.Points) || !slices.EqualFunc(d.PointData, first.PointData, alike) || !slices.EqualFunc(d.CellData, first.CellData, alike) {
			return nil, errors.New("the pieces do not all have the same arrays")
		}
	}
	joined := NewPolyData()
	joined.Points, joined.PointData, joined.CellData = emptied(first.Points)[0], emptied(first.PointData...), emptied(first.CellData...)
	for _, d := range pieces {
		before := joined.Points.Tuples()
		d.eachCell(func(list, _ int, _ byte, points []int) {
			for i := range points {
				points[i] += before
			}
			addCell(joined.Cells[list], points...)
		})
		joined.Points.extend(d.Points, 0, d.Points.Tuples())
		for i, a := range d.PointData {
			joined.PointData[i].extend(a, 0, a.Tuples())
		}
	}
	done := make([]int, len(pieces))
	for list := range joined.Cells {
		for k, d := range pieces {
			lo := done[k]
			done[k] += len(d.Cells[list].Ends)
			for i, a := range d.CellData {
				joined.CellData[i].extend(a, lo, done[k])
			}
		}
	}
	return joined, nil
}

func emptied(arrays ...*Array) (empty []*Array) {
	for _, a := range arrays {
		copied, values := *a, *a.parts[0]
		values.Data, values.Ends = nil, nil
		copied.parts = []*model.Column{&values}
		empty = append(empty, &copied)
	}
	return empty
}

// extend appends b's tuples from lo up to hi.
func (a *Array) extend(b *Array, lo, hi int) {
	to, from := a.parts[0], b.parts[0]
	lo, hi = lo*a.Components, hi*a.Components
	if to.Kind != model.Chars {
		to.Data = append(to.Data, from.Data[lo*to.Stored.Size():hi*to.Stored.Size()]...)
		return
	}
	for i := lo; i < hi; i++ {
		to.Data = append(to.Data, from.Text(i)...)
		to.EndRow()
	}
}
