// Package auto is the outline of the default registration method, which
// docs/method.md describes. Each of its stages is a package beside this one.
package auto

import (
	"context"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/fit/start"
	"github.com/acpd-go/acpd/internal/fit/verdict"
)

// fit finds the pose, a smooth map from there, and patches if they earn their place.
func (r *run) fit(ctx context.Context, p sets.Pair, j *em.Journal) (a answer, err error) {
	given, err := r.given(p)
	if err != nil {
		return a, err
	}
	found, err := r.smooth(ctx, p, given, j)
	if err != nil {
		return a, err
	}
	smooth := verdict.Best(found.fits)
	j.Lead(smooth.Fit)
	if a.Entry, err = r.local(ctx, p, given[0], smooth, j); err != nil {
		return a, err
	}
	a.mirror, a.ambiguous = found.mirror, found.rival(smooth, a.Entry)
	return a, nil
}

// smooth makes the global fit from the given pose and, unless that settles the
// matter, fits from the poses that the search finds.
func (r *run) smooth(ctx context.Context, p sets.Pair, given []start.Start, j *em.Journal) (found, error) {
	var plain verdict.Entry
	var f found
	tasks, err := j.SideBySide(ctx, r.Threads,
		func(ctx context.Context, j *em.Journal) (enough bool, err error) {
			if plain, err = r.global(ctx, p, given[0], given[0], j); err != nil {
				return false, err
			}
			j.Lead(plain.Fit)
			return !r.Search || easy(p, plain), nil
		},
		func(ctx context.Context, j *em.Journal) (_ bool, err error) {
			f, err = r.search(ctx, p, given, j)
			return false, err
		})
	if err != nil || tasks == 1 {
		return found{fits: []verdict.Entry{plain}}, err
	}
	f.fits = append([]verdict.Entry{plain}, f.fits...)
	if j.Lead(verdict.Best(f.fits).Fit); r.promising(f, given[0]) {
		var again verdict.Entry
		again, err = r.global(ctx, p, f.best, given[0], j)
		f.fits = append(f.fits, again)
	}
	return f, err
}
