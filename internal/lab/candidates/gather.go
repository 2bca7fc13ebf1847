package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/auto"
	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/refit"
	"github.com/acpd-go/acpd/internal/fit/score"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/lab/files"
	"github.com/acpd-go/acpd/internal/lab/fixture"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/internal/num/parallel"
)

// A trial is one case, and the candidates that a run made for it.
type trial struct {
	family, name string
	candidates   []candidate
}

type candidate struct {
	history                 []string // its proposer, and then the rows that it passed through
	eligible, exact, chosen bool
	error                   float64
	terms                   score.Terms
}

// gather runs the cases of a folder that have a truth, or reads a record.
func gather(ctx context.Context, path string, only *regexp.Regexp, plan auto.Plan) (trials []trial, err error) {
	if info, err := os.Stat(path); err == nil && !info.IsDir() {
		trials, err = readRecord(path)
		return slices.DeleteFunc(trials, func(t trial) bool { return !only.MatchString(t.family + "/" + t.name) }), err
	}
	truths, err := filepath.Glob(filepath.Join(path, "*", "*", "truth.csv"))
	for _, truth := range truths {
		dir := filepath.Dir(truth)
		if t := (trial{family: filepath.Base(filepath.Dir(dir)), name: filepath.Base(dir)}); only.MatchString(t.family + "/" + t.name) {
			trials = append(trials, t)
		}
	}
	if err != nil || trials == nil {
		return nil, errors.Join(err, fmt.Errorf("%s has no such FAMILY/CASE/truth.csv", path))
	}
	errs := make([]error, len(trials))
	err = parallel.For(ctx, 0, len(trials), func(_, i int) {
		dir := filepath.Join(path, trials[i].family, trials[i].name)
		trials[i].candidates, errs[i] = try(ctx, dir, plan)
		if errs[i] != nil {
			errs[i] = fmt.Errorf("%s: %w", dir, errs[i])
		}
	})
	return trials, errors.Join(append(errs, err)...)
}

func try(ctx context.Context, dir string, plan auto.Plan) (found []candidate, err error) {
	const most = 2000 // points that are judged
	c, err := files.ReadCase(dir)
	if err != nil {
		return nil, err
	}
	p, err := problemOf(ctx, c)
	if err != nil {
		return nil, err
	}
	result, err := plan.Run(ctx, p, new(em.Clock))
	judged, truth := normalize.Thin(c.Judged, most, 0), normalize.Thin(c.Truth, most, 0)
	for _, made := range result.Candidates {
		next := candidate{eligible: made.Eligible, exact: made.Complete, chosen: made == result.Best, error: math.Inf(1), terms: made.Terms}
		for step := made; step != nil; step = step.Parent {
			next.history = slices.Insert(next.history, 0, step.By)
		}
		chain := fixture.Chain(p, made.State())
		if moved, overflow := chain.Apply(ctx, judged, 1); overflow == nil {
			next.error = synth.Error(moved, truth)
		}
		found = append(found, next)
	}
	return found, err
}

// problemOf reads a case's sets, and those of the command's flags that cases use.
func problemOf(ctx context.Context, c files.Case) (model.Problem, error) {
	flags := flag.NewFlagSet("flags", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	kind, start, mirror := flags.String("model", "nonrigid", ""), flags.String("normalize", "", ""), flags.Bool("mirror", false, "")
	landmarks := [2]*string{flags.String("fixed-landmarks", "", ""), flags.String("moving-landmarks", "", "")}
	err := flags.Parse(c.Flags)
	var in [2]sets.Input
	for side, name := range []string{c.Fixed, c.Moving} {
		if err == nil {
			in[side].Points, in[side].Triangles, err = files.ReadMesh(filepath.Join(c.Dir, name))
		}
		if err == nil && *landmarks[side] != "" {
			in[side].Landmarks, err = files.Read(filepath.Join(c.Dir, *landmarks[side]))
		}
	}
	if err != nil {
		return model.Problem{}, err
	}
	config := fixture.Defaults()
	if *kind != "nonrigid" {
		config = fixture.Linear(map[string]refit.Freedom{"similarity": refit.Similar, "rigid": refit.Rigid}[*kind])
	}
	config.Mirror, config.InPlace, config.Search = *mirror, *start == "none" || *start == "joint", *start == "" || *mirror
	pair, err := sets.Prepare(ctx, in[0], in[1], config.Freedom == refit.Rigid, 1)
	return model.NewProblem(pair, config), err
}
