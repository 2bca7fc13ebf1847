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
	"github.com/acpd-go/acpd/internal/plot"
	"github.com/acpd-go/acpd/pointio"
)

// specimen is one fixed set of a batch, with the files that are its own.
type specimen struct {
	name             string
	fixed, landmarks file
	truths           []file  // one for each template
	starts           []start // likewise
}

// of returns the file that a flag names for a specimen.
func (f file) of(name string) file {
	f.path = strings.ReplaceAll(f.path, nameMark, name)
	return f
}

func (b *batchJob) specimen(path string) specimen {
	name, _ := splitName(path)
	own := func(f file) file {
		if !strings.Contains(f.path, nameMark) {
			return file{}
		}
		return f.of(name)
	}
	s := specimen{name: name, fixed: file{flag: "specimen", path: path, use: reads | ofPoints}, landmarks: own(b.fixedLandmarks)}
	for _, t := range b.templates {
		s.truths, s.starts = append(s.truths, own(t.truth)), append(s.starts, start{t.start.of(name), t.start.loaded})
	}
	return s
}

func (s *specimen) inputs() []*file {
	inputs := []*file{&s.fixed, &s.landmarks}
	for i := range s.truths {
		inputs = append(inputs, &s.truths[i], &s.starts[i].file)
	}
	return slices.DeleteFunc(inputs, func(f *file) bool { return !f.given() })
}

