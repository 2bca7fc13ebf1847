// Package paper is the published Analytic-CPD loop.
package paper

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/acpd-go/acpd/cpd"
	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

const (
	smallestVariance = 1e-12
	smallestMass     = 1e-12 // a row with no more is inactive
	// Rounding is an E-step tolerance at which a skipped term, 1/M of it at most,
	// is about as large as the rounding error of a column's sum.
	Rounding = 1e-12
)

// MStep returns the map that carries the points y towards their soft targets z.
// Rows of weight zero have no target.
type MStep func(ctx context.Context, y, z linalg.Matrix, weights []float64, degree, threads int) (*sam.Map, error)

// Run is Analytic-CPD as published, moving y onto x. With sam.Fit as its
// M-step and Continuation as its schedule, it is the paper's algorithm.
func Run(ctx context.Context, x, y linalg.Matrix, fit MStep, schedule Schedule, c em.Config, clock *em.Clock) (em.State, em.Stop, error) {
	var steps em.Steps
	defer clock.Add(&steps)
	estep, err := cpd.NewEStep(ctx, x, y, c.Threads)
	if err != nil {
		return em.State{}, em.Running, err
	}
	var chain []warp.Stage
	variance, ball := max(estep.InitialVariance(), smallestVariance), newBounds(x, y)
	start := em.State{Residual: em.Residual(x.Cols, variance), Stages: snapshot(chain)}
	stop := stopper{tolerance: c.Tolerance, best: start, last: start, record: start.Residual}

	for t := 1; t <= c.Iterations; t++ {
		ended := steps.Expect()
		sums, err := estep.Run(ctx, cpd.Mixture{Centers: y, Variance: variance, Outliers: c.Outliers, Tolerance: Rounding})
		ended()
		if err != nil {
			return em.State{}, em.Running, err
		}
		weights, active := activeRows(sums.Rho)
		if active == 0 {
			return stop.diverged(t, math.NaN(), "no moving point is near a fixed one")
		}
		degree := em.FeasibleDegree(x.Cols, schedule(t), active)
		ended = steps.Maximise()
		step, err := fit(ctx, y, sums.Targets(), weights, degree, c.Threads)
		ended()
		if ctx.Err() != nil {
			return em.State{}, em.Running, ctx.Err()
		}
		var next linalg.Matrix
		if err == nil {
			next, err = step.Apply(y)
		}
		if err != nil {
			return stop.diverged(t, math.NaN(), err.Error())
		}
		variance = max(sums.Variance(next), smallestVariance)
		residual := em.Residual(x.Cols, variance)
		if !ball.hold(next) || math.IsNaN(residual) {
			return stop.diverged(t, residual, "a point was thrown far from both sets")
		}

		chain = append(chain, warp.NewStage(step, y))
		state := em.State{Iteration: t, Degree: degree, Residual: residual, Stages: snapshot(chain)}
		reason := stop.observe(state, relativeMotion(y, next))
		if c.Observe != nil && !c.Observe(state) {
			reason = em.Observer
		}
		if reason != em.Running {
			return stop.best, reason, nil
		}
		y = next
	}
	return stop.best, em.Iterations, nil
}

// activeRows returns ρ with its negligible entries zeroed, and how many remain.
func activeRows(rho []float64) (weights []float64, active int) {
	weights = make([]float64, len(rho))
	for m, v := range rho {
		if v > smallestMass {
			weights[m] = v
			active++
		}
	}
	return weights, active
}

func snapshot(chain []warp.Stage) func() []warp.Stage {
	return func() []warp.Stage { return slices.Clip(chain) }
}

// diverged ends a run at a diverged state. The best earlier state stands, unless
// there is none or the residual would have preferred this one.
func (s *stopper) diverged(iteration int, residual float64, cause string) (em.State, em.Stop, error) {
	if iteration == 1 || residual < s.best.Residual {
		return em.State{}, em.Diverged, fmt.Errorf("%w at iteration %d: %s", em.ErrDiverged, iteration, cause)
	}
	return s.best, em.Diverged, nil
}
