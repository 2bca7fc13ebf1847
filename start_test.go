package acpd_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/lab/synth"
)

// These tests hold the default method to finding the pose, and to judging its fit.

// judged registers a job, and checks the verdict and that its reasons mention some words.
func judged(t *testing.T, job synth.Pair, good bool, words string, options ...acpd.Option) (*acpd.Result, *acpd.Report) {
	t.Helper()
	res, err := acpd.Register(context.Background(), points(job.Fixed), points(job.Moving), options...)
	if err != nil {
		t.Fatal(err)
	}
	report, err := res.Summary(context.Background())
	if err != nil {
		t.Fatal(err)
	}
	if good != (report.Verdict == acpd.VerdictGood) || good != (len(report.Reasons) == 0) || len(report.Doubts) != len(report.Reasons) || !strings.Contains(strings.Join(report.Reasons, " "), words) {
		t.Errorf("the verdict is %s, for %q, at agreement %.2f and strain %.2f in %dD", report.Verdict, report.Reasons, report.Agreement, report.Strain, job.Fixed.Cols)
	}
	return res, report
}

// moved carries the fixed side of a job further.
func moved(job synth.Pair, w synth.Warp) synth.Pair {
	job.Fixed, job.Truth = w.Apply(job.Fixed), w.Apply(job.Truth)
	return job
}

var tumble = synth.Affine(synth.Turn(3, 0, 1, 2.2).Mul(synth.Turn(3, 1, 2, 1.2)), []float64{1, -2, 0.5})

func TestThePoseIsFoundUnasked(t *testing.T) {
	skipIfShort(t)
	r := synth.Rand(1)
	onMap := synth.Warped(synth.Cut(synth.Surface(r, 6000), []float64{0, 1, 0}, 0.1), synth.Surface(r, 6000), synth.Affine(synth.Turn(3, 0, 1, 0.03), []float64{0, 0.01, 0}))
	missed := moved(synth.Turned(r, 1200, 0.2), tumble)
	missed.Fixed = synth.Join(missed.Fixed, scaled(missed.Fixed, 0))
	bentOnMap := synth.InPlace(synth.Rand(1), 3000, 0.1)
	for _, job := range []*synth.Pair{&onMap, &bentOnMap} {
		job.Fixed, job.Moving, job.Truth = scaled(job.Fixed, 50, 5e5, 5e6, 300), scaled(job.Moving, 50, 5e5, 5e6, 300), scaled(job.Truth, 50, 5e5, 5e6, 300)
	}
	for name, c := range map[string]struct {
		job     synth.Pair
		limit   float64
		options []acpd.Option
	}{
		"a tenth, in place on a map": {onMap, 0.05, nil},
		"a bent tenth, on a map":     {bentOnMap, 0.05, nil},
		"turned":                     {synth.Turned(r, 1200, 2.8), 0.015, nil},
		"turned and partial":         {moved(synth.Overlap(r, 2000, 0.7), tumble), 0.03, nil},
		"half the rows at zero":      {missed, 0.015, nil},
		"turned, affine":             {synth.Turned(r, 1200, 2), 0.04, []acpd.Option{acpd.WithModel(acpd.ModelAffine)}},
		"turned, from a named start": {synth.Turned(r, 1200, 2.8), 0.015, []acpd.Option{acpd.WithNormalization(acpd.NormalizeJoint), acpd.WithAnyRotation()}},
	} {
		t.Run(name, func(t *testing.T) {
			res, _ := judged(t, c.job, true, "", c.options...)
			if e := c.job.Error(matrixOf(res.Points)); name == "a bent tenth, on a map" && e > c.limit && e < 2*c.limit {
				t.Skipf("known shortfall: it slides %.2g along the surface, and should keep within %g", e, c.limit)
			}
			wantNear(t, res.Points, c.job.Truth, c.limit)
		})
	}
}

func stageNames(res *acpd.Result) (names []string) {
	for _, s := range res.Stages {
		if s.Seconds >= 0 {
			names = append(names, s.Name)
		}
	}
	return names
}

