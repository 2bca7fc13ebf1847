package global

import (
	"cmp"
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/refit"
	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/multiindex"
	"github.com/acpd-go/acpd/sam"
)

const (
	pairsPerTerm = 1.5  // with fewer, the degree stops rising
	leapDegree   = 4    // from here it rises by two
	fewPoints    = 300  // with fewer, the priors grow in proportion
	leastWeight  = 1e-9 // ties a point to where it is, so that a step with no partners at all stays put
	overshoot    = 0.7  // a step goes this much further than the M-step says
)

// priors weigh the mean squares of ∇f − R, ∇²f and ∇³f. See refit.Prior.
type priors struct{ stretch, bend, twist float64 }

// candidate is a snapshot of one attempt. Copies share nothing that changes.
type candidate struct {
	of        *em.Candidate
	iteration int
	start     origin
	f         *sam.Map
	residual  float64 // √(dσ²)

	transport *mixer // where the mass route stands, or nil on another

	excess   float64 // its distance, less what the sampling alone would leave
	score    float64 // lower is better
	isotropy float64 // see slider
	slid     bool    // its last steps were a slider's
	locked   bool    // its points have found their own copies in the fixed set
	complete bool    // all of one set's have
}

// noisy reports whether all that is left of the distances is noise.
func (c candidate) noisy() bool { return c.excess < atFloor && c.isotropy >= noisyIsotropy }

func byScore(a, b candidate) int { return cmp.Compare(a.score, b.score) }

func (r *run) newCandidate(s origin) candidate {
	return candidate{of: new(em.Candidate), start: s, f: s.f, residual: s.residual}
}

func (r *run) fit(c candidate) em.Fit {
	axes, moving := r.axes, r.moving // a Fit outlives the run
	return em.Fit{
		State: em.State{
			Iteration: c.iteration, Degree: c.f.Degree(), Residual: c.residual,
			Stages: func() []warp.Stage {
				return []warp.Stage{turnStage(axes), warp.NewStage(c.f, moving)}
			},
		},
		Of: c.of, Locked: c.locked, Complete: c.complete,
		Move: func(points linalg.Matrix) (linalg.Matrix, error) { return c.f.Apply(points.Mul(axes)) },
	}
}

func turnStage(axes linalg.Matrix) warp.Stage {
	turn := pose.Identity(axes.Rows)
	turn.Rotation = axes.T()
	m, _ := sam.New(1, turn.Coefficients()) // a rotation is finite and of the right shape
	return warp.NewStage(m, axes)
}

// A stepper is one way to pair the sets up and refit the map.
type stepper interface {
	// step makes the n-th iteration at the map's degree, counting from 1, and
	// reports whether that degree has no more to give.
	step(ctx context.Context, c *candidate, n int) (done bool, err error)
	// misfit is the logarithm of a distance by which degrees can be compared.
	// It is called when a degree is done.
	misfit(ctx context.Context, c candidate) (float64, error)
}

// An ascent says how the degree rises.
type ascent struct {
	pairs      int     // that the terms are fitted to
	top        int     // the last degree
	termCost   float64 // what termShare adds to the misfit
	degreeCost float64 // and what each degree does
	patience   int     // degrees that may bring no gain before the rise ends
}

// climb is degree continuation: it iterates at each degree from the candidate's
// own up, and returns the state that fits best for its number of terms.
func (r *run) climb(ctx context.Context, c candidate, s stepper, a ascent) (candidate, error) {
	top := r.feasible(a.top, a.pairs)
	best, lowest := c, math.Inf(1)
	for {
		for n, done := 1, false; !done && !r.finished(c); n++ {
			var err error
			if done, err = s.step(ctx, &c, n); err != nil {
				return c, err
			}
			if err := r.observe(&c); err != nil {
				return c, err
			}
		}
		misfit, err := s.misfit(ctx, c)
		if err != nil {
			return c, err
		}
		degree := c.f.Degree()
		if cost := misfit + a.termCost*termShare(c.f, a.pairs) + a.degreeCost*float64(degree); cost <= lowest {
			best, lowest = c, cost
		}
		if r.finished(c) || degree >= min(top, best.f.Degree()+a.patience) {
			return best, nil
		}
		if degree >= leapDegree {
			degree++
		}
		if c.f, err = withDegree(c.f, min(top, degree+1)); err != nil {
			return c, err
		}
	}
}

