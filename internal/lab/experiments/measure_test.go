package main

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

func at(v float64) linalg.Matrix { return linalg.Matrix{Rows: 1, Cols: 1, Data: []float64{v}} }

// script is a method that passes through given errors, a second apart on its
// own clock, and returns the last. Finding a state's points takes a minute.
type script struct {
	errors     []float64
	candidates []int // nil for all 0; the last wins
	err        error
	guard      bool
}

func (s script) measure() (run, error) {
	var clock time.Time
	register := func(_ context.Context, _, _ linalg.Matrix, observe func(state) bool) (got answer, _ error) {
		for i, v := range s.errors {
			clock, got.points = clock.Add(time.Second), at(v)
			if s.candidates != nil {
				got.candidate = s.candidates[i]
			}
			slowly := func() (linalg.Matrix, error) {
				clock = clock.Add(time.Minute)
				return at(v), nil
			}
			if !observe(state{got.candidate, slowly}) {
				break
			}
		}
		return got, s.err
	}
	p := pair{fixed: at(0), moving: at(200), truth: at(0)}
	return measure(context.Background(), method{guard: s.guard, register: register}, p, true, func() time.Time { return clock })
}

func TestMeasure(t *testing.T) {
	// The early rise and the rise of 1% pass the guard; that of 3% does not.
	rebounds := []float64{190, 150, 170, 120, 110, 100, 101, 103, 50}
	for name, c := range map[string]struct {
		script script
		want   sample
		failed bool
	}{
		"unguarded":           {script{errors: rebounds}, sample{9, 50}, false},
		"guarded":             {script{errors: rebounds, guard: true}, sample{8, 100}, false},
		"worse than at first": {script{errors: []float64{100, 300}}, sample{2, 300}, true},
	} {
		if r, err := c.script.measure(); err != nil || r.sample != c.want || r.failed != c.failed {
			t.Errorf("%s: got %v, failed %t, error %v; want %v, failed %t", name, r.sample, r.failed, err, c.want, c.failed)
		}
	}
}

func TestCurveFollowsTheWinningCandidate(t *testing.T) {
	r, err := script{errors: []float64{9, 8, 7, 6}, candidates: []int{0, 1, 0, 1}}.measure()
	if want := []sample{{2, 8}, {4, 6}, {4, 6}}; err != nil || !slices.Equal(r.curve, want) {
		t.Errorf("got %v and error %v, want %v", r.curve, err, want)
	}
}

func TestOnlyDivergenceIsAResult(t *testing.T) {
	r, err := script{errors: []float64{9}, err: acpd.ErrDiverged}.measure()
	if err != nil || !r.failed || !math.IsNaN(r.rmse) {
		t.Errorf("a diverged run gave %+v and error %v", r, err)
	}
	if _, err := (script{errors: []float64{9}, err: acpd.ErrInput}).measure(); !errors.Is(err, acpd.ErrInput) {
		t.Errorf("bad input gave error %v", err)
	}
}

func TestFixedDegreeIsThePublishedLoop(t *testing.T) {
	r := synth.Rand(1)
	shape := synth.Surface(r, 80)
	p := newPair(r, shape, synth.Analytic(r, 3, 2, 0.1).Apply(shape))
	affine := method{register: library(acpd.WithMethod(acpd.MethodPaper), acpd.WithMaxDegree(1))}
	var rmse []float64
	for _, m := range []method{affine, fixedDegree(1, 55, 80), fixedDegree(2, 55, 80)} {
		got, err := measure(context.Background(), m, p, false, time.Now)
		if err != nil {
			t.Fatal(err)
		}
		rmse = append(rmse, got.rmse)
	}
	if !(math.Abs(rmse[0]-rmse[1]) < 1e-9 && math.Abs(rmse[2]-rmse[1]) > 1e-3) {
		t.Errorf("errors %v: want the first two equal and the third different", rmse)
	}
}
