package table

import (
	"slices"
	"strconv"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/scan"
)

// convention is what some program calls the coordinates: for each axis, the
// names that it may have, in lower case and without units or punctuation.
type convention struct {
	axes  []string
	frame model.Frame
}

var conventions = []convention{
	{[]string{"l", "p", "s"}, model.LPS},
	{[]string{"r", "a", "s"}, model.RAS},
	{axes: []string{"locationcenterx", "locationcentery", "locationcenterz"}}, // CellProfiler
	{axes: []string{"areashapecenterx", "areashapecentery", "areashapecenterz"}},
	{axes: []string{"centroidx xcentroid", "centroidy ycentroid", "centroidz zcentroid"}},
	{axes: []string{"centerx centrex xcenter xcentre", "centery centrey ycenter ycentre", "centerz centrez zcenter zcentre"}},
	{axes: []string{"xm", "ym", "zm"}}, // Fiji's centre of mass
	{axes: []string{"easting east", "northing north", "elevation elev height altitude alt up level rl h z"}},
	numbered("axis"),     // napari
	numbered("centroid"), // scikit-image
}

func numbered(prefix string) (c convention) {
	for axis := range scan.MaxDim {
		c.axes = append(c.axes, prefix+strconv.Itoa(axis))
	}
	return c
}

// conventionalAxes returns the columns that the first fitting convention names.
// It takes two names to be sure, and all three of a frame's letters.
func conventionalAxes(names []string) ([]int, model.Frame) {
	places := map[string][]int{}
	for j, name := range names {
		key := strings.Join(slices.DeleteFunc(model.NameWords(name), func(word string) bool { return slices.Contains(model.UnitWords, word) }), "")
		places[key] = append(places[key], j)
	}
	for _, c := range conventions {
		var axes []int
		for _, aliases := range c.axes {
			var found []int
			for _, alias := range strings.Fields(aliases) {
				if found == nil {
					found = places[alias]
				}
			}
			if len(found) != 1 {
				break
			}
			axes = append(axes, found[0])
		}
		if len(axes) >= 3 || len(axes) == 2 && c.frame == model.Unstated {
			return axes, c.frame
		}
	}
	return nil, model.Unstated
}

// namedAxes returns the columns named x, y and z, or x and y, or as some
// program names them, or else x.
func (t *tableShape) namedAxes() ([]int, error) {
	axes, err := t.letteredAxes()
	if err != nil || len(axes) > 1 {
		return axes, err
	}
	others, _ := conventionalAxes(t.names)
	if others != nil && !slices.ContainsFunc(others, func(j int) bool { return t.columns[j].isText() }) {
		return others, nil
	}
	return axes, nil
}

var (
	idWords      = strings.Fields("id index idx no nr num number row label class name point group frame slice specimen curve markup unnamed")
	measureWords = strings.Fields("area mean min max median stddev volume perimeter perim intensity count time weight scale")
)

func (t *tableShape) endsWithAny(column int, words []string) bool {
	if t.names == nil {
		return false
	}
	parts := model.NameWords(t.names[column])
	return len(parts) > 0 && slices.Contains(words, parts[len(parts)-1])
}

// looksLikeID reports whether a column has the name of something that tells rows apart.
func (t *tableShape) looksLikeID(column int) bool {
	if t.names == nil {
		return false
	}
	name := strings.ToLower(strings.TrimSpace(t.names[column]))
	return len(model.NameWords(name)) == 0 || t.endsWithAny(column, idWords) || strings.HasSuffix(name, "number") || strings.HasPrefix(name, "unnamed: ")
}

// isIndex reports whether a column surely numbers the rows: it is the unnamed
// first one of pandas and R, is named index, or is named like an id and rises
// through whole numbers.
func (t *tableShape) isIndex(column int) bool {
	if t.names == nil {
		return false
	}
	name, p := strings.ToLower(strings.TrimSpace(t.names[column])), t.columns[column]
	return column == 0 && name == "" || name == "index" || strings.HasPrefix(name, "unnamed: ") || t.looksLikeID(column) && p.rises()
}

// plausibleAxes returns the two or three neighbouring columns that remain of
// the numeric ones, once ids and measurements are left aside, or else nil.
func (t *tableShape) plausibleAxes() []int {
	axes := slices.DeleteFunc(numericColumns(t.columns), func(j int) bool { return t.looksLikeID(j) || t.endsWithAny(j, measureWords) })
	if len(axes) > 3 && t.columns[axes[0]].rises() {
		axes = axes[1:]
	}
	if len(axes) > 3 {
		axes = slices.DeleteFunc(axes, func(j int) bool { return t.columns[j].fractions == 0 })
	}
	if len(axes) < 2 || len(axes) > 3 || axes[len(axes)-1]-axes[0] >= len(axes) {
		return nil
	}
	return axes
}
