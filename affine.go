package acpd

import (
	"fmt"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/linalg"
)

// Affine is the map x = Scale·Matrix·y + Translation, from a column vector y in
// the moving set's units to x in the fixed set's.
type Affine struct {
	// Matrix is d×d, row by row. For the rigid and similarity models it is
	// orthogonal: a rotation, with a reflection if the mirror image was fitted.
	Matrix      []float64 `json:"matrix"`
	Translation []float64 `json:"translation"`
	// Scale is exactly 1 except for the similarity model.
	Scale float64 `json:"scale"`
}

// Affine returns t as a matrix, a translation and a scale. It reports false for
// ModelNonrigid, and if these would overflow.
func (t *Transform) Affine() (Affine, bool) {
	if t.Model() == ModelNonrigid {
		return Affine{}, false
	}
	d, matrix := t.Dim(), t.chain.Linear()
	origin, err := t.Apply(Points{Dim: d, Coords: make([]float64, d)})
	if err != nil || matrix.Check() != nil {
		return Affine{}, false
	}
	a := Affine{Matrix: matrix.Data, Translation: origin.Coords, Scale: 1}
	if t.Model() != ModelSimilarity {
		return a, true
	}
	a.Scale = 0
	for _, v := range a.Matrix {
		a.Scale = math.Hypot(a.Scale, v/math.Sqrt(float64(d)))
	}
	for i := range d { // an axis that is kept gives the scale without rounding
		if row := matrix.Row(i); row[i] > 0 && !slices.ContainsFunc(slices.Concat(row[:i], row[i+1:]), func(v float64) bool { return v != 0 }) {
			a.Scale = row[i]
		}
	}
	if a.Scale == 0 {
		a.Matrix = linalg.Identity(d).Data // any rotation will do
		return a, true
	}
	for i := range a.Matrix {
		a.Matrix[i] /= a.Scale
	}
	return a, true
}

// Transform returns a as a transform, such as for [WithStart]. Matrix may be any
// d×d one, and Scale must be positive. The model is the narrowest that holds the map.
func (a Affine) Transform() (*Transform, error) {
	d := len(a.Translation)
	linear := linalg.Matrix{Rows: d, Cols: d, Data: slices.Clone(a.Matrix)}
	for i := range linear.Data {
		linear.Data[i] *= a.Scale
	}
	var problem string
	switch {
	case d < 1 || d > maxDim:
		problem = fmt.Sprintf("the translation has %d numbers, not from 1 to %d", d, maxDim)
	case len(a.Matrix) != d*d:
		problem = fmt.Sprintf("the matrix has %d numbers, and a translation of %d calls for %d", len(a.Matrix), d, d*d)
	case !(a.Scale > 0):
		problem = fmt.Sprintf("scale %g is not positive; 1 keeps the matrix as it is", a.Scale)
	case linear.Check() != nil || (linalg.Matrix{Rows: 1, Cols: d, Data: a.Translation}).Check() != nil:
		problem = "a number is not finite"
	default:
		return &Transform{chain: warp.NewAffine(modelOf(linear).String(), a.Translation, linear), bare: true}, nil
	}
	return nil, fmt.Errorf("%w: affine map: %s", ErrInput, problem)
}

// modelOf returns the narrowest model that holds a matrix, but for rounding.
func modelOf(linear linalg.Matrix) Model {
	const rounding = 1e-12
	svd, err := linalg.NewSVD(linear)
	switch {
	case err != nil || !(svd.Values[linear.Rows-1] > (1-rounding)*svd.Values[0]):
		return ModelAffine
	case math.Abs(svd.Values[0]-1) > rounding:
		return ModelSimilarity
	}
	return ModelRigid
}
