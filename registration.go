package acpd

import (
	"context"
	"fmt"
	"math"

	"github.com/acpd-go/acpd/internal/fit/auto"
	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/match"
	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/paper"
	"github.com/acpd-go/acpd/internal/fit/refit"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/fit/verdict"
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

	run := c.runPaper
	if c.method == MethodAuto {
		run = c.runAuto
	}
	var clock em.Clock
	frames := Transform{chain: warp.Chain{Kind: c.model.String(), FromRAS: c.movingRAS, ToRAS: c.fixedRAS}, threads: c.threads}
	best, err := run(ctx, fixed.matrix(), c.inFixedFrame(moving), &frames, &clock)
	if err != nil {
		return nil, err
	}

	r := &Result{Best: frames.iteration(best.State), Stop: stopReasons[best.Stop], fixed: fixed, moving: moving, weights: c.weights, triangles: c.triangles}
	r.untried, r.mayMirror = c.untried(fixed.Dim), c.mirror || best.Findings.Mirrors
	if c.method == MethodAuto {
		r.findings = &best.Findings
	}
	stop := clock.Start("apply")
	r.Transform = r.Best.Transform()
	moved, err := r.Transform.chain.Apply(ctx, moving.matrix(), c.threads)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err != nil {
		return nil, fmt.Errorf("%w: moving set: %w", ErrInput, err)
	}
	r.Points = pointsOf(moved)
	stop()
	for _, t := range clock.Times() {
		r.Stages = append(r.Stages, StageTime(t))
	}
	return r, nil
}

// inFixedFrame returns points of the moving set's space in the fixed set's anatomical frame.
func (c config) inFixedFrame(p Points) linalg.Matrix { return flipped(p, c.fixedRAS != c.movingRAS) }

// flipped changes RAS to LPS and back, if asked.
func flipped(p Points, flip bool) linalg.Matrix {
	if !flip {
		return p.matrix()
	}
	m := p.matrix().Clone()
	for i := range m.Rows {
		row := m.Row(i)
		row[0], row[1] = -row[0], -row[1]
	}
	return m
}

// paperFrames returns the frames in which MethodPaper works.
func (c config) paperFrames(x, y linalg.Matrix) (to, from warp.Frame) {
	switch c.normalization {
	case NormalizeEach:
		return normalize.Each(normalize.Measure(x), normalize.Measure(y), c.model == ModelRigid)
	case NormalizeNone:
		to = warp.Frame{Center: make([]float64, x.Cols), Scale: 1}
	default:
		to = normalize.Joint(normalize.Measure(x), normalize.Measure(y))
	}
	return to, to
}

func (c config) runPaper(ctx context.Context, x, y linalg.Matrix, frames *Transform, clock *em.Clock) (r auto.Result, err error) {
	defer clock.Start("paper")()
	frames.chain.To, frames.chain.From = c.paperFrames(x, y)
	settings := c.settings(em.Config{Iterations: 55, Outliers: 0.1, Tolerance: 1e-5}, *frames)
	fit := paper.MStep(sam.Fit)
	if c.model == ModelRigid || c.model == ModelSimilarity {
		fit = pose.MStep(c.model == ModelSimilarity)
	}
	x, y = normalize.Into(frames.chain.To, x), normalize.Into(frames.chain.From, y)
	r.State, r.Stop, err = paper.Run(ctx, x, y, fit, paper.Continuation(settings.MaxDegree, settings.Iterations), settings, clock)
	return r, err
}

