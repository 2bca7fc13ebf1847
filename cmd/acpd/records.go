package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/acpd-go/acpd/cmd/acpd/internal/study"
	"github.com/acpd-go/acpd/pointio"
)

// silentJob reads files whose warnings have been given already.
func silentJob() *job {
	return &job{console: &console{quiet: true, keep: func(string) {}}, threads: 1}
}

// complete adds what a record's file does not hold. The error against
// -carry-truth is measured anew each time, so that a truth costs no new fit.
func (b *batchJob) complete(record *study.Record) {
	if record.Templates == nil {
		b.upgrade(record)
	}
	// A truth without the mark is that of this run's one specimen.
	if name, _ := splitName(b.paths[0]); !b.carryTruth.given() || name != record.Name && !strings.Contains(b.carryTruth.path, nameMark) {
		return
	}
	var err error
	if record.CarryError, err = b.score(record); err != nil {
		record.Warnings = append(record.Warnings, "its landmarks are not scored: "+err.Error())
	}
}

// upgrade fills in a record of the first releases from the files beside it.
// Those list the output, the transform and the report first.
func (b *batchJob) upgrade(record *study.Record) {
	if len(record.Files) < 3 {
		return
	}
	folder := filepath.Join(b.outDir.path, record.Name)
	var sets struct{ Fixed, Moving setReport }
	if data, err := os.ReadFile(filepath.Join(folder, record.Files[2])); err != nil || json.Unmarshal(data, &sets) != nil {
		return
	}
	record.RAS = sets.Fixed.RAS
	record.Templates = []study.Template{{
		File: filepath.Base(sets.Moving.File), Points: sets.Moving.Points,
		Verdict: record.Verdict, Used: true, Transform: record.Files[1], Picture: record.Picture,
	}}
	t := b.templates[0]
	for _, c := range t.carried {
		if c.labels == nil || !slices.Contains(record.Files, c.combined) {
			continue
		}
		f, j := file{path: filepath.Join(folder, c.combined), use: c.use, format: c.format}, silentJob()
		cloud, err := j.readCloud(&f, pointio.ReadOptions{Columns: t.movingColumnChoice(), Companion: true})
		if err != nil {
			record.Warnings = append(record.Warnings, "its landmarks cannot be read: "+err.Error())
			continue
		}
		record.Landmarks = append(record.Landmarks, combine(j.landmarkLabels(&f, cloud), pointsOf(cloud))...)
	}
}
