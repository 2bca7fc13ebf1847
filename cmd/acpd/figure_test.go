package main

import (
	"strings"
	"testing"
)

func TestPlotIsAPageIfItsNameSaysSo(t *testing.T) {
	s := newSandbox(t)
	s.pair(bend())
	for name, start := range map[string]string{"a.html": "<!DOCTYPE html>", "b.HTM": "<!DOCTYPE html>", "c.svg": "<svg", "d": "<svg"} {
		s.run(pairFlags+"-model affine -plot @"+name, exitDone)
		if text := s.read(name); !strings.HasPrefix(text, start) || !strings.Contains(text, "fixed: fixed.csv (200 points)") {
			t.Errorf("%s starts with %.40q", name, text)
		}
	}
	if s.read("a.html") != s.read("b.HTM") {
		t.Error("the same input gave two pages")
	}
}
