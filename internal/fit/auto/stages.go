package auto

import (
	"context"

	"github.com/acpd-go/acpd/internal/fit/contact"
	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/global"
	"github.com/acpd-go/acpd/internal/fit/local"
	"github.com/acpd-go/acpd/internal/fit/refit"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/fit/start"
	"github.com/acpd-go/acpd/internal/fit/verdict"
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
func (r *run) enter(p sets.Pair, f em.Fit, overruled int) verdict.Entry {
	defer r.clock.Start("verdict")()
	return verdict.Entry{Fit: f, Figures: verdict.Measure(p, f), Overruled: overruled}
}

func (r *run) global(ctx context.Context, p sets.Pair, from, given start.Start, j *em.Journal) (verdict.Entry, error) {
	stop := r.clock.Start("global")
	f, err := global.Fit(ctx, p, from, global.Config{Config: r.Config.Config.Config, Freedom: r.Freedom, Stiffness: r.Stiffness}, j)
	if stop(); err != nil {
		return verdict.Entry{}, err
	}
	return r.enter(p, f, from.Overrules(given)), nil
}

// found is what a search yields.
type found struct {
	poses  []start.Start   // distinct, and the best first
	fits   []verdict.Entry // the stiff fits from those that may win
	mirror bool            // the mirror image, which is not allowed, would fit
}

func (r *run) search(ctx context.Context, p sets.Pair, given []start.Start, j *em.Journal) (o found, err error) {
	if !r.Search || !contact.Shaped(p) {
		return found{poses: given[len(given)-1:]}, nil
	}
	stop := r.clock.Start("search")
	if o.poses, err = start.Search(ctx, p, given, r.Config.Config); err == nil && !r.Mirror {
		o.mirror, err = start.MirrorFitsBetter(ctx, p, o.poses[0], r.Config.Config)
	}
	if stop(); err != nil {
		return o, err
	}
	for _, s := range start.Contenders(o.poses) {
		stop := r.clock.Start("stiff")
		f, err := start.Stiff(ctx, p, s, r.Config.Config, j)
		if stop(); err != nil {
			return o, err
		}
		e := r.enter(p, f, s.Overrules(given[0]))
		e.Overruled += r.handicap(s, e)
		o.fits = append(o.fits, e)
	}
	return o, nil
}

// unfinished reports whether a global fit can do more for a pair than a stiff one
// has: bend further, or lock the points to their copies.
func (r *run) unfinished(stiff verdict.Entry) bool {
	const loose = 3 // floors
	return stiff.Copies() || r.Freedom == refit.Free && (stiff.Pointwise || stiff.Strain > start.StiffStrain || stiff.Excess > loose)
}

// handicap counts for or against a stiff fit. It stands for the belief that the
// sets differ little but in extent, which only a snug fit bears out.
func (r *run) handicap(from start.Start, stiff verdict.Entry) int {
	switch {
	case !stiff.Snug() && r.MaxDegree > 1:
		return 20
	case r.unfinished(stiff):
		return 2
	case from.AsGiven() && stiff.Contained(): // which chance would hardly bring about
		return -4
	case stiff.Strain < start.StiffStrain/2: // of two fits alike, the simpler is nearer the truth
		return -1
	}
	return 0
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
	return r.enter(p, f, smooth.Overruled), nil
}

// settled reports whether no other fit could be closer.
func (a answer) settled() bool { return a.Complete || a.AtFloor() }

// easy reports whether a search could neither beat a fit nor find one as good.
func (r *run) easy(p sets.Pair, e verdict.Entry) bool {
	return answer{Entry: e}.settled() && (start.Pinned(p) || !start.MayBeSymmetric(p, e.Complete))
}

// promising reports whether a global fit from the best pose might beat the fits
// so far: the plain one from the pose as given, then the stiff ones.
func (r *run) promising(best, given start.Start, fits []verdict.Entry) bool {
	if len(fits) == 1 {
		return best.TurnedFrom(given)
	}
	plain, stiff := fits[0], fits[1]
	if plain.Complete || !r.unfinished(stiff) {
		return false
	}
	if best.TurnedFrom(given) {
		return !plain.AtFloor() && best.Match > start.ChanceMatch
	}
	return stiff.Score > plain.Score && stiff.Stranded() == 0
}
