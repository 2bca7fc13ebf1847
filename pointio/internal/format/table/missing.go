package table

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"sort"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/number"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
)

// dropFooter removes the empty rows and the summary at the end of a table.
func (t *tableReader) dropFooter() {
	t.dropEmptyEnd()
	for _, col := range t.texts {
		if rows := t.summaryRows(col); 0 < rows && rows < t.rows() {
			t.Warnf("left out the last %s, from %s on, as a summary of the others", phrase.Counted(rows, "row"), phrase.Excerpt(col.Text(t.rows()-rows)))
			t.truncate(t.rows() - rows)
			t.dropEmptyEnd()
			break
		}
	}
	if len(t.empty) > 0 {
		t.Warnf("took %s of empty cells for missing points, which keep their places; the first is row %d, counted from 0", phrase.Counted(len(t.empty), "row"), t.empty[0])
	}
}

func (t *tableReader) dropEmptyEnd() {
	for len(t.empty) > 0 && t.empty[len(t.empty)-1] == t.rows()-1 {
		t.truncate(t.rows() - 1)
	}
}

func (t *tableReader) truncate(rows int) {
	t.cloud.Coords = t.cloud.Coords[:rows*t.cloud.Dim]
	t.empty = t.empty[:sort.SearchInts(t.empty, rows)]
	for _, col := range t.texts {
		end, _ := col.Span(rows)
		col.Data, col.Ends = col.Data[:end], col.Ends[:rows]
	}
}

var (
	averageWords = strings.Fields("mean average median sd std stdev stddev")
	extremeWords = strings.Fields("min max minimum maximum count sum total totals 25% 50% 75%")
)

// summaryRows returns how many rows at the end are labelled as statistics. One
// such label, or just Min and Max, may as well be the names of points, unless
// the numbers bear it out.
func (t *tableReader) summaryRows(labels *model.Column) (rows int) {
	sure := false
	for ; rows < len(labels.Ends); rows++ {
		label := strings.ToLower(strings.TrimRight(string(labels.Text(len(labels.Ends)-1-rows)), ":"))
		if slices.Contains(averageWords, label) {
			sure = true
		} else if !slices.Contains(extremeWords, label) {
			break
		}
	}
	if sure && rows > 1 || rows == 1 && t.endsWithSumOrMean() {
		return rows
	}
	return 0
}

// endsWithSumOrMean reports whether the last row is that of two or more others.
func (t *tableReader) endsWithSumOrMean() bool {
	last := t.rows() - 1
	for axis, stated := range t.cloud.Point(last) {
		var n, sum, size float64
		for row := range last {
			if v := t.cloud.Point(row)[axis]; !math.IsNaN(v) {
				n, sum, size = n+1, sum+v, size+math.Abs(v)
			}
		}
		slack := 1e-3 * size / n // it may be rounded
		if n < 2 || !(math.Abs(stated-sum) <= slack || math.Abs(stated-sum/n) <= slack) {
			return false
		}
	}
	return true
}

// bigWarpStatus is the name that BigWarp's second column gets when a header is added.
const bigWarpStatus = "bigwarp_active"

// findStatus returns the column that tells which landmarks are placed, and the
// values that say that one is not. A column that is merely named "active" is
// the user's own, and means nothing here.
func (t *tableReader) findStatus() (status *model.Column, unplaced []string) {
	named := func(name string) *model.Column { return model.Named(t.texts, name) }
	_, frame := conventionalAxes(t.names)
	switch {
	case named(bigWarpStatus) != nil:
		return named(bigWarpStatus), []string{"false"}
	case named(slicerStatus) != nil:
		return named(slicerStatus), []string{"0", "1", "3", "undefined", "preview", "missing"}
	case named("defined") != nil && (frame != model.Unstated || named("selected") != nil && named("visible") != nil):
		return named("defined"), []string{"0", "false"}
	}
	return nil, nil
}

