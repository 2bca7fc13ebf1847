// Package auto is the outline of the default registration method, which
// docs/method.md describes. Each of its stages is a package beside this one.
package auto

import (
	"context"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/fit/start"
	"github.com/acpd-go/acpd/internal/fit/verdict"
)

// register fits without each list of suspect landmarks, and then with them all.
func (r *run) register(ctx context.Context, p sets.Pair, j *em.Journal) (best answer, err error) {
	for i, aside := range append(start.Suspects(p, r.Config.Config), nil) {
		a, err := r.fit(ctx, start.Without(p, aside), j)
		if err != nil {
			return a, err
		}
		missed := start.Missed(p, a.Move)
		a.suspects = slices.DeleteFunc(aside, func(row int) bool { return !slices.Contains(missed, row) })
		if a.Overruled += len(missed) + len(a.suspects); i == 0 || a.Beats(best.Entry) {
			best = a
		}
		if j.Lead(best.Fit); best.settled() {
			break
		}
	}
	return best, nil
}

// fit finds the pose, a smooth map from there, and patches if they earn their place.
func (r *run) fit(ctx context.Context, p sets.Pair, j *em.Journal) (a answer, err error) {
	given, err := r.given(p)
	if err != nil {
		return a, err
	}
	fits, searched, err := r.smooth(ctx, p, given, j)
	if err != nil {
		return a, err
	}
	smooth := verdict.Best(fits)
	j.Lead(smooth.Fit)
	if a.Entry, err = r.local(ctx, p, given[0], smooth, j); err != nil {
		return a, err
	}
	a.mirror = searched.mirror
	a.ambiguous = slices.ContainsFunc(fits, func(e verdict.Entry) bool { return e.Fit.Of != smooth.Of && e.Rivals(a.Entry) })
	return a, nil
}

// smooth returns the global fit from the given pose, and unless that settles
// the matter, fits from the poses that the search finds.
func (r *run) smooth(ctx context.Context, p sets.Pair, given []start.Start, j *em.Journal) ([]verdict.Entry, found, error) {
	// Most pairs need only the first task, and the second keeps a spare thread busy.
	var plain verdict.Entry
	var searched found
	tasks, err := j.SideBySide(ctx, r.Threads,
		func(ctx context.Context, j *em.Journal) (enough bool, err error) {
			plain, err = r.global(ctx, p, given[0], given[0], j)
			if err == nil {
				j.Lead(plain.Fit)
			}
			return err == nil && (!r.Search || r.easy(p, plain)), err
		},
		func(ctx context.Context, j *em.Journal) (_ bool, err error) {
			searched, err = r.search(ctx, p, given, j)
			return false, err
		})
	if err != nil || tasks == 1 {
		return []verdict.Entry{plain}, found{}, err
	}
	fits := append([]verdict.Entry{plain}, searched.fits...)
	if j.Lead(verdict.Best(fits).Fit); !r.promising(searched.poses[0], given[0], fits) {
		return fits, searched, nil
	}
	again, err := r.global(ctx, p, searched.poses[0], given[0], j)
	if !again.Snug() { // it must do more than be less bad
		again.Overruled *= 2
	}
	return append(fits, again), searched, err
}
