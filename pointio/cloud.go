package pointio

import (
	"fmt"
	"math"
	"slices"
)

// Cloud is the points of a file, with all else that the file held.
type Cloud struct {
	dim      int
	coords   []float64
	warnings []string

	// What formats have in common, and so can pass from one to another.
	points  element  // its coordinate columns only mark places; their values are in coords
	faces   *element // nil, or with a column of corners
	normals []normalField

	// What only the format that was read can hold.
	format  Format
	private []string // the names of those things, for warnings
	table   *tableLayout
	ply     *plyLayout
	pcd     *pcdLayout
	obj     *objLayout
	off     *template
	stl     *stlLayout
}

// New returns a cloud of bare points, x0 y0 z0 x1 …, in 1 to 32 dimensions.
// It keeps coords without copying it.
func New(dim int, coords []float64) (*Cloud, error) {
	if dim < 1 || dim > maxDim || len(coords)%dim != 0 {
		return nil, fmt.Errorf("%d coordinates are not points of dimension %d", len(coords), dim)
	}
	points := element{name: "vertex", rows: len(coords) / dim, columns: axisColumns(dim, f64)}
	return &Cloud{dim: dim, coords: coords, points: points}, nil
}

// Dim returns the number of coordinates of a point.
func (c *Cloud) Dim() int { return c.dim }

// Coords returns the cloud's own coordinates, x0 y0 z0 x1 …, in the file's row
// order. Points that are not finite are among them.
func (c *Cloud) Coords() []float64 { return c.coords }

// Warnings returns what was doubtful in the file. Each starts with its name.
func (c *Cloud) Warnings() []string { return slices.Clone(c.warnings) }

// HasNormals reports whether [Cloud.Move] will ask for Jacobians.
func (c *Cloud) HasNormals() bool { return len(c.normals) > 0 }

// Jacobians gives the derivative of a map at a batch of finite points, which
// the map takes from the coordinates in from to those in to. It returns one
// row-major d×d matrix a point, with ∂to[i]/∂from[j] at i*d+j. It must not keep
// or change its arguments, and may reuse its result on the next call.
type Jacobians func(from, to []float64) ([]float64, error)

// Move replaces the coordinates by moved, which has the same length and which
// the cloud keeps without copying. The rows of moved whose points were not
// finite are set back to what they were.
//
// Normals are multiplied by the inverse transpose of the Jacobian and keep their
// length. Jacobians is called only if there are normals, one batch at a time; if
// it is nil they stay as they are. An STL's normals need no Jacobians: they are
// those of the moved triangles. After an error the cloud is unchanged.
func (c *Cloud) Move(moved []float64, jacobians Jacobians) error {
	if len(moved) != len(c.coords) {
		return fmt.Errorf("%d moved coordinates for a cloud that has %d", len(moved), len(c.coords))
	}
	if jacobians != nil {
		if err := c.carryNormals(moved, jacobians); err != nil {
			return err
		}
	}
	for at := 0; at < len(moved); at += c.dim {
		if old := c.coords[at : at+c.dim]; !finite(old) {
			copy(moved[at:], old)
		}
	}
	c.coords = moved
	if c.stl != nil {
		c.stl.moved = true
	}
	return nil
}

func (c *Cloud) point(row int) []float64 { return c.coords[row*c.dim:][:c.dim] }

// keepPrivate notes something that other formats cannot hold.
func (c *Cloud) keepPrivate(what string) {
	if !slices.Contains(c.private, what) {
		c.private = append(c.private, what)
	}
}

func finite(values []float64) bool {
	for _, v := range values {
		if !(math.Abs(v) <= math.MaxFloat64) {
			return false
		}
	}
	return true
}
