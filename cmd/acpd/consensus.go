package main

import (
	"bufio"
	"cmp"
	"slices"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/cmd/acpd/internal/study"
	"github.com/acpd-go/acpd/internal/attach"
	"github.com/acpd-go/acpd/pointio"
)

// grades runs from the best verdict to the worst.
var grades = []acpd.Verdict{acpd.VerdictGood, acpd.VerdictDoubtful, acpd.VerdictPoor}

// trusted returns the fits that have a say in a specimen's landmarks, the closest
// first: the good ones, or failing those, the least bad. A specimen that is one of
// the templates is landmarked from the others, so that its error is an honest one.
func trusted(fits []*fitted, digest string, record *study.Record, c *console) []*fitted {
	others := slices.DeleteFunc(slices.Clone(fits), func(f *fitted) bool { return f.digest == digest })
	if len(others) == 0 {
		others = slices.Clone(fits)
	} else if len(others) < len(fits) {
		record.Notes = append(record.Notes, "a specimen that is itself a template is landmarked from the other templates")
	}
	slices.SortStableFunc(others, func(a, b *fitted) int {
		x, y := a.o.report, b.o.report
		return cmp.Or(slices.Index(grades, x.Verdict)-slices.Index(grades, y.Verdict), cmp.Compare(y.Agreement, x.Agreement))
	})
	best := others[0].o.report.Verdict
	return slices.DeleteFunc(others, func(f *fitted) bool {
		if f.o.report.Verdict != best {
			c.warn("the template %s is left out: its fit is %s", f.name, f.o.report.Verdict)
		}
		return f.o.report.Verdict != best
	})
}

// placeLandmarks records the landmarks that the fits agree on. With several
// templates, it returns a file of them for each -carry.
func (b *batchJob) placeLandmarks(fits []*fitted, record *study.Record) (files []study.File, err error) {
	first := fits[0]
	for k, c := range first.carried {
		if c.labels == nil {
			continue
		}
		var sets []acpd.Points
		for _, f := range fits {
			sets = append(sets, f.moved[k])
		}
		marks := combine(c.labels, sets...)
		if record.Landmarks = append(record.Landmarks, marks...); !b.several() {
			continue
		}
		content, err := first.combinedFile(c, marks)
		if err != nil {
			return nil, err
		}
		files = append(files, study.File{Name: c.combined, Content: content})
	}
	return files, nil
}

// combinedFile returns the fit's own file of landmarks, carried once more, with
// the marks in place of its points.
func (f *fitted) combinedFile(c *carriedFile, marks []study.Landmark) (func(*bufio.Writer) error, error) {
	out, points, err := silentJob().carryAlong(c, &inputs{moving: f.in.moving}, f.o.Transform)
	if err != nil {
		return nil, err
	}
	missing := len(notFinite(points))
	for i, mark := range marks {
		copy(points.At(i), mark.At)
	}
	if len(notFinite(points)) == missing {
		return out.Content, nil
	}
	// The file may flag as unplaced what other templates have placed, so it is made anew.
	cloud, err := pointio.New(points.Dim, points.Coords)
	if err != nil {
		return nil, err
	}
	relabel(cloud, f.in.fixed.ras)
	_, err = attach.To(cloud, string(c.format), []attach.Column{{Name: "label", Width: 1, Labels: c.labels}})
	return func(w *bufio.Writer) error {
		_, err := cloud.Write(w, c.format, pointio.WriteOptions{Threads: 1})
		return err
	}, err
}
