package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/acpd-go/acpd"
)

type registerJob struct {
	*job
	fixed, moving, fixedLandmarks, movingLandmarks, truth file
	out, transform, matches, report, trace, plot          file
	columns, fixedColumns, movingColumns                  string

	// Options holds only those whose flags were given: the defaults depend on the method.
	options     []acpd.Option
	method      acpd.Method
	anyRotation bool
}

func defineRegister(f *flags, j *job) func(context.Context) error {
	r := &registerJob{job: j}
	f.section("Sets")
	f.file(&r.fixed, "-fixed F", reads|required|ofPoints, "the set that stays where it is")
	f.file(&r.moving, "-moving M", reads|required|ofPoints|inPlace, "the set to move onto it")
	f.file(&r.out, "-out O", writes|required|ofPoints|inPlace, "the moving set, registered, with all else it held")
	f.columns(&r.columns, "-columns C", columnsHelp)
	f.columns(&r.fixedColumns, "-fixed-columns C", "the same, for the fixed set only")
	f.columns(&r.movingColumns, "-moving-columns C", "the same, for the moving set only")

	f.section("Starting pose")
	f.file(&r.fixedLandmarks, "-fixed-landmarks F", reads|ofPoints, "a few known points of the fixed set")
	f.file(&r.movingLandmarks, "-moving-landmarks M", reads|ofPoints, "their partners: row i matches row i")
	f.toggle(&r.anyRotation, "-any-rotation", "search over starting orientations")

	f.section("Fit (the first choice is the default)")
	f.value("-method NAME", "auto, which needs no tuning, or paper, as published",
		option(r, oneOf(acpd.MethodAuto, acpd.MethodPaper), func(m acpd.Method) acpd.Option { r.method = m; return acpd.WithMethod(m) }))
	f.value("-model NAME", "nonrigid, affine, similarity or rigid",
		option(r, oneOf(acpd.ModelNonrigid, acpd.ModelAffine, acpd.ModelSimilarity, acpd.ModelRigid), acpd.WithModel))
	f.value("-normalize NAME", "each (centre and scale each set), joint (both as one,\nfor sets roughly in place) or none",
		option(r, oneOf(acpd.NormalizeEach, acpd.NormalizeJoint, acpd.NormalizeNone), acpd.WithNormalization))
	f.value("-max-degree Q", "the highest degree of a map, 1 to 20 (10)", option(r, parseInt, acpd.WithMaxDegree))
	f.value("-iterations T", "at most this many (paper: 55; auto: until converged)", option(r, parseInt, acpd.WithIterations))
	f.value("-outliers W", "the share of fixed points with no partner, from 0 to\nunder 1 (paper: 0.1; auto chooses)", option(r, parseFloat, acpd.WithOutliers))
	f.value("-tolerance E", "stop at this residual, in normalised units\n(paper: 1e-5; auto: 1e-7)", option(r, parseFloat, acpd.WithTolerance))
	f.value("-threads N", "how many to use (all); the result does not change",
		option(r, parseInt, func(n int) acpd.Option { j.threads = n; return acpd.WithThreads(n) }))

	f.section("More output")
	f.file(&r.transform, "-transform T.json", writes, "the transform, for \"acpd apply\"")
	f.file(&r.matches, "-matches FILE.csv", writes, "each moving row's fixed row, distance and confidence")
	f.file(&r.report, "-report FILE.json", writes, "fit, distortion, stop reason and time")
	f.file(&r.plot, "-plot FILE.svg", writes, "a picture of before and after")
	f.file(&r.trace, "-trace FILE.csv", writes, "each iteration's degree and residual")
	f.file(&r.truth, "-truth FILE", reads|ofPoints, "where each moving row belongs: adds rmse to the trace\nand the report, and steers nothing")
	f.toggle(&j.quiet, "-quiet", "print no summary and no progress")

	return func(ctx context.Context) error {
		if err := r.checkOptions(); err != nil {
			return err
		}
		if err := j.checkFiles(f.files); err != nil {
			return err
		}
		return r.run(ctx)
	}
}

// option returns a function that turns a flag's value into an option of the library.
func option[T int | float64 | acpd.Method | acpd.Model | acpd.Normalization](r *registerJob, parse func(string) (T, error), with func(T) acpd.Option) func(string) error {
	return func(text string) error {
		v, err := parse(text)
		r.options = append(r.options, with(v))
		return err
	}
}

func (r *registerJob) checkOptions() error {
	if r.fixedLandmarks.given() != r.movingLandmarks.given() {
		return misuse("-fixed-landmarks and -moving-landmarks go together: row i of one matches row i of the other")
	}
	if slices.Contains([]string{".png", ".jpg", ".jpeg", ".pdf"}, strings.ToLower(filepath.Ext(r.plot.path))) {
		return misuse("%v: plots are written as SVG only; name the file .svg", &r.plot)
	}
	if r.anyRotation {
		r.options = append(r.options, acpd.WithAnyRotation())
	}
	options := slices.Clip(r.options)
	if r.fixedLandmarks.given() {
		options = append(options, acpd.WithLandmarks(acpd.Points{}, acpd.Points{}))
	}
	return acpd.CheckOptions(options...)
}

// outcome is a finished registration.
type outcome struct {
	*acpd.Result
	steps   []acpd.Iteration // those that led to the result
	elapsed time.Duration
}

func (r *registerJob) run(ctx context.Context) error {
	in, err := r.readInputs()
	if err != nil {
		return err
	}
	releaseGarbage()
	o, err := r.register(ctx, in)
	if err != nil {
		return err
	}
	releaseGarbage()
	rep, err := r.judge(ctx, in, o)
	if err != nil {
		return err
	}
	if err := r.planExtras(ctx, in, o, rep); err != nil {
		return err
	}
	if err := in.cloud.Move(in.moving.spread(o.Points), forwardJacobians(o.Transform)); err != nil {
		return fmt.Errorf("%s: %w", in.moving.name, err)
	}
	if err := r.commit(ctx); err != nil {
		return err
	}
	r.summarize(rep)
	return nil
}

const divergenceAdvice = "The paper's method needs clean sets that hold the same points: try -method auto, or a lower -max-degree."

func (r *registerJob) register(ctx context.Context, in *inputs) (outcome, error) {
	var o outcome
	options := append(r.options, acpd.WithObserver(func(it acpd.Iteration) bool {
		o.steps = append(o.steps, it)
		r.doing(describe(it))
		return true
	}))
	if r.fixedLandmarks.given() {
		options = append(options, acpd.WithLandmarks(in.fixedLandmarks.Points, in.movingLandmarks.Points))
	}
	r.doing("registering")
	start := time.Now()
	result, err := acpd.Register(ctx, in.fixed.Points, in.moving.Points, options...)
	switch {
	case errors.Is(err, acpd.ErrDiverged):
		return o, fmt.Errorf("%w. %s", err, divergenceAdvice)
	case errors.Is(err, acpd.ErrInput):
		return o, in.blame(err)
	case err != nil:
		return o, err
	}
	o.Result, o.elapsed = result, time.Since(start)
	o.steps = slices.DeleteFunc(o.steps, func(it acpd.Iteration) bool { return it.Candidate != o.Best.Candidate })
	return o, nil
}

func describe(it acpd.Iteration) string {
	text := fmt.Sprintf("iteration %d: degree %d, residual %.3g", it.Number, it.Degree, it.Residual)
	if it.Candidate > 0 {
		text += fmt.Sprintf(" (candidate %d)", it.Candidate+1)
	}
	return text
}