// feasible lowers a degree to what the user and the number of pairs allow.
func (r *run) feasible(degree, pairs int) int {
	return em.FeasibleDegree(r.Dim(), min(degree, r.config.MaxDegree), int(float64(pairs)/pairsPerTerm))
}

func (r *run) finished(c candidate) bool { return r.config.Finished(r.fit(c)) }

func (r *run) observe(c *candidate) error {
	fit := r.fit(*c)
	err := r.journal.Record(&fit)
	c.iteration = fit.Iteration
	return err
}

// termShare is S/M. Fitting S terms to M points of pure noise lowers the
// logarithm of their distances by about half of it.
func termShare(f *sam.Map, pairs int) float64 {
	return float64(multiindex.Count(f.Dim(), f.Degree())) / float64(pairs)
}

// withDegree returns the same map with room for higher terms.
func withDegree(f *sam.Map, degree int) (*sam.Map, error) {
	low, high := f.Coefficients(), linalg.NewMatrix(f.Dim(), multiindex.Count(f.Dim(), degree))
	for i := range high.Rows {
		copy(high.Row(i), low.Row(i))
	}
	return sam.New(degree, high)
}

// refit makes an M-step. The priors and the landmarks weigh in proportion to
// the variance of the data, so they fade as the fit tightens.
func (r *run) refit(ctx context.Context, c candidate, data refit.Pull, p priors, variance float64) (*sam.Map, error) {
	strength := r.config.Stiffness * variance * max(1, fewPoints/float64(min(r.Fixed.Pool.Rows, r.moving.Rows)))
	weights := [3]float64{strength * p.stretch, strength * p.bend, strength * p.twist}
	pulls := []refit.Pull{data}
	if r.Fixed.Landmarks.Rows > 0 {
		guide, err := r.landmarkPull(c.f, variance)
		if err != nil {
			return nil, err
		}
		pulls = append(pulls, guide)
	}
	return r.fitter.Step(ctx, c.f, refit.Prior{Probes: r.probesFor(c.f), Scale: c.start.scale, Weights: weights}, pulls...)
}

// probesFor returns enough points for the priors to see all of a map's terms,
// and fewer in high dimensions, where each costs an SVD.
func (r *run) probesFor(f *sam.Map) *refit.Probes {
	const least, most = 64, 600
	d := max(3, f.Dim())
	count := max(16, min(most, max(least, 4*multiindex.Count(f.Dim(), f.Degree())))*27/(d*d*d))
	if r.probes[count] == nil {
		s := coarse
		if count > cellCounts[coarse] {
			s = medium
		}
		r.probes[count] = &refit.Probes{Points: r.level(s).y.Sample(count)}
	}
	return r.probes[count]
}

// pullTowards draws the images of the points to their targets. The weights are
// scaled to sum to total.
func pullTowards(points, images, targets linalg.Matrix, weights []float64, total float64) refit.Pull {
	n := points.Rows
	p := refit.Pull{Points: points, Stiffness: linalg.NewMatrix(n, 1), Force: linalg.NewMatrix(n, points.Cols)}
	share, sum := total/float64(n), max(meanOf(weights), 1e-300)
	for m, w := range weights {
		w /= sum
		p.Stiffness.Data[m] = share * (w + leastWeight)
		for k, z := range targets.Row(m) {
			p.Force.Row(m)[k] = share * w * (z - images.At(m, k))
		}
	}
	return p
}

// images remembers where the last map took some points, which the next step needs again.
type images struct {
	f     *sam.Map
	moved linalg.Matrix
}

func (i *images) of(f *sam.Map, points linalg.Matrix) (_ linalg.Matrix, err error) {
	if f != i.f {
		i.f = nil
		if i.moved, err = f.Apply(points); err == nil {
			i.f = f
		}
	}
	return i.moved, err
}