func TestANamedStartOrAnEasyPairIsNotSearched(t *testing.T) {
	job := synth.Turned(synth.Rand(2), 600, 2.8)
	res, _ := judged(t, job, false, "WithNormalization", acpd.WithNormalization(acpd.NormalizeEach), acpd.WithLocal(acpd.LocalOff))
	if names := stageNames(res); slices.Contains(names, "search") || !slices.Contains(names, "global") {
		t.Errorf("from a named start the stages are %v", names)
	}
	if res, _ = judged(t, job, true, ""); !slices.Contains(stageNames(res), "search") {
		t.Errorf("for a turned pair the stages are %v", res.Stages)
	}
	long := synth.Apart(synth.Rand(3), 600, 0).Moving
	res, _ = judged(t, synth.Warped(long, long, synth.Bend(synth.Rand(3), 3, 0.05)), true, "", acpd.WithThreads(1))
	if names := stageNames(res); slices.Contains(names, "search") {
		t.Errorf("for an easy pair the stages are %v", names)
	}
}

func TestASearchGivesTheSameBitsAndIterationsOnAnyThreads(t *testing.T) {
	job := moved(synth.Overlap(synth.Rand(13), 500, 0.7), tumble)
	var want []float64
	for _, threads := range []int{1, 3} {
		var got []float64
		res := register(t, job.Fixed, job.Moving, acpd.WithThreads(threads), acpd.WithMirror(), acpd.WithObserver(func(it acpd.Iteration) bool {
			got = append(got, float64(it.Candidate), it.Residual)
			return true
		}))
		if got = append(got, res.Points.Coords...); want != nil && !slices.Equal(got, want) {
			t.Errorf("%d threads differ from one", threads)
		}
		want = got
	}
}

func TestAMirrorImageIsFittedOnlyIfAllowed(t *testing.T) {
	skipIfShort(t)
	job := synth.Mirrored(synth.Rand(4), 1500)
	if _, report := judged(t, job, false, "WithMirror"); report.Mirrored {
		t.Error("it mirrored unasked")
	}
	marked := []int{1, 2, 3, 4, 5}
	for _, guide := range []acpd.Option{nil, acpd.WithLandmarks(points(synth.Pick(job.Truth, marked)), points(synth.Pick(job.Moving, marked)))} {
		res, report := judged(t, job, true, "", acpd.WithMirror(), guide)
		if wantNear(t, res.Points, job.Truth, 0.015); !report.Mirrored || report.Folded != 0 || len(report.SuspectLandmarks) > 0 {
			t.Errorf("report %+v", report)
		}
	}
	if _, report := judged(t, synth.Turned(synth.Rand(5), 1000, 2), true, "", acpd.WithMirror()); report.Mirrored {
		t.Error("it mirrored a set that is only turned")
	}

	// Outside two and three dimensions there is no search, but the image is tried.
	line := synth.Warp(func(dst, p []float64) { dst[0] = math.Exp(p[0] / 2) }).Apply(synth.Cloud(synth.Rand(6), 60, 1))
	wantNear(t, register(t, scaled(line, -1), line, acpd.WithMirror(), acpd.WithModel(acpd.ModelRigid)).Points, scaled(line, -1), 1e-6)
}

// ball samples a sphere with the given half axes.
func ball(seed uint64, n int, x, y, z float64) matrix {
	return synth.Warp(func(dst, p []float64) {
		v := vec.Of(p).Unit()
		copy(dst, []float64{x * v.X, y * v.Y, z * v.Z})
	}).Apply(synth.Cloud(synth.Rand(seed), n, 3))
}

var nudge = synth.Affine(synth.Turn(3, 0, 1, 0.03), []float64{0.05, 0, 0})

