package obj

import (
	"fmt"
	"regexp"
	"strconv"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/model"
)

// 3D Slicer takes the frame and the unit from the comments that start a file,
// up to its first line of any other kind.

// unitComment is how Materialise's programs state the unit.
var unitComment = regexp.MustCompile(`^\s*#.*\b1 unit = (\d[-+.\deE]*) ?mm\b`)

const unitLine = "# vertex coordinates are measured in units, where 1 unit = %s mm\n"

// comment reads a line that has no statement.
func (r *objReader) comment(line []byte) {
	c := r.cloud
	leads := r.leading == r.Line
	if match := unitComment.FindSubmatch(line); match != nil && leads && r.unitLine == "" {
		if unit, err := strconv.ParseFloat(string(match[1]), 64); err == nil && unit > 0 {
			if c.Space.Unit = unit; unit != 1 {
				c.KeepPrivate(fmt.Sprintf("the unit of %g mm", unit))
			}
			r.unitLine = string(line) + "\n"
			c.NoteSpace(r.unitLine)
			r.AddHole(emit.FieldHole, 0)
			return
		}
	}
	if _, _, states := model.CutSpace(line); states && leads {
		r.leadsWithFrame = true
	}
	r.AddComment(c, line)
}

// addComments states the frame and any new unit, and returns what becomes of the
// file's own line about its unit.
func (o *objLayout) addComments(p *emit.Plan) (ownUnit string) {
	ownUnit, framed := p.Frame.Restate(o.unitLine)
	switch unit := p.Adopted.Unit; {
	case unit != 0 && (unit != p.Space.Unit || ownUnit == ""):
		p.AddText(fmt.Sprintf(unitLine, strconv.FormatFloat(unit, 'f', -1, 64)))
		ownUnit, framed = "", false
	case unit == 0 && ownUnit != "" && p.UnitIsStale():
		p.Warnf("left out the comment that 1 unit is %g mm, since the points have changed in size", p.Space.Unit)
		ownUnit, framed = "", false
	}
	// LPS is what Slicer assumes, so a late comment will do for it.
	if p.OwesFrame() && !framed && !o.leadsWithFrame && (p.Frame == model.RAS || !o.StatesFrame) {
		p.AddText("# " + p.Frame.Space() + "\n")
	}
	p.StatesFrame = true
	return ownUnit
}
