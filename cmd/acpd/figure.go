package main

import (
	"path/filepath"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/internal/plot"
	"github.com/acpd-go/acpd/linalg"
)

// figure describes the picture that -plot draws.
func figure(in *inputs, o outcome) plot.Registration {
	f := plot.Registration{
		FixedName:  "fixed: " + filepath.Base(in.fixed.name),
		MovingName: "moving: " + filepath.Base(in.moving.name),
		Fixed:      matrixOf(in.fixed.Points),
		Moving:     matrixOf(in.moving.Points),
		Registered: matrixOf(o.Points),
		Warp: func(p linalg.Matrix) (linalg.Matrix, error) {
			images, err := o.Transform.Apply(acpd.Points{Dim: p.Cols, Coords: p.Data})
			return matrixOf(images), err
		},
	}
	for _, step := range o.steps {
		f.Residuals = append(f.Residuals, step.Residual)
	}
	return f
}
