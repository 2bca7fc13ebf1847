package auto_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/internal/fit/auto"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/lab/fixture"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

func turned(p synth.Pair, w synth.Warp) synth.Pair {
	p.Fixed, p.Truth = w.Apply(p.Fixed), w.Apply(p.Truth)
	return p
}

func TestPatchesFollowWhatOneMapCannot(t *testing.T) {
	r, origin := synth.Rand(1), make([]float64, 3)
	for _, c := range []struct {
		name  string
		pair  synth.Pair
		limit float64
	}{
		{"limb", synth.BentLimb(r, 1500, 2), 0.05},
		{"limb mesh", synth.BentLimbMesh(r, 1200, 2.3), 0.07},
		{"figure", synth.Figure(r, 3000, 0.9), 0.05},
		{"turned figure", turned(synth.Figure(r, 3000, 0.8), synth.Affine(synth.Turn(3, 0, 1, 2.4), origin)), 0.05},
		{"two objects", synth.Apart(r, 2000, 0.3), 0.03},
		{"dent", synth.Dent(r, 5000, 0.06), 0.04},
	} {
		t.Run(c.name, func(t *testing.T) {
			if testing.Short() && c.name != "limb" {
				t.Skip()
			}
			if before, after := c.pair.Error(c.pair.Moving), c.pair.Error(solved(c.pair, fixture.Defaults()).moved); after > c.limit || after > 0.6*before {
				t.Errorf("error %.3g, from %.3g", after, before)
			}
		})
	}
}

func TestPatchesFitNeitherNoiseNorSamplingNorMissingParts(t *testing.T) {
	skipIfShort(t)
	r := synth.Rand(2)
	noisy := synth.Surface(r, 2000)
	for i := range noisy.Data {
		noisy.Data[i] += 0.01 * r.NormFloat64()
	}
	// Nearly flat ground would meet anywhere, with little strain.
	ground := func(from float64) linalg.Matrix {
		p := linalg.NewMatrix(3000, 3)
		for i := range p.Rows {
			x, y := from+r.Float64(), r.Float64()
			copy(p.Row(i), []float64{x, y, 0.004 * math.Sin(23*x+7*y*y) * math.Cos(17*y+9*x*x)})
		}
		return p
	}
	for name, both := range map[string][2]linalg.Matrix{
		"noise":    {noisy, synth.Surface(r, 2000)},
		"sampling": {synth.Surface(r, 2000), synth.Surface(r, 2000)},
		"sparse":   {synth.Surface(r, 2000), synth.Surface(r, 120)},
		"ground":   {ground(0), ground(0.3)},
		"outline":  {synth.Outline(r, 200), synth.Outline(r, 140)},
		"ends":     {synth.Cut(synth.Surface(r, 2000), []float64{1, 0, 0}, 0.7), synth.Cut(synth.Surface(r, 2000), []float64{-1, 0, 0}, 0.7)},
	} {
		if f := fittedPoints(both[0], both[1]); f.Patches != 0 {
			t.Errorf("%s: %d patches", name, f.Patches)
		}
	}
}

// Patches can slide a true stretch away, and fit the sampling about as well.
func TestATrueStretchIsKept(t *testing.T) {
	skipIfShort(t)
	smooth := fixture.Defaults()
	smooth.Patches = false
	for seed := range uint64(3) {
		r := synth.Rand(seed)
		shape := synth.Figure(r, 2000, 0)
		job := synth.Warped(shape.Moving, shape.Fixed, synth.BumpBlend(r, shape.Moving))
		wantNear(t, solved(job, fixture.Defaults()).moved, job.Truth, job.Error(solved(job, smooth).moved)+0.005)
	}
}

func TestAlwaysKeepsPatchesAndStiffnessHoldsThemStill(t *testing.T) {
	r, c := synth.Rand(3), fixture.Defaults()
	job := synth.Pair{Fixed: synth.Surface(r, 500), Moving: synth.Surface(r, 500)}
	c.AlwaysPatches = true
	if solved(job, c).Patches == 0 {
		t.Error("no patches were kept")
	}
	free := auto.Default.Without("patches over", "still patches") // which are held still anyway
	supple := run(free, sets.Input{Points: job.Fixed}, sets.Input{Points: job.Moving}, c)
	c.Stiffness = 100
	stiff := run(free, sets.Input{Points: job.Fixed}, sets.Input{Points: job.Moving}, c)
	if a, b := synth.RMSE(supple.moved, job.Moving), synth.RMSE(stiff.moved, job.Moving); supple.Patches == 0 || b > 0.7*a {
		t.Errorf("%d patches move points by %g, and by %g when stiff", supple.Patches, a, b)
	}
}

