package verdict

import (
	"context"
	"math"
	"testing"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

// findings judges a map that is given in the sets' own units.
func findings(t *testing.T, fixed, moving linalg.Matrix, w synth.Warp) Findings {
	t.Helper()
	p, err := sets.Prepare(context.Background(), sets.Input{Points: fixed}, sets.Input{Points: moving}, false, 1)
	if err != nil {
		t.Fatal(err)
	}
	f := em.Fit{Move: func(points linalg.Matrix) (linalg.Matrix, error) {
		points = points.Clone()
		for i, v := range points.Data {
			points.Data[i] = p.Moving.Frame.Center[i%points.Cols] + p.Moving.Frame.Scale*v
		}
		return normalize.Into(p.Fixed.Frame, w.Apply(points)), nil
	}}
	return Find(p, Entry{Fit: f, Figures: Measure(p, f)})
}

func shift(by float64) synth.Warp { return func(dst, p []float64) { copy(dst, p); dst[0] += by } }

func TestFiguresFallAsAFitStraysFromTheTruth(t *testing.T) {
	r := synth.Rand(1)
	lift := synth.Cloud(r, 2, 5)
	for name, sample := range map[string]func() linalg.Matrix{
		"surface":         func() linalg.Matrix { return synth.Surface(r, 2000) },
		"outline":         func() linalg.Matrix { return synth.Outline(r, 300) },
		"five dimensions": func() linalg.Matrix { return synth.Outline(r, 300).Mul(lift) },
	} {
		fixed, moving, last := sample(), sample(), math.Inf(1)
		for _, off := range []float64{0, 0.03, 0.3} {
			f := findings(t, fixed, moving, shift(off*synth.Radius(fixed)))
			grade, reasons := f.Verdict(Untried{})
			if f.Score >= last || off == 0 && grade != Good || off == 0.3 && grade == Good || (grade == Good) != (reasons == nil) {
				t.Errorf("%s, off by %g: grade %d for %q, and score %.2f after %.2f", name, off, grade, reasons, f.Score, last)
			}
			last = f.Score
		}
	}
}

func TestTheVerdictIgnoresHowMuchOverlaps(t *testing.T) {
	r := synth.Rand(2)
	for _, shares := range [][2]float64{{1, 1}, {0.65, 0.65}, {1, 0.1}, {0.1, 1}} {
		fixed := synth.Cut(synth.Surface(r, 3000), []float64{1, 0, 0}, shares[0])
		moving := synth.Cut(synth.Surface(r, 3000), []float64{-1, 0, 0}, shares[1])
		f := findings(t, fixed, moving, shift(0))
		if grade, reasons := f.Verdict(Untried{}); grade != Good || f.Agreement < 0.7 || f.AtFloor() != (shares == [2]float64{1, 1}) {
			t.Errorf("shares %v: agreement %.2f, at the floor %v, reasons %q", shares, f.Agreement, f.AtFloor(), reasons)
		}
	}
}

func TestStrainIsTheSpreadOfLogStretchesWhateverTheScale(t *testing.T) {
	sheet := synth.Cloud(synth.Rand(3), 500, 2).Mul(linalg.Matrix{Rows: 2, Cols: 3, Data: []float64{1, 0, 0, 0, 1, 0}})
	for _, k := range []float64{0, 0.1, 0.5} {
		w := synth.Warp(func(dst, p []float64) { copy(dst, []float64{p[2], 7 * math.Exp(k) * p[0], 7 * math.Exp(-k) * p[1]}) })
		if got := findings(t, w.Apply(sheet), sheet, w).Strain; math.Abs(got-k) > 1e-6 {
			t.Errorf("strain %g, want %g", got, k)
		}
	}
}

func TestLimbsThatWereCutOffAreNotLeftBehind(t *testing.T) {
	for seed := range uint64(4) {
		r := synth.Rand(seed)
		job, along := synth.Figure(r, 3000, 0), synth.Cloud(r, 1, 3).Data
		fixed, moving := synth.Cut(job.Fixed, along, 0.75), synth.Cut(job.Moving, []float64{-along[0], -along[1], -along[2]}, 0.75)
		if grade, reasons := findings(t, fixed, moving, shift(0)).Verdict(Untried{}); grade != Good {
			t.Errorf("seed %d: %q", seed, reasons)
		}
	}
}

func TestALimbLeftBehindIsNotGood(t *testing.T) {
	job := synth.BentLimb(synth.Rand(4), 2000, 1.2)
	if grade, _ := findings(t, job.Fixed, job.Moving, shift(0)).Verdict(Untried{}); grade == Good {
		t.Error("half of the limb is in place, and the fit is good")
	}
}
