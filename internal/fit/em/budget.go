package em

import (
	"context"
	"time"
)

// A Budget says when a run must end. The zero value never does.
type Budget struct {
	// From Soft on, loops make no more iterations, and what they have reached is rated.
	// At Hard, whatever is still under way is given up.
	Soft, Hard time.Time
}

// Limited reports whether there is a budget.
func (b Budget) Limited() bool { return !b.Soft.IsZero() }

// Late reports whether the time for iterations is over.
func (b Budget) Late() bool { return b.Limited() && time.Now().After(b.Soft) }

// Until returns a context that also ends at a time, unless that is zero.
func Until(ctx context.Context, end time.Time) (context.Context, context.CancelFunc) {
	if end.IsZero() {
		return ctx, func() {}
	}
	ctx, cancel := context.WithDeadline(ctx, end)
	return punctual{ctx, end, cancel}, cancel
}

// A punctual context reads the clock itself. With every core at work, a timer
// waits for the scheduler, which may take 10 ms.
type punctual struct {
	context.Context
	end    time.Time
	cancel context.CancelFunc
}

func (p punctual) Err() error {
	if time.Now().After(p.end) {
		p.cancel()
	}
	return p.Context.Err()
}
