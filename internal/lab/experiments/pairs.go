package main

import (
	"fmt"
	"math/rand/v2"

	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/lab/files"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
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
		moving, truth, err := files.ReadMatched(dataDir, name)
		if err != nil {
			return nil, nil, err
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
