package main

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/lab/files"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

// A measure compares moved points with their truth.
type measure func(moved, truth linalg.Matrix) float64

// meanDistance is how the literature judges anatomical landmarks.
func meanDistance(moved, truth linalg.Matrix) (mean float64) {
	for i := range truth.Rows {
		mean += math.Sqrt(spatial.Distance2(moved.Row(i), truth.Row(i))) / float64(truth.Rows)
	}
	return mean
}

// publicFamilies lists every case in the folders cases/FAMILY, and the matched bodies.
func publicFamilies(dataDir string) (families []family, err error) {
	if dataDir, err = filepath.Abs(dataDir); err != nil {
		return nil, err
	}
	for _, stored := range []struct {
		name, folder string
		measure      measure
	}{
		{"Lungs, mm", "lung", meanDistance}, {"Skulls, mm", "skull", meanDistance},
		{"Body poses", "body-pose", synth.Error}, {"Body shapes", "body-shape", synth.Error}, {"Animals", "animal", synth.Error},
		{"Expressions", "expression", synth.Error}, {"2D hands", "hand", synth.Error}, {"2D benchmark", "chui", synth.Error},
		{"Range scans", "range-scan", synth.Error},
	} {
		dir, f := filepath.Join(dataDir, "cases", stored.folder), family{name: stored.name}
		entries, err := os.ReadDir(dir)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			if entry.IsDir() {
				f.cases = append(f.cases, func(lab) (job, error) { return storedCase(filepath.Join(dir, entry.Name()), stored.measure) })
			}
		}
		families = append(families, f)
	}
	bodies := family{name: "Matched bodies"}
	for _, name := range []string{"faust-a", "faust-b", "male"} {
		bodies.cases = append(bodies.cases, func(l lab) (job, error) {
			moving, truth, err := files.ReadMatched(dataDir, name)
			if err != nil {
				return job{}, err
			}
			return l.save(synth.Pair{Fixed: synth.Shuffled(synth.Rand(1), truth), Moving: moving, Truth: truth})
		})
	}
	return append(families, bodies), nil
}

// storedCase reads a folder of fixed.*, moving.* and truth.csv, with perhaps
// marks.csv, which the truth is then for, and flags.
func storedCase(dir string, measure measure) (job, error) {
	find := func(stem string) string {
		found, _ := fs.Glob(os.DirFS(dir), stem+".*") // the pattern is well formed
		return append(found, "")[0]
	}
	j := job{name: filepath.Base(dir), dir: dir, fixed: find("fixed"), moving: find("moving"), marks: find("marks")}
	if j.fixed == "" || j.moving == "" {
		return j, fmt.Errorf("%s lacks a fixed or a moving set", dir)
	}
	flags, err := os.ReadFile(filepath.Join(dir, "flags"))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return j, err
	}
	moving, err := files.Read(filepath.Join(dir, j.moving))
	if err != nil {
		return j, err
	}
	judged := moving
	if j.marks != "" {
		if judged, err = files.Read(filepath.Join(dir, j.marks)); err != nil {
			return j, err
		}
	}
	truth, err := files.Read(filepath.Join(dir, "truth.csv"))
	if err == nil && (truth.Rows != judged.Rows || truth.Cols != judged.Cols) {
		err = fmt.Errorf("%s: the truth is %d×%d, for points that are %d×%d", dir, truth.Rows, truth.Cols, judged.Rows, judged.Cols)
	}
	j.flags, j.points = strings.Fields(string(flags)), moving.Rows
	j.judge = func(moved linalg.Matrix) float64 { return measure(moved, truth) }
	return j, err
}
