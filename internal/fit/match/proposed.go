package match

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/geom/spatial"
)

// Proposed draws points to the targets that came with their candidate.
type Proposed struct {
	// Sigma, in radii, is how far off a target may at first be, and a step leaves
	// Cooling of its square. With Sigma at 0 it is what the points miss them by.
	Sigma, Cooling float64
	// Robust lets go of targets that are missed by much more than σ.
	Robust bool
}

type proposed struct {
	Proposed
	*model.Targets
	variance float64
	least    float64 // residual: to meet mere proposals is no reason to stop
	pull     model.Pull
}

// Open returns nil for a candidate without targets.
func (k Proposed) Open(_ context.Context, p model.Problem, from model.Candidate) (Matcher, error) {
	if from.Targets == nil {
		return nil, nil
	}
	return &proposed{Proposed: k, Targets: from.Targets, variance: firstVariance(p, from, k.Sigma), least: 2 * p.Tolerance}, nil
}

func (t *proposed) Match(_ context.Context, m model.Mover) (Result, error) {
	moved, err := m.Move(t.From, false)
	if err != nil {
		return Result{}, err
	}
	weights, scatter := make([]float64, len(t.Weights)), 0.0
	for i, w := range t.Weights {
		miss2 := spatial.Distance2(moved.Points.Row(i), t.To.Row(i))
		if t.Robust {
			w /= 1 + miss2/(4*t.variance)
		}
		weights[i], scatter = w, scatter+w*miss2
	}
	residual := math.Sqrt(scatter / sum(weights))
	r := Result{Images: moved.Points, Residual: max(residual, t.least), Cooling: t.Sigma > 0}
	r.Data = model.Data{Pulls: []model.Pull{t.pull.Towards(t.From, moved.Points, t.To, weights, 1)}, Variance: t.variance, Count: len(weights)}
	t.variance *= t.Cooling
	if t.Sigma == 0 {
		r.Variance, r.Misfit = residual*residual/float64(t.To.Cols), func() float64 { return math.Log(residual + 1e-14) }
	}
	return r, nil
}
