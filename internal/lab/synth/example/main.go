// Example writes the small pair that the README registers into a folder:
//
//	go run ./internal/lab/synth/example testdata
package main

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: example FOLDER")
	}
	r := synth.Rand(3)
	moving := synth.Outline(r, 300)
	truth := synth.Analytic(r, 2, 3, 0.45).Apply(moving)

	// The fixed set lacks an eighth of the outline, and has clutter.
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
		if err := os.WriteFile(filepath.Join(os.Args[1], name), text, 0o666); err != nil {
			log.Fatal(err)
		}
	}
}
