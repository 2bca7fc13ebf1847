package synth

import (
	"math"
	"math/rand/v2"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/multiindex"
)

// Clusters samples five elliptical 2D clusters, of unlike sizes and slants,
// that fit in the unit disc.
func Clusters(r *rand.Rand, n int) linalg.Matrix {
	ellipses := []struct{ x, y, long, short, slant float64 }{
		{-0.55, 0.3, 0.3, 0.14, 0.9}, {0.1, 0.62, 0.24, 0.17, -0.3}, {0.62, -0.05, 0.33, 0.1, 1.3},
		{0.02, -0.02, 0.16, 0.13, 0}, {-0.22, -0.58, 0.34, 0.16, -0.4},
	}
	p := linalg.NewMatrix(n, 2)
	for i := range n {
		e, radius := ellipses[i%len(ellipses)], math.Sqrt(r.Float64())
		v, u := math.Sincos(2 * math.Pi * r.Float64())
		place := Affine(Turn(2, 0, 1, e.slant), []float64{e.x, e.y})
		place(p.Row(i), []float64{e.long * radius * u, e.short * radius * v})
	}
	return p
}

// Analytic returns a Taylor map of degree 1 or more whose coefficients are
// uniform within ±amount, except that its linear part has ones on the diagonal.
// It panics on a dimension or degree that has no basis.
func Analytic(r *rand.Rand, dim, degree int, amount float64) Warp {
	basis, err := multiindex.New(dim, degree)
	if err != nil {
		panic(err)
	}
	coef := uniform(r, dim, basis.Len(), amount)
	for k := range dim {
		coef.Set(k, 1+k, 1)
	}
	combine := Affine(coef, make([]float64, dim))
	return func(dst, y []float64) {
		features := make([]float64, basis.Len())
		basis.Features(features, y)
		combine(dst, features)
	}
}

// BumpBlend returns the paper's smooth but non-analytic deformation (section
// 4.3) for a shape of about unit size round the origin:
//
//	τ(y) = Ay + t + ½(w₁(y)Q₁ + w₂(y)Q₂)φ⁽²⁾(y).
//
// The weights are normalised bumps about the shape's two ends along the first
// axis. τ is defined where either bump reaches, which includes the whole shape.
func BumpBlend(r *rand.Rand, shape linalg.Matrix) Warp {
	const baseSpread, localSpread = 0.4, 0.2 // γ₀ and γ_Q
	dim := shape.Cols
	base := Analytic(r, dim, 2, baseSpread)
	// Qᵢ = Q̄ + Δᵢ and the weights sum to 1, so Q̄ stays in base.
	terms := dim * (dim + 1) / 2
	deltas := [2]linalg.Matrix{uniform(r, dim, terms, localSpread), uniform(r, dim, terms, localSpread)}
	weight := bumpWeight(shape)
	return func(dst, y []float64) {
		base(dst, y)
		w, term := weight(y), 0
		for i, u := range y {
			for j := i; j < dim; j, term = j+1, term+1 {
				feature := u * y[j]
				if i == j {
					feature /= 2
				}
				for k := range dst {
					dst[k] += (w*deltas[0].At(k, term) + (1-w)*deltas[1].At(k, term)) * feature
				}
			}
		}
	}
}

// bumpWeight returns w₁. The paper leaves the bumps' radius open: here it is the
// distance between their centres, or more if that would not cover the shape.
func bumpWeight(shape linalg.Matrix) func(y []float64) float64 {
	low, high := shape.Row(0), shape.Row(0)
	for i := range shape.Rows {
		if p := shape.Row(i); p[0] < low[0] {
			low = p
		} else if p[0] > high[0] {
			high = p
		}
	}
	const margin = 1.5
	radius2 := spatial.Distance2(low, high)
	for i := range shape.Rows {
		p := shape.Row(i)
		radius2 = max(radius2, margin*min(spatial.Distance2(p, low), spatial.Distance2(p, high)))
	}
	// The exponent is −∞ from the radius on.
	logBump := func(y, center []float64) float64 { return -1 / max(0, 1-spatial.Distance2(y, center)/radius2) }
	return func(y []float64) float64 { return 1 / (1 + math.Exp(logBump(y, high)-logBump(y, low))) }
}

func uniform(r *rand.Rand, rows, cols int, amount float64) linalg.Matrix {
	m := linalg.NewMatrix(rows, cols)
	for i := range m.Data {
		m.Data[i] = amount * (2*r.Float64() - 1)
	}
	return m
}
