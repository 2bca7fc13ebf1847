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
	Method        string           `json:"method"`
	Model         string           `json:"model"`
	Dim           int              `json:"dim"`
	Fixed         setReport        `json:"fixed"`
	Moving        setReport        `json:"moving"`
	Degree        int              `json:"degree"`
	Patches       int              `json:"patches"`
	Iterations    int              `json:"iterations"`
	BestIteration int              `json:"best_iteration"`
	Stop          acpd.StopReason  `json:"stop"`
	Residual      float64          `json:"residual"`
	Seconds       float64          `json:"seconds"`
	Stages        []acpd.StageTime `json:"stages"`
	RMSE          *float64         `json:"rmse,omitempty"`
	*acpd.Report                   // nil if the fit could not be judged
	*linearReport                  // nil for the nonrigid model
}

type setReport struct {
	File     string `json:"file"`
	Points   int    `json:"points"`
	SetAside int    `json:"set_aside"`
	RAS      bool   `json:"ras"`
}

type linearReport struct {
	Convention  string      `json:"convention"`
	Matrix      [][]float64 `json:"matrix"`
	Translation []float64   `json:"translation"`
	Scale       float64     `json:"scale"`
}

const convention = "fixed = scale * matrix * moving + translation"

// asFlags names the flag for each of the library's options that a reason suggests.
var asFlags = strings.NewReplacer(
	"WithMethod(MethodAuto)", "-method auto", "WithModel(ModelNonrigid)", "-model nonrigid", "WithLocal(LocalOn)", "-local on",
	"WithNormalization", "-normalize", "WithMirror", "-mirror", "WithFeatures", "-features", "WithStiffness", "-stiffness",
	"WithStart", "-start", "WithBudget", "-budget", "WithLandmarks", "-fixed-landmarks and -moving-landmarks")

// judge measures as much as the flags will show: everything for -report, and
// otherwise samples.
func (r *registerJob) judge(ctx context.Context, in *inputs, o outcome) (rep *report, err error) {
	rep = &report{
		Method: r.method.String(), Model: o.Transform.Model().String(), Dim: in.fixed.Dim,
		Fixed:  setReport{r.fixed.path, in.fixed.Len(), len(in.fixed.aside), in.fixed.ras},
		Moving: setReport{r.moving.path, in.moving.Len(), len(in.moving.aside), in.moving.ras},
		Degree: o.Best.Degree, Patches: o.Best.Patches, Iterations: len(o.steps), BestIteration: o.Best.Number,
		Stop: o.Stop, Residual: o.Best.Residual, Seconds: o.elapsed.Seconds(),
		Stages: append([]acpd.StageTime{}, o.Stages...),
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
	if fit := rep.Report; fit != nil {
		// Empty lists are written as such, and not as null.
		fit.Reasons, fit.SuspectLandmarks = append([]string{}, fit.Reasons...), append([]int{}, fit.SuspectLandmarks...)
		fit.Doubts = append([]string{}, fit.Doubts...)
		for k, reason := range fit.Reasons {
			fit.Reasons[k] = asFlags.Replace(reason)
		}
		for k, i := range fit.SuspectLandmarks {
			fit.SuspectLandmarks[k] = in.fixed.landmarks.fileRow(i)
		}
	}
	if in.truth != nil && (!r.quiet || r.report.given()) {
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

// warnOfFit gives each reason for a verdict that is not good.
func (r *registerJob) warnOfFit(rep *report) {
	if rep.Stop == acpd.StopDiverged {
		r.warn("the run diverged; the result is its best earlier state, from iteration %d. %s", rep.BestIteration, divergenceAdvice)
	}
	if rep.Report == nil || rep.Verdict == acpd.VerdictGood {
		return
	}
	for _, reason := range rep.Reasons {
		r.warn("the fit is %s: %s", rep.Verdict, reason)
	}
	if len(rep.Reasons) == 0 {
		r.warn("the fit is %s", rep.Verdict)
	}
}

func (rep *report) summary(in *inputs) string {
	return fmt.Sprintf("Registered %s onto %d in %dD, in %.2f s.%s",
		counted(rep.Moving.Points, "point"), rep.Fixed.Points, rep.Dim, rep.Seconds, rep.figures(in, "\n  %-13s %s"))
}

// figures returns the summary's lines, each a label and a text in the given layout.
func (rep *report) figures(in *inputs, layout string) string {
	var b strings.Builder
	line := func(label, format string, args ...any) {
		fmt.Fprintf(&b, layout, label, fmt.Sprintf(format, args...))
	}
	if fit := rep.Report; fit != nil {
		line("verdict", "%s", fit.Verdict)
		line("agreement", "%.2f out of 1, where the sets overlap", fit.Agreement)
		if rep.Model != acpd.ModelRigid.String() && rep.Model != acpd.ModelSimilarity.String() {
			line("distortion", "strain %.2g; determinant %.3g to %.3g; %s folded", fit.Strain, fit.MinDeterminant, fit.MaxDeterminant, percent(fit.Folded))
		}
		line("mean distance", "moving to fixed: %.3g before, %.3g after", fit.Before.MovingToFixed.Mean, fit.After.MovingToFixed.Mean)
		line("", "fixed to moving: %.3g before, %.3g after", fit.Before.FixedToMoving.Mean, fit.After.FixedToMoving.Mean)
		if s := fit.ToSurface; s != nil {
			line("to surface", "moving to fixed: %.3g; fixed to moving: %.3g", s.MovingToFixed.Mean, s.FixedToMoving.Mean)
		}
		if fit.FlippedTriangles+fit.CrushedTriangles > 0 {
			line("triangles", "%d flipped, %d crushed", fit.FlippedTriangles, fit.CrushedTriangles)
		}
		if fit.Mirrored {
			line("mirrored", "the result is the moving set's mirror image")
		}
		if len(fit.SuspectLandmarks) > 0 {
			line("landmarks", "set aside as suspect: %s", rowList(fit.SuspectLandmarks))
		}
	}
	if rep.RMSE != nil {
		line("rmse", "%.3g from the truth", *rep.RMSE)
	}
	line("fit", "%s, %s, %s, %s (stop: %s)", rep.Method, rep.Model, mapName(rep.Degree, rep.Patches), counted(rep.Iterations, "iteration"), rep.Stop)
	for _, note := range in.reframed {
		line("frame", "%s", note)
	}
	if rep.linearReport != nil && rep.Dim <= 3 {
		// In full: at map coordinates, the matrix's seventh digit is worth a metre.
		line("map", convention)
		line("matrix", "%v", rep.Matrix)
		line("translation", "%v", rep.Translation)
		line("scale", "%v", rep.Scale)
	}
	return b.String()
}

// percent never rounds a share down to none.
func percent(share float64) string {
	if share > 0 && share < 0.001 {
		return "under 0.1%"
	}
	return fmt.Sprintf("%.1f%%", 100*share)
}
