package emit

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/number"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
)

// Cargo is what a cloud brings to a format other than its own.
type Cargo struct {
	Points  []*model.Column // all but the coordinates, which also say what is missing
	Corners *model.Column   // nil if there are no faces
	Faces   []*model.Column // all but the corners
}

// SharedColumns returns the points' columns, coordinates and text included, in
// the terms that formats share.
func (p *Plan) SharedColumns() (columns []*model.Column) {
	for _, col := range p.Points.Columns {
		switch col.Role {
		case model.Padding:
		case model.PackedColour:
			columns = append(columns, model.UnpackColours(col)...)
		default:
			columns = append(columns, col)
		}
	}
	if p.Layout != nil {
		more, lost := p.Layout.Share(p.Contents)
		columns, p.Lost = append(columns, more...), append(p.Lost, lost...)
	}
	model.ParseColours(columns)
	return columns
}

// Carry is [Plan.CarryWithText] for a format that holds only numbers.
func (p *Plan) Carry() *Cargo {
	from := p.CarryWithText()
	all := from.Points
	from.Points = nil
	for _, col := range all {
		if col.Kind != model.Chars {
			from.Points = append(from.Points, col)
		} else if numbers := model.AsNumbers(col); numbers != nil {
			from.Points = append(from.Points, numbers)
		} else if len(col.Data) > 0 {
			p.Lost = append(p.Lost, "the text of column "+phrase.Excerpt(col.Name))
		}
	}
	return from
}

// CarryWithText puts the cloud in the terms that formats share, and counts the rest as lost.
func (p *Plan) CarryWithText() *Cargo {
	p.Lost = append(p.Lost, p.Private...)
	from := &Cargo{Points: slices.DeleteFunc(p.SharedColumns(), func(c *model.Column) bool { return c.Role == model.Coordinate || c.Role == model.Status })}
	if len(from.Points) > 0 && from.Points[0].Name == "" {
		from.Points[0] = from.Points[0].Renamed("index") // pandas and R leave it unnamed
	}
	if p.Faces != nil && p.Faces.Rows > 0 {
		from.Corners = p.Faces.Corners()
		from.Faces = slices.DeleteFunc(slices.Clone(p.Faces.Columns), func(c *model.Column) bool { return c == from.Corners })
	}
	return from
}

func (p *Plan) LoseFaces(from *Cargo) {
	if from.Corners != nil {
		p.Lost = append(p.Lost, "the "+phrase.Counted(p.Faces.Rows, "face"))
	}
}

// LoseRest counts the columns that a writer has not claimed as lost.
func (p *Plan) LoseRest(from *Cargo) {
	p.LoseColumns("the points' ", from.Points)
	p.LoseColumns("the faces' ", from.Faces)
}

func (p *Plan) LoseColumns(whose string, columns []*model.Column) {
	for _, col := range columns {
		what := phrase.Excerpt(col.Name)
		switch {
		case col.Role.IsNormal():
			what = "normals"
		case col.Role == model.Alpha:
			what = "opacity"
		case col.Role.IsColour():
			what = "colours"
		case col.Role == model.TextureU || col.Role == model.TextureV || col.Role == model.CornerTexture:
			what = "texture coordinates"
		}
		if col.Role == model.Other || !slices.Contains(p.Lost, whose+what) {
			p.Lost = append(p.Lost, whose+what)
		}
	}
}

// SingleValued spreads columns of several values a row, and loses lists.
func (p *Plan) SingleValued(columns []*model.Column) (single []*model.Column) {
	for _, col := range columns {
		if col.Count == 1 || col.Kind == model.Chars {
			single = append(single, col)
			continue
		}
		if col.IsList() {
			p.Lost = append(p.Lost, "the points' list "+phrase.Excerpt(col.Name))
		}
		for k := range col.Count {
			part := &model.Column{Name: col.Name + "_" + strconv.Itoa(k), Kind: col.Kind, Stored: col.Stored, Count: 1}
			for row := range p.Points.Rows {
				part.Data = append(part.Data, col.Bytes(row*col.Count+k)...)
			}
			single = append(single, part)
		}
	}
	return single
}

// WithWordNames gives columns distinct names of one word, none of them x, y or z.
func WithWordNames(columns []*model.Column, nameOf func(*model.Column) string) []*model.Column {
	taken := map[string]int{"x": 1, "y": 1, "z": 1, "_": 1, "": 1}
	named := make([]*model.Column, len(columns))
	for i, col := range columns {
		base := strings.Join(strings.FieldsFunc(nameOf(col), func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }), "_")
		name := base
		for taken[strings.ToLower(name)] > 0 {
			taken[strings.ToLower(base)]++
			name = base + "_" + strconv.Itoa(taken[strings.ToLower(base)])
		}
		taken[strings.ToLower(name)] = 1
		named[i] = col.Renamed(name)
	}
	return named
}

// AppendSpatial appends a point after a space, with zeros for the axes it lacks.
func (p *Plan) AppendSpatial(out []byte, row int) []byte {
	return append(number.AppendFloats(out, p.Point(row)), " 0 0"[:2*(3-p.Dim)]...)
}

func (p *Plan) WarnOfPadding() {
	if p.Dim < 3 {
		p.Warnf("%s is 3D, so zeros stand for the coordinates that the %dD points lack", strings.ToUpper(p.Target), p.Dim)
	}
}

// SinglePrecisionLoss returns the most that single precision would move a
// coordinate, and whether that is over 1e-5 of the points' RMS radius.
func (p *Plan) SinglePrecisionLoss() (loss float64, matters bool) {
	var mean model.Vector
	var n, squares float64
	for row := range p.Points.Rows {
		if point := p.Point(row); model.Finite(point) {
			n++
			share := 1 / n
			for k, v := range point {
				step := v - mean[k]
				mean[k] += step * share
				squares += step * (v - mean[k])
				loss = max(loss, math.Abs(v-float64(float32(v))))
			}
		}
	}
	return loss, loss > 0 && !(loss < 1e-5*math.Sqrt(squares/n))
}

// FitAxes returns columns whose coordinates have types that can hold them.
func (p *Plan) FitAxes(columns []*model.Column) []*model.Column {
	var loss float64
	var tooNarrow bool
	if slices.ContainsFunc(columns, func(c *model.Column) bool { return c.Role == model.Coordinate && c.Kind == model.F32 }) {
		if loss, tooNarrow = p.SinglePrecisionLoss(); tooNarrow {
			p.Warnf("the coordinates are written as doubles, since single precision would round them by up to %.2g", loss)
		}
	}
	fitted, wasWhole := slices.Clone(columns), false
	for i, col := range columns {
		if col.Role != model.Coordinate {
			continue
		}
		widen := col.Kind == model.F32 && tooNarrow
		for at := col.Axis; !col.Kind.IsFloat() && !widen && at < len(p.Coords); at += p.Dim {
			widen = !col.Kind.Holds(p.Coords[at])
			wasWhole = wasWhole || widen
		}
		if widen {
			fitted[i] = col.Renamed(col.Name)
			fitted[i].Kind = model.F64
		}
	}
	if wasWhole {
		p.Warnf("the coordinates are written as doubles, since their integer type can no longer hold them")
	}
	return fitted
}

func (p *Plan) IsSinglePrecision() bool {
	return !slices.ContainsFunc(p.Coords, func(v float64) bool { return float64(float32(v)) != v && !math.IsNaN(v) })
}
