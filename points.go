package acpd

import (
	"fmt"
	"math"

	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
)

// Points is a set of points. The library never modifies one that it is given.
type Points struct {
	Dim    int       // from 1 to 32
	Coords []float64 // x0 y0 z0 x1 y1 z1 …
}

// Len returns the number of points.
func (p Points) Len() int {
	if p.Dim < 1 {
		return 0
	}
	return len(p.Coords) / p.Dim
}

// At returns the coordinates of row i. They share p's storage.
func (p Points) At(i int) []float64 { return p.Coords[i*p.Dim : (i+1)*p.Dim : (i+1)*p.Dim] }

func (p Points) matrix() linalg.Matrix {
	return linalg.Matrix{Rows: p.Len(), Cols: p.Dim, Data: p.Coords}
}

func pointsOf(m linalg.Matrix) Points { return Points{Dim: m.Cols, Coords: m.Data} }

const maxDim = 32

// check accepts any well-formed set, an empty one too.
func (p Points) check(name string) error {
	if p.Dim < 1 || p.Dim > maxDim {
		return fmt.Errorf("%w: %s: dimension %d is not from 1 to %d", ErrInput, name, p.Dim, maxDim)
	}
	if extra := len(p.Coords) % p.Dim; extra != 0 {
		return fmt.Errorf("%w: %s: row %d has only %d of its %d coordinates", ErrInput, name, p.Len(), extra, p.Dim)
	}
	if i := kernel.Beyond(p.Coords, math.MaxFloat64); i >= 0 {
		return fmt.Errorf("%w: %s: row %d is not finite: it holds %g", ErrInput, name, i/p.Dim, p.Coords[i])
	}
	return nil
}

// checkPair accepts two sets that can be registered: not empty, of one
// dimension, and with no coordinate beyond ±limit.
func checkPair(kind string, fixed, moving Points, limit float64) error {
	for i, p := range []Points{fixed, moving} {
		name := []string{"fixed ", "moving "}[i] + kind
		if len(p.Coords) == 0 {
			return fmt.Errorf("%w: %s: empty, with no points", ErrInput, name)
		}
		if err := p.check(name); err != nil {
			return err
		}
		if p.Len() > math.MaxInt32 {
			return fmt.Errorf("%w: %s: over %d points", ErrInput, name, math.MaxInt32)
		}
		if j := kernel.Beyond(p.Coords, limit); j >= 0 {
			return fmt.Errorf("%w: %s: row %d holds %g, beyond the limit of ±%g", ErrInput, name, j/p.Dim, p.Coords[j], limit)
		}
	}
	if fixed.Dim != moving.Dim {
		return fmt.Errorf("%w: dimensions differ: %d in the fixed %s, %d in the moving %[3]s", ErrInput, fixed.Dim, kind, moving.Dim)
	}
	return nil
}
