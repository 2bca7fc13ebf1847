package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/pointio"
)

// A pair is one registration task. Row i of moving belongs at row i of truth,
// and fixed is truth shuffled.
type pair struct{ fixed, moving, truth linalg.Matrix }

// newPair normalises the sets, so that every method has the same start and units.
func newPair(r *rand.Rand, moving, truth linalg.Matrix) pair {
	to, from := normalize.Each(normalize.Measure(truth), normalize.Measure(moving), false)
	truth = normalize.Into(to, truth)
	return pair{synth.Shuffled(r, truth), normalize.Into(from, moving), truth}
}

func (p pair) initialError() float64 { return synth.RMSE(p.moving, p.truth) }

// A group is pairs of one size whose results are averaged.
type group struct {
	name  string
	pairs []pair
	plot  string // the name of the first pair's plot, if it has one
}

func (g group) plotted(name string) group {
	g.plot = name
	return g
}

func (g group) points() int { return g.pairs[0].moving.Rows }

func (g group) String() string { return fmt.Sprintf("%s, %d points", g.name, g.points()) }

// generate draws a shape and its deformation for each seed from 1 on.
func generate(name string, shape func(*rand.Rand, int) linalg.Matrix, points int, deform func(*rand.Rand, linalg.Matrix) synth.Warp, seeds int) group {
	g := group{name: name}
	for seed := range seeds {
		r := synth.Rand(uint64(seed) + 1)
		moving := shape(r, points)
		g.pairs = append(g.pairs, newPair(r, moving, deform(r, moving).Apply(moving)))
	}
	return g
}

// realPairs loads each real pair, as a sample of the same rows of both sets, and
// whole if that is more and the sizes allow.
func realPairs(dataDir string, size sizes) (samples, whole []group, _ error) {
	for _, name := range []string{"fish", "faust-a", "faust-b", "male", "face", "armadillo"} {
		stem := filepath.Join(dataDir, "pairs", name)
		moving, err := readPoints(stem + ".moving.csv")
		if err != nil {
			return nil, nil, err
		}
		truth, err := readPoints(stem + ".fixed.csv")
		if err != nil {
			return nil, nil, err
		}
		if moving.Rows != truth.Rows || moving.Cols != truth.Cols {
			return nil, nil, fmt.Errorf("%s: the sets are %d×%d and %d×%d, so their rows do not match", stem, moving.Rows, moving.Cols, truth.Rows, truth.Cols)
		}
		r := synth.Rand(1)
		if moving.Rows <= size.sample {
			samples = append(samples, group{name: name, pairs: []pair{newPair(r, moving, truth)}})
			continue
		}
		rows := r.Perm(moving.Rows)[:size.sample]
		samples = append(samples, group{name, []pair{newPair(r, synth.Pick(moving, rows), synth.Pick(truth, rows))}, name + "-sample"})
		if moving.Rows <= size.largestPair {
			whole = append(whole, group{name: name, pairs: []pair{newPair(r, moving, truth)}})
		}
	}
	return samples, whole, nil
}

func readPoints(path string) (linalg.Matrix, error) {
	file, err := os.Open(path)
	if err != nil {
		return linalg.Matrix{}, err
	}
	defer file.Close()
	cloud, err := pointio.Read(file, pointio.CSV, pointio.ReadOptions{Name: path})
	if err != nil {
		return linalg.Matrix{}, err
	}
	return linalg.Matrix{Rows: len(cloud.Coords()) / cloud.Dim(), Cols: cloud.Dim(), Data: cloud.Coords()}, nil
}
