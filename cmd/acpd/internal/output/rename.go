package output

import (
	"errors"
	"os"
	"runtime"
	"syscall"
	"time"
)

// patience is how long a rename waits for a file, as in Go's own tools.
const patience = 2 * time.Second

// Rename is os.Rename, but on Windows it waits a little for another process,
// such as a virus scanner or a viewer, to close either file.
func Rename(from, to string) error {
	rename := func() error { return os.Rename(from, to) }
	if runtime.GOOS != "windows" {
		return rename()
	}
	return whileHeld(rename, time.Sleep)
}

// The errors by which Windows says that a file is open elsewhere.
const accessDenied, sharingViolation syscall.Errno = 5, 32

// whileHeld repeats an attempt, at growing intervals, until the file is free.
func whileHeld(attempt func() error, sleep func(time.Duration)) error {
	for waited := time.Duration(0); ; {
		err := attempt()
		if waited >= patience || !errors.Is(err, accessDenied) && !errors.Is(err, sharingViolation) {
			return err
		}
		pause := min(time.Millisecond+waited/2, patience-waited)
		sleep(pause)
		waited += pause
	}
}
