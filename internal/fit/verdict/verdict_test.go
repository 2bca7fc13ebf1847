package verdict_test

import (
	"context"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/internal/fit/verdict"
	"github.com/acpd-go/acpd/internal/lab/fixture"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

// judged returns the codes of the doubts about a warp of the moving set.
func judged(fixed, moving linalg.Matrix, w synth.Warp) (f verdict.Findings, grade verdict.Grade, codes []string) {
	j := fixture.New(synth.Pair{Fixed: fixed, Moving: moving}, fixture.Defaults())
	f = fixture.Must(verdict.Examine(context.Background(), j.Problem, j.Through(w.Apply(moving), 1)))
	grade, doubts := f.Verdict(verdict.Untried{})
	for _, d := range doubts {
		codes = append(codes, d.Code)
	}
	return f, grade, codes
}

func shift(by float64) synth.Warp { return func(dst, p []float64) { copy(dst, p); dst[0] += by } }

func TestAFitThatStraysFromTheTruthIsNotGood(t *testing.T) {
	r := synth.Rand(1)
	lift := synth.Cloud(r, 2, 5)
	for name, sample := range map[string]func() linalg.Matrix{
		"surface":         func() linalg.Matrix { return synth.Surface(r, 2000) },
		"outline":         func() linalg.Matrix { return synth.Outline(r, 300) },
		"five dimensions": func() linalg.Matrix { return synth.Outline(r, 300).Mul(lift) },
	} {
		fixed, moving := sample(), sample()
		for _, off := range []float64{0, 0.3} {
			if _, grade, codes := judged(fixed, moving, shift(off*synth.Radius(fixed))); (grade == verdict.Good) != (off == 0) || (grade == verdict.Good) != (codes == nil) {
				t.Errorf("%s, off by %g: grade %d for %q", name, off, grade, codes)
			}
		}
	}
}

func TestTheVerdictIgnoresHowMuchOverlaps(t *testing.T) {
	r := synth.Rand(2)
	for _, shares := range [][2]float64{{1, 1}, {0.65, 0.65}, {1, 0.1}, {0.1, 1}} {
		fixed := synth.Cut(synth.Surface(r, 3000), []float64{1, 0, 0}, shares[0])
		moving := synth.Cut(synth.Surface(r, 3000), []float64{-1, 0, 0}, shares[1])
		if f, grade, codes := judged(fixed, moving, shift(0)); grade != verdict.Good || f.Agreement < 0.7 {
			t.Errorf("shares %v: agreement %.2f, doubts %q", shares, f.Agreement, codes)
		}
	}
}

func TestLimbsThatWereCutOffAreNotLeftBehind(t *testing.T) {
	for seed := range uint64(4) {
		r := synth.Rand(seed)
		job, along := synth.Figure(r, 3000, 0), synth.Cloud(r, 1, 3).Data
		fixed, moving := synth.Cut(job.Fixed, along, 0.75), synth.Cut(job.Moving, []float64{-along[0], -along[1], -along[2]}, 0.75)
		if _, grade, codes := judged(fixed, moving, shift(0)); grade != verdict.Good {
			t.Errorf("seed %d: %q", seed, codes)
		}
	}
}

func TestALimbLeftBehindIsNotGood(t *testing.T) {
	job := synth.BentLimb(synth.Rand(4), 2000, 1.2)
	if _, _, codes := judged(job.Fixed, job.Moving, shift(0)); !slices.Contains(codes, "left-behind") {
		t.Errorf("half of the limb is in place, and the doubts are %q", codes)
	}
}

func TestCollapseFoldsAndMissedLandmarksCount(t *testing.T) {
	points := synth.Surface(synth.Rand(5), 1000)
	speck := synth.Warp(func(to, p []float64) {
		for k, v := range p {
			to[k] = points.At(0, k) + 1e-3*v
		}
	})
	if _, grade, codes := judged(points, points, speck); grade != verdict.Poor || !slices.Contains(codes, "collapsed") {
		t.Errorf("shrunk to a speck: grade %d for %q", grade, codes)
	}
	right, _, _ := judged(points, points, shift(0))
	folded, missed := right, right
	folded.Folded, missed.Missed = 0.35, 8
	for code, f := range map[string]verdict.Findings{"folded": folded, "landmarks": missed} {
		if grade, doubts := f.Verdict(verdict.Untried{}); grade == verdict.Good || len(doubts) != 1 || doubts[0].Code != code {
			t.Errorf("%s: grade %d for %q", code, grade, doubts)
		}
	}
}