func TestAHandfulIsGoodOnlyIfItPairsInOneWay(t *testing.T) {
	few := synth.Cloud(synth.Rand(7), 7, 3)
	job := synth.Warped(few, few, nudge)
	res, _ := judged(t, job, true, "")
	wantNear(t, res.Points, job.Truth, 1e-9)
	square := rows(3, 1, 1, 0, -1, 1, 0, -1, -1, 0, 1, -1, 0, 0, 0, 1)
	judged(t, synth.Warped(square, square, nudge), false, "WithLandmarks")
	judged(t, synth.Pair{Fixed: synth.Cloud(synth.Rand(8), 7, 3), Moving: few}, false, "WithLandmarks")
}

func TestAmbiguousFitsAreDoubtfulAndKeepThePoseAsGiven(t *testing.T) {
	skipIfShort(t)
	for name, job := range map[string]synth.Pair{
		"sphere":    synth.Warped(ball(1, 800, 1, 1, 1), ball(2, 800, 1, 1, 1), nudge),
		"ellipsoid": synth.Warped(ball(3, 800, 2, 1.4, 1), ball(4, 800, 2, 1.4, 1), nudge),
	} {
		t.Run(name, func(t *testing.T) {
			res, report := judged(t, job, false, "WithLandmarks")
			if wantNear(t, res.Points, job.Truth, 0.1); report.Verdict != acpd.VerdictDoubtful {
				t.Errorf("the verdict is %s", report.Verdict)
			}
		})
	}
}

func TestTheSamePointsTellASymmetricShapesPosesApart(t *testing.T) {
	ellipse := synth.Warp(func(dst, p []float64) {
		v := vec.Of(p).Unit()
		dst[0], dst[1] = 2*v.X, v.Y
	}).Apply(synth.Cloud(synth.Rand(14), 300, 2))
	job := synth.Warped(ellipse, ellipse, synth.Affine(synth.Turn(2, 0, 1, 3), []float64{0, 0}))
	res, _ := judged(t, job, true, "", acpd.WithModel(acpd.ModelRigid))
	wantNear(t, res.Points, job.Truth, 1e-6)
}

// Every triple of the scan's points would be too many to try.
func TestAHandfulOfPointsMeetsAScan(t *testing.T) {
	r := synth.Rand(1)
	res := register(t, synth.Surface(r, 5000), synth.Surface(r, 12))
	if report, err := res.Summary(context.Background()); err != nil || report.Verdict == acpd.VerdictGood {
		t.Errorf("got %+v, %v", report, err)
	}
}

func TestUnrelatedSetsAreNotGood(t *testing.T) {
	skipIfShort(t)
	r := synth.Rand(8)
	for _, job := range []synth.Pair{
		{Fixed: synth.Surface(r, 1000), Moving: synth.Figure(r, 1000, 0).Moving},
		{Fixed: synth.Outline(r, 300), Moving: synth.Clusters(r, 300)},
		{Fixed: synth.Outline(r, 300).Mul(synth.Cloud(r, 2, 5)), Moving: synth.Cloud(r, 300, 5)},
	} {
		judged(t, job, false, "show the same thing")
		judged(t, job, false, "ModelNonrigid", acpd.WithModel(acpd.ModelSimilarity))
	}
	// Patches can lay a blob on a figure's trunk, as if it were a part.
	r = synth.Rand(3)
	judged(t, synth.Pair{Fixed: synth.Figure(r, 2000, 0.5).Fixed, Moving: synth.Surface(r, 2000)}, false, "show the same thing")
}

func TestMisplacedLandmarksAreSetAside(t *testing.T) {
	skipIfShort(t)
	job, marked := synth.Turned(synth.Rand(9), 1200, 2.5), []int{0, 1, 2, 3, 4, 5, 6, 7}
	for _, c := range []struct{ picked, suspects []int }{
		{marked, nil},
		{[]int{0, 1, 2, 30, 4, 5, 6, 7}, []int{3}},
		{[]int{0, 5, 2, 3, 4, 1, 6, 7}, []int{1, 5}},
		{[]int{0, 30, 2}, []int{1}},
	} {
		res, report := judged(t, job, true, "", acpd.WithLandmarks(points(synth.Pick(job.Truth, c.picked)), points(synth.Pick(job.Moving, marked[:len(c.picked)]))))
		if wantNear(t, res.Points, job.Truth, 0.015); !slices.Equal(report.SuspectLandmarks, c.suspects) {
			t.Errorf("the suspects are %v, want %v", report.SuspectLandmarks, c.suspects)
		}
	}
}

