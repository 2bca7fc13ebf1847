package pointio

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// cargo is what a cloud brings to a format other than its own.
type cargo struct {
	points  []*column // all but the coordinates
	corners *column   // nil if there are no faces
	faces   []*column // all but the corners
}

// carry puts the cloud in the terms that formats share, and counts the rest as lost.
func (p *plan) carry() *cargo {
	from := new(cargo)
	p.lost = append(p.lost, p.private...)
	for _, col := range p.points.columns {
		switch {
		case col.role == coordinate || p.pcd != nil && col.name == pcdPadding:
		case col.role == packedColour:
			from.points = append(from.points, unpackColours(col)...)
		case col.kind != chars:
			from.points = append(from.points, col)
		default:
			if numbers := asNumbers(col); numbers != nil {
				from.points = append(from.points, numbers)
			} else if len(col.data) > 0 {
				p.lost = append(p.lost, "the text of column "+excerpt(col.name))
			}
		}
	}
	if p.table != nil && p.table.notes > 0 {
		p.lost = append(p.lost, "the titles and comments")
	}
	if p.obj != nil {
		from.points = append(from.points, p.objPointNormals()...)
	}
	if p.faces != nil && p.faces.rows > 0 {
		from.corners = p.faces.corners()
		from.faces = slices.DeleteFunc(slices.Clone(p.faces.columns), func(c *column) bool { return c == from.corners })
	}
	return from
}

// claim removes and returns a column for each role, or nil if any is missing.
func claim(columns *[]*column, roles ...role) []*column {
	found := withRoles(*columns, roles...)
	*columns = slices.DeleteFunc(*columns, func(c *column) bool { return slices.Contains(found, c) })
	return found
}

func (p *plan) loseFaces(from *cargo) {
	if from.corners != nil {
		p.lost = append(p.lost, "the "+counted(p.faces.rows, "face"))
	}
}

// loseRest counts the columns that a writer has not claimed as lost.
func (p *plan) loseRest(from *cargo) {
	p.loseColumns("the points' ", from.points)
	p.loseColumns("the faces' ", from.faces)
}

func (p *plan) loseColumns(whose string, columns []*column) {
	for _, col := range columns {
		what := excerpt(col.name)
		switch {
		case col.role.isNormal():
			what = "normals"
		case col.role == alpha:
			what = "opacity"
		case col.role.isColour():
			what = "colours"
		case col.role == textureU || col.role == textureV || col.role == cornerTexture:
			what = "texture coordinates"
		}
		if col.role == other || !slices.Contains(p.lost, whose+what) {
			p.lost = append(p.lost, whose+what)
		}
	}
}

// singleValued spreads columns of several values a row, and loses lists.
func (p *plan) singleValued(columns []*column) (single []*column) {
	for _, col := range columns {
		if col.count == 1 {
			single = append(single, col)
			continue
		}
		if col.isList() {
			p.lost = append(p.lost, "the points' list "+excerpt(col.name))
		}
		for k := range col.count {
			part := &column{name: col.name + "_" + strconv.Itoa(k), kind: col.kind, stored: col.stored, count: 1}
			for row := range p.points.rows {
				part.data = append(part.data, col.bytes(row*col.count+k)...)
			}
			single = append(single, part)
		}
	}
	return single
}

// withWordNames gives columns distinct names of one word, none of them x, y or z.
func withWordNames(columns []*column, nameOf func(*column) string) []*column {
	taken := map[string]int{"x": 1, "y": 1, "z": 1, pcdPadding: 1, "": 1}
	named := make([]*column, len(columns))
	for i, col := range columns {
		base := strings.Join(strings.FieldsFunc(nameOf(col), func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }), "_")
		name := base
		for taken[strings.ToLower(name)] > 0 {
			taken[strings.ToLower(base)]++
			name = base + "_" + strconv.Itoa(taken[strings.ToLower(base)])
		}
		taken[strings.ToLower(name)] = 1
		named[i] = col.renamed(name)
	}
	return named
}

// appendSpatial appends a point after a space, with zeros for the axes it lacks.
func (p *plan) appendSpatial(out []byte, row int) []byte {
	return append(appendFloats(out, p.point(row)), " 0 0"[:2*(3-p.dim)]...)
}

func (p *plan) warnOfPadding() {
	if p.dim < 3 {
		p.warnf("%s is 3D, so zeros stand for the coordinates that the %dD points lack", strings.ToUpper(string(p.target)), p.dim)
	}
}

// singlePrecisionLoss returns the most that single precision would move a
// coordinate, and whether that is over 1e-5 of the points' RMS radius.
func (c *Cloud) singlePrecisionLoss() (loss float64, matters bool) {
	var mean vector
	var n, squares float64
	for row := range c.points.rows {
		if p := c.point(row); finite(p) {
			n++
			share := 1 / n
			for k, v := range p {
				step := v - mean[k]
				mean[k] += step * share
				squares += step * (v - mean[k])
				loss = max(loss, math.Abs(v-float64(float32(v))))
			}
		}
	}
	return loss, loss > 0 && !(loss < 1e-5*math.Sqrt(squares/n))
}

// fitAxes returns columns whose coordinates have types that can hold them.
func (p *plan) fitAxes(columns []*column) []*column {
	var loss float64
	var tooNarrow bool
	if slices.ContainsFunc(columns, func(c *column) bool { return c.role == coordinate && c.kind == f32 }) {
		if loss, tooNarrow = p.singlePrecisionLoss(); tooNarrow {
			p.warnf("the coordinates are written as doubles, since single precision would round them by up to %.2g", loss)
		}
	}
	fitted, wasWhole := slices.Clone(columns), false
	for i, col := range columns {
		if col.role != coordinate {
			continue
		}
		widen := col.kind == f32 && tooNarrow
		for at := col.axis; !col.kind.isFloat() && !widen && at < len(p.coords); at += p.dim {
			widen = !col.kind.holds(p.coords[at])
			wasWhole = wasWhole || widen
		}
		if widen {
			fitted[i] = col.renamed(col.name)
			fitted[i].kind = f64
		}
	}
	if wasWhole {
		p.warnf("the coordinates are written as doubles, since their integer type can no longer hold them")
	}
	return fitted
}
