package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/acpd-go/acpd"
)

// report is the file that -report writes, and the source of the summary.
type report struct {
	Method        string          `json:"method"`
	Model         string          `json:"model"`
	Dim           int             `json:"dim"`
	Fixed         setReport       `json:"fixed"`
	Moving        setReport       `json:"moving"`
	Degree        int             `json:"degree"`
	Iterations    int             `json:"iterations"`
	BestIteration int             `json:"best_iteration"`
	Stop          acpd.StopReason `json:"stop"`
	Residual      float64         `json:"residual"`
	Seconds       float64         `json:"seconds"`
	RMSE          *float64        `json:"rmse,omitempty"`
	*acpd.Report                  // nil if nothing will show it
	*linearReport                 // nil for the nonrigid model
}

type setReport struct {
	File     string `json:"file"`
	Points   int    `json:"points"`
	SetAside int    `json:"set_aside"`
}

type linearReport struct {
	Convention  string      `json:"convention"`
	Matrix      [][]float64 `json:"matrix"`
	Translation []float64   `json:"translation"`
	Scale       float64     `json:"scale"`
}

const convention = "fixed = scale * matrix * moving + translation"

// judge measures as much as the flags will show: everything for -report, samples
// for the summary, and nothing under -quiet.
func (r *registerJob) judge(ctx context.Context, in *inputs, o outcome) (rep *report, err error) {
	rep = &report{
		Method: r.method.String(), Model: o.Transform.Model().String(), Dim: in.fixed.Dim,
		Fixed:  setReport{r.fixed.path, in.fixed.Len(), len(in.fixed.aside)},
		Moving: setReport{r.moving.path, in.moving.Len(), len(in.moving.aside)},
		Degree: o.Best.Degree, Iterations: len(o.steps), BestIteration: o.Best.Number,
		Stop: o.Stop, Residual: o.Best.Residual, Seconds: o.elapsed.Seconds(),
	}
	if r.quiet && !r.report.given() {
		return rep, nil
	}
	r.doing("judging the fit")
	if r.report.given() {
		if rep.Report, err = o.Report(ctx); err != nil {
			return nil, r.report.failed(err)
		}
	} else if rep.Report, err = o.Summary(ctx); ctx.Err() != nil {
		return nil, ctx.Err()
	} else if err != nil {
		r.warn("cannot judge the fit: %v", err) // no reason to lose the result
	}
	if in.truth != nil {
		rmse, err := in.truth.rmse(o.Transform)
		if err != nil {
			return nil, err
		}
		rep.RMSE = &rmse
	}
	if a, ok := o.Transform.Affine(); ok {
		rep.linearReport = &linearReport{Convention: convention + ", for column vectors; matrix lists rows", Translation: a.Translation, Scale: a.Scale}
		for i := range rep.Dim {
			rep.Matrix = append(rep.Matrix, a.Matrix[i*rep.Dim:][:rep.Dim])
		}
	}
	return rep, nil
}

func (rep *report) write(w *bufio.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(rep)
}

// foldedShare is the share of folded points that earns a warning.
const foldedShare = 0.001

// summarize prints the summary, and warnings that say what to try.
func (r *registerJob) summarize(rep *report) {
	r.say("%s", rep.summary())
	if rep.Stop == acpd.StopDiverged {
		r.warn("the run diverged; the result is its best earlier state, from iteration %d. %s", rep.BestIteration, divergenceAdvice)
	}
	if r.quiet || rep.Report == nil {
		return
	}
	if rep.MaxDeterminant < 0 {
		r.warn("the map mirrors the moving set. If the sets are no mirror images, try:%s", r.remedies(rep, "-model similarity, which never mirrors"))
	} else if rep.Folded > foldedShare {
		r.warn("the map folds over itself at %s of the moving points. Try:%s", percent(rep.Folded), r.remedies(rep, "a lower -max-degree, for a stiffer map"))
	}
	if rep.PoorFit {
		r.warn("the fit is poor: much of each set is far from the other. Try:%s", r.remedies(rep, "-plot FILE.svg, to see what happened"))
	}
}

// remedies lists one step, and then the cures for a bad fit that were not tried.
func (r *registerJob) remedies(rep *report, first string) string {
	list := []string{"", first}
	switch {
	case r.method == acpd.MethodPaper:
		list = append(list, "-method auto, which copes with noise, clutter and missing parts")
	case !r.fixedLandmarks.given():
		if !r.anyRotation && (rep.Dim == 2 || rep.Dim == 3) {
			list = append(list, "-any-rotation, if one set is turned far from the other")
		}
		list = append(list, "-fixed-landmarks and -moving-landmarks, with a few known pairs")
	}
	if rep.PoorFit && rep.Model != acpd.ModelNonrigid.String() {
		list = append(list, "-model nonrigid, if the shapes differ")
	}
	return strings.Join(list, "\n  ")
}

func (rep *report) summary() string {
	var b strings.Builder
	fmt.Fprintf(&b, "Registered %s onto %d in %dD, in %.2f s.", counted(rep.Moving.Points, "point"), rep.Fixed.Points, rep.Dim, rep.Seconds)
	line := func(label, format string, args ...any) {
		fmt.Fprintf(&b, "\n  %-13s %s", label, fmt.Sprintf(format, args...))
	}
	line("fit", "%s, %s, degree %d, %s (stop: %s)", rep.Method, rep.Model, rep.Degree, counted(rep.Iterations, "iteration"), rep.Stop)
	if fit := rep.Report; fit != nil {
		line("mean distance", "moving to fixed: %.3g before, %.3g after", fit.Before.MovingToFixed.Mean, fit.After.MovingToFixed.Mean)
		line("", "fixed to moving: %.3g before, %.3g after", fit.Before.FixedToMoving.Mean, fit.After.FixedToMoving.Mean)
		line("matched", "%s of the moving set, %s of the fixed set", percent(fit.MovingMatched), percent(fit.FixedMatched))
		line("determinant", "%.3g to %.3g", fit.MinDeterminant, fit.MaxDeterminant)
	}
	if rep.RMSE != nil {
		line("rmse", "%.3g from the truth", *rep.RMSE)
	}
	if rep.linearReport != nil && rep.Dim <= 3 {
		line("map", convention)
		line("matrix", "%.6g", rep.Matrix)
		line("translation", "%.9g", rep.Translation)
		line("scale", "%.9g", rep.Scale)
	}
	return b.String()
}

func percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }
