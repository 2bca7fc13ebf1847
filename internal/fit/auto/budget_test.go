package auto

import (
	"context"
	"testing"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/verdict"
	"github.com/acpd-go/acpd/internal/lab/fixture"
	"github.com/acpd-go/acpd/internal/lab/synth"
)

// Iterations stand in for time.
func TestLaterRoundsBuyABetterFit(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	ctx, job := context.Background(), fixture.New(synth.Figure(synth.Rand(1), 2000, 0.8), fixture.Defaults())
	r := Default.drafted().begin(job.Problem, new(em.Clock))
	var iterations []int
	var errors []float64
	for _, round := range r.plan.Schedule {
		if err := r.refine(ctx, fixture.Must(r.choose(ctx, round))); err != nil {
			t.Fatal(err)
		}
		cut, spent := *r, 0
		result := fixture.Must(cut.outOfTime(ctx))
		for _, c := range r.all {
			spent += c.Fit.Iteration
		}
		e := job.Error(result.Best.Map)
		if grade, _ := result.Findings.Verdict(verdict.Untried{}); grade == verdict.Good && e > 0.1 {
			t.Errorf("after %s, an error of %.2f is called good", round[0].Name, e)
		}
		iterations, errors = append(iterations, spent), append(errors, e)
	}
	t.Logf("errors %.3f after %d iterations", errors, iterations)
	for i, e := range errors {
		if iterations[i] > 2*iterations[len(errors)-1]/3 && e > errors[0]/3 {
			t.Errorf("%d iterations give %.3f, and the first %d gave %.3f", iterations[i], e, iterations[0], errors[0])
		}
	}
}