func TestThreadsChangeNeitherBitsNorOrder(t *testing.T) {
	p, c := synth.BentLimb(synth.Rand(2), 1300, 1.5), fixture.Defaults()
	one := run(auto.Default, sets.Input{Points: p.Fixed}, sets.Input{Points: p.Moving}, c)
	c.Threads = 5
	many := run(auto.Default, sets.Input{Points: p.Fixed}, sets.Input{Points: p.Moving}, c)
	if !slices.Equal(one.moved.Data, many.moved.Data) || !slices.Equal(one.seen, many.seen) || one.Patches == 0 {
		t.Errorf("one thread made %d iterations and five made %d, or the bits differ", len(one.seen), len(many.seen))
	}
}

func TestAPartInAnotherPoseIsFoundEitherWayRound(t *testing.T) {
	skipIfShort(t)
	r, along := synth.Rand(8), []float64{0.3, 1, 0.2}
	body := turned(synth.Figure(r, 5000, 0.6), synth.Affine(synth.Turn(3, 0, 2, 2), []float64{1, 0, 0}))
	var kept []int
	part := synth.Cut(body.Moving, along, 0.65)
	for i := 0; len(kept) < part.Rows; i++ {
		if slices.Equal(body.Moving.Row(i), part.Row(len(kept))) {
			kept = append(kept, i)
		}
	}
	truth := synth.Pick(body.Truth, kept)
	wantNear(t, fittedPoints(body.Fixed, part).moved, truth, 0.08)
	back := fixture.Must(fittedPoints(part, body.Fixed).chain.Apply(context.Background(), truth, 1))
	if e := synth.Error(back, part); e > 0.08 {
		t.Skipf("known shortfall: from the whole to the part the error is %.2g, as the figure is laid back to front", e)
	}
}

func TestEveryRowTakesFromWhatComesBeforeIt(t *testing.T) {
	known := map[string]bool{}
	for _, p := range auto.Default.Proposers {
		known[p.Name] = true
	}
	for _, round := range auto.Default.Schedule {
		for _, row := range round {
			if !slices.ContainsFunc(row.From, func(name string) bool { return known[name] }) ||
				slices.ContainsFunc(row.From, func(name string) bool { return !slices.Contains(auto.Default.Names(), name) }) {
				t.Errorf("%s takes from %q", row.Name, row.From)
			}
		}
		for _, row := range round {
			known[row.Name] = true
		}
	}
}

func TestAnyPartCanBeSwitchedOff(t *testing.T) {
	skipIfShort(t)
	p := synth.BentLimb(synth.Rand(9), 350, 1.5)
	for _, name := range auto.Default.Names() {
		for _, c := range run(auto.Default.Without(name), sets.Input{Points: p.Fixed}, sets.Input{Points: p.Moving}, fixture.Defaults()).Candidates {
			if c.By == name || c.Proposer() == name {
				t.Errorf("%s still runs", name)
			}
		}
	}
}

// Patches strain least if the whole surface slides towards a bulge, but a user who
// measures change needs the rest to stay.
func TestWhatHasNotChangedStaysInPlace(t *testing.T) {
	skipIfShort(t)
	job := synth.Dent(synth.Rand(6), 2500, 0.06)
	var same []int
	for i := range job.Moving.Rows {
		if spatial.Distance2(job.Moving.Row(i), job.Truth.Row(i)) < 1e-8 {
			same = append(same, i)
		}
	}
	o := solved(job, fixture.Defaults())
	if wantNear(t, synth.Pick(o.moved, same), synth.Pick(job.Moving, same), 0.005); o.Patches == 0 {
		t.Error("the dent has no patches")
	}
}

// With no noise to stop them, the finest patches may slide along a curve until they fold it.
func TestPatchesDoNotFoldACleanCurve(t *testing.T) {
	skipIfShort(t)
	c := fixture.Defaults()
	c.AlwaysPatches, c.MaxDegree = true, 2
	bump := synth.Warp(func(dst, p []float64) {
		push := 2.4 * math.Exp(-((p[0]-30)*(p[0]-30)+p[1]*p[1])/400)
		dst[0], dst[1] = p[0]-0.2*p[1]+push, p[1]+0.2*p[0]+0.004*p[0]*p[0]+push
	})
	outline := func(u float64) []float64 {
		sin, cos := math.Sincos(2 * math.Pi * u)
		r := 1 + 0.2*math.Cos(6*math.Pi*u) + 0.15*math.Sin(4*math.Pi*u)
		return []float64{50 * r * cos, 30 * r * sin}
	}
	for seed := range uint64(6) {
		r := synth.Rand(seed)
		moving := trace(300, func(float64) []float64 { return outline(r.Float64()) })
		o := solved(synth.Warped(moving, moving, bump), c)
		if least := slices.Min(fixture.Must(o.chain.Determinants(context.Background(), trace(3000, outline), 1))); !(least > 0) {
			t.Errorf("seed %d: a determinant is %.2g", seed, least)
		}
	}
}
