// Package landmark is what the formats that give each point a name have in common.
package landmark

import (
	"slices"
	"strconv"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/model"
)

// Point is one landmark.
type Point struct {
	Position                     model.Vector // zeros if it is not placed
	ID, Label, Description, Node string
	Placed                       bool
	Selected, Visible, Locked    bool
}

// Points is the landmarks of a file that is being written.
type Points struct {
	*emit.Plan
	id, label, description, node, selected, visible, locked *model.Column
}

// Detail is how much of a [Point] a format holds.
type Detail uint8

const (
	Labels     Detail = iota // the position and the label
	Everything               // as in 3D Slicer
)

// Carry finds the columns that a format can hold, and counts the rest as lost.
func Carry(p *emit.Plan, detail Detail) *Points {
	from := p.CarryWithText()
	claim := func(col *model.Column) *model.Column {
		from.Points = slices.DeleteFunc(from.Points, func(c *model.Column) bool { return c == col })
		return col
	}
	named := func(names ...string) *model.Column { return claim(model.Named(from.Points, names...)) }
	l := &Points{Plan: p, label: named("label", "name")}
	if detail == Everything {
		l.description, l.node = named("desc", "description"), named("associatednodeid")
		l.selected, l.visible, l.locked = named("sel", "selected"), named("vis", "visible"), named("lock", "locked")
	}
	if i := slices.IndexFunc(from.Points, isWords); l.label == nil && i >= 0 {
		l.label = claim(from.Points[i])
	}
	if l.label == nil {
		l.label = named("id")
	} else if detail == Everything {
		l.id = named("id")
	}
	from.Points = slices.DeleteFunc(from.Points, l.saysNothing)
	p.LoseFaces(from)
	p.LoseColumns("the points' ", from.Points)
	p.WarnOfPadding()
	return l
}

func isWords(col *model.Column) bool {
	return col.Role == model.Other && col.Kind == model.Chars && len(col.Data) > 0 && model.AsNumbers(col) == nil && !strings.EqualFold(col.Name, "id")
}

// unused has the values that Slicer gives to columns that nobody has set.
var unused = map[string]string{"ow": "0", "ox": "0", "oy": "0", "oz": "1", "autoCreated": "0", "vis": "1", "sel": "1", "lock": "0"}

// saysNothing reports whether a column can be left out without a word.
func (l *Points) saysNothing(col *model.Column) bool {
	if col.Kind != model.Chars {
		return false
	}
	for row := range l.Points.Rows {
		if cell := col.Text(row); len(cell) > 0 && string(cell) != unused[col.Name] {
			return false
		}
	}
	return true
}

// At returns the landmark of a row. Without a label or an id, it gets its number.
func (l *Points) At(row int) Point {
	text := func(col *model.Column, otherwise string) string {
		if col == nil {
			return otherwise
		}
		return col.Cell(row)
	}
	flag := func(col *model.Column, otherwise bool) bool {
		if v, err := strconv.ParseBool(text(col, "")); err == nil {
			return v
		}
		return otherwise
	}
	place := strconv.Itoa(row + 1)
	point := Point{
		ID: text(l.id, place), Label: text(l.label, place), Description: text(l.description, ""), Node: text(l.node, ""),
		Placed: model.Finite(l.Point(row)), Selected: flag(l.selected, true), Visible: flag(l.visible, true), Locked: flag(l.locked, false),
	}
	if point.Placed {
		copy(point.Position[:], l.Point(row))
	}
	return point
}
