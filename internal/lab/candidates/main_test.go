package main

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/internal/fit/score"
	"github.com/acpd-go/acpd/internal/lab/files"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

func TestFailuresOfProposingAreToldFromThoseOfChoosing(t *testing.T) {
	of := func(errors ...float64) (t trial) {
		for i, e := range errors {
			t.candidates = append(t.candidates, candidate{chosen: i == 0, error: e})
		}
		return t
	}
	row := failures([]trial{of(0.1, 1), of(1, 0.1), of(1, 0.1), of(1, 2)}, 0.25).Rows[0]
	if !slices.Equal(row[4:], []string{"1", "2"}) {
		t.Errorf("got %q", row)
	}
}

func TestLearningFindsTheTermsThatMatter(t *testing.T) {
	r := synth.Rand(1)
	all := make([]contest, 200)
	for i := range all {
		all[i].weight = 1
		for range 5 {
			terms := score.Terms{score.Gap: r.Float64(), score.Strain: r.Float64(), score.Normals: r.Float64()}
			all[i].terms, all[i].regret = append(all[i].terms, terms), append(all[i].regret, terms[score.Gap]+3*terms[score.Strain])
		}
	}
	if w := learn(all); math.Abs(w[score.Strain]-3) > 0.5 || w[score.Normals] > 0.2 {
		t.Errorf("weights %.2f", w)
	}
}

func TestARecordTellsWhatTheRunDid(t *testing.T) {
	dir, job := t.TempDir(), synth.Turned(synth.Rand(2), 300, 2.5)
	folder, record := filepath.Join(dir, "blob", "rotated"), filepath.Join(dir, "record.csv")
	err := os.MkdirAll(folder, 0o777)
	for name, points := range map[string]linalg.Matrix{"fixed.csv": job.Fixed, "moving.csv": job.Moving, "truth.csv": job.Truth} {
		err = errors.Join(err, files.Write(filepath.Join(folder, name), points, nil))
	}
	var ran, read, less strings.Builder
	err = errors.Join(err, run([]string{"-record", record, dir}, &ran), run([]string{record}, &read),
		run([]string{"-without", "axes,rigid agreement,local poses,part agreement,growth", dir}, &less))
	if err != nil || ran.String() != read.String() || !strings.Contains(ran.String(), "| 0 | 0 |\n\n") || !strings.Contains(less.String(), "| 1 | 0 |\n\n") {
		t.Errorf("%v\n%s\n%s\n%s", err, &ran, &read, &less)
	}
	if err := run([]string{"-without", "magic", dir}, &ran); err == nil {
		t.Error("an unknown name is accepted")
	}
}
