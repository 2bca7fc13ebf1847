// Package taylor evaluates a polynomial map and its Jacobian on tiles of
// points, without allocating. Packages sam and warp share it, and so agree to
// the bit.
//
// A tile holds n points axis by axis: coordinate k of point i is at k*n+i. The
// count n is a multiple of kernel.Lanes, and a point's result depends neither
// on n nor on its place.
package taylor

import (
	"slices"
	"sync"

	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/multiindex"
)

// TileSize is a number of points whose features stay in cache.
const TileSize = 64

// Polynomial is the map y ↦ Coef·φ(y). It never changes.
type Polynomial struct {
	*multiindex.Basis
	Coef     linalg.Matrix
	gradient func() linalg.Matrix
}

// New returns the polynomial of the given degree, with a row of coef for each
// axis and a column for each term. It keeps coef.
func New(degree int, coef linalg.Matrix) (*Polynomial, error) {
	basis, err := multiindex.New(coef.Rows, degree)
	if err != nil {
		return nil, err
	}
	p := &Polynomial{Basis: basis, Coef: coef}
	p.gradient = sync.OnceValue(func() linalg.Matrix { return Gradient(basis, coef) })
	return p, nil
}

// Gradient returns the coefficients of ∂pᵢ/∂yₖ in row i*d+k, given p's.
func Gradient(b *multiindex.Basis, coef linalg.Matrix) linalg.Matrix {
	d := b.Dim()
	gradient := linalg.NewMatrix(d*d, multiindex.Count(d, b.Degree()-1))
	for i := range d {
		for s, c := range coef.Row(i) {
			for k := range d {
				if lower := b.Lower(s, k); lower >= 0 {
					gradient.Data[(i*d+k)*gradient.Cols+lower] = c
				}
			}
		}
	}
	return gradient
}

// Values sets the tile dst to the images of the n points whose FeatureRows are
// given.
func (p *Polynomial) Values(dst, features []float64, n int) { Product(dst, p.Coef, features, n) }

// Jacobians is like Values, with ∂pᵢ/∂yₖ in row i*d+k of dst.
func (p *Polynomial) Jacobians(dst, features []float64, n int) {
	Product(dst, p.gradient(), features, n)
}

// Product sets dst to m times the first rows of a tile.
func Product(dst []float64, m linalg.Matrix, tile []float64, n int) {
	clear(dst[:m.Rows*n])
	kernel.MulAdd(m.Rows, n, m.Cols, 1, m.Data, m.Cols, tile, n, dst, n)
}

// Padded returns the n of a tile for so many points.
func Padded(count int) int { return (count + kernel.Lanes - 1) / kernel.Lanes * kernel.Lanes }

// Load copies rows lo to hi of points into a tile, repeats the last as padding,
// and returns n.
func Load(tile []float64, points linalg.Matrix, lo, hi int) (n int) {
	n, d := Padded(hi-lo), points.Cols
	for k := range d {
		row := tile[k*n:][:n]
		for i, at := 0, lo*d+k; i < hi-lo; i, at = i+1, at+d {
			row[i] = points.Data[at]
		}
		for i := hi - lo; i < n; i++ {
			row[i] = row[i-1]
		}
	}
	return n
}

// Store is the reverse of Load.
func Store(points linalg.Matrix, lo, hi int, tile []float64) {
	n, d := Padded(hi-lo), points.Cols
	for k := range d {
		at := lo*d + k
		for _, v := range tile[k*n:][:hi-lo] {
			points.Data[at] = v
			at += d
		}
	}
}

// A Walker goes over points a tile at a time, reusing its buffer.
type Walker struct{ buffer []float64 }

// Walk visits the rows from lo up to hi of each tile, with their FeatureRows and
// a spare tile that has room for their Jacobians.
func (w *Walker) Walk(b *multiindex.Basis, points linalg.Matrix, visit func(lo, hi int, features, spare []float64)) {
	size := min(TileSize, Padded(points.Rows))
	w.buffer = slices.Grow(w.buffer[:0], (b.Len()+b.Dim()*b.Dim())*size)
	features, spare := w.buffer[:b.Len()*size], w.buffer[b.Len()*size:cap(w.buffer)]
	for lo := 0; lo < points.Rows; lo += size {
		hi := min(points.Rows, lo+size)
		b.FeatureRows(features, spare, Load(spare, points, lo, hi))
		visit(lo, hi, features, spare)
	}
}
