package acpd

import (
	"context"
	"fmt"
	"math"

	"github.com/acpd-go/acpd/internal/fit/auto"
	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/paper"
	"github.com/acpd-go/acpd/internal/fit/refit"
	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

// Register finds the smooth map that carries the moving set onto the fixed one.
// The sets may differ in size, and their row order means nothing. It returns
// the context's error soon after ctx ends.
func Register(ctx context.Context, fixed, moving Points, options ...Option) (*Result, error) {
	c, err := newConfig(options)
	if err != nil {
		return nil, err
	}
	if err := c.checkInput(fixed, moving); err != nil {
		return nil, err
	}

	x, y, run := fixed.matrix(), moving.matrix(), c.runPaper
	if c.method == MethodAuto {
		x, y, run = normalize.Bulk(x), normalize.Bulk(y), c.runAuto
	}
	frames := Transform{chain: c.frames(x, y), threads: c.threads}
	best, stop, err := run(ctx, x, y, frames)
	if err != nil {
		return nil, err
	}

	r := &Result{Best: frames.iteration(best), Stop: stopReasons[stop], fixed: fixed, moving: moving}
	r.Transform = r.Best.Transform()
	moved, err := r.Transform.chain.Apply(ctx, moving.matrix(), c.threads)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err != nil {
		return nil, fmt.Errorf("%w: moving set: %w", ErrInput, err)
	}
	r.Points = pointsOf(moved)
	return r, nil
}

// frames returns a chain that only normalises and maps back.
func (c config) frames(x, y linalg.Matrix) warp.Chain {
	chain := warp.Chain{Kind: c.model.String()}
	switch {
	// MethodAuto always works in each set's own frame. A joint one is its start.
	case c.normalization == NormalizeEach || c.method == MethodAuto:
		chain.To, chain.From = normalize.Each(normalize.Measure(x), normalize.Measure(y), c.model == ModelRigid)
	case c.normalization == NormalizeNone:
		chain.To = warp.Frame{Center: make([]float64, x.Cols), Scale: 1}
		chain.From = chain.To
	default:
		chain.To = normalize.Joint(normalize.Measure(x), normalize.Measure(y))
		chain.From = chain.To
	}
	return chain
}

func (c config) runPaper(ctx context.Context, x, y linalg.Matrix, frames Transform) (em.State, em.Stop, error) {
	settings := c.settings(em.Config{Iterations: 55, Outliers: 0.1, Tolerance: 1e-5}, frames)
	fit := paper.MStep(sam.Fit)
	if c.model == ModelRigid || c.model == ModelSimilarity {
		fit = pose.MStep(c.model == ModelSimilarity)
	}
	x, y = normalize.Into(frames.chain.To, x), normalize.Into(frames.chain.From, y)
	return paper.Run(ctx, x, y, fit, paper.Continuation(settings.MaxDegree, settings.Iterations), settings)
}

func (c config) runAuto(ctx context.Context, x, y linalg.Matrix, frames Transform) (em.State, em.Stop, error) {
	p := auto.Problem{
		Fixed: x, Moving: y, To: frames.chain.To, From: frames.chain.From,
		InPlace: c.normalization != NormalizeEach, AnyRotation: c.anyRotation,
	}
	switch c.model {
	case ModelSimilarity:
		p.Freedom = refit.Similar
	case ModelRigid:
		p.Freedom = refit.Rigid
	}
	if c.landmarks != nil {
		p.FixedLandmarks, p.MovingLandmarks = c.landmarks.fixed.matrix(), c.landmarks.moving.matrix()
	}
	return auto.Run(ctx, p, c.settings(em.Config{Iterations: math.MaxInt, Outliers: auto.Choose, Tolerance: 1e-7}, frames))
}

// settings lays the options over a method's defaults.
func (c config) settings(s em.Config, frames Transform) em.Config {
	s.MaxDegree, s.Threads = c.maxDegree, c.threads
	if c.model != ModelNonrigid {
		s.MaxDegree = 1
	}
	if c.iterations != nil {
		s.Iterations = *c.iterations
	}
	if c.outliers != nil {
		s.Outliers = *c.outliers
	}
	if c.tolerance != nil {
		s.Tolerance = *c.tolerance
	}
	s.Observe = func(state em.State) bool { return c.observe == nil || c.observe(frames.iteration(state)) }
	return s
}

// iteration describes a state reached in t's frames.
func (t Transform) iteration(s em.State) Iteration {
	return Iteration{
		Candidate: s.Candidate, Number: s.Iteration, Degree: s.Degree,
		Residual: s.Residual * t.chain.To.Scale,
		stages:   s.Stages, frames: t,
	}
}
