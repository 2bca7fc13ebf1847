package main

import (
	"context"
	"fmt"
	"io"
)

// A row holds a method's run on each pair of a group, or none if it is too slow.
type row struct {
	method method
	runs   []run
}

// A block is the rows of one group.
type block struct {
	group group
	rows  []row
}

// A lab runs methods on groups.
type lab struct {
	progress io.Writer
	plotDir  string
}

// compare runs every method that is fast enough, and plots the first pair.
func (l lab) compare(ctx context.Context, g group, methods []method) (b block, err error) {
	b.group = g
	plotted := l.plotDir != "" && g.plot != ""
	for _, m := range methods {
		r := row{method: m}
		if g.points() <= m.limit {
			if r.runs, err = repeat(ctx, g, m, plotted); err != nil {
				return block{}, fmt.Errorf("%s on %s: %w", m.name, g, err)
			}
		}
		fmt.Fprintf(l.progress, "  %s: %s: %s\n", g, m.name, r.brief())
		b.rows = append(b.rows, r)
	}
	if plotted {
		err = writePlot(l.plotDir, b)
	}
	return b, err
}

func repeat(ctx context.Context, g group, m method, plotted bool) ([]run, error) {
	runs := make([]run, len(g.pairs))
	for i := range runs {
		var err error
		// A guarded curve would lie on the unguarded one.
		if runs[i], err = measure(ctx, m, g.pairs[i], plotted && i == 0 && !m.guard, clock); err != nil {
			return nil, err
		}
	}
	return runs, nil
}
