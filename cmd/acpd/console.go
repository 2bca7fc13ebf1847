package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"
	"unicode/utf8"
)

const (
	progressDelay    = time.Second // a shorter run shows no progress
	progressInterval = 200 * time.Millisecond
	progressWidth    = 68 // characters, so that the line never wraps
)

// console writes messages to standard error, and on a terminal keeps a progress
// line below them.
type console struct {
	// Set before any message.
	quiet bool
	keep  func(warning string) // if not nil, it takes the warnings

	mu       sync.Mutex
	w        io.Writer
	terminal bool
	start    time.Time
	activity string
	shown    int // the width of the progress line on screen
	timer    *time.Timer
	closed   bool
}

func newConsole(w io.Writer) *console {
	return &console{w: w, terminal: isTerminal(w), start: time.Now()}
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	if !ok || os.Getenv("TERM") == "dumb" {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}

// say prints a line that -quiet drops.
func (c *console) say(format string, args ...any) {
	if !c.quiet {
		c.print(fmt.Sprintf(format, args...))
	}
}

// warn prints a line that -quiet keeps.
func (c *console) warn(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); c.keep != nil {
		c.keep(text)
	} else {
		c.print("acpd: warning: " + text)
	}
}

func (c *console) print(line string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.closed {
		c.erase()
		fmt.Fprintln(c.w, line)
	}
}

// doing sets the text of the progress line. The empty text hides it.
func (c *console) doing(activity string) {
	if c.quiet || !c.terminal {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.activity = activity; activity == "" {
		c.erase()
	}
	if c.timer == nil {
		c.timer = time.AfterFunc(time.Until(c.start.Add(progressDelay)), c.tick)
	}
}

func (c *console) tick() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closed {
		return
	}
	if c.activity != "" {
		line := fmt.Sprintf("[%v] %.*s", time.Since(c.start).Truncate(time.Second), progressWidth, c.activity)
		fmt.Fprintf(c.w, "\r%-*s", c.shown, line)
		c.shown = max(c.shown, utf8.RuneCountInString(line))
	}
	c.timer.Reset(progressInterval)
}

// erase uses no escape codes, which not every terminal knows.
func (c *console) erase() {
	if c.shown > 0 {
		fmt.Fprintf(c.w, "\r%s\r", strings.Repeat(" ", c.shown+len("^C")))
		c.shown = 0
	}
}

// close prints the run's error, if any, as the last message.
func (c *console) close(err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.erase()
	if err != nil {
		fmt.Fprintln(c.w, "acpd:", err)
	}
	c.closed = true
}

// counted returns "1 point" or "2 points".
func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
