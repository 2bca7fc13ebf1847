package pointio

import (
	"slices"
	"strconv"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/model"
)

// Attribute is a value that a file gives each of its points, in row order.
// Either Numbers or Labels is nil.
type Attribute struct {
	Name    string
	Numbers []float64 // NaN where a row has none
	Labels  []string  // empty where a row has none
}

// AttributeNames returns the names of what the points have besides coordinates.
// An array of several values a point counts as NAME_0, NAME_1 and so on.
func (c *Cloud) AttributeNames() (names []string) {
	for _, col := range c.attributes() {
		if col.Role != model.Coordinate {
			names = append(names, col.Name)
		}
	}
	return names
}

// Attribute returns a copy of the column with some name, in any case, or with
// some number, counted from 1 as a table's are. It reports false if there is none.
//
// Colours answer to red, green, blue and alpha whatever the file calls them,
// and run from 0 to 1 whatever its scale, so that two files agree.
func (c *Cloud) Attribute(name string) (Attribute, bool) {
	columns := c.attributes()
	col := findColumn(columns, name)
	if col == nil {
		return Attribute{}, false
	}
	value := col.Value
	switch {
	case col.Role == model.Coordinate:
		value = func(row int) float64 { return c.all.Point(row)[col.Axis] }
	case col.Kind == model.Chars:
		numbers := model.AsNumbers(col)
		if numbers == nil {
			labels := make([]string, c.all.Points.Rows)
			for row := range labels {
				labels[row] = string(col.Text(row))
			}
			return Attribute{Name: col.Name, Labels: labels}, true
		}
		value = numbers.Value
	case col.Role.IsColour():
		if colours := model.ClaimColours(&columns, true); colours != nil && slices.Contains(colours.Parts, col) {
			part := slices.Index(colours.Parts, col)
			value = func(row int) float64 { return colours.Level(row, part) }
		}
	}
	numbers := make([]float64, c.all.Points.Rows)
	for row := range numbers {
		numbers[row] = value(row)
	}
	return Attribute{Name: col.Name, Numbers: numbers}, true
}

func (c *Cloud) attributes() []*model.Column {
	p := emit.Plan{Contents: &c.all}
	return p.SingleValued(p.SharedColumns())
}

func findColumn(columns []*model.Column, name string) *model.Column {
	for _, matches := range []func(*model.Column) bool{
		func(c *model.Column) bool { return c.Name == name },
		func(c *model.Column) bool { return strings.EqualFold(c.Name, name) },
		func(c *model.Column) bool {
			return (c.Role.IsColour() || c.Role.IsNormal()) && strings.EqualFold(c.Role.String(), name)
		},
	} {
		if i := slices.IndexFunc(columns, matches); i >= 0 {
			return columns[i]
		}
	}
	if n, err := strconv.Atoi(name); err == nil && 1 <= n && n <= len(columns) {
		return columns[n-1]
	}
	return nil
}
