package acpd_test

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/internal/lab/files"
	"github.com/acpd-go/acpd/internal/lab/fixture"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

func startAt(linear matrix, shift ...float64) *acpd.Transform {
	return fixture.Must(acpd.Affine{Matrix: linear.Data, Translation: shift, Scale: 1}.Transform())
}

func reloaded(t *testing.T, from *acpd.Transform) *acpd.Transform {
	t.Helper()
	loaded := new(acpd.Transform)
	if err := json.Unmarshal(fixture.Must(json.Marshal(from)), loaded); err != nil {
		t.Fatal(err)
	}
	return loaded
}

func summary(res *acpd.Result) *acpd.Report { return fixture.Must(res.Summary(context.Background())) }

func TestAnAffineBecomesATransformOfTheNarrowestModel(t *testing.T) {
	y, rotation := synth.Cloud(synth.Rand(1), 5, 3), synth.Turn(3, 0, 2, 1)
	for model, a := range map[acpd.Model]acpd.Affine{
		acpd.ModelRigid:      {Matrix: rotation.Data, Translation: []float64{1, 2, 3}, Scale: 1},
		acpd.ModelSimilarity: {Matrix: rotation.Data, Translation: []float64{1, 2, 3}, Scale: 4},
		acpd.ModelAffine:     {Matrix: []float64{1, 2, 0, 0, 1, 0, 0, 0, 3}, Translation: []float64{1, 2, 3}, Scale: 2},
	} {
		tr := reloaded(t, fixture.Must(a.Transform()))
		if tr.Model() != model {
			t.Errorf("the model is %v, want %v", tr.Model(), model)
		}
		wantNear(t, apply(t, tr, y), synth.Affine(scaled(rows(3, a.Matrix...), a.Scale), a.Translation).Apply(y), 1e-14)
	}
	for cause, a := range map[string]acpd.Affine{
		"translation has 0": {},
		"matrix has 3":      {Matrix: []float64{1, 2, 3}, Translation: []float64{0, 0}, Scale: 1},
		"scale 0":           {Matrix: []float64{1}, Translation: []float64{0}},
		"not finite":        {Matrix: []float64{1}, Translation: []float64{math.NaN()}, Scale: 1},
	} {
		_, err := a.Transform()
		wantError(t, err, acpd.ErrInput, cause)
	}
}

// The shape has a half turn's symmetry, so only the start can say which way round it lies.
func TestALinearStartChoosesThePose(t *testing.T) {
	half := synth.Turn(3, 0, 1, math.Pi)
	symmetric := func(seed uint64) matrix {
		part := scaled(synth.Surface(synth.Rand(seed), 400), 1, 1.5, 0, 0)
		return synth.Join(part, part.Mul(half))
	}
	moving, shift := symmetric(1), []float64{5e5, 4e6, 30}
	for _, c := range []struct {
		model  acpd.Model
		linear matrix
	}{
		{acpd.ModelRigid, synth.Turn(3, 1, 2, 2)},
		{acpd.ModelRigid, rows(3, -1, 0, 0, 0, 1, 0, 0, 0, 1)},
		{acpd.ModelSimilarity, scaled(synth.Turn(3, 1, 2, 2), 1000)},
		{acpd.ModelAffine, rows(3, 0, 3, 1, -1, 0, 0, 0, 0, 2)},
		{acpd.ModelNonrigid, scaled(synth.Turn(3, 0, 2, 1), 0.01)},
	} {
		for _, linear := range []matrix{c.linear, c.linear.Mul(half)} {
			warp, guess := synth.Affine(linear, shift), linear.Mul(synth.Turn(3, 0, 2, 0.1))
			res := register(t, warp.Apply(symmetric(2)), moving, acpd.WithModel(c.model), acpd.WithStart(startAt(guess, shift...)))
			wantNear(t, apply(t, reloaded(t, res.Transform), moving), warp.Apply(moving), 0.03)
			if r := summary(res); r.Mirrored != (linear.Det() < 0) || r.Folded > 0 || res.Transform.Model() != c.model {
				t.Errorf("%v: mirrored %v, folded %g, model %v", c.model, r.Mirrored, r.Folded, res.Transform.Model())
			}
		}
	}
}

