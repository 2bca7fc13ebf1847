package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/cmd/acpd/internal/morph"
	"github.com/acpd-go/acpd/cmd/acpd/internal/study"
	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/pointio"
)

// The leading modes get a mesh each way, so many standard deviations from the mean.
const leadingModes, modeDeviations = 5, 2

// meanNames returns the names of the mean and of each mode's two meshes, in turn.
func (b *batchJob) meanNames() []string {
	_, extension := splitName(b.templates[0].moving.path)
	names := []string{"mean" + extension}
	for k := range leadingModes {
		names = append(names, fmt.Sprint("mode", k+1, "-minus", extension), fmt.Sprint("mode", k+1, "-plus", extension))
	}
	return names
}

// publishMean averages the first template's fits to all specimens in the folder.
func (b *batchJob) publishMean(ctx context.Context) error {
	t, name := b.templates[0], b.meanNames()[0]
	m, err := b.dir.PublishMean(study.Fingerprint(t.digest, t.movingColumnChoice(), name), func(records []*study.Record) (*study.Mean, []study.File, error) {
		return b.buildMean(ctx, t, records)
	})
	if err != nil {
		return fmt.Errorf("-mean: %w", err)
	}
	if len(m.LeftOut) > 0 {
		b.warn("the mean leaves out %s", strings.Join(m.LeftOut, ", "))
	}
	b.say("%s is the mean of %s.", filepath.Join(b.outDir.path, name), counted(m.Specimens, "specimen"))
	if len(m.Shares) > 0 {
		b.say("Shares of the variance: %s.", m.ShareList())
	}
	return nil
}

func (b *batchJob) buildMean(ctx context.Context, t *template, records []*study.Record) (*study.Mean, []study.File, error) {
	_, set, err := t.read(silentJob())
	if err != nil {
		return nil, nil, err
	}
	m := new(study.Mean)
	var used []*study.Record
	var transforms []string
	for _, r := range records {
		if transform, why := t.goodFitTo(r, set.Len()); why != "" {
			m.LeftOut = append(m.LeftOut, fmt.Sprintf("%s (%s)", r.Name, why))
		} else {
			used, transforms = append(used, r), append(transforms, filepath.Join(b.outDir.path, r.Name, transform))
		}
	}
	if m.Specimens = len(used); used == nil {
		return nil, nil, fmt.Errorf("no fit of %s is good, so there is nothing to average", t.moving.name())
	}
	releaseGarbage()
	shapes := linalg.NewMatrix(len(used), len(set.Coords))
	for i, path := range transforms {
		b.doing(fmt.Sprintf("the mean: reading %d of %d", i+1, len(used)))
		if err := errors.Join(ctx.Err(), fittedShape(shapes.Row(i), path, set.Points)); err != nil {
			return nil, nil, err
		}
	}
	b.doing("the mean: aligning")
	model, err := morph.Fit(ctx, matrixOf(set.Points), shapes, b.threads)
	if err != nil {
		return nil, nil, err
	}
	m.Shares = model.Shares[:min(len(model.Shares), leadingModes)]
	names := b.meanNames()
	files := []study.File{b.shapeFile(names[0], t, model.Mean), study.Scores(used, model.Scores)}
	for i, name := range names[1:][:2*len(m.Shares)] {
		files = append(files, b.shapeFile(name, t, model.Along(i/2, float64(i%2*2-1)*modeDeviations)))
	}
	return m, files, nil
}

// goodFitTo returns the name of the template's transform in a specimen's folder,
// or else why the mean leaves that specimen out.
func (t *template) goodFitTo(r *study.Record, points int) (transform, why string) {
	if r.Verdict == study.Failed {
		return "", study.Failed
	}
	for _, fit := range r.Templates {
		// The first releases recorded no digest.
		if fit.Points != points || fit.Digest != t.digest && (fit.Digest != "" || fit.File != filepath.Base(t.moving.path)) {
			continue
		} else if fit.Verdict != string(acpd.VerdictGood) && len(r.Templates) > 1 {
			return "", fit.Verdict + " with " + fit.File
		} else if fit.Verdict != string(acpd.VerdictGood) {
			return "", fit.Verdict
		}
		return fit.Transform, ""
	}
	return "", "fitted with another template"
}

// fittedShape carries the template through a saved transform. The registered
// file would not do: its format may have rounded or merged points. A mirrored
// fit is mirrored back, so that left and right sides can be averaged.
func fittedShape(shape []float64, path string, template acpd.Points) error {
	t, err := silentJob().readTransform(&file{flag: "the transform", path: path})
	if err != nil {
		return err
	}
	moved, err := t.Apply(template)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	copy(shape, moved.Coords)
	determinants, err := t.Determinants(acpd.Points{Dim: template.Dim, Coords: normalize.Thin(matrixOf(template), 101, 0).Data})
	mirrored := 0
	for _, v := range determinants {
		if v < 0 {
			mirrored++
		}
	}
	for i := 0; 2*mirrored > len(determinants) && i < len(shape); i += template.Dim {
		shape[i] = -shape[i]
	}
	return err
}

// shapeFile is the template's own file, faces and all, with its points at other places.
func (b *batchJob) shapeFile(name string, t *template, shape linalg.Matrix) study.File {
	return study.File{Name: name, Content: func(w *bufio.Writer) error {
		cloud, set, err := t.read(silentJob())
		if err != nil {
			return err
		}
		var jacobians pointio.Jacobians
		if cloud.HasNormals() {
			if jacobians, err = morph.Jacobians(matrixOf(set.Points), shape); err != nil {
				return err
			}
		}
		if err := cloud.Move(set.spread(acpd.Points{Dim: shape.Cols, Coords: shape.Data}), jacobians); err != nil {
			return err
		}
		_, err = cloud.Write(w, t.moving.format, pointio.WriteOptions{Threads: b.threads})
		return err
	}}
}
