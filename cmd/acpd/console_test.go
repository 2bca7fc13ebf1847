package main

import (
	"strings"
	"testing"
	"time"
)

// screen returns what a terminal shows after some text.
func screen(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		shown := ""
		for _, over := range strings.Split(line, "\r") {
			shown = over + shown[min(len(over), len(shown)):]
		}
		lines[i] = strings.TrimRight(shown, " ")
	}
	return strings.Join(lines, "\n")
}

func TestProgressLineLeavesOnlyMessages(t *testing.T) {
	var text strings.Builder
	c := &console{w: &text, terminal: true, start: time.Now().Add(time.Hour)} // its timer never starts by itself
	c.doing("a rather long activity")
	c.tick()
	c.doing("short")
	c.tick()
	c.mu.Lock()
	shown := screen(text.String())
	c.mu.Unlock()
	if !strings.HasSuffix(shown, "s] short") {
		t.Errorf("the screen shows %q", shown)
	}
	c.warn("w")
	c.tick()
	c.close(nil)
	c.say("too late")
	if got := screen(text.String()); got != "acpd: warning: w\n" {
		t.Errorf("the screen shows %q", got)
	}
}

func TestNoProgressInAPipeOrWhenQuiet(t *testing.T) {
	for _, c := range []*console{newConsole(new(strings.Builder)), {terminal: true, quiet: true}} {
		if c.doing("work"); c.timer != nil {
			t.Errorf("progress is on with terminal %v and quiet %v", c.terminal, c.quiet)
		}
	}
}
