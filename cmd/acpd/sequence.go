package main

import (
	"context"
	"path/filepath"
	"slices"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/cmd/acpd/internal/study"
)

// A start is the file of a transform to begin from. In a sequence that is an earlier
// frame's, so a frame is redone whenever that one has changed.
type start struct {
	file
	loaded *acpd.Transform // if this run has made it
}

// lostSigns are the doubts that a search may dispel.
var lostSigns = []string{"gaps", "left-behind", "strain", "folded", "collapsed"}

// fitFrame is fitTemplate, but in a sequence it searches afresh if the start has led astray.
func (b *batchJob) fitFrame(ctx context.Context, s specimen, template int, j *job) (*fitted, error) {
	from := s.starts[template]
	tracked, err := b.fitTemplate(ctx, s, template, from, j)
	if err != nil || !b.sequence || !from.given() {
		return tracked, err
	}
	if !slices.ContainsFunc(tracked.o.report.Doubts, func(code string) bool { return slices.Contains(lostSigns, code) }) {
		return tracked, nil
	}
	fresh, err := b.fitTemplate(ctx, s, template, start{}, j)
	if err != nil {
		return nil, err
	}
	verdict := tracked.o.report.Verdict
	if slices.Index(grades, fresh.o.report.Verdict) < slices.Index(grades, verdict) {
		j.warn("lost track (the fit was %s), and searched afresh", verdict)
		return fresh, nil
	}
	j.warn("may have lost track; searched afresh, and found nothing better")
	return tracked, nil
}

// advance makes a finished frame the start of the next, unless its fit is poor.
// It has no fits if it was skipped.
func (b *batchJob) advance(record *study.Record, fits []*fitted) {
	if !b.sequence {
		return
	}
	for i, t := range record.Templates {
		if t.Verdict == string(acpd.VerdictPoor) {
			continue
		}
		next := start{file: file{flag: "the start", path: filepath.Join(b.outDir.path, record.Name, t.Transform), use: reads}}
		if fits != nil {
			next.loaded = fits[i].o.Transform
		}
		b.templates[i].previous = next
	}
}

// follow gives a frame the starts that those before it have left.
func (b *batchJob) follow(s *specimen) {
	for i, t := range b.templates {
		if t.previous.given() {
			s.starts[i] = t.previous
		}
	}
}
