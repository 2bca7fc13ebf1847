package output

import (
	"errors"
	"io/fs"
	"os"
	"testing"
	"time"
)

func TestARenameWaitsOnlyForAFileThatIsHeld(t *testing.T) {
	for _, c := range []struct {
		cause, want      error
		freeAfter, limit time.Duration
	}{
		{sharingViolation, nil, 100 * time.Millisecond, 200 * time.Millisecond},
		{accessDenied, nil, time.Second, patience},
		{accessDenied, accessDenied, time.Hour, patience},
		{fs.ErrNotExist, fs.ErrNotExist, time.Hour, 0},
	} {
		var clock time.Duration
		err := whileHeld(func() error {
			if clock >= c.freeAfter {
				return nil
			}
			return &os.LinkError{Op: "rename", Err: c.cause}
		}, func(pause time.Duration) { clock += pause })
		if !errors.Is(err, c.want) || clock > c.limit {
			t.Errorf("%v for %v: got %v after %v", c.cause, c.freeAfter, err, clock)
		}
	}
}
