package auto_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/acpd-go/acpd/internal/fit/auto"
	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/internal/lab/fixture"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

// An outcome is a finished run.
type outcome struct {
	auto.Result
	chain warp.Chain
	moved linalg.Matrix // in the user's units
	seen  []string      // by the observer
}

func run(plan auto.Plan, fixed, moving sets.Input, c model.Config) (o outcome) {
	c.Observe = func(s em.State) bool {
		o.seen = append(o.seen, fmt.Sprint(s.Candidate, s.Iteration, s.Degree, s.Residual))
		return true
	}
	ctx, p := context.Background(), fixture.Prepare(fixed, moving, c)
	o.Result = fixture.Must(plan.Run(ctx, p, new(em.Clock)))
	o.chain = fixture.Chain(p, o.State)
	o.moved = fixture.Must(o.chain.Apply(ctx, moving.Points, 1))
	return o
}

func solved(pair synth.Pair, c model.Config) outcome {
	c.Threads = 2
	return run(auto.Default, sets.Input{Points: pair.Fixed, Triangles: pair.FixedTriangles}, sets.Input{Points: pair.Moving, Triangles: pair.MovingTriangles}, c)
}

// fittedPoints shuffles the fixed rows first.
func fittedPoints(fixed, moving linalg.Matrix) outcome {
	return solved(synth.Pair{Fixed: synth.Shuffled(synth.Rand(1), fixed), Moving: moving}, fixture.Defaults())
}

func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("slow")
	}
}

func wantNear(t *testing.T, got, truth linalg.Matrix, limit float64) {
	t.Helper()
	if e := synth.Error(got, truth); !(e <= limit) {
		t.Errorf("error %.2g, want at most %g", e, limit)
	}
}

// trace returns n points of a curve, at t from 0 up to 1.
func trace(n int, at func(t float64) []float64) (points linalg.Matrix) {
	for i := range n {
		p := at(float64(i) / float64(n))
		points = linalg.Matrix{Rows: i + 1, Cols: len(p), Data: append(points.Data, p...)}
	}
	return points
}
