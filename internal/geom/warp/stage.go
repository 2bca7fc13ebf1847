// Package warp is the transform that a registration yields: a chain of
// polynomial maps, blended patches, splines and corrections on a mesh between two
// frames, each tamed outside the region that it was fitted on. It applies,
// differentiates and inverts such a chain.
package warp

import (
	"math"

	"github.com/acpd-go/acpd/internal/geom/taylor"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

// A Clamp limits each axis softly. It is the identity from Low to High, and its
// slope falls evenly to 0 over a further Fade.
type Clamp struct{ Low, High, Fade []float64 }

// at returns the clamp's value and slope on one axis.
func (c Clamp) at(axis int, v float64) (value, slope float64) {
	edge, fade := c.High[axis], c.Fade[axis]
	if v < c.Low[axis] {
		edge, fade = c.Low[axis], -fade
	} else if v <= edge {
		return v, 1
	}
	t := (v - edge) / fade
	if t > 1 {
		t = 1
	}
	return edge + fade*t*(1-t/2), 1 - t
}

// mark sets acts[i] for the points of a tile on which the clamp acts, and
// reports whether there are any.
func (c Clamp) mark(acts []bool, tile []float64, n int) (found bool) {
	for k, low := range c.Low {
		high := c.High[k]
		for i, v := range tile[k*n:][:n] {
			if !(v >= low && v <= high) {
				acts[i], found = true, true
			}
		}
	}
	return found
}

// A Region continues a polynomial p beyond its data as
//
//	f(y) = Linear·y + Bend(p(u) − Linear·u), where u = Input(y).
//
// Input alone would not do: a box has empty corners, where p can be huge.
type Region struct {
	Linear      linalg.Matrix
	Input, Bend Clamp
	// Seeds are a few of the fitted points. They lead the inverse to the
	// preimage that lies among the data, and may be absent.
	Seeds linalg.Matrix
}

// A Stage is one map of a chain. It never changes.
type Stage struct {
	poly   *taylor.Polynomial
	region *Region // nil for degrees 0 and 1
	// levels of patches, finest first, lie over a poly of degree 1.
	levels []level
	spline *Spline // is added to a poly of degree 1
	mesh   *mesh   // stands in place of all the others
}

// Restore returns the stage with the given map and region, which it keeps.
func Restore(m *sam.Map, region *Region) Stage {
	return Stage{poly: polynomial(m.Degree(), m.Coefficients()), region: region}
}

// affineStage returns the stage y ↦ shift + matrix·y.
func affineStage(shift []float64, matrix linalg.Matrix) Stage {
	coef := linalg.NewMatrix(len(shift), len(shift)+1)
	for k, t := range shift {
		coef.Set(k, 0, t)
		copy(coef.Row(k)[1:], matrix.Row(k))
	}
	return Stage{poly: polynomial(1, coef)}
}

func polynomial(degree int, coef linalg.Matrix) *taylor.Polynomial {
	poly, err := taylor.New(degree, coef)
	if err != nil {
		panic(err) // the callers' degrees and shapes are valid
	}
	return poly
}

// Parts returns what a stage without a mesh is made of, which the caller must not change.
func (s Stage) Parts() (degree int, coef linalg.Matrix, region *Region) {
	return s.poly.Degree(), s.poly.Coef, s.region
}

func (s Stage) isAffine() bool {
	return s.region == nil && s.levels == nil && s.spline == nil && s.mesh == nil
}

// linear returns the stage's Jacobian far away.
func (s Stage) linear(d int) linalg.Matrix {
	if s.mesh != nil {
		return Between(d, s.mesh.Inner).Linear()
	}
	if s.region != nil {
		return s.region.Linear
	}
	m := linalg.NewMatrix(d, d)
	for k := range d {
		copy(m.Row(k), s.poly.Coef.Row(k)[1:])
	}
	return m
}

// seeds returns a few points among the stage's data, or none.
func (s Stage) seeds(d int) linalg.Matrix {
	switch {
	case s.mesh != nil:
		return s.mesh.seeds(d)
	case s.spline != nil:
		return sample(s.spline.Centers, MaxSeeds)
	case s.levels != nil:
		return sample(rowsOf(s.levels[0].centers, d), MaxSeeds)
	case s.region != nil:
		return s.region.Seeds
	}
	return linalg.Matrix{}
}

// size returns about the length over which the stage bends, or 1 if it does not.
func (s Stage) size() float64 {
	if s.mesh != nil {
		return min(1, s.mesh.Reach)
	}
	if s.levels != nil {
		return s.levels[0].radius
	}
	if s.region == nil {
		return 1
	}
	var size float64
	for k, low := range s.region.Input.Low {
		size = math.Max(size, s.region.Input.High[k]-low)
	}
	return size
}
