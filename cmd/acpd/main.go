// Acpd registers one point set or mesh onto another, and carries other points
// through the result.
//
// Usage:
//
//	acpd register -fixed F -moving M -out O [flags]
//	acpd batch -moving TEMPLATE -out-dir DIR [flags] FIXED...
//	acpd apply -transform T.json -in P -out O [flags]
//	acpd export -transform T.json -out F [flags]
//	acpd convert -in P -out O [flags]
//	acpd version
//
// "acpd help register" lists a subcommand's flags. The exit status is 0 when
// done, 1 after a failure, 2 for wrong usage, 3 if some points had no inverse,
// and 4 if -strict was given and the fit is not good.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"sync/atomic"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/cmd/acpd/internal/output"
)

const (
	exitDone = iota
	exitFailed
	exitUsage
	exitNotInvertible
	exitNotGood
)

var errNotGood = errors.New("the fit is not good")

func main() {
	tuneCollector()
	ctx, stop := signal.NotifyContext(context.Background(), stopSignals()...)
	status := run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}

// job is one run of a subcommand, with all that it may touch.
type job struct {
	*console
	stdin    io.Reader
	stdout   io.Writer
	outputs  *output.Batch
	threads  int
	tidiesUp atomic.Bool // it ends by itself soon after an interrupt
}

// run carries out a command line and returns the exit status.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	j := &job{console: newConsole(stderr), stdin: stdin, stdout: stdout, outputs: &output.Batch{Stdout: stdout}}

	// A read or write can block for ever, so an interrupt does not wait for the job.
	done := make(chan error, 1)
	go func() { done <- j.dispatch(ctx, args) }()
	var err error
	select {
	case err = <-done:
	case <-ctx.Done():
		if err = ctx.Err(); j.tidiesUp.Load() || !j.outputs.Abort() {
			err = <-done
		}
	}
	if errors.Is(err, context.Canceled) {
		err = errors.New("interrupted; no file was changed")
	}
	j.close(err)
	return exitStatus(err)
}

func exitStatus(err error) int {
	var clash *output.ClashError
	switch {
	case err == nil:
		return exitDone
	case errors.As(err, new(usageError)), errors.As(err, &clash), errors.Is(err, acpd.ErrOption):
		return exitUsage
	case errors.Is(err, acpd.ErrNotInvertible):
		return exitNotInvertible
	case errors.Is(err, errNotGood):
		return exitNotGood
	}
	return exitFailed
}

// usageError is a fault in the command line itself.
type usageError string

func (e usageError) Error() string { return string(e) }

func misuse(format string, args ...any) error { return usageError(fmt.Sprintf(format, args...)) }

// commit writes the outputs, unless the run has been interrupted.
func (j *job) commit(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	j.doing("writing")
	return j.outputs.Commit()
}
