package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/internal/lab/files"
	"github.com/acpd-go/acpd/internal/lab/page"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

// A job is a registration that is ready on disk, with a way to judge it.
type job struct {
	name          string
	dir           string // where the files are
	fixed, moving string
	marks         string   // points that are judged in place of the moving set, or ""
	flags         []string // all that a user would say
	points        int      // of the moving set
	// judge returns the error of the moved points. It is nil if no answer is right.
	judge func(moved linalg.Matrix) float64
}

// save writes a generated pair as binary PLY, over the one before.
func (l lab) save(p synth.Pair, flags ...string) (job, error) {
	j := job{name: fmt.Sprint(p.Moving.Rows, " points"), dir: l.work, fixed: "fixed.ply", moving: "moving.ply", flags: flags, points: p.Moving.Rows}
	if p.Truth.Rows > 0 {
		j.judge = synth.Pair{Truth: p.Truth, Judged: p.Judged}.Error
	}
	return j, errors.Join(
		files.Write(filepath.Join(j.dir, j.fixed), p.Fixed, p.FixedTriangles),
		files.Write(filepath.Join(j.dir, j.moving), p.Moving, p.MovingTriangles))
}

// An outcome is one registration's cost and error.
type outcome struct {
	cost
	error float64 // +Inf if acpd gave up, and NaN if no answer is right
}

var goodVerdict = regexp.MustCompile(`(?m)^\s*verdict\s+good$`)

func (o outcome) warned() bool { return !goodVerdict.MatchString(o.Said) }

// register runs a job with further flags, on the build with some tags.
func (l lab) register(j job, tags string, flags ...string) (o outcome, err error) {
	out, warp := filepath.Join(l.work, "out"+filepath.Ext(j.moving)), filepath.Join(l.work, "warp.json")
	args := slices.Concat([]string{"register", "-fixed", j.fixed, "-moving", j.moving, "-out", out}, j.flags, flags)
	if j.marks != "" {
		args = append(args, "-transform", warp)
	}
	defer func() {
		fmt.Fprintf(l.progress, "  %s %v: error %.3g in %.2f s\n", j.name, flags, o.error, o.Seconds)
	}()
	o.error = math.NaN()
	if o.cost, err = l.run(tags, j.dir, args...); errors.Is(err, errFailed) {
		o.error = math.Inf(1)
		return o, nil
	} else if err != nil || j.judge == nil {
		return o, err
	}
	if j.marks != "" {
		out = filepath.Join(l.work, "marks.csv")
		if _, err := l.run(tags, j.dir, "apply", "-transform", warp, "-in", j.marks, "-out", out); err != nil {
			return o, err
		}
	}
	moved, err := files.Read(out)
	if err == nil {
		o.error = j.judge(moved)
	}
	return o, err
}

// stagesOf returns the time of each stage of a job.
func (l lab) stagesOf(j job) ([]acpd.StageTime, error) {
	path := filepath.Join(l.work, "report.json")
	if _, err := l.register(j, "", "-report", path); err != nil {
		return nil, err
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var report struct{ Stages []acpd.StageTime }
	return report.Stages, errors.Join(json.Unmarshal(text, &report), os.Remove(path))
}

// typical repeats a run, whose result does not vary, and gives it the median time.
func typical(repeats int, run func() (outcome, error)) (o outcome, err error) {
	seconds := make([]float64, repeats)
	for i := range seconds {
		if o, err = run(); err != nil {
			return o, err
		}
		seconds[i] = o.Seconds
	}
	o.Seconds = page.Median(seconds)
	return o, nil
}
