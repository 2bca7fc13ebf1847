package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/internal/plot"
	"github.com/acpd-go/acpd/pointio"
)

type registerJob struct {
	*job
	settings

	fixedCloud *pointio.Cloud // from reading until the values on the output are planned

	// A batch gives its pages links, and one scale.
	links []plot.Link
	scale plot.Scale
}

func defineRegister(f *flags, j *job) func(context.Context) error {
	r := &registerJob{job: j}
	f.section("Sets")
	f.file(&r.fixed, "-fixed F", reads|required|ofPoints, "the set that stays where it is; without it, the map is\nthe smoothest through the landmarks")
	f.file(&r.moving, "-moving M", reads|required|ofPoints|inPlace, "the set to move onto it")
	f.file(&r.out, "-out O", writes|required|ofPoints|inPlace|judged, "the moving set, registered, with all else it held")
	f.unless = map[*file]*file{&r.fixed: &r.fixedLandmarks}
	r.defineFit(f, j)
	f.section("More output")
	r.defineExtras(f, j)

	return func(ctx context.Context) error {
		if err := r.check(j.console); err != nil {
			return err
		}
		run := r.run
		if !r.fixed.given() {
			if err := checkLandmarksAlone(f); err != nil {
				return err
			}
			run = r.interpolate
		}
		if err := j.checkFiles(f.files); err != nil {
			return err
		}
		return run(ctx)
	}
}

func (r *registerJob) run(ctx context.Context) error {
	in, o, err := r.prepare(ctx)
	if err != nil {
		return err
	}
	if err := r.commit(ctx); err != nil {
		return err
	}
	r.say("%s", o.report.summary(in))
	r.warnOfFit(o.report)
	if fit := o.report.Report; r.strict && (fit == nil || fit.Verdict != acpd.VerdictGood) {
		return fmt.Errorf("-strict: %w; the files were written all the same", errNotGood)
	}
	return nil
}

// outcome is a finished registration.
type outcome struct {
	*acpd.Result
	steps   []acpd.Iteration // those that led to the result
	elapsed time.Duration
	report  *report
}

// prepare reads, registers and judges, and plans every output.
func (r *registerJob) prepare(ctx context.Context) (in *inputs, o outcome, err error) {
	if in, err = r.readInputs(); err != nil {
		return nil, o, err
	}
	values, err := r.planValues(in)
	if err != nil {
		return nil, o, err
	}
	releaseGarbage()
	if o, err = r.register(ctx, in); err != nil {
		return nil, o, err
	}
	releaseGarbage()
	if o.report, err = r.judge(ctx, in, o); err != nil {
		return nil, o, err
	}
	if err := r.planExtras(ctx, in, o); err != nil {
		return nil, o, err
	}
	columns, err := values.columns(ctx, in, o)
	if err != nil {
		return nil, o, err
	}
	if err := in.cloud.Move(in.moving.spread(o.Points), forwardJacobians(o.Transform)); err != nil {
		return nil, o, fmt.Errorf("%s: %w", in.moving.name, err)
	}
	relabel(in.cloud, in.fixed.ras)
	return in, o, r.addColumns(in.cloud, columns)
}

const divergenceAdvice = "The paper's method needs clean sets that hold the same points: try -method auto, or a lower -max-degree."

func (r *registerJob) register(ctx context.Context, in *inputs) (outcome, error) {
	var o outcome
	observer := acpd.WithObserver(func(it acpd.Iteration) bool {
		o.steps = append(o.steps, it)
		r.doing(describe(it))
		return true
	})
	r.doing("registering")
	start := time.Now()
	result, err := acpd.Register(ctx, in.fixed.Points, in.moving.Points, slices.Concat(r.options, in.options, []acpd.Option{observer})...)
	in.options = nil // faces and features may be larger than the sets
	switch {
	case errors.Is(err, acpd.ErrDiverged):
		return o, fmt.Errorf("%w. %s", err, divergenceAdvice)
	case errors.Is(err, acpd.ErrInput) && strings.Contains(err.Error(), ": start: "):
		return o, r.start.failed(err)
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
	text := fmt.Sprintf("iteration %d: %s, residual %.3g", it.Number, mapName(it.Degree, it.Patches), it.Residual)
	if it.Candidate > 0 {
		text += fmt.Sprintf(" (candidate %d)", it.Candidate+1)
	}
	return text
}

func mapName(degree, patches int) string {
	switch patches {
	case 0:
		return fmt.Sprint("degree ", degree)
	case 1:
		return "1 patch"
	}
	return fmt.Sprint(patches, " patches")
}
