package table

import (
	"slices"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
)

// Write plans a file. It takes the most faithful draft that reads again.
func Write(p *emit.Plan) error {
	own, _ := p.Layout.(*tableLayout)
	if p.Target == fcsv && (own == nil || !keepsSlicerHeader(p, own)) {
		writeFiducials(p)
		return nil
	}
	if own != nil && own.bigWarp && p.Target == csv {
		p.Warnf("BigWarp takes no header, so none is added; this table needs -columns when it is read again")
		d := newDraft(p, own)
		d.hidden, d.longInfinity = own.unplaced, true
		d.plan()
		return nil
	}
	drafts := newDraft(p, own).variants()
	for _, d := range drafts {
		if back := d.readBack(); back != nil {
			p.StatesFrame = back.Frame == p.Frame
			if own != nil && model.WithRole(back.Points.Columns, model.Status) != nil {
				d.hidden = own.unplaced
			}
			d.forEditor = back.Layout.(*tableLayout).editor
			d.plan()
			return nil
		}
	}
	if p.Target == fcsv {
		writeFiducials(p)
		return nil
	}
	p.Warnf("the other columns keep this table from being read again as it is; choose its coordinates with -columns")
	drafts[0].plan()
	return nil
}

// newDraft keeps a table's own order, and otherwise puts the coordinates first.
func newDraft(p *emit.Plan, own *tableLayout) draft {
	d := draft{Plan: p, layout: own, sep: separatorOf(p.Target), columns: p.Points.Columns}
	switch {
	case own == nil:
		from := p.CarryWithText()
		p.LoseFaces(from)
		d.layout, d.columns = new(tableLayout), append(model.AxisColumns(p.Dim, model.F64), p.SingleValued(from.Points)...)
	case !own.header && len(d.columns) == p.Dim:
		d.columns = model.AxisColumns(p.Dim, model.F64) // only their order can say which is which
	}
	return d
}

// isForSlicer reports whether the table should suit 3D Slicer's import, which
// knows coordinates only by the letters of a frame.
func (d draft) isForSlicer() bool { return d.ForSlicer && d.Dim == 3 && d.sep != blanks }

// variants lists the ways to write the table, the most faithful first.
func (d draft) variants() (drafts []draft) {
	if d.layout.slicer != noSlicer {
		if keepsSlicerHeader(d.Plan, d.layout) {
			drafts = append(drafts, d.withSlicerHeader())
		}
		if d.Target == fcsv {
			return drafts
		}
		plain := *d.layout
		plain.top = slices.DeleteFunc(slices.Clone(plain.top), isSlicerLine)
		d.layout = &plain
	}
	if d.isForSlicer() {
		d.columns = withDefined(d.Contents, d.columns)
	}
	marker := d.headerMarker()
	for _, named := range d.headers() {
		for named.notes = notesAsTheyCame; named.notes <= notesLeftOut; named.notes++ {
			if named.names != nil && marker != "" {
				marked := named
				marked.marker = marker
				drafts = append(drafts, marked)
			}
			if drafts = append(drafts, named); d.layout.notes() == 0 {
				break
			}
		}
	}
	for i := len(drafts) - 1; i >= 0; i-- {
		if uncounted := drafts[i]; uncounted.keepsCount() {
			uncounted.noCount = true // with the dimension, it could pass for a point
			drafts = slices.Insert(drafts, i+1, uncounted)
		}
	}
	return drafts
}

// plan writes the draft, and warns of what it changes.
func (d *draft) plan() {
	var changes []string
	formulas := 0
	for j, name := range d.names {
		col := d.columns[j]
		if name != col.Name && col.Name != "" && (d.layout.header || col.Role != model.Coordinate) {
			changes = append(changes, phrase.Excerpt(col.Name)+" to "+phrase.Excerpt(name))
		}
		if isFormula([]byte(name)) {
			formulas++
		}
	}
	for _, col := range d.columns {
		for row := 0; col.Kind == model.Chars && d.Target != fcsv && row < d.Points.Rows; row++ {
			if cell := col.Text(row); isFormula(cell) || len(d.defused(col, row)) > len(cell) {
				formulas++
			}
		}
	}
	if changes != nil {
		d.Warnf("renamed %s, %s", phrase.Listed(changes), d.reason)
	}
	if formulas > 0 {
		d.Warnf("put an apostrophe before %s that a spreadsheet would run as a formula", phrase.Counted(formulas, "cell"))
	}
	switch d.notes {
	case notesAsComments:
		d.Warnf("made comments of the titles, which would otherwise be misread")
	case notesLeftOut:
		d.Warnf("left out %s of titles and comments, which would be misread", phrase.Counted(d.layout.notes(), "line"))
	}
	d.AddText(string(d.appendTop(nil, d.Points.Rows)))
	d.AddRows(d.Points.Rows, len(d.columns), d.appendRow)
	d.AddText(string(d.appendEnd(nil)))
}
