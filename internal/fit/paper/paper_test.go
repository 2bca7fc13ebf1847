package paper

import (
	"slices"
	"testing"

	"github.com/acpd-go/acpd/internal/fit/em"
)

func TestContinuationSharesOutTheIterations(t *testing.T) {
	for _, c := range []struct {
		top, iterations int
		want            []int
	}{
		{10, 55, []int{10, 9, 8, 7, 6, 5, 4, 3, 2, 1}},
		{3, 12, []int{6, 4, 2}},
		{3, 10, []int{5, 3, 2}}, // 3, 2, 1; then one each; then one more for degree 1
		{4, 2, []int{1, 1, 0, 0}},
		{1, 7, []int{7}},
	} {
		schedule, got := Continuation(c.top, c.iterations), make([]int, c.top)
		for i := 1; i <= c.iterations; i++ {
			if got[schedule(i)-1]++; i > 1 && schedule(i) < schedule(i-1) {
				t.Errorf("%v: the degree falls at iteration %d", c, i)
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("top %d, %d iterations: %v, want %v", c.top, c.iterations, got, c.want)
		}
	}
}

func TestStoppingRules(t *testing.T) {
	steady := func(int) float64 { return 0.5 }
	for name, c := range map[string]struct {
		residual   func(iteration int) float64
		motion     float64
		degreeEach int
		stop       em.Stop
		at, best   int
	}{
		"tolerance, however early":       {func(i int) float64 { return 3e-5 / float64(i*i) }, 1, 99, em.Tolerance, 2, 2},
		"five steady iterations":         {steady, 0, 99, em.Converged, 6, 1},
		"eight without a new best":       {steady, 1, 99, em.Stalled, 9, 1},
		"five in a rebound":              {func(i int) float64 { return 0.5 + 0.01*float64(max(i-3, 3-i)) }, 1, 99, em.Stalled, 8, 3},
		"a new degree resets the counts": {steady, 0, 4, em.Running, 20, 1},
	} {
		start := em.State{Residual: 1}
		s, stop, i := stopper{tolerance: 1e-5, best: start, last: start, record: 1}, em.Running, 0
		for stop == em.Running && i < 20 {
			i++
			stop = s.observe(em.State{Iteration: i, Degree: 1 + (i-1)/c.degreeEach, Residual: c.residual(i)}, c.motion)
		}
		if stop != c.stop || i != c.at || s.best.Iteration != c.best {
			t.Errorf("%s: stop %d at iteration %d, with the best at %d", name, stop, i, s.best.Iteration)
		}
	}
}