// process brings a specimen's folder up to date, or records why it cannot.
func (b *batchJob) process(ctx context.Context, s specimen, threads int) (record *study.Record, skipped bool) {
	began := time.Now()
	b.follow(&s)
	record = &study.Record{Name: s.name, File: s.fixed.path}
	earlier, err := b.dir.Lookup(s.name)
	if err == nil {
		record.Fingerprint, err = s.fingerprint(b.fingerprint)
	}
	if err == nil && earlier != nil && earlier.Fingerprint == record.Fingerprint && b.dir.Keep(earlier) {
		earlier.Warnings = nil // they were given when it was fitted
		b.complete(earlier)
		b.advance(earlier, nil)
		return earlier, true
	}
	if err == nil {
		c := &console{quiet: true, keep: func(warning string) {
			if !slices.Contains(b.warned, warning) && !slices.Contains(record.Warnings, warning) {
				record.Warnings = append(record.Warnings, warning)
			}
		}}
		if earlier != nil && !study.SameSource(earlier, record) {
			c.warn("its folder held the result for %s, which has the same name", earlier.File)
		}
		err = b.fit(ctx, s, &job{console: c, threads: threads}, record, began)
	}
	if err == nil {
		b.complete(record)
	}
	if err == nil || ctx.Err() != nil {
		return record, false
	}
	record = &study.Record{Name: s.name, File: s.fixed.path, Verdict: study.Failed, Reasons: []string{err.Error()}, Seconds: time.Since(began).Seconds()}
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

// fitted is a template, fitted to a specimen.
type fitted struct {
	*template
	in    *inputs
	o     outcome
	moved []acpd.Points // the rows of each carried file
	files []study.File
}

// fit fits each template, and writes the specimen's folder.
func (b *batchJob) fit(ctx context.Context, s specimen, j *job, record *study.Record, began time.Time) (err error) {
	var files []study.File
	fits := make([]*fitted, len(b.templates))
	for i, t := range b.templates {
		if fits[i], err = b.fitFrame(ctx, s, i, j); err != nil && b.several() && !strings.Contains(err.Error(), s.fixed.path) {
			return fmt.Errorf("with the template %s: %w", t.name, err)
		} else if err != nil {
			return err
		}
		files = append(files, fits[i].files...)
	}
	used := fits
	if b.several() {
		digest, err := study.Digest(s.fixed.path)
		if err != nil {
			return s.fixed.failed(err)
		}
		used = trusted(fits, digest, record, j.console)
	}
	combined, err := b.placeLandmarks(used, record)
	if err != nil {
		return err
	}
	for _, f := range fits {
		record.Templates = append(record.Templates, study.Template{
			File: filepath.Base(f.moving.path), Digest: f.digest, Points: f.in.moving.Len(),
			Verdict: string(f.o.report.Verdict), Used: slices.Contains(used, f), Transform: f.transform.path, Picture: f.plot.path,
		})
	}
	shown := used[0]
	record.Picture, record.Thumbnail, record.Page = shown.plot.path, thumbnailName, b.page
	record.Notes, record.RAS = append(record.Notes, shown.in.reframed...), shown.in.fixed.ras
	shown.o.report.describeIn(record, j.console)

	files = append(append(files, combined...), study.File{Name: thumbnailName, Content: func(w *bufio.Writer) error {
		defer func() { record.Seconds = time.Since(began).Seconds() }() // no later file takes time
		return figure(shown.in, shown.o).WriteThumbnail(w)
	}})
	if b.page != "" {
		files = append(files, study.File{Name: b.page, Content: record.WritePage})
	}
	if err := b.dir.Put(record, files); err != nil {
		return err
	}
	b.advance(record, fits)
	return nil
}

// fitTemplate runs register's own steps, and then apply's, with a folder for their outputs.
func (b *batchJob) fitTemplate(ctx context.Context, s specimen, template int, from start, j *job) (f *fitted, err error) {
	f = &fitted{template: b.templates[template]}
	r := &registerJob{job: j, settings: f.settings, scale: b.scale, links: []plot.Link{{Text: "← All specimens", Address: "../" + study.IndexName}}}
	if b.page != "" {
		r.links = append(r.links, plot.Link{Text: "This specimen's files", Address: b.page})
	}
	r.fixed, r.start = s.fixed, from
	if s.landmarks.given() {
		r.fixedLandmarks = s.landmarks
	}
	if s.truths[template].given() {
		r.truth = s.truths[template]
	}
	r.options = append(r.options, acpd.WithThreads(j.threads))
	outputs := slices.DeleteFunc(r.outputFiles(), func(f *file) bool { return !f.given() })
	for _, out := range outputs {
		out.out = new(output.File)
	}
	if f.in, f.o, err = r.prepare(ctx); err != nil {
		return nil, err
	}
	for _, out := range outputs {
		f.files = append(f.files, study.File{Name: out.path, Content: out.out.Content})
	}
	for _, c := range f.carried {
		out, moved, err := j.carryAlong(c, f.in, f.o.Transform)
		if err != nil {
			return nil, err
		}
		f.files, f.moved = append(f.files, study.File{Name: c.output, Content: out.Content}), append(f.moved, moved)
	}
	return f, nil
}

// carryAlong moves a file that lies in the template's space. It returns its
// output, and the rows that this will write.
func (j *job) carryAlong(c *carriedFile, in *inputs, t *acpd.Transform) (_ *output.File, moved acpd.Points, err error) {
	f := &c.file
	cloud, err := j.readCarried(f, in.moving)
	if err != nil {
		return nil, moved, err
	}
	if c.labels != nil && len(c.labels) != pointsOf(cloud).Len() {
		return nil, moved, fmt.Errorf("%v has changed since the batch began", f)
	}
	if note, err := reframe(f, cloud, in.moving.ras); err != nil {
		return nil, moved, err
	} else if note != "" {
		in.reframed = append(in.reframed, note)
	}
	a := &applyJob{job: j, in: *f}
	a.out = file{flag: f.flag, path: c.output, format: f.format, out: new(output.File)}
	carried, err := a.carry(t, cloud)
	if err != nil {
		return nil, moved, err
	}
	outside, err := t.Outside(carried.set.Points)
	if outside > 0 {
		j.warn("%s: %d of its points lay outside the region that the transform was fitted on, where the map is a guess", f.name(), outside)
	}
	return a.out.out, pointsOf(cloud), err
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
