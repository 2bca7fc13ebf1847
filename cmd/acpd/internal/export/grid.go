// Package export writes a transform for other programs: as a matrix, or as a
// displacement field on a grid, which it can take from an image's header.
//
// Grids and all that is written for ITK are in LPS, which is ITK's frame.
package export

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/acpd-go/acpd/linalg"
)

// maxNodes is the most nodes that a field may have: a CT of 1,024 slices, or a
// quarter of that where addresses have 32 bits.
const maxNodes = min(1<<28, math.MaxInt/32)

// ErrTooLarge says that a grid has more nodes than that.
var ErrTooLarge = errors.New("the grid is too large")

// Grid is a lattice in 2D or 3D, with node i at Origin + Σ iₖ·Axes.Row(k).
type Grid struct {
	Size   []int
	Origin []float64
	Axes   linalg.Matrix
}

// Dim returns the number of axes.
func (g Grid) Dim() int { return len(g.Size) }

// Nodes returns the number of nodes.
func (g Grid) Nodes() int {
	n := 1
	for _, size := range g.Size {
		n *= size
	}
	return n
}

// String gives the size and the spacing.
func (g Grid) String() string {
	var sizes, steps []float64
	for k, size := range g.Size {
		sizes, steps = append(sizes, float64(size)), append(steps, g.spacing(k))
	}
	if slices.Min(steps) == slices.Max(steps) {
		steps = steps[:1]
	}
	return fmt.Sprintf("%s nodes, %s apart", join(sizes, " x ", -1), join(steps, " x ", 4))
}

func (g Grid) spacing(axis int) float64 { return length(g.Axes.Row(axis)) }

// directions returns the axes at unit length.
func (g Grid) directions() linalg.Matrix {
	unit := g.Axes.Clone()
	for i := range unit.Data {
		unit.Data[i] /= g.spacing(i / unit.Cols)
	}
	return unit
}

// sheared reports whether the axes are further from square than ITK lets a NIfTI file's be.
func (g Grid) sheared() bool {
	unit := g.directions()
	products := unit.Mul(unit.T())
	for i, want := range linalg.Identity(g.Dim()).Data {
		if !(math.Abs(products.Data[i]-want) < 1e-4) {
			return true
		}
	}
	return false
}

// place turns indices, which need not be whole, into points.
func (g Grid) place(indices linalg.Matrix) linalg.Matrix {
	points := indices.Mul(g.Axes)
	for i := range points.Data {
		points.Data[i] += g.Origin[i%points.Cols]
	}
	return points
}

// lattice returns the indices of nodes lo to hi of a lattice, whose first axis runs fastest.
func lattice(size []int, lo, hi int) linalg.Matrix {
	indices := linalg.NewMatrix(hi-lo, len(size))
	for i := range indices.Rows {
		rest := lo + i
		for k, n := range size {
			indices.Set(i, k, float64(rest%n))
			rest /= n
		}
	}
	return indices
}

// unitLattice returns a lattice that fills the unit cube, with so many places along an edge.
func unitLattice(dim, places int) linalg.Matrix {
	size := repeated(places, dim)
	shares := lattice(size, 0, Grid{Size: size}.Nodes())
	for i := range shares.Data {
		shares.Data[i] /= float64(places - 1)
	}
	return shares
}

// newGrid checks a grid. Its sizes are still floats, since they may be beyond any int.
func newGrid(size, origin []float64, axes linalg.Matrix) (Grid, error) {
	g, nodes := Grid{Origin: origin, Axes: axes}, 1.0
	for _, n := range size {
		if !(n >= 1) || n != math.Trunc(n) {
			return Grid{}, fmt.Errorf("%g is not a number of nodes", n)
		}
		g.Size, nodes = append(g.Size, int(min(n, maxNodes))), nodes*n
	}
	if nodes > maxNodes {
		return Grid{}, fmt.Errorf("%w: %s nodes, where the limit is %d in all", ErrTooLarge, join(size, " x ", 6), maxNodes)
	}
	return g, g.check()
}

func (g Grid) check() error {
	for k := range g.Size {
		if !finite(g.Origin[k]) || !finite(g.spacing(k)*float64(g.Size[k])) {
			return errors.New("the grid's origin or spacing is not finite")
		}
	}
	if !(math.Abs(g.directions().Det()) > 1e-6) {
		return errors.New("the grid is flat: a spacing is 0, or two axes are parallel")
	}
	return nil
}

// box returns the least and the greatest value of each column.
func box(points linalg.Matrix) (low, high []float64) {
	low, high = append(low, points.Row(0)...), append(high, points.Row(0)...)
	for i, v := range points.Data {
		k := i % points.Cols
		low[k], high[k] = min(low[k], v), max(high[k], v)
	}
	return low, high
}

// diagonal returns the length of the diagonal of the points' box.
func diagonal(points linalg.Matrix) float64 { return distance(box(points)) }

// toOtherFrame turns points or vectors from RAS to LPS, or back, in place.
func toOtherFrame(values []float64, dim int) {
	for i, v := range values {
		if i%dim < 2 {
			values[i] = 0 - v // not -v, which would make 0 into -0
		}
	}
}

func length(v []float64) (sum float64) {
	for _, x := range v {
		sum = math.Hypot(sum, x)
	}
	return sum
}

func distance(p, q []float64) (sum float64) {
	for k, x := range p {
		sum = math.Hypot(sum, x-q[k])
	}
	return sum
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// join formats numbers to some significant digits, or for -1 to all that they need.
func join(values []float64, separator string, digits int) string {
	texts := make([]string, len(values))
	for i, v := range values {
		format := byte('g')
		if digits < 0 && math.Abs(v) >= 1 && math.Abs(v) < 1e15 {
			format = 'f'
		}
		texts[i] = strconv.FormatFloat(v, format, digits, 64)
	}
	return strings.Join(texts, separator)
}
