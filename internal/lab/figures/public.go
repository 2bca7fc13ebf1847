package main

import (
	"math"
	"os"
	"path/filepath"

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

// individuals is the limit where partners are about 0.2 apart even under the right map.
const individuals = 0.6

// publicFamilies lists every case in some folders cases/FAMILY, and the matched bodies.
func publicFamilies(dataDir string) (families []family, err error) {
	if dataDir, err = filepath.Abs(dataDir); err != nil {
		return nil, err
	}
	for _, stored := range []struct {
		name, folder string
		measure      measure
		limit        float64
	}{
		{"Lungs, mm", "lung", meanDistance, 5}, {"Skulls, mm", "skull", meanDistance, 0.5},
		{"Body poses", "body-pose", synth.Error, 0}, {"Body shapes", "body-shape", synth.Error, 0}, {"Both differ", "body-both", synth.Error, 0},
		{"Performers", "performance", synth.Error, 0}, {"Fused limbs", "fused", synth.Error, 0}, {"TOSCA", "tosca", synth.Error, 0},
		{"Animals", "animal", synth.Error, 0}, {"Expressions", "expression", synth.Error, 0},
		{"Cuts", "cuts", synth.Error, 0}, {"Holes", "holes", synth.Error, 0},
		{"Depth views", "depth-view", synth.Error, 0}, {"Two views", "depth-to-depth", synth.Error, 0},
		{"Range scans", "range-scan", synth.Error, 0}, {"Rooms", "room", synth.Error, 0},
		{"Livers", "liver", synth.Error, 0}, {"Poked livers", "liver-poke", synth.Error, 0},
		{"Teeth", "tooth", synth.Error, individuals}, {"Ankles", "ankle", synth.Error, individuals}, {"Embryos", "embryo", synth.Error, individuals},
		{"Neurons", "neuron", synth.Error, individuals}, {"Some neurons", "neuron-part", synth.Error, individuals},
		{"Primates", "primate", synth.Error, 0}, {"Histology", "histology-part", synth.Error, 0},
		{"2D hands", "hand", synth.Error, 0}, {"Partial hands", "hand-part", synth.Error, 0}, {"2D benchmark", "chui", synth.Error, 0},
	} {
		dir, f := filepath.Join(dataDir, "cases", stored.folder), family{name: stored.name, limit: stored.limit}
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

func storedCase(dir string, measure measure) (job, error) {
	c, err := files.ReadCase(dir)
	if err != nil {
		return job{}, err
	}
	moving, err := files.Read(filepath.Join(dir, c.Moving))
	return job{
		name: filepath.Base(dir), dir: dir, fixed: c.Fixed, moving: c.Moving, marks: c.Marks, flags: c.Flags, points: moving.Rows,
		judge: func(moved linalg.Matrix) float64 { return measure(moved, c.Truth) },
	}, err
}
