package acpd_test

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

// These tests hold the default method to what it promises without tuning.

func TestCopesUnasked(t *testing.T) {
	skipIfShort(t)
	moving, bend, truth := bent(11, 1000)
	lower := func(p []float64) bool { return p[1] < 0.22 }
	other := bend.Apply(synth.Surface(synth.Rand(12), 2000))
	for name, c := range map[string]struct {
		fixed, moving, truth matrix
		limit                float64
	}{
		"noise":         {noisy(14, truth, 0.005), moving, truth, 6e-3},
		"clutter":       {synth.Join(truth, scaled(synth.Cloud(synth.Rand(15), 300, 3), 0.35)), moving, truth, 1e-5},
		"fixed cut":     {where(truth, moving, lower), moving, truth, 1e-2},
		"moving cut":    {truth, where(moving, moving, lower), where(truth, moving, lower), 1e-5},
		"resampled":     {other, moving, truth, 3e-2},
		"resampled cut": {where(other, other, lower), moving, truth, 8e-2},
		"duplicates":    {synth.Join(truth, where(truth, moving, lower)), synth.Join(moving, moving), synth.Join(truth, truth), 1e-5},
	} {
		t.Run(name, func(t *testing.T) { wantNear(t, register(t, c.fixed, c.moving).Points, c.truth, c.limit) })
	}
}

func TestOppositeEndsMissing(t *testing.T) {
	skipIfShort(t)
	for seed := range uint64(3) {
		all, bend, truth := bent(70+seed, 2000)
		fixed := where(truth, all, func(p []float64) bool { return p[1] < 0.22 })
		moving := where(all, all, func(p []float64) bool { return p[1] > -0.22 })
		wantNear(t, register(t, fixed, moving).Points, bend.Apply(moving), 1e-2)
	}
}

// Seventy points say little about a blob, so single draws vary widely.
func TestSetsOfVeryDifferentSize(t *testing.T) {
	skipIfShort(t)
	for _, size := range []struct{ fixed, moving int }{{2000, 70}, {70, 2000}} {
		var errs []float64
		for seed := range uint64(5) {
			moving, bend, truth := bent(50+seed, size.moving)
			res := register(t, bend.Apply(synth.Surface(synth.Rand(60+seed), size.fixed)), moving)
			errs = append(errs, synth.Error(matrixOf(res.Points), truth))
		}
		// Aligning only the centroids and radii leaves about 0.2.
		if slices.Sort(errs); errs[2] > 0.12 || errs[4] > 0.25 {
			t.Errorf("%+v: errors %.2g", size, errs)
		}
	}
}

func TestDegreeFollowsTheData(t *testing.T) {
	skipIfShort(t)
	r := synth.Rand(16)
	moving, other := synth.Surface(r, 1000), synth.Surface(r, 1000)
	if q := register(t, synth.Analytic(r, 3, 2, 0.2).Apply(other), moving).Best.Degree; q < 2 || q > 4 {
		t.Errorf("degree %d for another sampling under a quadratic map", q)
	}
	if q := register(t, synth.Analytic(r, 3, 3, 0.2).Apply(moving), moving).Best.Degree; q != 3 {
		t.Errorf("degree %d for the same points under a cubic map", q)
	}
	if q := register(t, synth.Bend(r, 3, 0.12).Apply(moving), moving).Best.Degree; q < 6 {
		t.Errorf("degree %d for the same points under a sine wave", q)
	}
}

func TestUnitsAndRowOrderDoNotMatter(t *testing.T) {
	skipIfShort(t)
	moving, bend, _ := bent(17, 700)
	fixed := bend.Apply(synth.Surface(synth.Rand(18), 600))
	want := matrixOf(register(t, fixed, moving).Points)
	for _, c := range []struct{ fixed, moving, offset float64 }{{40, 900, 7e6}, {1e-7, 1, 0}, {1e200, 1e-200, 0}} {
		res := register(t, scaled(fixed, c.fixed, c.offset, -c.offset, 0), scaled(moving, c.moving))
		wantNear(t, points(scaled(scaled(matrixOf(res.Points), 1, -c.offset, c.offset, 0), 1/c.fixed)), want, 1e-6)
	}
	order := synth.Rand(19).Perm(moving.Rows)
	wantNear(t, register(t, synth.Shuffled(synth.Rand(20), fixed), synth.Pick(moving, order)).Points, synth.Pick(want, order), 1e-6)
}

