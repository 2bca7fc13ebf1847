// Example writes the pairs that the manual registers into a folder:
//
//	go run ./internal/lab/synth/example testdata
package main

import (
	"errors"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"

	"github.com/acpd-go/acpd/internal/lab/files"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: example FOLDER")
	}
	if err := errors.Join(limb(os.Args[1]), outline(os.Args[1])); err != nil {
		log.Fatal(err)
	}
}

// limb writes two meshes of an arm 600 mm long, straight and bent by 75°.
func limb(dir string) error {
	p := synth.BentLimbMesh(synth.Rand(1), 1200, 75*math.Pi/180)
	for _, set := range []linalg.Matrix{p.Fixed, p.Moving, p.Truth} {
		for i, v := range set.Data {
			set.Data[i] = math.Round(300*v*100) / 100
		}
	}
	return errors.Join(
		files.Write(filepath.Join(dir, "limb-bent.obj"), p.Fixed, p.FixedTriangles),
		files.Write(filepath.Join(dir, "limb-straight.obj"), p.Moving, p.MovingTriangles),
		files.Write(filepath.Join(dir, "limb-truth.csv"), p.Truth, nil))
}

// outline writes a 2D curve, and a bent copy that lacks an eighth and has clutter.
func outline(dir string) error {
	r := synth.Rand(3)
	moving := synth.Outline(r, 300)
	truth := synth.Analytic(r, 2, 3, 0.45).Apply(moving)
	kept, clutter := truth, linalg.NewMatrix(30, 2)
	kept.Rows = truth.Rows * 7 / 8
	kept.Data = truth.Data[:2*kept.Rows]
	for i := range clutter.Data {
		clutter.Data[i] = truth.At(r.IntN(truth.Rows), i%2)
	}
	fixed := synth.Shuffled(r, synth.Join(kept, clutter))

	for name, p := range map[string]linalg.Matrix{"fixed.csv": fixed, "moving.csv": moving, "truth.csv": truth} {
		text := []byte("x,y\n")
		for i := range p.Rows {
			text = fmt.Appendf(text, "%.6f,%.6f\n", p.At(i, 0), p.At(i, 1))
		}
		if err := os.WriteFile(filepath.Join(dir, name), text, 0o666); err != nil {
			return err
		}
	}
	return nil
}
