package auto

import (
	"context"
	"math"
	"testing"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/verdict"
	"github.com/acpd-go/acpd/internal/lab/fixture"
	"github.com/acpd-go/acpd/internal/lab/synth"
)

// The time runs out after each round in turn.
func TestLaterRoundsBuyABetterFit(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	ctx, job := context.Background(), fixture.New(synth.Figure(synth.Rand(1), 2000, 0.8), fixture.Defaults())
	r := Default.drafted().begin(job.Problem, new(em.Clock))
	first, least := 0.0, math.Inf(1)
	for i, round := range r.plan.Schedule {
		if err := r.refine(ctx, fixture.Must(r.choose(ctx, round))); err != nil {
			t.Fatal(err)
		}
		cut := *r
		result := fixture.Must(cut.outOfTime(ctx))
		e, name := job.Error(result.Best.Map), round[0].Name
		if grade, _ := result.Findings.Verdict(verdict.Untried{}); grade == verdict.Good && e > 0.1 {
			t.Errorf("after %s, an error of %.2f is called good", name, e)
		}
		if i == 0 {
			first = e
		}
		if name == laterDrafts[0].Name && e > first/10 {
			t.Errorf("the last draft has an error of %.3f, and the first %.3f", e, first)
		}
		if least = min(least, e); e > 1.5*least {
			t.Errorf("after %s the error is %.3f, and it was %.3f", name, e, least)
		}
	}
}