func TestStraysDoNotThrowTheFit(t *testing.T) {
	moving, _, truth := bent(21, 600)
	for _, distance := range []float64{1, 3, 100, 1e9} {
		strays := scaled(rows(3, 1, 0.2, 0.5, -0.3, 1, 0.6, 0.5, -0.8, -0.9), distance)
		res := register(t, synth.Join(truth, scaled(strays, -1)), synth.Join(moving, strays))
		wantNear(t, res.Points, truth, 1e-4)
		for i := range strays.Rows {
			if moved := synth.RMSE(rows(3, res.Points.At(moving.Rows+i)...), rows(3, strays.Row(i)...)); moved > 0.5*distance {
				t.Errorf("a stray at distance %g moved by %g", distance, moved)
			}
		}
	}
}

func TestLittleData(t *testing.T) {
	triangle := rows(3, 0, 0, 0, 2, 0, 0, 0.5, 1, 0)
	t.Run("one point is translated", func(t *testing.T) {
		res := register(t, rows(3, 5, 5, 5), rows(3, 1, 1, 1))
		wantNear(t, apply(t, res.Transform, triangle), scaled(triangle, 1, 4, 4, 4), 1e-12)
	})
	t.Run("three points find three", func(t *testing.T) {
		fixed := rows(3, 3, 3, 3, 5.1, 3.2, 3, 3.4, 4.1, 3.3)
		wantNear(t, register(t, fixed, triangle).Points, fixed, 1e-6)
	})
	t.Run("points do not collapse", func(t *testing.T) {
		for _, fixed := range []matrix{rows(3, 1, 1, 1), rows(3, 0, 0, 0, 2, 0, 0), synth.Surface(synth.Rand(22), 500)} {
			for _, moving := range []matrix{triangle, synth.Surface(synth.Rand(23), 100)} {
				got := matrixOf(register(t, fixed, moving).Points)
				if synth.Radius(got) < 0.5*cmp.Or(synth.Radius(fixed), synth.Radius(moving)) {
					t.Errorf("%d points onto %d shrank to radius %g", moving.Rows, fixed.Rows, synth.Radius(got))
				}
			}
		}
	})
	t.Run("a set registered to itself stays put", func(t *testing.T) {
		for _, n := range []int{2, 3, 5, 12, 40, 700} {
			for dim := 1; dim <= 4; dim++ {
				set := synth.Cloud(synth.Rand(uint64(n)), n, dim)
				if e := synth.Error(matrixOf(register(t, set, set).Points), set); e > 1e-6 {
					t.Errorf("%d points in %d dimensions moved by %g", n, dim, e)
				}
			}
		}
	})
}

func TestFlatSetsStayFlat(t *testing.T) {
	r := synth.Rand(24)
	bend := synth.Bend(r, 2, 0.08)
	for name, c := range map[string]struct {
		fixed, moving matrix
		rank          int
	}{
		"one plane":  {bend.Apply(synth.Outline(r, 150)).Mul(rows(3, 1, 0, 0, 0, 0.8, 0.6)), synth.Outline(r, 120).Mul(rows(3, 1, 0, 0, 0, 0.8, 0.6)), 2},
		"two planes": {bend.Apply(synth.Outline(r, 150)).Mul(rows(3, 1, 0, 0, 0, 0.8, 0.6)), synth.Outline(r, 120).Mul(rows(3, 1, 0, 0, 0, 1, 0)), 2},
		"two lines":  {synth.Cloud(r, 50, 1).Mul(rows(3, 1, 2, 3)), synth.Cloud(r, 40, 1).Mul(rows(3, 2, 2, 2)), 1},
	} {
		svd, err := linalg.NewSVD(matrixOf(register(t, c.fixed, c.moving).Points))
		if err != nil {
			t.Fatal(err)
		}
		if thickness := svd.Values[c.rank] / svd.Values[0]; thickness > 1e-5 {
			t.Errorf("%s: the result is %g thick", name, thickness)
		}
	}
}

