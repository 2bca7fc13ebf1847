// Package match holds the E-steps of the default method. A matcher turns moved
// points into pulls, and keeps its own σ.
package match

import (
	"context"

	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/linalg"
)

// A Kind is a matcher's entry in the schedule.
type Kind interface {
	// Open starts from a candidate. It returns nil if there is nothing to match.
	Open(ctx context.Context, p model.Problem, from model.Candidate) (Matcher, error)
}

// A Matcher makes E-steps, on one goroutine.
type Matcher interface {
	Match(ctx context.Context, m model.Mover) (Result, error)
}

// A Concluder is a Matcher that has the last word on what its iterations made of a candidate.
type Concluder interface {
	Conclude(ctx context.Context, before, after model.Candidate) (model.Candidate, error)
}

// Result is what an E-step found.
type Result struct {
	model.Data
	Images   linalg.Matrix // of the points that the first pull is on
	Residual float64       // √(dσ²): the RMS distance between partners
	Cooling  bool          // σ is still falling
	// Misfit returns the logarithm of a distance by which degrees can be compared.
	// Without it, the highest is taken.
	Misfit func() float64
}

// firstVariance returns σ², for σ in radii of the smaller set, or else goes on from the candidate's.
func firstVariance(p model.Problem, from model.Candidate, sigma float64) float64 {
	if sigma > 0 {
		sigma *= min(1, from.Scale())
		return sigma * sigma
	}
	return max(from.Residual*from.Residual/float64(p.Dim()), 1e-14)
}

// scatter returns Σ Pₘₙ‖xₙ − yₘ‖² from P's row sums ρ, its targets z, and Σ Pₘₙ‖xₙ‖².
func scatter(y, z linalg.Matrix, rho []float64, squares float64) float64 {
	for m, w := range rho {
		from := y.Data[m*y.Cols:][:y.Cols]
		for k, to := range z.Data[m*y.Cols:][:y.Cols] {
			squares += w * from[k] * (from[k] - 2*to)
		}
	}
	return max(0, squares)
}

func sum(values []float64) float64 { return sets.Mean(values) * float64(len(values)) }

// squares returns Σ wₙ‖xₙ‖².
func squares(x linalg.Matrix, weights []float64) (total float64) {
	for n, w := range weights {
		for _, v := range x.Data[n*x.Cols : (n+1)*x.Cols] {
			total += w * v * v
		}
	}
	return total
}
