package model

import (
	"fmt"
	"math"

	"github.com/acpd-go/acpd/pointio/internal/phrase"
)

type Vector [3]float64

func (a Vector) dot(b Vector) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }
func (a Vector) Length() float64      { return math.Sqrt(a.dot(a)) }
func (a Vector) plus(b Vector) Vector { return Vector{a[0] + b[0], a[1] + b[1], a[2] + b[2]} }

func (a Vector) Minus(b Vector) Vector  { return a.plus(b.times(-1)) }
func (a Vector) times(s float64) Vector { return Vector{s * a[0], s * a[1], s * a[2]} }

func (a Vector) Cross(b Vector) Vector {
	return Vector{a[1]*b[2] - a[2]*b[1], a[2]*b[0] - a[0]*b[2], a[0]*b[1] - a[1]*b[0]}
}

// Unit returns a at length 1, or zero if it has no direction.
func (a Vector) Unit() Vector {
	if length := a.Length(); length > 0 && length <= math.MaxFloat64 {
		return Vector{a[0] / length, a[1] / length, a[2] / length}
	}
	return Vector{}
}

// derivative gives the Jacobians of a map at a batch of points.
type derivative = func(from, to []float64) ([]float64, error)

// NormalField is normals and where they sit.
type NormalField struct {
	Parts []*Column // two or three components
	sites *Column   // the points of each normal; if nil, normal i sits at point i
}

// FindNormals notes the normals among an element's columns.
func (c *Contents) FindNormals(e *Element, sites *Column) {
	parts := WithRoles(e.Columns, NormalRoles...)
	if parts == nil {
		parts = WithRoles(e.Columns, NormalX, NormalY)
	}
	if parts != nil && e.Rows > 0 && c.Dim <= len(parts) {
		c.Normals = append(c.Normals, NormalField{parts, sites})
	}
}

func (f NormalField) At(row int) (n Vector) {
	for k, part := range f.Parts {
		n[k] = part.Value(row)
	}
	return n
}

// carryNormals changes the normals only once all the Jacobians are in.
func (c *Contents) carryNormals(moved []float64, jacobians derivative) error {
	directions := make([][]Vector, len(c.Normals))
	for i, f := range c.Normals {
		var err error
		if directions[i], err = f.directions(c, moved, jacobians); err != nil {
			return err
		}
	}
	for i, f := range c.Normals {
		f.turn(directions[i])
	}
	return nil
}

// directions returns for each normal the sum of its unit images at its sites.
func (f NormalField) directions(c *Contents, moved []float64, jacobians derivative) ([]Vector, error) {
	const batch = 1 << 14
	sums := make([]Vector, f.Parts[0].Values())
	d := c.Dim
	var rows []int
	var from, to []float64
	for row := 0; row < len(sums); {
		rows, from, to = rows[:0], from[:0], to[:0]
		for ; row < len(sums) && len(rows) < batch; row++ {
			lo, hi := row, row+1
			if f.sites != nil {
				lo, hi = f.sites.Span(row)
			}
			for i := lo; i < hi; i++ {
				site := i
				if f.sites != nil {
					site = f.sites.Index(i)
				}
				if p, q := c.Point(site), moved[site*d:][:d]; Finite(p) && Finite(q) {
					rows, from, to = append(rows, row), append(from, p...), append(to, q...)
				}
			}
		}
		if len(rows) == 0 {
			break
		}
		matrices, err := c.jacobiansAt(from, to, jacobians)
		if err != nil {
			return nil, err
		}
		for i, r := range rows {
			sums[r] = sums[r].plus(carryNormal(f.At(r), matrices[i*d*d:][:d*d], d))
		}
	}
	return sums, nil
}

func (c *Contents) jacobiansAt(from, to []float64, jacobians derivative) ([]float64, error) {
	matrices, err := jacobians(from, to)
	if err == nil && len(matrices) != len(from)*c.Dim {
		err = fmt.Errorf("%d values are not the Jacobians of %s in %dD", len(matrices), phrase.Counted(len(from)/c.Dim, "point"), c.Dim)
	}
	return matrices, err
}

// scaledRows pads a Jacobian to 3×3, at a size whose products cannot overflow.
func scaledRows(jacobian []float64, d int) (a, b, c Vector) {
	j, largest := [3]Vector{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, 0.0
	for i := range d {
		copy(j[i][:], jacobian[i*d:][:d])
	}
	for _, row := range j {
		largest = max(largest, math.Abs(row[0]), math.Abs(row[1]), math.Abs(row[2]))
	}
	return j[0].times(1 / largest), j[1].times(1 / largest), j[2].times(1 / largest)
}

// carryNormal returns the direction of J⁻ᵀn. It uses cofactors, which exist even
// where J is singular. Axes that the map does not have stay as they are.
func carryNormal(n Vector, jacobian []float64, d int) Vector {
	a, b, c := scaledRows(jacobian, d)
	image := Vector{b.Cross(c).dot(n), c.Cross(a).dot(n), a.Cross(b).dot(n)}
	if a.dot(b.Cross(c)) < 0 {
		image = image.times(-1)
	}
	return image.Unit()
}

// turn points each normal in its new direction, if it has one.
func (f NormalField) turn(directions []Vector) {
	for row, direction := range directions {
		directions[row] = f.At(row)
		if direction = direction.Unit(); direction != (Vector{}) {
			directions[row] = direction.times(directions[row].Length())
		}
	}
	for k, part := range f.Parts {
		if !part.Kind.IsFloat() {
			part.Kind, part.Stored = F32, F32
		}
		part.Data = part.Data[:0]
		for _, n := range directions {
			part.Add(n[k] + 0) // adding zero clears the sign of −0
		}
	}
}

func NewNormalColumns() []*Column {
	return []*Column{NewDecimals(NormalX), NewDecimals(NormalY), NewDecimals(NormalZ)}
}

func AddValues(columns []*Column, values []float64) {
	for k, col := range columns {
		col.Add(values[k])
	}
}
