package model

import (
	"github.com/acpd-go/acpd/internal/fit/sets"
	tiles "github.com/acpd-go/acpd/internal/geom/taylor"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/multiindex"
	"github.com/acpd-go/acpd/sam"
)

// A motion holds the buffers with which a sample is moved again and again. Images
// outlast one more move, so that a step can be measured, and normals none.
type motion struct {
	*Workspace
	of          *sets.Sample
	now, before linalg.Matrix
	carried     []vec.V
	basis       *multiindex.Basis
}

// next returns room for a sample's images.
func (b *motion) next(s *sets.Sample, withNormals bool, scale float64) sets.Moved {
	if s != b.of {
		b.of, b.now, b.before, b.carried = s, linalg.Matrix{}, linalg.Matrix{}, nil
	}
	if b.now, b.before = b.before, b.now; b.now.Data == nil {
		b.now = b.Matrix(s.Len(), s.Points.Cols)
	}
	if !withNormals || s.Normals == nil {
		return sets.Moved{Points: b.now, Scale: scale}
	}
	if b.carried == nil {
		b.carried = b.normals.take(s.Len())
	}
	return sets.Moved{Points: b.now, Normals: b.carried, Scale: scale}
}

// raise readies the basis for a map.
func (b *motion) raise(f *sam.Map) (err error) {
	if b.basis == nil || b.basis.Degree() != f.Degree() {
		b.basis, err = multiindex.New(f.Dim(), f.Degree())
	}
	return err
}

// apply is f's, into the Workspace.
func (b *motion) apply(f *sam.Map, points linalg.Matrix) (linalg.Matrix, error) {
	images, coef := b.Matrix(points.Rows, points.Cols), f.Coefficients()
	if err := b.raise(f); err != nil {
		return images, err
	}
	b.walker.Walk(b.basis, points, func(lo, hi int, features, tile []float64) {
		tiles.Product(tile, coef, features, tiles.Padded(hi-lo))
		tiles.Store(images, lo, hi, tile)
	})
	return images, images.Check()
}

// byPolynomial takes the sample's points in the map's principal axes too.
func (b *motion) byPolynomial(m polynomial, s *sets.Sample, aligned linalg.Matrix, withNormals bool) (sets.Moved, error) {
	if err := b.raise(m.f); err != nil {
		return sets.Moved{}, err
	}
	moved, coef := b.next(s, withNormals, m.scale), m.f.Coefficients()
	var gradient linalg.Matrix
	var first vec.M
	if moved.Normals != nil {
		gradient, first = tiles.Gradient(b.basis, coef), vec.MatrixOf(m.axes.T().Data)
	}
	b.walker.Walk(b.basis, aligned, func(lo, hi int, features, tile []float64) {
		n := tiles.Padded(hi - lo)
		tiles.Product(tile, coef, features, n)
		tiles.Store(moved.Points, lo, hi, tile)
		if moved.Normals != nil {
			tiles.Product(tile, gradient, features, n)
			carryTile(moved.Normals[lo:hi], s.Normals[lo:hi], &first, tile[:gradient.Rows*n], n)
		}
	})
	return moved, moved.Points.Check()
}

// carryTile is carry for a tile of Jacobians.
func carryTile(dst, normals []vec.V, first *vec.M, j []float64, n int) {
	for i, normal := range normals {
		x, y, z := vec.V{X: j[i], Y: j[2*n+i]}, vec.V{X: j[n+i], Y: j[3*n+i]}, vec.V{Z: 1}
		if len(j) == 9*n {
			x, y, z = vec.V{X: j[i], Y: j[3*n+i], Z: j[6*n+i]}, vec.V{X: j[n+i], Y: j[4*n+i], Z: j[7*n+i]}, vec.V{X: j[2*n+i], Y: j[5*n+i], Z: j[8*n+i]}
		}
		v := first.Apply(normal)
		dst[i] = z.Cross(x.Times(v.Y).Add(-v.X, y)).Add(v.Z, x.Cross(y)).Unit()
	}
}
