package table

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/number"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
	"github.com/acpd-go/acpd/pointio/internal/scan"
)

// ErrColumns is wrapped by errors that a different choice of columns would cure.
var ErrColumns = errors.New("cannot choose the coordinate columns")

// CheckColumns reports whether a choice of columns is well formed.
func CheckColumns(columns string) error {
	_, err := parseChoice(columns)
	return err
}

// choice is a parsed choice of columns: numbers and names, or the one word "all".
type choice []string

func parseChoice(columns string) (choice, error) {
	if columns == "" {
		return nil, nil
	}
	items := choice(strings.Split(columns, ","))
	if len(items) > scan.MaxDim {
		return nil, fmt.Errorf("%w: %d are more than the limit of %d", ErrColumns, len(items), scan.MaxDim)
	}
	for i := range items {
		items[i] = strings.TrimSpace(items[i])
		n, err := strconv.Atoi(items[i])
		switch {
		case items[i] == "":
			return nil, fmt.Errorf("%w: one is empty; give numbers such as 2,3,4, names such as x,y,z, or all", ErrColumns)
		case err == nil && n < 1:
			return nil, fmt.Errorf("%w: they are counted from 1", ErrColumns)
		case slices.Contains(items[:i], items[i]):
			return nil, fmt.Errorf("%w: %s is given twice", ErrColumns, phrase.Excerpt(items[i]))
		}
	}
	return items, nil
}

func (c choice) isAll() bool { return len(c) == 1 && strings.EqualFold(c[0], "all") }

// firstName returns a name that the header must have, or "".
func (c choice) firstName() string {
	for _, item := range c {
		if _, err := strconv.Atoi(item); err != nil && !c.isAll() {
			return item
		}
	}
	return ""
}

// chosen returns the columns that the user asked for.
func (t *tableShape) chosen(c choice) (axes []int, err error) {
	if c.isAll() {
		if len(t.columns) > scan.MaxDim {
			return nil, t.refuse("all %d are more than the limit of %d", len(t.columns), scan.MaxDim)
		}
		for j, p := range t.columns {
			if !p.numeric() && p.words > 0 {
				return nil, t.refuse("%s is not numeric", t.title(j))
			}
			axes = append(axes, j)
		}
		return axes, nil
	}
	for _, item := range c {
		j, err := t.find(item)
		switch {
		case err != nil:
			return nil, err
		case slices.Contains(axes, j):
			return nil, t.refuse("%s is given twice", t.title(j))
		case t.columns[j].numbers == 0 && t.columns[j].words > t.columns[j].numberLike:
			return nil, t.refuse("%s is not numeric", t.title(j))
		}
		axes = append(axes, j)
	}
	return axes, nil
}

// find returns the column that a number or a name stands for.
func (t *tableShape) find(item string) (int, error) {
	if n, err := strconv.Atoi(item); err == nil {
		if n > len(t.columns) {
			return 0, t.refuse("there is no column %d", n)
		}
		return n - 1, nil
	}
	found := t.matching(
		func(name string) bool { return name == item },
		func(name string) bool { return strings.EqualFold(name, item) },
		func(name string) bool { return slices.Equal(model.NameWords(name), model.NameWords(item)) },
		func(name string) bool {
			return len(item) == 1 && model.AxisOf(item) >= 0 && model.AxisOf(name) == model.AxisOf(item)
		},
	)
	switch len(found) {
	case 0:
		return 0, t.refuse("none is named %s", phrase.Excerpt(item))
	case 1:
		return found[0], nil
	}
	return 0, t.refuse("%d are named %s", len(found), phrase.Excerpt(item))
}

// matching returns the columns whose names pass the first test that any passes.
func (t *tableShape) matching(tests ...func(name string) bool) (found []int) {
	for i := 0; i < len(tests) && found == nil; i++ {
		for j, name := range t.names {
			if tests[i](name) {
				found = append(found, j)
			}
		}
	}
	return found
}

