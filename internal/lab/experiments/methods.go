package main

import (
	"context"
	"fmt"
	"math"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/paper"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/internal/lab/baseline"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

// threads is 1 as in the paper, and since the baselines' factorisation has no more.
const threads = 1

// A method is one row of a table. It never sees the truth.
type method struct {
	name     string
	limit    int  // it is too slow for more points
	guard    bool // the observer applies the rebound guard
	register registration
}

// A registration moves y onto x, and stops if observe returns false.
type registration func(ctx context.Context, x, y linalg.Matrix, observe func(state) bool) (answer, error)

// A state is where an iteration left the moving points. Finding them may take
// some work, and may be put off until after the run.
type state struct {
	candidate int
	points    func() (linalg.Matrix, error)
}

type answer struct {
	points    linalg.Matrix
	candidate int  // whose states led to the points
	diverged  bool // after the state returned
}

func (m method) guarded() method {
	m.name, m.guard = m.name+" + rebound guard", true
	return m
}

func auto() method { return method{name: "`auto`", limit: math.MaxInt, register: library()} }

func paperMethod(name string, iterations, limit int) method {
	return method{name: name, limit: limit, register: library(acpd.WithMethod(acpd.MethodPaper), acpd.WithIterations(iterations))}
}

func library(options ...acpd.Option) registration {
	matrix := func(p acpd.Points) linalg.Matrix { return linalg.Matrix{Rows: p.Len(), Cols: p.Dim, Data: p.Coords} }
	return func(ctx context.Context, x, y linalg.Matrix, observe func(state) bool) (answer, error) {
		fixed, moving := acpd.Points{Dim: x.Cols, Coords: x.Data}, acpd.Points{Dim: y.Cols, Coords: y.Data}
		observer := acpd.WithObserver(func(it acpd.Iteration) bool {
			return observe(state{it.Candidate, func() (linalg.Matrix, error) {
				p, err := it.Transform().Apply(moving)
				return matrix(p), err
			}})
		})
		r, err := acpd.Register(ctx, fixed, moving, append([]acpd.Option{observer, acpd.WithThreads(threads)}, options...)...)
		if err != nil {
			return answer{}, err
		}
		return answer{matrix(r.Points), r.Best.Candidate, r.Stop == acpd.StopDiverged}, nil
	}
}

// fixedDegree is the published method without degree continuation.
func fixedDegree(degree, iterations, limit int) method {
	register := func(ctx context.Context, x, y linalg.Matrix, observe func(state) bool) (answer, error) {
		frame := warp.Frame{Center: make([]float64, y.Cols), Scale: 1}
		place := func(s em.State) (linalg.Matrix, error) {
			return warp.Chain{From: frame, To: frame, Stages: s.Stages()}.Apply(ctx, y, threads)
		}
		best, stop, err := paper.Run(ctx, x, y, sam.Fit, func(int) int { return degree }, em.Config{
			Iterations: iterations, Outliers: 0.1, Tolerance: 1e-5, Threads: threads,
			Observe: func(s em.State) bool {
				return observe(state{points: func() (linalg.Matrix, error) { return place(s) }})
			},
		}, new(em.Clock))
		if err != nil {
			return answer{}, err
		}
		points, err := place(best)
		return answer{points: points, diverged: stop == em.Diverged}, err
	}
	return method{name: fmt.Sprintf("`paper`, fixed degree %d", degree), limit: limit, register: register}
}

func baselines(size sizes) []method {
	return []method{
		{name: "Kernel CPD", limit: size.kernelLimit, register: unstoppable(baseline.KernelCPD)},
		{name: "BCPD", limit: size.denseLimit, register: unstoppable(baseline.BCPD)},
		{name: "ClusterReg", limit: size.denseLimit, register: unstoppable(baseline.ClusterReg)},
		{name: "Analytic-ICP", limit: size.icpLimit, register: unstoppable(baseline.AnalyticICP)},
		{name: "TPS-RPM", limit: size.denseLimit, register: unstoppable(baseline.TPSRPM)},
	}
}

// unstoppable adapts a baseline, which always runs to its own end.
func unstoppable(register func(context.Context, linalg.Matrix, linalg.Matrix, func(linalg.Matrix)) (linalg.Matrix, error)) registration {
	return func(ctx context.Context, x, y linalg.Matrix, observe func(state) bool) (answer, error) {
		points, err := register(ctx, x, y, func(p linalg.Matrix) {
			observe(state{points: func() (linalg.Matrix, error) { return p, nil }})
		})
		return answer{points: points}, err
	}
}
