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

// Triangles returns the faces as rows of points, with each polygon cut into a
// fan. It returns nil if there are none.
func (c *Cloud) Triangles() [][3]int { return c.all.Triangles() }

// Specimens returns how many separate shapes the rows make up, one after
// another. That is 1, except for a TPS file of several.
func (c *Cloud) Specimens() int { return max(1, c.all.Specimens) }

// Withheld returns the rows, in order, that a LAS file flags as withheld, which
// means deleted. They keep their coordinates and move with the rest, but should
// have no say in a fit.
func (c *Cloud) Withheld() []int { return slices.Clone(c.all.Withheld) }

// AdoptSpace says that the coordinates are to be written in the space of another
// cloud, and changes none of them. [Cloud.Write] then states that cloud's
// coordinate system (LAS) or unit (OBJ), if it has one, in place of this one's.
// The frame is for [Cloud.SetFrame].
func (c *Cloud) AdoptSpace(of *Cloud) { c.all.Adopted = of.all.Space }

// Frame is the anatomical directions in which x, y and z grow. The empty frame
// is that of a file that states none, which 3D Slicer takes for LPS.
type Frame string

// The frames, which differ in the signs of x and y.
const (
	LPS Frame = "LPS" // left, posterior, superior
	RAS Frame = "RAS" // right, anterior, superior
)

// Frame returns the frame that the file stated, or that was set since.
func (c *Cloud) Frame() Frame { return Frame(c.all.Frame) }

// SetFrame says which frame the coordinates are in, and changes none of them.
// [Cloud.Write] states it, or warns if the format cannot say RAS. Anything but
// LPS and RAS means none.
func (c *Cloud) SetFrame(frame Frame) {
	if frame != LPS && frame != RAS {
		frame = ""
	}
	c.all.Frame = model.Frame(frame)
}

// HasNormals reports whether [Cloud.Move] will ask for a Jacobian at every point.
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
// length. If the map mirrors, faces are wound the other way, so that they still
// look outward. Jacobians is called one batch at a time: for all the normals, and
// at a few points of a mesh. If it is nil, normals and faces stay as they are.
// An STL's normals need no Jacobians: they are
// those of the moved triangles. After an error the cloud is unchanged.
func (c *Cloud) Move(moved []float64, jacobians Jacobians) error {
	return c.all.Move(moved, jacobians)
}
