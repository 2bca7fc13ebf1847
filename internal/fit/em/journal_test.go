package em

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"testing"
)

func TestSideBySideReportsAsIfInTurn(t *testing.T) {
	want := [][2]int{{0, 1}, {0, 2}, {0, 3}, {1, 1}, {1, 2}, {1, 3}, {2, 1}, {2, 2}, {2, 3}}
	for _, threads := range []int{1, 2, 8} {
		for _, patience := range []int{5, 100} {
			var seen [][2]int
			j := NewJournal(func(s State) bool {
				seen = append(seen, [2]int{s.Candidate, s.Iteration})
				return len(seen) < patience
			})
			tasks := make([]Task, 6)
			for i := range tasks {
				tasks[i] = func(_ context.Context, j *Journal) (bool, error) {
					f := Fit{Of: new(Candidate)}
					for range 3 {
						runtime.Gosched()
						if err := j.Record(&f); err != nil {
							return false, err
						}
					}
					return i == 2, nil
				}
			}
			n, err := j.SideBySide(context.Background(), threads, tasks...)
			stops := patience < len(want)
			if !slices.Equal(seen, want[:min(patience, len(want))]) || errors.Is(err, ErrStopped) != stops || !stops && n != 3 {
				t.Errorf("%d threads: saw %v, and got %d, %v", threads, seen, n, err)
			}
		}
	}
}