// namedAxes returns the columns named x, y and z, or x and y, or x.
func (t *tableShape) namedAxes() (axes []int, err error) {
	for axis := range 3 {
		found := t.matching(
			func(name string) bool { return strings.EqualFold(name, model.AxisName(axis, 3)) },
			func(name string) bool { return model.AxisOf(name) == axis && len(model.NameWords(name)) == 1 },
			func(name string) bool { return model.AxisOf(name) == axis },
		)
		switch {
		case len(found) > 1:
			return nil, t.refuse("%d are named %s", len(found), model.AxisName(axis, 3))
		case len(found) == 1 && axis > len(axes):
			return nil, nil
		}
		axes = append(axes, found...)
	}
	return axes, nil
}

// evident returns the coordinates of a table for which none were chosen.
func (t *tableShape) evident(format string) ([]int, error) {
	if axes, err := t.namedAxes(); len(axes) > 0 || err != nil {
		return axes, err
	}
	numeric := numericColumns(t.columns)
	switch {
	case len(numeric) == 0:
		return nil, t.refuse("none is numeric")
	case len(numeric) > 3 && !leadsWithCoords(format):
		return nil, t.refuse("%d are numeric, and they are not named x, y and z", len(numeric))
	}
	return numeric[:min(3, len(numeric))], nil
}

// speaksForItself reports whether the header, written as it is, leads to some
// columns without a choice.
func (t *tableShape) speaksForItself(axes []int) bool {
	isNumber := func(name string) bool { return number.KindOf([]byte(name)) == number.NumberCell }
	// Only the name x marks a row with a number as the header, or outweighs the
	// numbers that blanks would find in the labels beside a lone coordinate.
	weak := slices.ContainsFunc(t.names, isNumber) || len(axes) == 1 && len(t.columns) > 1
	if named, _ := t.namedAxes(); weak && named == nil {
		return false
	}
	found, _ := t.evident(csv)
	return t.names != nil && slices.Equal(found, axes) && !slices.ContainsFunc(axes, func(j int) bool {
		return number.KindOf([]byte(t.names[j])) != number.WordCell || number.StartsLikeNumber([]byte(t.names[j]))
	})
}

// refuse shows the columns and a choice that would work.
func (t *tableShape) refuse(format string, args ...any) error {
	const shown = 20
	var list strings.Builder
	for j, p := range t.columns[:min(shown, len(t.columns))] {
		fmt.Fprintf(&list, "\n  %s starts with %s", t.title(j), phrase.Excerpt(p.example))
	}
	if len(t.columns) > shown {
		fmt.Fprintf(&list, "\n  and %d more", len(t.columns)-shown)
	}
	numeric := numericColumns(t.columns)
	if len(numeric) > 3 && t.looksLikeID(numeric[0]) {
		numeric = numeric[1:]
	}
	var example []string
	for _, j := range numeric[:min(3, len(numeric))] {
		example = append(example, strconv.Itoa(j+1))
	}
	if example != nil {
		fmt.Fprintf(&list, "\nchoose them with -columns, for example -columns %s", strings.Join(example, ","))
	}
	if len(numericColumns(t.columns)) == len(t.columns) && 3 < len(t.columns) && len(t.columns) <= scan.MaxDim {
		fmt.Fprintf(&list, ", or -columns all for %d dimensions", len(t.columns))
	}
	return fmt.Errorf("%w: %s%s", ErrColumns, fmt.Sprintf(format, args...), list.String())
}

var idWords = strings.Fields("id index idx no nr num number row label class name point group")

func (t *tableShape) looksLikeID(column int) bool {
	if t.names == nil {
		example := t.columns[column].example
		return (example == "0" || example == "1") && !isCount([][]byte{[]byte(t.columns[len(t.columns)-1].example)})
	}
	parts := model.NameWords(t.names[column])
	return len(parts) == 0 || slices.Contains(idWords, parts[len(parts)-1])
}
