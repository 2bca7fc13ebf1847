package model

import (
	"context"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/refit"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/multiindex"
	"github.com/acpd-go/acpd/sam"
)

const (
	pointsPerTerm = 1.5 // with fewer, the degree stops rising
	leapDegree    = 4   // from here it rises by two
	patience      = 2   // degrees that may bring no gain
	fewPoints     = 300 // with fewer, a set prior grows in proportion
)

// A learnt prior's first weights count for habit unknowns' worth of evidence. A step
// changes them by a factor of leap at most, up to stiffest times the first.
const habit, leap, stiffest = 0.1, 8, 1e6

// Taylor is one Taylor map, whose degree rises from From to To. With To at 0 it is a pose.
type Taylor struct {
	From, To int
	// Prior is for each point. If it is Learnt, it is for all of them together and
	// only a first guess, which the evidence corrects.
	Prior  Prior
	Learnt bool
	// A degree must take Gain off the logarithm of the distance, and PerTerm times
	// the number of terms for each point. Fitting noise takes off half that number.
	Gain, PerTerm float64
}

type taylor struct {
	Taylor
	Problem
	polynomial          // which moves points
	last       *sam.Map // the last M-step's result
	fitter     *refit.Fitter
	probes     *refit.Probes
	weights    [3]float64
	leverage   []float64

	sample  *sets.Sample // the last that was moved, and its points in the principal axes
	aligned linalg.Matrix
	motion  motion
}

// Open starts from a pose or a Taylor map.
func (k Taylor) Open(p Problem, from Map) (Model, error) {
	start, ok := from.(polynomial)
	if !ok {
		return nil, nil
	}
	t := &taylor{Taylor: k, Problem: p, polynomial: start, weights: [3]float64{k.Prior.Stretch, k.Prior.Bend, k.Prior.Twist}}
	if k.To == 0 {
		t.Config.Freedom = max(p.Config.Freedom, t.poseFreedom())
	}
	t.fitter = refit.New(&p.spaces, t.Config.Freedom, p.Threads)
	t.motion.Workspace = p.Workspace()
	t.fitter.Axis, t.fitter.Buffers = p.Axis, &t.motion.fitter
	return t, t.raise(t.feasible(k.From, p.Count()))
}

// poseFreedom keeps the scale of a pose that takes the sets to be in the same units.
func (t *taylor) poseFreedom() refit.Freedom {
	if t.measured && t.Config.Freedom != refit.Similar {
		return refit.Rigid
	}
	return refit.Similar
}

func (t *taylor) feasible(degree, count int) int {
	return em.FeasibleDegree(t.Dim(), min(degree, t.MaxDegree), int(float64(count)/pointsPerTerm))
}

func (t *taylor) raise(degree int) (err error) {
	if degree > t.f.Degree() {
		t.f, err = withDegree(t.f, degree)
	}
	t.last, t.probes = nil, nil
	return err
}

func (t *taylor) terms() int { return multiindex.Count(t.Dim(), t.f.Degree()) }

func (t *taylor) Cost(count int) float64 {
	return t.PerTerm*float64(t.terms())/float64(count) + t.Gain*float64(t.f.Degree())
}

func (t *taylor) Grow(best Map, count int) (bool, error) {
	degree, top := t.f.Degree(), t.feasible(t.To, count)
	if degree >= min(top, best.State().Degree+patience) {
		return false, nil
	}
	if degree >= leapDegree {
		degree++
	}
	return true, t.raise(min(top, degree+1))
}

func (t *taylor) align(s *sets.Sample) linalg.Matrix {
	if s == t.Moving.Landmarks {
		return s.Points.Mul(t.axes)
	}
	if s != t.sample {
		t.sample, t.aligned, t.leverage = s, t.motion.align(s, t.axes), nil
	}
	return t.aligned
}

func (t *taylor) Move(s *sets.Sample, withNormals bool) (sets.Moved, error) {
	if s == t.Moving.Landmarks {
		return (&motion{Workspace: new(Workspace)}).byPolynomial(t.polynomial, s, t.align(s), withNormals)
	}
	moved, err := t.motion.byPolynomial(t.polynomial, s, t.align(s), withNormals)
	moved.Leverage = t.leverage
	return moved, err
}

