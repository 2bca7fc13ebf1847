package local

import (
	"context"
	"slices"
	"sync"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/linalg"
)

// An attempt is one candidate's patches as they improve.
type attempt struct {
	*problem
	*field
	solver
	journal *em.Journal
	fit     em.Fit // as last recorded
	spread  spread
	misfit  // after the last round

	given    *vec.M  // the turn that the patches should be near, if it is in question
	partial  bool    // the sets are taken to overlap only in part
	anchored bool    // points may hardly slide from where they rest
	handicap float64 // of its origin
}

// spent reports whether the attempt may make no more iterations.
func (a *attempt) spent() bool { return a.config.Finished(a.fit) }

// record reports an iteration that has left the given RMS distance between partners.
func (a *attempt) record(ctx context.Context, residual float64) error {
	a.fit = a.snapshot(residual)
	if err := ctx.Err(); err != nil {
		return err
	}
	return a.journal.Record(&a.fit)
}

func (a *attempt) snapshot(residual float64) em.Fit {
	l, patches, under := a.lattice, a.patches, a.under
	stage := sync.OnceValue(func() warp.Stage { return l.stage(patches) })
	f := em.Fit{Of: a.fit.Of, State: em.State{Degree: max(1, under.Degree), Patches: len(patches), Residual: residual}}
	f.Stages = func() (stages []warp.Stage) {
		if under.Stages != nil {
			stages = slices.Clip(under.Stages())
		}
		return append(stages, stage())
	}
	f.Move = func(points linalg.Matrix) (_ linalg.Matrix, err error) {
		if under.Move != nil {
			if points, err = under.Move(points); err != nil {
				return points, err
			}
		}
		frame := warp.Frame{Center: make([]float64, points.Cols), Scale: 1}
		return warp.Chain{From: frame, To: frame, Stages: []warp.Stage{stage()}}.Apply(context.Background(), points, 1)
	}
	return f
}

// landmarkAccuracy is in radii.
const landmarkAccuracy = 0.02

// step is an M-step. The landmarks weigh as much as all the data until its
// variance falls to their assumed accuracy, and less from then on.
func (a *attempt) step(data pull, p priors, variance float64, iterations int) {
	p.stretch, p.bend = p.stretch*a.config.Stiffness, p.bend*a.config.Stiffness
	if len(a.marksX) == 0 {
		a.improve(a.field, p, iterations, data)
		return
	}
	weights := make([]float64, len(a.marksX))
	for i := range weights {
		weights[i] = min(1, variance/(landmarkAccuracy*landmarkAccuracy)) / float64(len(weights))
	}
	a.improve(a.field, p, iterations, data, a.towards(a.blend(a.marksY), a.marksX, weights))
}

// coasting returns a function to call before each step, from 0, which has the
// patches repeat a share of the step before.
func (f *field) coasting() func(step int, share float64) {
	var last, now []patch
	return func(step int, share float64) {
		if last, now = now, f.patches; step < 2 {
			return
		}
		f.patches = slices.Clone(now)
		for j := range now {
			f.patches[j].add(share, &now[j])
			f.patches[j].add(-share, &last[j])
		}
	}
}

// towards draws the images of a blend's points to their targets.
func (f *field) towards(b *blend, targets []vec.V, weights []float64) pull {
	p := pull{blend: b, force: make([]vec.V, len(targets)), round: weights}
	f.images(p.force, b)
	for i, image := range p.force {
		p.force[i] = targets[i].Minus(image).Times(weights[i])
	}
	return p
}
