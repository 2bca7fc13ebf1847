package main

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/cmd/acpd/internal/study"
	"github.com/acpd-go/acpd/internal/plot"
	"github.com/acpd-go/acpd/pointio"
)

const templateMark = "{template}" // in a path, it stands for the template's name

// template is one moving set of a batch, with the files that go with it. In its
// settings, the outputs are names within a specimen's folder.
type template struct {
	name, digest string
	settings
	carried  []*carriedFile
	previous start // in a sequence, what the frames so far have left
}

// carriedFile is a -carry of one template.
type carriedFile struct {
	file
	output   string   // its name in a specimen's folder
	combined string   // that of all the templates' together
	labels   []string // nil unless it holds landmarks
}

// listTemplates gives each template its own files, and its outputs their names.
func (b *batchJob) listTemplates() error {
	switch {
	case b.moving.given() && b.templateFiles != nil:
		return misuse("-template takes the place of -moving; give every template with -template")
	case b.moving.given():
		b.templateFiles = []file{b.moving}
	case b.templateFiles == nil:
		return misuse("missing -moving, or -template for each of several templates")
	}
	for _, f := range slices.Concat(b.carried, []file{b.movingLandmarks, b.truth, b.start.file}) {
		if b.several() && f.given() && !strings.Contains(f.path, templateMark) {
			return misuse("%v: each template needs its own; put %s where the template's name goes", &f, templateMark)
		}
	}
	for _, f := range b.templateFiles {
		if err := f.checkStored(); err != nil {
			return err
		}
		t := b.newTemplate(f)
		for _, other := range b.templates {
			if strings.EqualFold(other.name, t.name) {
				return misuse("the names of %v and %v collide; rename one", &other.moving, &t.moving)
			}
		}
		b.templates = append(b.templates, t)
	}
	return nil
}

func (b *batchJob) several() bool { return len(b.templateFiles) > 1 }

func (b *batchJob) newTemplate(moving file) *template {
	name, extension := splitName(moving.path)
	t, prefix := &template{name: name, settings: b.settings}, ""
	if b.several() {
		prefix = name + "."
	}
	t.moving = moving
	t.movingLandmarks.path = strings.ReplaceAll(t.movingLandmarks.path, templateMark, name)
	t.truth.path = strings.ReplaceAll(t.truth.path, templateMark, name)
	t.start.path = strings.ReplaceAll(t.start.path, templateMark, name)
	t.out.path = cmp.Or(t.out.path, "registered"+extension)
	t.transform.path = cmp.Or(t.transform.path, "transform.json")
	t.report.path = cmp.Or(t.report.path, "report.json")
	t.plot.path = cmp.Or(t.plot.path, "fit.svg")
	for _, f := range t.outputFiles() {
		if f.given() && f.path != "-" {
			f.path = prefix + f.path
		}
	}
	for _, f := range b.carried {
		combined := strings.ReplaceAll(filepath.Base(f.path), templateMark, "landmarks")
		f.path = strings.ReplaceAll(f.path, templateMark, name)
		t.carried = append(t.carried, &carriedFile{file: f, output: prefix + combined, combined: combined})
	}
	return t
}

// checkOutputs checks that each file of a specimen's folder has its own name.
func (b *batchJob) checkOutputs() error {
	taken := map[string]string{study.RecordName: "the batch's own record", thumbnailName: "the thumbnail"}
	take := func(name string, f *file) error {
		if other, ok := taken[strings.ToLower(name)]; ok {
			return misuse("%s and %v would both be %s in each specimen's folder; rename one", other, f, name)
		}
		taken[strings.ToLower(name)] = f.String()
		return nil
	}
	for i, t := range b.templates {
		for _, f := range t.outputFiles() {
			if !f.given() {
				continue
			} else if !study.IsPlainName(f.path) || f.path == "-" {
				return misuse("%v: in a batch this is a plain name, for a file in each specimen's folder", f)
			} else if err := take(f.path, f); err != nil {
				return err
			}
		}
		for _, c := range t.carried {
			err := take(c.output, &c.file)
			if err == nil && i == 1 {
				err = take(c.combined, &c.file)
			}
			if err != nil {
				return err
			}
		}
		if err := t.out.findFormat(false); err != nil {
			return err
		}
	}
	if taken[study.PageName] == "" {
		b.page = study.PageName
	}
	return nil
}

// inputs lists the files that every specimen reads for a template.
func (t *template) inputs() []*file {
	inputs := []*file{&t.moving, &t.movingLandmarks}
	for _, c := range t.carried {
		inputs = append(inputs, &c.file)
	}
	for _, f := range []*file{&t.fixedLandmarks, &t.truth, &t.start.file} {
		if !strings.Contains(f.path, nameMark) {
			inputs = append(inputs, f)
		}
	}
	return slices.DeleteFunc(inputs, func(f *file) bool { return !f.given() })
}

// read returns the template's file, and the set in it.
func (t *template) read(j *job) (*pointio.Cloud, side, error) {
	set := side{columns: t.movingColumnChoice()}
	cloud, err := (&registerJob{job: j, settings: t.settings}).readMoving(&set)
	return cloud, set, err
}

// readTemplates refuses once what would make every specimen fail.
func (b *batchJob) readTemplates() error {
	j := &job{threads: b.threads, console: &console{quiet: true, keep: func(warning string) {
		b.warn("%s", warning)
		b.warned = append(b.warned, warning)
	}}}
	first := b.templates[0]
	for _, t := range b.templates {
		set, err := t.check(j)
		if err != nil {
			return err
		}
		if t == first {
			b.dim = set.Dim
			if b.scale, err = plot.ScaleOf(matrixOf(set.Points)); err != nil {
				return err
			}
		} else if set.Dim != b.dim {
			return fmt.Errorf("dimensions differ: %d in %v, %d in %v", b.dim, &first.moving, set.Dim, &t.moving)
		}
		for k, c := range t.carried {
			if err := sameLandmarks(first.carried[k], c); err != nil {
				return err
			}
		}
	}
	return nil
}

// check reads all of a template's files, and returns its set.
func (t *template) check(j *job) (side, error) {
	cloud, set, err := t.read(j)
	if err != nil {
		return set, err
	}
	if _, err := cloud.Check(t.out.format); err != nil {
		return set, fmt.Errorf("%v: %w", &t.out, err)
	}
	if err := t.checkRoom(set.Dim, t.likelyColumns()); err != nil {
		return set, err
	}
	r := &registerJob{job: j, settings: t.settings}
	if t.movingLandmarks.given() {
		if _, err := r.readCompanion(new(inputs), &t.movingLandmarks, set); err != nil {
			return set, err
		}
	}
	if !strings.Contains(t.start.path, nameMark) {
		from, err := r.readStart(set.Dim)
		if err == nil {
			err = acpd.CheckOptions(append(t.options, acpd.WithStart(from))...)
		}
		if err != nil {
			return set, err
		}
		t.start.loaded = from
	}
	for _, c := range t.carried {
		carried, err := j.readCarried(&c.file, set)
		if err != nil {
			return set, err
		}
		c.labels = j.landmarkLabels(&c.file, carried)
	}
	if t.digest, err = study.Digest(t.moving.path); err != nil {
		return set, t.moving.failed(err)
	}
	return set, nil
}
