package main

import (
	"bufio"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/cmd/acpd/internal/output"
	"github.com/acpd-go/acpd/cmd/acpd/internal/study"
	"github.com/acpd-go/acpd/pointio"
)

// specimen is one fixed set of a batch, with the files that are its own.
type specimen struct {
	name                    string
	fixed, landmarks, truth file
}

func (b *batchJob) specimen(name, path string) specimen {
	own := func(f file) file {
		if !strings.Contains(f.path, nameMark) {
			return file{}
		}
		f.path = strings.ReplaceAll(f.path, nameMark, name)
		return f
	}
	return specimen{name, file{flag: "specimen", path: path, use: reads | ofPoints}, own(b.fixedLandmarks), own(b.truth)}
}

func (s *specimen) inputs() []*file {
	return slices.DeleteFunc([]*file{&s.fixed, &s.landmarks, &s.truth}, func(f *file) bool { return !f.given() })
}

// process brings a specimen's folder up to date, or records why it cannot.
func (b *batchJob) process(ctx context.Context, s specimen, threads int) (record *study.Record, skipped bool) {
	start := time.Now()
	record = &study.Record{Name: s.name, File: s.fixed.path}
	earlier, err := b.dir.Lookup(s.name)
	if err == nil {
		record.Fingerprint, err = s.fingerprint(b.fingerprint)
	}
	if err == nil && earlier != nil && earlier.Fingerprint == record.Fingerprint && b.dir.Keep(earlier) {
		return earlier, true
	}
	if err == nil {
		c := &console{quiet: true, keep: func(warning string) {
			if !slices.Contains(b.warned, warning) {
				record.Warnings = append(record.Warnings, warning)
			}
		}}
		if earlier != nil && !study.SameSource(earlier, record) {
			c.warn("its folder held the result for %s, which has the same name", earlier.File)
		}
		err = b.fit(ctx, s, &job{console: c, threads: threads}, record, start)
	}
	if err == nil || ctx.Err() != nil {
		return record, false
	}
	record = &study.Record{Name: s.name, File: s.fixed.path, Verdict: study.Failed, Reasons: []string{err.Error()}, Seconds: time.Since(start).Seconds()}
	if earlier != nil {
		record.Reasons = append(record.Reasons, "its folder is from an earlier run")
	}
	if err := b.dir.Fail(record); err != nil {
		record.Reasons = append(record.Reasons, fmt.Sprint("the summary will lack this: ", err))
	}
	return record, false
}

// fingerprint checks the specimen's files, and adds them to what all share.
func (s *specimen) fingerprint(shared string) (string, error) {
	parts := []string{shared}
	for _, in := range s.inputs() {
		digest, err := in.digest()
		if err != nil {
			return "", err
		}
		parts = append(parts, digest)
	}
	return study.Fingerprint(parts...), nil
}

// fit runs register's own steps, and then apply's, with a folder for their outputs.
func (b *batchJob) fit(ctx context.Context, s specimen, j *job, record *study.Record, start time.Time) error {
	r := &registerJob{j, b.settings}
	r.fixed = s.fixed
	if s.landmarks.given() {
		r.fixedLandmarks = s.landmarks
	}
	if s.truth.given() {
		r.truth = s.truth
	}
	r.options = append(r.options, acpd.WithThreads(j.threads))
	outputs := slices.DeleteFunc(r.outputFiles(), func(f *file) bool { return !f.given() })
	for _, f := range outputs {
		f.out = new(output.File)
	}
	in, o, err := r.prepare(ctx)
	if err != nil {
		return err
	}
	for _, carried := range b.carried {
		out, err := j.carryAlong(carried, in, o.Transform)
		if err != nil {
			return err
		}
		outputs = append(outputs, out)
	}

	var files []study.File
	for _, f := range outputs {
		files = append(files, study.File{Name: f.path, Content: f.out.Content})
	}
	files = append(files, study.File{Name: thumbnailName, Content: func(w *bufio.Writer) error {
		defer func() { record.Seconds = time.Since(start).Seconds() }() // this file is the last
		return figure(in, o).WriteThumbnail(w)
	}})
	record.Picture, record.Thumbnail, record.Notes = r.plot.path, thumbnailName, in.reframed
	o.report.describeIn(record, j.console)
	return b.dir.Put(record, files)
}

// carryAlong moves a file that lies in the template's space, and returns its output.
func (j *job) carryAlong(f *file, in *inputs, t *acpd.Transform) (*file, error) {
	cloud, err := j.readCarried(f, in.moving)
	if err != nil {
		return nil, err
	}
	if note, err := reframe(f, cloud, in.moving.ras); err != nil {
		return nil, err
	} else if note != "" {
		in.reframed = append(in.reframed, note)
	}
	a := &applyJob{job: j, in: *f}
	a.out = file{flag: f.flag, path: filepath.Base(f.path), format: f.format, out: new(output.File)}
	c, err := a.carry(t, cloud)
	if err != nil {
		return nil, err
	}
	outside, err := t.Outside(c.set.Points)
	if outside > 0 {
		j.warn("%s: %d of its points lay outside the region that the transform was fitted on, where the map is a guess", f.name(), outside)
	}
	return &a.out, err
}

// readCarried reads a file in the template's space, with its columns if those suit.
func (j *job) readCarried(f *file, template side) (*pointio.Cloud, error) {
	cloud, err := j.readCloud(f, pointio.ReadOptions{Columns: template.columns, Companion: true})
	if err == nil && cloud.Dim() != template.Dim {
		err = fmt.Errorf("dimensions differ: %d in %v, %d in the template", cloud.Dim(), f, template.Dim)
	}
	return cloud, err
}

// describeIn copies to a record what a batch's summary shows of a report.
func (rep *report) describeIn(record *study.Record, c *console) {
	record.Verdict, record.Reasons = string(rep.Verdict), rep.Reasons
	distances := func(d acpd.Distances) study.Distances { return study.Distances{Mean: d.Mean, RMS: d.RMS, Max: d.Max} }
	record.Fit = &study.Fit{
		MovingToFixed: distances(rep.After.MovingToFixed), FixedToMoving: distances(rep.After.FixedToMoving),
		Agreement: rep.Agreement, Strain: rep.Strain, Folded: rep.Folded, RMSE: rep.RMSE,
	}
	if len(rep.SuspectLandmarks) > 0 {
		c.warn("set aside landmarks as suspect: %s", rowList(rep.SuspectLandmarks))
	}
}
