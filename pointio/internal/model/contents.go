// Package model is what a file of points holds, in terms that every format shares.
package model

import (
	"fmt"
	"math"
	"slices"
)

// Contents is all that a file held.
type Contents struct {
	Dim    int
	Coords []float64 // NaN for a point that is missing

	// What formats have in common, and so can pass from one to another.
	Points  Element  // its coordinate columns only mark places; their values are in Coords
	Faces   *Element // nil, or with a column of corners
	Normals []NormalField
	Frame   Frame
	Space   Space // as the file stated it
	Adopted Space // that of the file onto which the points were moved, if known
	Home    Box   // where the points lay before they moved, if Space says anything

	Specimens int   // the shapes among the rows, if the format divides them
	Withheld  []int // the rows that the file says to treat as deleted
	ForSlicer bool  // the points are landmarks of 3D Slicer, and may go back there

	Moved    bool // the coordinates differ from the file's
	Mirrored bool // the corners of faces have been reversed, which a layout's own cells must follow

	// What only the format that was read can hold.
	Format   string
	Private  []string // the names of those things, for warnings
	Layout   Layout
	HasCells bool // the layout has cells that a mirror turns inside out
}

// Layout is what a format keeps in order to write its own files as they came.
// Only that format looks inside it.
type Layout interface {
	// Share returns the columns of the points that other formats can only get
	// from the layout, and names what cannot be put so.
	Share(*Contents) (columns []*Column, lost []string)
}

// Opaque is embedded in a [Layout] that has nothing to share.
type Opaque struct{}

// Share returns nothing.
func (Opaque) Share(*Contents) ([]*Column, []string) { return nil, nil }

// Move replaces the coordinates, and turns what depends on them.
func (c *Contents) Move(moved []float64, jacobians derivative) error {
	if len(moved) != len(c.Coords) {
		return fmt.Errorf("%d moved coordinates for a cloud that has %d", len(moved), len(c.Coords))
	}
	if jacobians != nil {
		var mirrors bool
		var err error
		if (c.HasCells || c.Faces != nil && c.Faces.Rows > 0) && c.Dim > 1 {
			if mirrors, err = c.mirrors(moved, jacobians); err != nil {
				return err
			}
		}
		if err := c.carryNormals(moved, jacobians); err != nil {
			return err
		}
		if mirrors {
			c.reverseFaces()
		}
	}
	for at := 0; at < len(moved); at += c.Dim {
		if old := c.Coords[at : at+c.Dim]; !Finite(old) {
			copy(moved[at:], old)
		}
	}
	if !c.Moved && (c.Space.Projection != nil || c.Space.Unit != 0) {
		c.Home = c.Bounds()
	}
	c.Coords = moved
	c.Moved = true
	return nil
}

func (c *Contents) Point(row int) []float64 { return c.Coords[row*c.Dim:][:c.Dim] }

// KeepPrivate notes something that other formats cannot hold.
func (c *Contents) KeepPrivate(what string) {
	if !slices.Contains(c.Private, what) {
		c.Private = append(c.Private, what)
	}
}

func Finite(values []float64) bool {
	for _, v := range values {
		if !(math.Abs(v) <= math.MaxFloat64) {
			return false
		}
	}
	return true
}
