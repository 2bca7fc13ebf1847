package em

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/acpd-go/acpd/internal/num/parallel"
)

// ErrStopped says that the observer has ended the run. [Journal.Leader] is then its result.
var ErrStopped = errors.New("stopped by the observer")

// A Candidate is one attempt, which may pass through several stages, one at a time.
type Candidate struct {
	Iterations int // made so far
	number     int // from 1, once the observer has met it
}

// A Fit is where a candidate stood after an iteration. It never changes.
type Fit struct {
	State
	Of *Candidate
}

// Finished reports whether a fit's candidate may make no more iterations.
func (c Config) Finished(f Fit) bool {
	return f.Of.Iterations >= c.Iterations || f.Iteration > 0 && f.Residual < c.Tolerance || c.Budget.Late()
}

// A Journal takes the iterations of a run's candidates to the observer, in an
// order that does not depend on threads. One goroutine uses it at a time.
type Journal struct {
	observe func(State) bool
	holds   bool // its entries back, until those before them have been reported
	held    []entry
	numbers int
	leader  Fit
}

type entry struct {
	Fit
	leads bool // a change of leader, and no iteration
}

// NewJournal returns a journal that reports to observe, which may be nil.
func NewJournal(observe func(State) bool) *Journal { return &Journal{observe: observe} }

// Record counts an iteration of f's candidate, numbers f with it, and reports it.
func (j *Journal) Record(f *Fit) error {
	f.Of.Iterations++
	f.Iteration = f.Of.Iterations
	return j.enter(entry{Fit: *f})
}

// Lead makes f the result, should the observer stop the run.
func (j *Journal) Lead(f Fit) { _ = j.enter(entry{f, true}) } // only an iteration can be refused

// Leader returns the best fit so far.
func (j *Journal) Leader() Fit { return j.leader }

// State returns f's state, with its candidate's number.
func (j *Journal) State(f Fit) State {
	if f.Of.number == 0 {
		j.numbers++
		f.Of.number = j.numbers
	}
	f.Candidate = f.Of.number - 1
	return f.State
}

func (j *Journal) enter(e entry) error {
	switch {
	case j.observe == nil:
	case j.holds:
		j.held = append(j.held, e)
	case e.leads:
		j.leader = e.Fit
	case !j.observe(j.State(e.Fit)):
		if j.leader.Of == nil || j.leader.Of == e.Of {
			j.leader = e.Fit
		}
		return ErrStopped
	}
	return nil
}

// A Task is work that shares no candidate with those beside it. It reports
// enough if the tasks after it are not needed.
type Task func(ctx context.Context, j *Journal) (enough bool, err error)

// SideBySide has the effect of running the tasks in turn until one says enough,
// but starts later ones early on spare threads. It returns how many count:
// whatever the others have written must be ignored.
func (j *Journal) SideBySide(ctx context.Context, threads int, tasks ...Task) (int, error) {
	type outcome struct {
		Journal
		enough bool
		err    error
		done   chan struct{}
	}
	outcomes := make([]outcome, len(tasks))
	for i := range outcomes {
		outcomes[i].Journal, outcomes[i].done = Journal{observe: j.observe, holds: true}, make(chan struct{})
	}
	ctx, cancel := context.WithCancel(ctx)
	var next atomic.Int64
	var workers sync.WaitGroup
	defer workers.Wait()
	defer cancel()
	// take runs the next task. The one whose turn it is reports as it goes.
	take := func(turn int) bool {
		i := int(next.Add(1)) - 1
		if i >= len(tasks) {
			return false
		}
		o, journal := &outcomes[i], j
		if i != turn {
			journal = &o.Journal
		}
		o.err = ctx.Err()
		if o.err == nil {
			o.enough, o.err = tasks[i](ctx, journal)
		}
		close(o.done)
		return true
	}
	for range parallel.Workers(threads, len(tasks)) - 1 {
		workers.Add(1)
		go func() {
			defer workers.Done()
			for take(-1) {
			}
		}()
	}
	for i := range outcomes {
		o := &outcomes[i]
		for !closed(o.done) && take(i) {
		}
		<-o.done
		for _, e := range o.held {
			if err := ctx.Err(); err != nil { // the observer may have cancelled it
				return i, err
			}
			if err := j.enter(e); err != nil {
				return i, err
			}
		}
		if o.enough || o.err != nil {
			return i + 1, o.err
		}
	}
	return len(tasks), nil
}

func closed(c chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}
