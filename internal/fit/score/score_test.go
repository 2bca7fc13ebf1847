package score_test

import (
	"context"
	"math"
	"testing"

	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/score"
	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/internal/lab/fixture"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

func rated(j fixture.Job, m model.Map) score.Rating {
	return fixture.Must(score.Rate(context.Background(), j.Problem, m, score.Detail{Points: 8000, Choosers: 1000}))
}

func TestTheScoreRisesAsAFitStraysFromTheTruth(t *testing.T) {
	r := synth.Rand(1)
	lift := synth.Cloud(r, 2, 5)
	for name, sample := range map[string]func() linalg.Matrix{
		"surface":         func() linalg.Matrix { return synth.Surface(r, 2000) },
		"outline":         func() linalg.Matrix { return synth.Outline(r, 300) },
		"five dimensions": func() linalg.Matrix { return synth.Outline(r, 300).Mul(lift) },
	} {
		j, last := fixture.New(synth.Pair{Fixed: sample(), Moving: sample()}, fixture.Defaults()), math.Inf(-1)
		for _, off := range []float64{0, 0.03, 0.3} {
			shift := synth.Warp(func(to, p []float64) { copy(to, p); to[0] += off * j.Fixed.Frame.Scale })
			merit := rated(j, j.Through(shift.Apply(j.Pair.Moving), 1)).Merit
			if merit <= last {
				t.Errorf("%s, off by %g: %.2f after %.2f", name, off, merit, last)
			}
			last = merit
		}
	}
}

func TestLeavingAPartUnmatchedBeatsSqueezingTheWholeOntoIt(t *testing.T) {
	r := synth.Rand(2)
	j := fixture.New(synth.Pair{Fixed: synth.Cut(synth.Surface(r, 3000), []float64{1, 0, 0}, 0.5), Moving: synth.Surface(r, 3000)}, fixture.Defaults())
	squeezed := fixture.Must(model.FromPose(j.Problem.Pair, pose.Identity(3)))
	if right, wrong := rated(j, j.Still()), rated(j, squeezed); right.Merit > wrong.Merit-1 || right.Unexplained[1] > 0.05 {
		t.Errorf("%+v, against %+v", right.Terms, wrong.Terms)
	}
}

// Links run every way, so stretching by eᵏ one way and e⁻ᵏ the other changes their logarithms by k·cos 2θ.
func TestStrainIsTheSpreadOfLogStretchesWhateverTheScale(t *testing.T) {
	sheet := synth.Cloud(synth.Rand(3), 2000, 2)
	for _, k := range []float64{0, 0.1, 0.3} {
		truth := synth.Warp(func(to, p []float64) { to[0], to[1] = 7*math.Exp(k)*p[0], 7*math.Exp(-k)*p[1] }).Apply(sheet)
		j := fixture.New(synth.Pair{Fixed: truth, Moving: sheet}, fixture.Defaults())
		if got := rated(j, j.Through(truth, 1)).Strain; math.Abs(got-k/math.Sqrt2) > 0.05*k+1e-6 {
			t.Errorf("strain %g, want %g", got, k/math.Sqrt2)
		}
	}
}

func TestADentShowsFarMoreThanInTheMeanGap(t *testing.T) {
	job := synth.Dent(synth.Rand(4), 5000, 0.06)
	dented, plain := fixture.New(job, fixture.Defaults()), fixture.New(synth.Pair{Fixed: synth.Surface(synth.Rand(5), 5000), Moving: job.Moving}, fixture.Defaults())
	a, b := rated(dented, dented.Still()).Terms, rated(plain, plain.Still()).Terms
	if a[score.Bump]-b[score.Bump] < 5*max(0.1, a[score.Gap]-b[score.Gap]) {
		t.Errorf("%.2f with a dent, and %.2f without", a, b)
	}
}
