package pointio

import (
	"fmt"
	"slices"

	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/scan"
)

// Cloud is the points of a file, with all else that the file held.
type Cloud struct {
	all      model.Contents
	warnings []string
}

// New returns a cloud of bare points, x0 y0 z0 x1 …, in 1 to 32 dimensions.
// It keeps coords without copying it.
func New(dim int, coords []float64) (*Cloud, error) {
	if dim < 1 || dim > scan.MaxDim || len(coords)%dim != 0 {
		return nil, fmt.Errorf("%d coordinates are not points of dimension %d", len(coords), dim)
	}
	points := model.Element{Name: "vertex", Rows: len(coords) / dim, Columns: model.AxisColumns(dim, model.F64)}
	return &Cloud{all: model.Contents{Dim: dim, Coords: coords, Points: points}}, nil
}

// Dim returns the number of coordinates of a point.
func (c *Cloud) Dim() int { return c.all.Dim }

// Coords returns the cloud's own coordinates, x0 y0 z0 x1 …, in the file's row
// order. Points that are not finite are among them.
func (c *Cloud) Coords() []float64 { return c.all.Coords }

// Warnings returns what was doubtful in the file. Each starts with its name.
func (c *Cloud) Warnings() []string { return slices.Clone(c.warnings) }

// HasNormals reports whether [Cloud.Move] will ask for Jacobians.
func (c *Cloud) HasNormals() bool { return len(c.all.Normals) > 0 }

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
	return c.all.Move(moved, jacobians)
}
