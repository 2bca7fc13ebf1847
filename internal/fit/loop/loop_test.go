package loop_test

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/loop"
	"github.com/acpd-go/acpd/internal/fit/match"
	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/lab/fixture"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

var lock = loop.Pass{
	Model: model.Taylor{To: 8, Prior: model.Prior{Stretch: 0.001, Twist: 0.1}, PerTerm: 1, Gain: 0.03}, Matcher: match.Exact{},
	Steps: 24, Rest: 0.14, Momentum: 0.9,
}

func cubic(seed uint64, same bool, c model.Config) fixture.Job {
	r := synth.Rand(seed)
	moving, other := synth.Surface(r, 600), synth.Surface(r, 600)
	if same {
		other = moving
	}
	return fixture.New(synth.Warped(moving, other, synth.Analytic(r, 3, 3, 0.002)), c)
}

func TestTheDegreeRisesAsFarAsTheDataAsksAndStepsAreTimed(t *testing.T) {
	j, clock := cubic(1, true, fixture.Defaults()), new(em.Clock)
	c := fixture.Must(lock.Run(context.Background(), j.Problem, j.Still(), em.NewJournal(nil), clock))
	if e := j.Error(c); c.Fit.Degree != 3 || !c.Complete || e > 1e-7 {
		t.Errorf("degree %d, complete %v, error %g", c.Fit.Degree, c.Complete, e)
	}
	if times := clock.Times(); len(times) != 2 || times[0].Name != "E-steps" || times[1].Name != "M-steps" {
		t.Errorf("times %v", times)
	}
}

func TestALockThatFailsChangesNothing(t *testing.T) {
	j := cubic(2, false, fixture.Defaults())
	from := j.Still()
	c := fixture.Must(lock.Run(context.Background(), j.Problem, from, em.NewJournal(nil), new(em.Clock)))
	if c.Complete || j.Error(c) != j.Error(from) || c.Fit.Of.Iterations == 0 {
		t.Errorf("complete %v after %d iterations, and error %g from %g", c.Complete, c.Fit.Of.Iterations, j.Error(c), j.Error(from))
	}
}

func TestIterationsAreBoundedObservedAndCancelled(t *testing.T) {
	config := fixture.Defaults()
	config.Iterations = 3
	j, pass := cubic(3, false, config), loop.Pass{Model: model.Patches{Number: 120, Prior: model.Prior{Stretch: 7, Bend: 0.2}}, Matcher: match.Nearest{Size: sets.Spread(600), Rivals: 4}, Steps: 10}
	run := func(ctx context.Context, observe func(em.State) bool) error {
		_, err := pass.Run(ctx, j.Problem, j.Still(), em.NewJournal(observe), new(em.Clock))
		return err
	}
	var seen []int
	err := run(context.Background(), func(s em.State) bool { seen = append(seen, s.Iteration); return s.Patches > 0 })
	if err != nil || !slices.Equal(seen, []int{1, 2, 3}) {
		t.Errorf("saw %v, %v", seen, err)
	}
	if err := run(context.Background(), func(em.State) bool { return false }); !errors.Is(err, em.ErrStopped) {
		t.Errorf("stopped: %v", err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	if err := run(ctx, func(em.State) bool { cancel(); return true }); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

func TestAWaryCandidateIgnoresALandmarkThatItMisses(t *testing.T) {
	points := synth.Surface(synth.Rand(4), 500)
	far := synth.Affine(linalg.Identity(3), []float64{1, 0, 0}).Apply(synth.Pick(points, []int{0}))
	p := fixture.Prepare(sets.Input{Points: points, Landmarks: far}, sets.Input{Points: points, Landmarks: synth.Pick(points, []int{0})}, fixture.Defaults())
	j, pass := fixture.Job{Pair: synth.Pair{Moving: points, Truth: points}, Problem: p}, loop.Pass{Model: model.Taylor{}, Matcher: match.Nearest{Size: sets.Spread(500), Rivals: 1, Sigma: 0.05}, Steps: 1}
	for _, wary := range []bool{false, true} {
		from := j.Still()
		from.Wary = wary
		if e := j.Error(fixture.Must(pass.Run(context.Background(), p, from, em.NewJournal(nil), new(em.Clock)))); (e < 1e-9) != wary {
			t.Errorf("wary %v: moved by %g", wary, e)
		}
	}
}
