package auto

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/fit/start"
	"github.com/acpd-go/acpd/internal/fit/verdict"
)

// Config holds the settings of a run.
type Config struct {
	start.Config
	InPlace bool // start from where the sets lie, not from their frames aligned
	Search  bool // try other poses too
	// Patches may follow the smooth map, and with AlwaysPatches they must.
	Patches, AlwaysPatches bool
}

// Result is a finished run.
type Result struct {
	em.State
	Stop     em.Stop
	Findings verdict.Findings
	Suspects []int // the rows of the landmarks that were set aside
}

// Run registers the pair's moving set to its fixed set.
func Run(ctx context.Context, p sets.Pair, c Config, clock *Clock) (Result, error) {
	r, j := &run{c, clock}, em.NewJournal(c.Observe)
	best, err := r.register(ctx, p, j)
	stop := em.Converged
	switch {
	case errors.Is(err, em.ErrStopped):
		best, stop = answer{Entry: r.enter(p, j.Leader(), 0)}, em.Observer
	case err != nil:
		return Result{}, err
	case best.Residual < c.Tolerance:
		stop = em.Tolerance
	case best.Of.Iterations >= c.Iterations:
		stop = em.Iterations
	}
	findings := verdict.Find(p, best.Entry)
	findings.Ambiguous, findings.Mirror, findings.Missed = best.ambiguous, best.mirror, best.missed
	return Result{j.State(best.Fit), stop, findings, best.suspects}, nil
}

type run struct {
	Config
	clock *Clock
}

// An answer is the best fit for some choice of landmarks.
type answer struct {
	verdict.Entry
	ambiguous, mirror bool
	missed            int // landmarks that it was to meet
	suspects          []int
}

// A Clock sums the time of each stage. It is safe for concurrent use.
type Clock struct {
	mu    sync.Mutex
	Times []Time // in the order in which the stages first ended
}

// Time is what one stage took.
type Time struct {
	Name    string
	Seconds float64
}

// Start times a stage until the function that it returns is called.
func (c *Clock) Start(stage string) (stop func()) {
	began := time.Now()
	return func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		i := slices.IndexFunc(c.Times, func(t Time) bool { return t.Name == stage })
		if i < 0 {
			i, c.Times = len(c.Times), append(c.Times, Time{Name: stage})
		}
		c.Times[i].Seconds += time.Since(began).Seconds()
	}
}
