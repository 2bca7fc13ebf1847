package main

import (
	"bufio"
	"context"
	"path/filepath"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/internal/plot"
	"github.com/acpd-go/acpd/linalg"
)

// planPlot plans a page if the name asks for one, and otherwise an SVG.
func (r *registerJob) planPlot(ctx context.Context, in *inputs, o outcome) error {
	f := figure(in, o)
	f.Links, f.Scale = r.links, r.scale
	if !r.plot.endsIn(".html .htm") {
		r.plan(&r.plot, func(w *bufio.Writer) error { return f.WriteSVG(w) })
		return nil
	}
	r.doing("measuring distances")
	matches, err := o.Matches(ctx)
	if err != nil {
		return r.plot.failed(err)
	}
	distances := make([]float64, len(matches))
	for i, m := range matches {
		distances[i] = m.Distance
	}
	r.plan(&r.plot, func(w *bufio.Writer) error { return f.WritePage(w, distances) })
	return nil
}

// figure describes a registration for its pictures. They hold no time, so that
// the same input gives the same file.
func figure(in *inputs, o outcome) plot.Registration {
	f := plot.Registration{
		FixedName:  "fixed: " + filepath.Base(in.fixed.name),
		MovingName: "moving: " + filepath.Base(in.moving.name),
		Fixed:      matrixOf(in.fixed.Points),
		Moving:     matrixOf(in.moving.Points),
		Registered: matrixOf(o.Points),
		Flipped:    in.fixed.ras != in.moving.ras,
		Map:        matrixMap{o.Transform},
		Summary:    o.report.figures(in, "%s\t%s\n"),
	}
	if fit := o.report.Report; fit != nil {
		f.Verdict, f.Reasons = string(fit.Verdict), fit.Reasons
	}
	for _, step := range o.steps {
		f.Residuals = append(f.Residuals, step.Residual)
	}
	return f
}

// matrixMap is a transform as the pictures take it.
type matrixMap struct{ t *acpd.Transform }

func (m matrixMap) Apply(p linalg.Matrix) (linalg.Matrix, error) {
	images, err := m.t.Apply(acpd.Points{Dim: p.Cols, Coords: p.Data})
	return matrixOf(images), err
}

func (m matrixMap) Jacobians(p linalg.Matrix) ([]float64, error) {
	return m.t.Jacobians(acpd.Points{Dim: p.Cols, Coords: p.Data})
}
