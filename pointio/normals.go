package pointio

import (
	"fmt"
	"math"
)

type vector [3]float64

func (a vector) dot(b vector) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }
func (a vector) length() float64      { return math.Sqrt(a.dot(a)) }
func (a vector) plus(b vector) vector { return vector{a[0] + b[0], a[1] + b[1], a[2] + b[2]} }

func (a vector) minus(b vector) vector  { return a.plus(b.times(-1)) }
func (a vector) times(s float64) vector { return vector{s * a[0], s * a[1], s * a[2]} }

func (a vector) cross(b vector) vector {
	return vector{a[1]*b[2] - a[2]*b[1], a[2]*b[0] - a[0]*b[2], a[0]*b[1] - a[1]*b[0]}
}

// unit returns a at length 1, or zero if it has no direction.
func (a vector) unit() vector {
	if length := a.length(); length > 0 && length <= math.MaxFloat64 {
		return vector{a[0] / length, a[1] / length, a[2] / length}
	}
	return vector{}
}

// normalField is normals and where they sit.
type normalField struct {
	parts []*column // two or three components
	sites *column   // the points of each normal; if nil, normal i sits at point i
}

// findNormals notes the normals among an element's columns.
func (c *Cloud) findNormals(e *element, sites *column) {
	parts := withRoles(e.columns, normalRoles...)
	if parts == nil {
		parts = withRoles(e.columns, normalX, normalY)
	}
	if parts != nil && e.rows > 0 && c.dim <= len(parts) {
		c.normals = append(c.normals, normalField{parts, sites})
	}
}

func (f normalField) at(row int) (n vector) {
	for k, part := range f.parts {
		n[k] = part.value(row)
	}
	return n
}

// carryNormals changes the normals only once all the Jacobians are in.
func (c *Cloud) carryNormals(moved []float64, jacobians Jacobians) error {
	directions := make([][]vector, len(c.normals))
	for i, f := range c.normals {
		var err error
		if directions[i], err = f.directions(c, moved, jacobians); err != nil {
			return err
		}
	}
	for i, f := range c.normals {
		f.turn(directions[i])
	}
	return nil
}

// directions returns for each normal the sum of its unit images at its sites.
func (f normalField) directions(c *Cloud, moved []float64, jacobians Jacobians) ([]vector, error) {
	const batch = 1 << 14
	sums := make([]vector, f.parts[0].values())
	d := c.dim
	var rows []int
	var from, to []float64
	for row := 0; row < len(sums); {
		rows, from, to = rows[:0], from[:0], to[:0]
		for ; row < len(sums) && len(rows) < batch; row++ {
			lo, hi := row, row+1
			if f.sites != nil {
				lo, hi = f.sites.span(row)
			}
			for i := lo; i < hi; i++ {
				site := i
				if f.sites != nil {
					site = f.sites.index(i)
				}
				if p, q := c.point(site), moved[site*d:][:d]; finite(p) && finite(q) {
					rows, from, to = append(rows, row), append(from, p...), append(to, q...)
				}
			}
		}
		if len(rows) == 0 {
			break
		}
		matrices, err := jacobians(from, to)
		if err != nil {
			return nil, err
		}
		if len(matrices) != len(rows)*d*d {
			return nil, fmt.Errorf("%d values are not the Jacobians of %s in %dD", len(matrices), counted(len(rows), "point"), d)
		}
		for i, r := range rows {
			sums[r] = sums[r].plus(carryNormal(f.at(r), matrices[i*d*d:][:d*d], d))
		}
	}
	return sums, nil
}

// carryNormal returns the direction of J⁻ᵀn. It uses cofactors, which exist even
// where J is singular. Axes that the map does not have stay as they are.
func carryNormal(n vector, jacobian []float64, d int) vector {
	j, largest := [3]vector{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, 0.0
	for i := range d {
		copy(j[i][:], jacobian[i*d:][:d])
	}
	for _, row := range j {
		largest = max(largest, math.Abs(row[0]), math.Abs(row[1]), math.Abs(row[2]))
	}
	a, b, c := j[0].times(1/largest), j[1].times(1/largest), j[2].times(1/largest)
	image := vector{b.cross(c).dot(n), c.cross(a).dot(n), a.cross(b).dot(n)}
	if a.dot(b.cross(c)) < 0 {
		image = image.times(-1)
	}
	return image.unit()
}

// turn points each normal in its new direction, if it has one.
func (f normalField) turn(directions []vector) {
	for row, direction := range directions {
		directions[row] = f.at(row)
		if direction = direction.unit(); direction != (vector{}) {
			directions[row] = direction.times(directions[row].length())
		}
	}
	for k, part := range f.parts {
		if !part.kind.isFloat() {
			part.kind, part.stored = f32, f32
		}
		part.data = part.data[:0]
		for _, n := range directions {
			part.add(n[k] + 0) // adding zero clears the sign of −0
		}
	}
}
