package em

import (
	"slices"
	"sync"
	"time"
)

// A Clock sums the time of each stage, and of all E-steps and M-steps. It is safe
// for concurrent use.
type Clock struct {
	mutex  sync.Mutex
	stages []Time // in the order in which they first ended
	steps  Steps
}

// Time is what one stage took.
type Time struct {
	Name    string
	Seconds float64
}

// Start times a stage until the function that it returns is called.
func (c *Clock) Start(stage string) (stop func() (seconds float64)) {
	began := time.Now()
	return func() float64 {
		seconds := time.Since(began).Seconds()
		c.mutex.Lock()
		defer c.mutex.Unlock()
		i := slices.IndexFunc(c.stages, func(t Time) bool { return t.Name == stage })
		if i < 0 {
			i, c.stages = len(c.stages), append(c.stages, Time{Name: stage})
		}
		c.stages[i].Seconds += seconds
		return seconds
	}
}

// Steps is the time of one loop's E-steps and M-steps.
type Steps struct{ expecting, maximising time.Duration }

// Expect times an E-step until the function that it returns is called.
func (s *Steps) Expect() (stop func()) { return timed(&s.expecting) }

// Maximise does the same for an M-step.
func (s *Steps) Maximise() (stop func()) { return timed(&s.maximising) }

func timed(total *time.Duration) (stop func()) {
	began := time.Now()
	return func() { *total += time.Since(began) }
}

// Add counts a loop's steps.
func (c *Clock) Add(s *Steps) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.steps = Steps{c.steps.expecting + s.expecting, c.steps.maximising + s.maximising}
}

// Times returns those of the stages, and then of the steps within them.
func (c *Clock) Times() []Time {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return append(slices.Clip(c.stages), Time{"E-steps", c.steps.expecting.Seconds()}, Time{"M-steps", c.steps.maximising.Seconds()})
}