func TestARigidFitTakesOnlyThePoseOfItsStart(t *testing.T) {
	moving := synth.Surface(synth.Rand(1), 300)
	res := register(t, moving, moving, acpd.WithModel(acpd.ModelRigid), acpd.WithStart(startAt(rows(3, 1.2, 0.1, 0, 0, 1.1, 0, 0, 0, 1.3), 0, 0, 0)))
	wantNear(t, res.Points, moving, 1e-6)
}

// swinging returns a frame of a limb that bends further in each, and where a template's points then belong.
func swinging(template matrix, frame int) (fixed, truth matrix) {
	bend := synth.Joint(-0.3, 0.3, 0.8+0.15*float64(frame), 0)
	return bend.Apply(synth.Limb(synth.Rand(uint64(10+frame)), template.Rows)), bend.Apply(template)
}

func TestASequenceIsTrackedTheSameFromMemoryAndFromFiles(t *testing.T) {
	template := synth.Limb(synth.Rand(1), 1200)
	var last *acpd.Transform
	for frame := range 5 {
		fixed, truth := swinging(template, frame)
		res := register(t, fixed, template, acpd.WithStart(last), acpd.WithLocal(acpd.LocalOn), acpd.WithThreads(3))
		wantNear(t, res.Points, truth, 0.06)
		if last != nil {
			again := register(t, fixed, template, acpd.WithStart(reloaded(t, last)), acpd.WithLocal(acpd.LocalOn), acpd.WithThreads(1))
			if !slices.Equal(again.Points.Coords, res.Points.Coords) {
				t.Errorf("frame %d: a saved start, on one thread, gives other bits", frame)
			}
			if slices.ContainsFunc(res.Stages, func(s acpd.StageTime) bool { return s.Name == "search" }) {
				t.Errorf("frame %d was searched for", frame)
			}
		}
		last = res.Transform
	}
	fixed, _ := swinging(template, 5)
	template.Data[0] += 0.01 // in place, so what was prepared is stale
	stale, fresh := register(t, fixed, template, acpd.WithStart(last)), register(t, fixed, template, acpd.WithStart(reloaded(t, last)))
	if !slices.Equal(stale.Points.Coords, fresh.Points.Coords) {
		t.Error("a changed moving set was not prepared again")
	}
}

func TestConcurrentFitsMayShareAStart(t *testing.T) {
	moving, _, truth := bent(1, 300)
	start := register(t, truth, moving, acpd.WithStart(startAt(linalg.Identity(3), 0, 0, 0))).Transform
	for i := range 3 {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			t.Parallel()
			shifted := scaled(truth, 1, 0.03*float64(i), 0, 0)
			wantNear(t, register(t, shifted, moving, acpd.WithStart(start)).Points, shifted, 1e-3)
		})
	}
}

func TestATaylorMapIsTrackedInAnyDimension(t *testing.T) {
	for dim := 1; dim <= 4; dim++ {
		moving := synth.Cloud(synth.Rand(1), 300, dim)
		truth := synth.Analytic(synth.Rand(2), dim, 2, 0.03).Apply(moving)
		start := fixture.Must(acpd.Interpolate(context.Background(), points(noisy(3, synth.Pick(truth, synth.Rand(4).Perm(40)), 1e-4)), points(synth.Pick(moving, synth.Rand(4).Perm(40)))))
		res := register(t, truth, moving, acpd.WithStart(start), acpd.WithLocal(acpd.LocalOff))
		wantNear(t, res.Points, truth, 0.02)
	}
}

