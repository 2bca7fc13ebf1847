package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
	"github.com/acpd-go/acpd/pointio/internal/scan"
)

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
		return nil, fmt.Errorf("%w: %d are more than the limit of %d", scan.ErrColumns, len(items), scan.MaxDim)
	}
	for i := range items {
		items[i] = strings.TrimSpace(items[i])
		n, err := strconv.Atoi(items[i])
		switch {
		case items[i] == "":
			return nil, fmt.Errorf("%w: one is empty; give numbers such as 2,3,4, names such as x,y,z, or all", scan.ErrColumns)
		case err == nil && n < 1:
			return nil, fmt.Errorf("%w: they are counted from 1", scan.ErrColumns)
		case slices.Contains(items[:i], items[i]):
			return nil, fmt.Errorf("%w: %s is given twice", scan.ErrColumns, phrase.Excerpt(items[i]))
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
		case t.columns[j].isText():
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

// letteredAxes returns the columns named x, y and z, or x and y, or x.
func (t *tableShape) letteredAxes() (axes []int, err error) {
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
	numeric := slices.DeleteFunc(numericColumns(t.columns), t.isIndex)
	switch {
	case len(numericColumns(t.columns)) == 0:
		return nil, t.refuse("none is numeric")
	case len(numeric) == 0:
		return nil, t.refuse("only an index is numeric")
	case len(numeric) > 3 && !leadsWithCoords(format):
		return nil, t.refuse("%d are numeric, and they are not named x, y and z", len(numeric))
	}
	return numeric[:min(3, len(numeric))], nil
}

// choose returns the coordinates, and whether the choice settled them. One that
// was made for another file gives way to this one's header, or if it does not fit.
func (t *tableShape) choose(wanted choice, format string, companion bool) (axes []int, obeyed bool, err error) {
	own, ownErr := t.evident(format)
	if wanted == nil {
		return own, false, ownErr
	}
	axes, err = t.chosen(wanted)
	if !companion || ownErr != nil {
		return axes, true, err
	}
	if err != nil {
		return own, false, nil
	}
	named, _ := t.namedAxes()
	// Two of x, y and z are the same view of both files.
	isView := len(axes) < len(named) && !slices.ContainsFunc(axes, func(j int) bool { return !slices.Contains(named, j) })
	if wanted.firstName() != "" || wanted.isAll() || len(named) < len(axes) || isView || slices.Equal(named, axes) {
		return axes, true, nil
	}
	t.doubts = append(t.doubts, "went by its header, not by columns "+strings.Join(wanted, ",")+", which were chosen for the sets")
	return named, true, nil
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
	var example []string
	for _, j := range t.plausibleAxes() {
		example = append(example, strconv.Itoa(j+1))
	}
	if len(numericColumns(t.columns)) > 0 {
		list.WriteString("\nchoose them with -columns")
	}
	if example != nil {
		fmt.Fprintf(&list, ", for example -columns %s", strings.Join(example, ","))
	}
	if len(numericColumns(t.columns)) == len(t.columns) && 3 < len(t.columns) && len(t.columns) <= scan.MaxDim && !t.looksLikeID(0) && !t.columns[0].rises() {
		fmt.Fprintf(&list, ", or -columns all for %d dimensions", len(t.columns))
	}
	return fmt.Errorf("%w: %s%s", scan.ErrColumns, fmt.Sprintf(format, args...), list.String())
}
