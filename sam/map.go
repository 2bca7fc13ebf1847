// Package sam evaluates, differentiates and fits structured analytic maps.
//
// Such a map is a Taylor polynomial about the origin, from d dimensions to d:
//
//	f(y) = A·φ(y),
//
// where φ lists the S features y^α/α! in the order of package multiindex, and
// column α of the d×S matrix A is the derivative ∂^α f at the origin. The first
// column is thus a translation, the next d are a linear map, and the rest bend.
// The size of A depends on the degree and not on the number of points.
//
// [Fit] finds the map that best carries one set of points to another, and
// [Map.Apply] moves any points with it. A set of points is a matrix with one
// point in each row. High degrees are most accurate for points round the origin,
// and mean little far from the points that they were fitted on.
package sam

import (
	"errors"
	"fmt"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/taylor"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/multiindex"
)

// A Map is a polynomial map, made by [New] or [Fit]. It never changes, and is
// safe for concurrent use.
type Map struct {
	poly   *taylor.Polynomial
	degree int
	coef   linalg.Matrix
}

// New returns the map of the given degree with a copy of the d×S coefficients.
func New(degree int, coef linalg.Matrix) (*Map, error) {
	if err := coef.Check(); err != nil {
		return nil, fmt.Errorf("sam: coefficients: %w", err)
	}
	if terms := multiindex.Count(coef.Rows, degree); degree >= 0 && coef.Cols != terms {
		return nil, fmt.Errorf("sam: degree %d in %d dimensions has %d terms, not %d", degree, coef.Rows, terms, coef.Cols)
	}
	poly, err := taylor.New(degree, coef.Clone())
	if err != nil {
		return nil, fmt.Errorf("sam: %w", err)
	}
	return &Map{poly, degree, poly.Coef}, nil
}

// Dim returns the dimension of the points.
func (m *Map) Dim() int { return m.coef.Rows }

// Degree returns the degree of the polynomial.
func (m *Map) Degree() int { return m.degree }

// Coefficients returns a copy of the d×S matrix A.
func (m *Map) Coefficients() linalg.Matrix { return m.coef.Clone() }

// Apply returns the image of each point. One too large for a float64 is an error.
func (m *Map) Apply(points linalg.Matrix) (linalg.Matrix, error) {
	return m.evaluate(points, m.Dim(), false)
}

// Jacobians returns the exact derivative at each point, as a row in which
// column i*d+k holds ∂fᵢ/∂yₖ.
func (m *Map) Jacobians(points linalg.Matrix) (linalg.Matrix, error) {
	return m.evaluate(points, m.Dim()*m.Dim(), true)
}

// evaluate returns the width values of each point's image or Jacobian.
func (m *Map) evaluate(points linalg.Matrix, width int, jacobians bool) (linalg.Matrix, error) {
	if m.poly == nil {
		return linalg.Matrix{}, errors.New("sam: the map is empty")
	}
	if err := points.Check(); err != nil {
		return linalg.Matrix{}, fmt.Errorf("sam: points: %w", err)
	}
	if points.Cols != m.Dim() {
		return linalg.Matrix{}, fmt.Errorf("sam: the points have %d dimensions and the map has %d", points.Cols, m.Dim())
	}
	size := min(taylor.TileSize, taylor.Padded(points.Rows))
	var small [3 << 10]float64 // spares low degrees an allocation
	room := slices.Grow(small[:0], (width+m.poly.Len())*size)
	tile, features := room[:width*size], room[width*size:cap(room)]
	result := linalg.NewMatrix(points.Rows, width)
	for lo := 0; lo < points.Rows; lo += size {
		hi := min(points.Rows, lo+size)
		n := taylor.Load(tile, points, lo, hi)
		m.poly.FeatureRows(features, tile, n)
		if jacobians {
			m.poly.Jacobians(tile, features, n)
		} else {
			m.poly.Values(tile, features, n)
		}
		taylor.Store(result, lo, hi, tile)
	}
	if err := result.Check(); err != nil {
		return linalg.Matrix{}, fmt.Errorf("sam: the result overflows: %w", err)
	}
	return result, nil
}