func TestAStartIsBroughtIntoTheSetsAnatomicalFrames(t *testing.T) {
	moving, bend, _ := bent(1, 300)
	truth := bend.Then(synth.Affine(synth.Turn(3, 0, 2, 1), []float64{4, 5, 6})).Apply(moving)
	in := func(ras bool, p matrix) matrix {
		if ras {
			return p.Mul(rows(3, -1, 0, 0, 0, -1, 0, 0, 0, 1))
		}
		return p
	}
	start := register(t, truth, in(true, moving), acpd.WithRAS(false, true)).Transform
	for _, ras := range [][2]bool{{false, false}, {false, true}, {true, false}, {true, true}} {
		fixed, y := in(ras[0], truth), in(ras[1], moving)
		wantNear(t, register(t, fixed, y, acpd.WithRAS(ras[0], ras[1]), acpd.WithStart(start)).Points, fixed, 1e-3)
		// A matrix works on each set's own numbers.
		shifted := scaled(y, 1, 7, 8, 9)
		res := register(t, shifted, y, acpd.WithRAS(ras[0], ras[1]), acpd.WithStart(startAt(linalg.Identity(3), 7, 8, 9)), acpd.WithModel(acpd.ModelRigid))
		wantNear(t, res.Points, shifted, 1e-6)
	}
}

func TestABadStartIsNamed(t *testing.T) {
	moving, _, truth := bent(1, 100)
	bending, identity := acpd.WithStart(register(t, truth, moving).Transform), linalg.Identity(3)
	for _, c := range []struct {
		sentinel error
		cause    string
		options  []acpd.Option
	}{
		{acpd.ErrOption, "empty", []acpd.Option{acpd.WithStart(new(acpd.Transform))}},
		{acpd.ErrOption, "method auto", []acpd.Option{bending, acpd.WithMethod(acpd.MethodPaper)}},
		{acpd.ErrOption, "the start bends", []acpd.Option{bending, acpd.WithModel(acpd.ModelAffine)}},
		{acpd.ErrInput, "dimension 2 and the sets 3", []acpd.Option{acpd.WithStart(startAt(linalg.Identity(2), 0, 0))}},
		{acpd.ErrInput, "singular", []acpd.Option{acpd.WithStart(startAt(rows(3, 1, 2, 3, 2, 4, 6, 0, 0, 1), 0, 0, 0))}},
		{acpd.ErrInput, "singular", []acpd.Option{acpd.WithStart(startAt(scaled(identity, 0), 0, 0, 0))}},
		{acpd.ErrInput, "million radii", []acpd.Option{acpd.WithStart(startAt(identity, 1e300, 0, 0))}},
		{acpd.ErrInput, "too large or small", []acpd.Option{acpd.WithStart(startAt(scaled(identity, 1e-200), 0, 0, 0))}},
	} {
		_, err := acpd.Register(context.Background(), points(truth), points(moving), c.options...)
		wantError(t, err, c.sentinel, c.cause)
	}
}

func TestDegenerateSetsTakeAStart(t *testing.T) {
	moving, _, truth := bent(1, 100)
	one, line := rows(3, 1, 2, 3), rows(3, 0, 0, 0, 1, 1, 1, 2, 2, 2)
	for _, start := range []*acpd.Transform{startAt(linalg.Identity(3), 1, 0, 0), register(t, truth, moving, acpd.WithLocal(acpd.LocalOn)).Transform} {
		for _, fixed := range []matrix{one, line, truth} {
			for _, y := range []matrix{one, line, moving} {
				summary(register(t, fixed, y, acpd.WithStart(start)))
			}
		}
	}
}

func TestADancerIsTracked(t *testing.T) {
	skipIfShort(t)
	dir := filepath.Join(os.Getenv("ACPD_DATA"), "sequence")
	template, err := files.Read(filepath.Join(dir, "template.csv"))
	if err != nil {
		t.Skip("no sequence in ACPD_DATA")
	}
	const frames = 30
	var last *acpd.Transform
	var mean, worst float64
	for frame := 1; frame <= frames; frame++ {
		read := func(folder string) matrix {
			return fixture.Must(files.Read(filepath.Join(dir, folder, fmt.Sprintf("%02d.csv", frame))))
		}
		res := register(t, read("frames"), template, acpd.WithStart(last))
		e := synth.Error(matrixOf(res.Points), read("truth"))
		last, mean, worst = res.Transform, mean+e/frames, max(worst, e)
		if r := summary(res); r.Verdict != acpd.VerdictGood {
			t.Errorf("frame %d would be searched for: %v", frame, r.Reasons)
		}
	}
	if t.Logf("mean error %.3f, worst %.3f", mean, worst); mean >= 0.075 || worst >= 0.13 {
		t.Error("want under 0.075 and 0.13")
	}
}
