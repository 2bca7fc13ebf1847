package cpd

import (
	"math"

	"github.com/acpd-go/acpd/internal/geom/gmm"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/linalg"
)

// Sums is all that an M-step needs of the posterior P.
type Sums struct {
	Rho []float64 // ρ = P1: the mass that each moving point explains
	Eta []float64 // η = Pᵀ1: how much of each fixed point is explained

	// The variance cancels badly unless coordinates are taken from the fixed
	// set's centroid, the origin below.
	origin []float64
	px     linalg.Matrix // P(X − origin)
	spread float64       // Σ ηₙ‖xₙ − origin‖²
}

// PX returns the product of P and the fixed points, one row a moving point.
func (s *Sums) PX() linalg.Matrix {
	px := s.px.Clone()
	for m, rho := range s.Rho {
		for k, o := range s.origin {
			px.Row(m)[k] += rho * o
		}
	}
	return px
}

// Targets returns the soft targets zₘ = (PX)ₘ / ρₘ. A row with no mass has no
// target, and gets the fixed set's centroid.
func (s *Sums) Targets() linalg.Matrix {
	return (&gmm.Sums{Rho: s.Rho, Origin: s.origin, PX: s.px.Clone()}).Targets()
}

// Variance returns Σ Pₘₙ‖xₙ − yₘ‖² / (d ΣP) for the moving points at y. Rounding
// limits it to about 1e-15 of the fixed set's own variance, and may make it zero.
// In single precision, it may also be off by Tolerance times the mixture's σ².
// It is NaN if P has no mass or y is not of the moving set's size.
func (s *Sums) Variance(y linalg.Matrix) float64 {
	if y.Cols != s.px.Cols || len(y.Data) != len(s.px.Data) {
		return math.NaN()
	}
	total, mass := s.spread, 0.0
	for m, rho := range s.Rho {
		px, point := s.px.Row(m), y.Row(m)
		var term float64
		for k, o := range s.origin {
			v := point[k] - o
			term += v * (rho*v - 2*px[k])
		}
		total += term
		mass += rho
	}
	return max(0, total) / (float64(y.Cols) * mass)
}

// InitialVariance returns Σ‖xₙ − yₘ‖² / dMN over all pairs of the sets given to
// [NewEStep], the usual σ² to start from. It takes O(M + N) time.
func (e *EStep) InitialVariance() float64 { return e.initialVariance }

func pairVariance(x, y linalg.Matrix) float64 {
	cx, cy := spatial.Centroid(x), spatial.Centroid(y)
	rx, ry := spatial.Radius(x, cx), spatial.Radius(y, cy)
	return (rx*rx + ry*ry + spatial.Distance2(cx, cy)) / float64(x.Cols)
}