// isBigWarp knows rows of a name, true or false, and two points, with no header.
func (t *tableReader) isBigWarp() bool {
	if t.names != nil || len(t.columns) != 6 && len(t.columns) != 8 || len(t.extras) < 2 || t.extras[1] != 1 {
		return false
	}
	for row := range t.rows() {
		if flag := t.texts[1].Text(row); len(flag) > 0 && !bytes.EqualFold(flag, []byte("true")) && !bytes.EqualFold(flag, []byte("false")) {
			return false
		}
	}
	return t.columns[1].words > 0 && !slices.ContainsFunc(t.columns[2:], profile.isText)
}

// hideUnplaced makes missing points of the rows that are marked so, and keeps
// their numbers for writing.
func (t *tableReader) hideUnplaced(layout *tableLayout) {
	if layout.bigWarp = t.isBigWarp(); layout.bigWarp {
		t.texts[1].Name = bigWarpStatus
	}
	if layout.editor = t.isFromEditor(); layout.editor {
		for row := range t.rows() {
			if point := t.cloud.Point(row); slices.Equal(point, editorMissing) {
				hide(point)
			}
		}
	}
	status, unplaced := t.findStatus()
	if status == nil {
		return
	}
	status.Role, layout.unplaced = model.Status, map[int][]float64{}
	for row := range t.rows() {
		word := strings.ToLower(status.Cell(row))
		if v, kind, _ := number.ReadCell(status.Text(row)); kind == number.NumberCell {
			word = string(number.AppendFloat(nil, v, 64)) // pandas makes 0.0 of 0
		}
		if slices.Contains(unplaced, word) {
			point := t.cloud.Point(row)
			layout.unplaced[row] = slices.Clone(point)
			hide(point)
		}
	}
}

func hide(point []float64) {
	for k := range point {
		point[k] = math.NaN()
	}
}

// editorMissing is where Landmark Editor and Checkpoint put a missing point.
var editorMissing = []float64{9999, 9999, 9999}

// isFromEditor knows those programs' title, above rows with no header.
func (t *tableReader) isFromEditor() bool {
	return t.names == nil && t.cloud.Dim == 3 &&
		slices.ContainsFunc(t.top, func(n note) bool { return n.kind == titleNote && editorTitle.MatchString(n.text) })
}

var editorTitle = regexp.MustCompile(`(?i)^\W*Version\W+1\.0\W*$`)

// withDefined adds the column by which 3D Slicer's import tells missing points,
// if there are any.
func withDefined(c *model.Contents, columns []*model.Column) []*model.Column {
	if model.Finite(c.Coords) || model.Named(columns, "defined") != nil {
		return columns
	}
	defined := model.NewColumn("defined", model.Other, model.U8)
	defined.Data = make([]byte, c.Points.Rows)
	for row := range defined.Data {
		if model.Finite(c.Point(row)) {
			defined.Data[row] = 1
		}
	}
	return append(slices.Clip(columns), defined)
}

// mayGiveSize reports whether the first of some 2D points could rather be the
// number of the others, and their dimension.
func mayGiveSize(c *model.Contents) bool {
	return c.Dim == 2 && len(c.Points.Columns) <= 2 && len(c.Coords) > 2 && c.Coords[0] == float64(len(c.Coords)/2-1) && c.Coords[1] == 2
}

// dropSize takes "3 2" above three rows of two decimals for their size. In other
// dimensions the width of that line gives it away.
func (t *tableReader) dropSize(layout *tableLayout) {
	c := t.cloud
	if t.names != nil || t.count != "" || !t.bare || !t.startsWhole || !mayGiveSize(c) {
		return
	}
	if t.sep != blanks || t.pointLine == 0 {
		t.Warnf("line %d: took %.0f and 2 for a point; delete the line if it gives the number of points and their dimension", t.preamble+1, c.Coords[0])
		return
	}
	t.Warnf("line %d: took %.0f and 2 for the number of points and their dimension", t.preamble+1, c.Coords[0])
	c.Coords, layout.top = c.Coords[2:], append(layout.top, note{kind: countNote, text: "2"})
	for i := range layout.comments {
		layout.comments[i].row = max(0, layout.comments[i].row-1)
	}
}
