package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// Each folder of faults/ holds a small input of a kind that is easy to get wrong,
// and the command that a user would type. The limits are what that user needs.
func TestInputsThatAreEasyToGetWrong(t *testing.T) {
	data := os.Getenv("ACPD_DATA")
	if data == "" || testing.Short() {
		t.Skip("ACPD_DATA is not set, or the run is short")
	}
	const warns = 0 // the input has no answer, or several
	for name, limit := range map[string]float64{
		"fits/grid-part-in-place": 0.01, "fits/part-4d": 0.01, "fits/vertices-onto-own-mesh": 1e-4, "fits/outline-less-one-point": 0.03,
		"fits/landmarks-missed-unseen": warns, "fits/landmarks-three-wrong": warns, "fits/similarity-collapse": warns,
		"jobs/initial-matrix": 0.05, "jobs/landmarks-by-name": 2, "jobs/pinned-region": 2, "jobs/probe-points": 0.5,
		"jobs/template-beyond-scan": 8, "jobs/thin-wall": 0.03,
	} {
		t.Run(name, func(t *testing.T) {
			s, folder := newSandbox(t), filepath.Join(data, "faults", name)
			command, err := os.ReadFile(filepath.Join(folder, "command"))
			s.check(err)
			words := strings.Fields(string(command))[1:]
			for i := 1; i < len(words); i++ {
				if text, err := os.ReadFile(filepath.Join(folder, words[i])); err == nil {
					s.write(words[i], string(text))
				} else if !slices.Contains([]string{"-out", "-transform", "-report"}, words[i-1]) {
					continue
				}
				words[i] = "@" + words[i]
			}
			line := strings.Join(words, " ")
			if limit == warns {
				s.run(line+" -strict", exitNotGood)
				return
			}
			s.run(line+" -report @report.json", exitDone)
			s.near("the error", *s.report("report.json").RMSE, 0, limit)
		})
	}
}