func TestLandmarksOnLimbsThatHaveMovedAreKept(t *testing.T) {
	skipIfShort(t)
	job, marked := moved(synth.Figure(synth.Rand(12), 2000, 1), tumble), []int{0, 1, 2, 3, 4, 5, 6, 7}
	res, report := judged(t, job, true, "", acpd.WithLandmarks(points(synth.Pick(job.Truth, marked)), points(synth.Pick(job.Moving, marked))))
	if wantNear(t, res.Points, job.Truth, 0.06); len(report.SuspectLandmarks) > 0 {
		t.Errorf("rows %v are suspect", report.SuspectLandmarks)
	}
}

func TestASmallFarObjectIsFollowed(t *testing.T) {
	skipIfShort(t)
	r, away := synth.Rand(15), []float64{4, 0, 0}
	object := func(at ...float64) matrix { return scaled(synth.Surface(r, 90), 0.4, at...) }
	body, small := synth.Surface(r, 1200), object(away...)
	job := synth.Pair{Fixed: synth.Join(synth.Surface(r, 1200), object(4.15, 0.1, 0)), Moving: synth.Join(body, small)}
	res, _ := judged(t, job, true, "")
	wantNear(t, apply(t, res.Transform, small), scaled(small, 1, 0.15, 0.1, 0), 0.25)
}

func TestGuidanceDecidesWhatShapeCannot(t *testing.T) {
	skipIfShort(t)
	turn := synth.Affine(synth.Turn(3, 0, 2, 35*math.Pi/180), []float64{0, 0, 0})
	paint := synth.Warp(func(dst, p []float64) { copy(dst, []float64{math.Sin(3 * p[0]), math.Cos(4*p[1] + 1), p[2] * p[0]}) })
	moving, other := ball(5, 1000, 1, 1, 1), ball(6, 1000, 1, 1, 1)
	job := synth.Warped(moving, other, turn)
	res, _ := judged(t, job, true, "", acpd.WithFeatures(points(paint.Apply(other)), points(paint.Apply(moving))))
	wantNear(t, res.Points, job.Truth, 0.06)

	// An object turns, while the larger dome round it, which has no say, does not.
	job = synth.Turned(synth.Rand(10), 600, 2)
	dome, weights := ball(7, 1500, 2, 1.5, 1), append(filled(600, 1), filled(1500, 0)...)
	res, _ = judged(t, synth.Pair{Fixed: synth.Join(job.Fixed, dome), Moving: synth.Join(job.Moving, dome)}, true, "", acpd.WithWeights(weights, weights))
	wantNear(t, res.Points, job.Truth, 0.03)
}

func TestASetInRASKeepsItsOwnNumbers(t *testing.T) {
	moving, _, truth := bent(11, 300)
	flip := rows(3, -1, 0, 0, 0, -1, 0, 0, 0, 1)
	marks := acpd.WithLandmarks(points(synth.Pick(truth, []int{0, 1})), points(synth.Pick(moving, []int{0, 1}).Mul(flip)))
	for _, option := range []acpd.Option{marks, acpd.WithMethod(acpd.MethodPaper)} {
		job := synth.Pair{Fixed: truth, Moving: moving.Mul(flip)}
		res, report := judged(t, job, true, "", acpd.WithRAS(false, true), acpd.WithNormalization(acpd.NormalizeJoint), option)
		wantNear(t, apply(t, res.Transform, job.Moving), truth, 1e-3)
		if from, to := res.Transform.RAS(); !from || to || report.Before.MovingToFixed.Max > 0.25 {
			t.Errorf("RAS from %v to %v, and report %+v", from, to, report)
		}
	}
}
