package auto

import (
	"context"

	"github.com/acpd-go/acpd/internal/fit/contact"
	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/global"
	"github.com/acpd-go/acpd/internal/fit/local"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/fit/start"
	"github.com/acpd-go/acpd/internal/fit/verdict"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/linalg"
)

// given returns the poses that need no search, the likeliest first.
func (r *run) given(p sets.Pair) ([]start.Start, error) {
	s := start.Centered(p)
	if r.InPlace {
		s = start.InPlace(p)
	}
	return s.OnLandmarks(p, r.Config.Config)
}

// enter measures a fit, so that it can compete with others.
func (r *run) enter(p sets.Pair, f em.Fit, departures int) verdict.Entry {
	defer r.clock.Start("verdict")()
	return verdict.Entry{Fit: f, Figures: verdict.Measure(p, f), Departures: departures}
}

func (r *run) global(ctx context.Context, p sets.Pair, from, given start.Start, j *em.Journal) (verdict.Entry, error) {
	stop := r.clock.Start("global")
	f, err := global.Fit(ctx, p, from, global.Config{Config: r.Config.Config.Config, Freedom: r.Freedom, Stiffness: r.Stiffness}, j)
	if stop(); err != nil {
		return verdict.Entry{}, err
	}
	if p.Moving.Islands.Rows > 0 { // which lie beyond its data, where the stages part from the polynomial
		frame := warp.Frame{Center: make([]float64, p.Dim()), Scale: 1}
		chain := warp.Chain{From: frame, To: frame, Stages: f.Stages()}
		f.Move = func(points linalg.Matrix) (linalg.Matrix, error) { return chain.Apply(context.Background(), points, 1) }
	}
	return r.enter(p, f, from.Departures(given)), nil
}

// found is what a search yields.
type found struct {
	best   start.Start
	fits   []verdict.Entry // that may win
	mirror bool            // the mirror image, which is not allowed, would fit
}

func (r *run) search(ctx context.Context, p sets.Pair, given []start.Start, j *em.Journal) (o found, err error) {
	if !r.Search || !contact.Shaped(p) {
		return found{best: given[len(given)-1]}, nil
	}
	stop := r.clock.Start("search")
	poses, err := start.Search(ctx, p, given, r.Config.Config)
	if err == nil && !r.Mirror {
		o.mirror, err = start.MirrorFitsBetter(ctx, p, poses[0], r.Config.Config)
	}
	if stop(); err != nil {
		return o, err
	}
	o.best = poses[0]
	for _, s := range start.Contenders(poses) {
		stop := r.clock.Start("stiff")
		f, err := start.Stiff(ctx, p, s, r.Config.Config, j)
		if stop(); err != nil {
			return o, err
		}
		e := r.enter(p, f, s.Departures(given[0]))
		e.Handicap = r.handicap(s, e)
		o.fits = append(o.fits, e)
	}
	return o, nil
}

// local returns patches if they do better than the smooth map, or else that.
func (r *run) local(ctx context.Context, p sets.Pair, given start.Start, smooth verdict.Entry, j *em.Journal) (verdict.Entry, error) {
	if !r.Patches {
		return smooth, nil
	}
	stop := r.clock.Start("local")
	f, err := local.Fit(ctx, p, given, smooth.Fit, local.Config{
		Config: r.Config.Config.Config, Stiffness: r.Stiffness, Mirror: r.Mirror,
		Always: r.AlwaysPatches, AnyTurn: r.Search && !start.Pinned(p),
	}, j)
	if stop(); err != nil || f.Patches == 0 {
		return smooth, err
	}
	return r.enter(p, f, smooth.Departures), nil
}