func (c config) runAuto(ctx context.Context, x, y linalg.Matrix, frames *Transform, clock *em.Clock) (r auto.Result, err error) {
	fixed := sets.Input{Points: x, Triangles: c.triangles[0], Weights: c.weights[0]}
	moving := sets.Input{Points: y, Triangles: c.triangles[1], Weights: c.weights[1]}
	if c.features != nil {
		fixed.Features, moving.Features = c.features[0].matrix(), c.features[1].matrix()
	}
	if c.normals[0].Len() > 0 {
		fixed.Normals = c.normals[0].matrix()
	}
	if c.normals[1].Len() > 0 {
		moving.Normals = c.inFixedFrame(c.normals[1])
	}
	if c.landmarks != nil {
		fixed.Landmarks, moving.Landmarks = c.landmarks.fixed.matrix(), c.inFixedFrame(c.landmarks.moving)
	} else if len(c.pinned) > 0 {
		fixed.Landmarks = c.anchors(y)
		moving.Landmarks = fixed.Landmarks
	}
	if c.start != nil {
		moving.Memo = c.start.memo
	}
	stop := clock.Start("prepare")
	p, err := sets.Prepare(ctx, fixed, moving, c.model == ModelRigid, c.threads)
	if err == nil && c.budget != nil {
		p.Floor(1) // every rating needs its samples, and nothing can interrupt their making
	}
	stop()
	if err != nil {
		return r, err
	}
	frames.chain.To, frames.chain.From = p.Fixed.Frame, p.Moving.Frame
	if c.remembers {
		frames.memo = sets.Remember(moving, p.Moving)
	}
	settings := model.Config{InPlace: c.normalization != NormalizeEach, Search: c.searches()}
	settings.Config = c.settings(em.Config{Iterations: math.MaxInt, Outliers: match.Choose, Tolerance: 1e-7}, *frames)
	settings.Patches, settings.AlwaysPatches = c.mayPatch(), c.local == LocalOn
	settings.Mirror, settings.Stiffness, settings.Axis = c.mirror, c.stiffness, c.rotationAxis()
	switch c.model {
	case ModelSimilarity:
		settings.Freedom = refit.Similar
	case ModelRigid:
		settings.Freedom = refit.Rigid
	}
	settings.Budget = c.deadlines(y.Rows)
	settings.Start, err = c.startFor(p, settings)
	if err != nil {
		return r, err
	}
	r, err = auto.For(settings).Run(ctx, model.NewProblem(p, settings), clock)
	if err != nil {
		return r, err
	}
	if c.landmarks == nil { // any were anchors, which pinning will meet
		r.Findings.Suspects, r.Findings.Missed = nil, 0
	}
	f := fitted{frames.chain, r.Patches > 0 && r.Stop != em.Observer, p.Fixed.Surface, r.Findings.Suspects}
	if r.Stages != nil {
		f.chain.Stages = r.Stages()
	}
	defer clock.Start("finish")()
	stages, cut, err := c.finishedBy(ctx, settings.Budget, x, y, f)
	if cut {
		r.Stop = em.OutOfTime
	}
	if stages != nil {
		r.Stages = func() []warp.Stage { return stages }
	}
	return r, err
}

func (c config) mayPatch() bool {
	return c.model == ModelNonrigid && (c.local == LocalOn || c.local == LocalPatches || c.local == LocalAuto && !c.degreeNamed)
}

func (c config) searches() bool { return !c.startNamed || c.anyRotation || c.mirror }

// untried lists the options that might mend a bad fit.
func (c config) untried(dim int) verdict.Untried {
	if c.method == MethodPaper {
		return verdict.Untried{Auto: true}
	}
	bends, shaped := c.model == ModelNonrigid, dim == 2 || dim == 3
	return verdict.Untried{
		Bending: !bends, Patches: shaped && bends && (c.local == LocalOff || c.local == LocalAuto && c.degreeNamed),
		Search: shaped && !c.searches() && c.start == nil, NoStart: c.start != nil,
		Mirror: !c.mirror && c.start == nil, Landmarks: c.landmarks == nil,
	}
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
	if c.observe != nil {
		s.Observe = func(state em.State) bool { return c.observe(frames.iteration(state)) }
	}
	return s
}

// iteration describes a state reached in t's frames.
func (t Transform) iteration(s em.State) Iteration {
	return Iteration{
		Candidate: s.Candidate, Number: s.Iteration, Degree: s.Degree, Patches: s.Patches,
		Residual: s.Residual * t.chain.To.Scale,
		stages:   s.Stages, frames: t,
	}
}