func (t *taylor) Step(ctx context.Context, d Data, momentum float64) (Map, error) {
	pulls := make([]refit.Pull, len(d.Pulls))
	for i, p := range d.Pulls {
		pulls[i] = refit.Pull{Points: t.align(p.On), Stiffness: p.Stiffness, Force: p.Force}
	}
	var err error
	switch {
	case t.Config.Freedom != refit.Free:
		err = t.stepPose(ctx, pulls)
	case t.Learnt:
		err = t.learn(ctx, d, pulls)
	default:
		strength := t.Stiffness * d.Variance * max(1, fewPoints/float64(t.Count()))
		t.freedom = float64(t.terms())
		t.f, err = t.fitter.Step(ctx, t.f, t.prior(strength, d.Fade), pulls...)
	}
	if err != nil {
		return nil, err
	}
	result, last := t.polynomial, t.last
	t.last = t.f
	if last != nil && momentum > 0 {
		t.f, err = t.fitter.Extrapolate(last, t.f, momentum)
	}
	return result, err
}

func (t *taylor) stepPose(ctx context.Context, pulls []refit.Pull) (err error) {
	t.f, err = t.fitter.Step(ctx, t.f, refit.Prior{}, pulls...)
	if err == nil && t.Config.Freedom == refit.Similar {
		t.scale = pose.ScaleOf(t.f.Coefficients())
	}
	return err
}

// prior looks at enough points to see all of the map's terms, and at fewer in
// high dimensions, where each costs an SVD.
func (t *taylor) prior(strength, fade float64) refit.Prior {
	if t.probes == nil {
		d := max(3, t.Dim())
		count := max(16, min(600, max(64, 4*t.terms()))*27/(d*d*d))
		t.probes = &refit.Probes{Points: t.Moving.Sample(sets.Cells(max(500, count))).Tree.Sample(count).Mul(t.axes)}
	}
	w := t.weights
	return refit.Prior{Probes: t.probes, Scale: t.scale, Weights: [3]float64{strength * w[0], strength * w[1], strength * w[2] * (1 - fade)}}
}

// learn fits the pose, which the prior leaves free, and then the bend. It sets each
// of the prior's weights to the likeliest, so that the map is only as free as the
// data supports, and parts with no partner bend only as the others do.
func (t *taylor) learn(ctx context.Context, d Data, pulls []refit.Pull) error {
	for _, p := range pulls[1:] { // a landmark is one observation among the others
		share := min(1, float64(p.Points.Rows)/float64(d.Count))
		kernel.Axpy(share-1, p.Force.Data, p.Force.Data)
		kernel.Axpy(share-1, p.Stiffness.Data, p.Stiffness.Data)
	}
	if err := t.repose(ctx, pulls); err != nil {
		return err
	}
	f, e, err := t.fitter.Infer(ctx, t.f, t.prior(t.Stiffness*d.Variance/float64(d.Count), 0), pulls...)
	if err != nil {
		return err
	}
	t.f, t.freedom, t.leverage = f, 2, e.Variances(pulls[0].Points)
	for k, usual := range [3]float64{t.Prior.Stretch, t.Prior.Bend, t.Prior.Twist} {
		spent := max(0, e.Spent[k])
		likeliest := (spent + habit) / (max(0, e.Energy[k]) + 1e-300)
		t.weights[k] = max(t.weights[k]/leap, min(t.weights[k]*leap, likeliest, stiffest*usual))
		t.freedom += spent / float64(t.Dim())
	}
	for i := range t.leverage {
		t.leverage[i] *= pulls[0].Stiffness.Data[i]
	}
	return nil
}

// repose follows the map with the pose that best yields to the pulls, and takes
// from their forces what it has met.
func (t *taylor) repose(ctx context.Context, pulls []refit.Pull) error {
	moved, b := make([]refit.Pull, len(pulls)), &motion{Workspace: t.motion.Workspace, basis: t.motion.basis}
	defer func(lent int) { b.floats.lent = lent }(b.floats.lent)
	for i, p := range pulls {
		images, err := b.apply(t.f, p.Points)
		if err != nil {
			return err
		}
		moved[i] = refit.Pull{Points: images, Stiffness: p.Stiffness, Force: p.Force}
	}
	d := t.Dim()
	still, _ := sam.New(1, pose.Identity(d).Coefficients()) // it is finite and of the right shape
	poser := refit.New(&t.spaces, t.poseFreedom(), t.Threads)
	poser.Buffers = t.fitter.Buffers
	step, err := poser.Step(ctx, still, refit.Prior{}, moved...)
	if err != nil {
		return err
	}
	for _, p := range moved {
		images, err := b.apply(step, p.Points)
		if err != nil {
			return err
		}
		kernel.Axpy(-1, p.Points.Data, images.Data)
		p.Yield(images)
	}
	outer, inner := step.Coefficients().T(), t.f.Coefficients()
	linear := linalg.Matrix{Rows: d, Cols: d, Data: outer.Data[d:]}
	coef := linear.T().Mul(inner)
	for i, shift := range outer.Row(0) {
		coef.Row(i)[0] += shift
	}
	t.scale *= pose.ScaleOf(step.Coefficients())
	t.f, err = sam.New(t.f.Degree(), coef)
	return err
}
