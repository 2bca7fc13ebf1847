package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"
)

// command returns the path of acpd, built with some tags.
func (l lab) command(tags string) (string, error) {
	path := filepath.Join(l.work, "acpd-"+tags+".exe") // Windows needs the ending, and others do not mind it
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	if said, err := exec.Command("go", "build", "-tags", tags, "-o", path, module+"/cmd/acpd").CombinedOutput(); err != nil {
		return "", fmt.Errorf("building acpd: %w: %s", err, said)
	}
	return path, nil
}

// cost is what a whole process took.
type cost struct {
	Seconds float64
	MiB     float64 // at its peak, or 0 where the system does not say
	Status  int
	Said    string // on standard error
}

// A child's peak memory starts at its parent's, which here holds whole cases. So a
// fresh copy of this program, told by this variable, starts acpd and measures it.
const stopwatch = "ACPD_FIGURES_STOPWATCH"

// serveAsStopwatch returns at once, unless this process is such a copy.
func serveAsStopwatch() {
	if os.Getenv(stopwatch) == "" {
		return
	}
	var said bytes.Buffer
	cmd := exec.Command(os.Args[1], os.Args[2:]...)
	cmd.Stderr = &said
	start := time.Now()
	err := cmd.Run()
	if state := cmd.ProcessState; state != nil {
		err = json.NewEncoder(os.Stdout).Encode(cost{time.Since(start).Seconds(), peakMiB(state), state.ExitCode(), said.String()})
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	os.Exit(0)
}

var errFailed = errors.New("acpd failed")

// run runs acpd in a folder. The cost of a run that gives errFailed still holds.
func (l lab) run(tags, dir string, args ...string) (c cost, _ error) {
	acpd, err := l.command(tags)
	if err != nil {
		return c, err
	}
	self, err := os.Executable()
	if err != nil {
		return c, err
	}
	cmd := exec.Command(self, append([]string{acpd}, args...)...)
	cmd.Dir, cmd.Env, cmd.Stderr = dir, append(os.Environ(), stopwatch+"=1"), l.progress
	answer, err := cmd.Output()
	if err == nil {
		err = json.Unmarshal(answer, &c)
	}
	switch {
	case err != nil:
		return c, fmt.Errorf("running acpd: %w", err)
	case c.Status == 1:
		return c, fmt.Errorf("%w: %s", errFailed, c.Said)
	case c.Status != 0:
		return c, fmt.Errorf("acpd %q ended with status %d: %s", args, c.Status, c.Said)
	}
	return c, nil
}
