package main

import (
	"context"
	"io"
	"maps"
	"strings"
	"testing"
)

// stall is a stream that cancels a run when it is used, and then blocks.
type stall struct {
	cancel  func()
	release chan struct{}
}

func (s stall) Read([]byte) (int, error) { return s.Write(nil) }

func (s stall) Write([]byte) (int, error) {
	s.cancel()
	<-s.release
	return 0, io.ErrClosedPipe
}

func TestInterruptEndsABlockedRunAndLeavesNoTrace(t *testing.T) {
	for _, blocked := range []string{"-fixed -", "-trace -"} {
		s := newSandbox(t)
		s.pair(bend())
		s.write("out.csv", "kept")
		before := s.contents()
		ctx, cancel := context.WithCancel(s.ctx)
		stream := stall{cancel, make(chan struct{})}
		var said strings.Builder
		status := run(ctx, s.args(pairFlags+"-model rigid -report @r.json "+blocked), stream, stream, &said)
		if status != exitFailed || !strings.Contains(said.String(), "interrupted") {
			t.Errorf("%s: exit status %d after %q", blocked, status, said.String())
		}
		if !maps.Equal(s.contents(), before) {
			t.Errorf("%s: the directory has changed", blocked)
		}
		close(stream.release)
	}
}