func TestAnyDimension(t *testing.T) {
	for _, dim := range []int{1, 2, 4, 7, 32} {
		t.Run(fmt.Sprint(dim), func(t *testing.T) {
			r := synth.Rand(25)
			moving := scaled(synth.Cloud(r, 300, dim), 0.4)
			truth := synth.Bend(r, dim, 0.05).Apply(moving)
			// In high dimensions 300 points carry only a low degree.
			wantNear(t, register(t, truth, moving).Points, truth, []float64{1e-4, 4e-2}[min(1, dim/4)])
		})
	}
}

// A Gaussian cloud has no edge to hold on to: only its single points show the answer.
func TestDiffuseClouds(t *testing.T) {
	skipIfShort(t)
	for _, c := range []struct{ dim, n int }{{1, 5000}, {8, 10000}} {
		t.Run(fmt.Sprintf("%+v", c), func(t *testing.T) {
			r := synth.Rand(100)
			moving := scaled(synth.Cloud(r, c.n, c.dim), 0.3)
			truth := synth.Bend(r, c.dim, 0.05).Apply(moving)
			wantNear(t, register(t, truth, moving).Points, truth, 1e-3)
		})
	}
}

func TestLargeSetsComeOutNearExact(t *testing.T) {
	moving, _, truth := bent(26, 200_000)
	wantNear(t, register(t, truth, moving).Points, truth, 1e-5)
}

// Unrelated, degenerate and extreme sets have no right answer, but must get a
// finite one that stays near the fixed set.
func TestNeverDiverges(t *testing.T) {
	r := synth.Rand(27)
	draw := func(dim int) matrix {
		p := synth.Cloud(r, []int{1, 2, 3, 4, 7, 20, 90}[r.IntN(7)], dim)
		kind, scale := r.IntN(5), []float64{1, 1, 1e-300, 1e-7, 1e280}[r.IntN(5)]
		for i, v := range p.Data {
			p.Data[i] = scale * []float64{v, math.Round(v), math.Pow(v, 9), v * float64(i%dim), float64(i/dim%2) + 1e-13*v}[kind]
		}
		return p
	}
	for trial := range 600 {
		dim := 1 + r.IntN(4)
		fixed, moving := draw(dim), draw(dim)
		options := []acpd.Option{acpd.WithModel(acpd.Model(r.IntN(8) % 5 % 4)), acpd.WithNormalization(acpd.Normalization(r.IntN(4) / 3))}
		if trial%2 == 1 { // with no start named, the pose is searched for
			options = options[:1]
		}
		if trial%7 == 0 {
			options = append(options, acpd.WithOutliers(0.999*float64(r.IntN(2))))
		}
		t.Run(fmt.Sprint(trial), func(t *testing.T) {
			res := register(t, fixed, moving, options...)
			// Strays are carried along, however far out, so the largest values say nothing.
			got, given := magnitudes(res.Points.Coords), magnitudes(synth.Join(fixed, moving).Data)
			if typical, size := got[len(got)*3/4], given[len(given)-1]; typical > 10*size {
				t.Errorf("a quarter of the coordinates are over %g, from inputs within %g", typical, size)
			}
			if _, err := res.Summary(context.Background()); err != nil {
				t.Error(err)
			}
		})
	}
}

// magnitudes returns the absolute values, sorted.
func magnitudes(values []float64) []float64 {
	sorted := make([]float64, len(values))
	for i, v := range values {
		sorted[i] = math.Abs(v)
	}
	slices.Sort(sorted)
	return sorted
}
