// Experiments reproduces section 4 of the paper on generated shapes, and on the
// real pairs too if ACPD_DATA names their folder.
//
//	go run ./internal/lab/experiments [-quick] [-plots FOLDER]
//
// It prints Markdown tables on standard output and its progress on standard error.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"time"
)

func main() {
	quick := flag.Bool("quick", false, "print the same tables for small sets")
	plots := flag.String("plots", "", "write error-against-time plots into this `folder`")
	flag.Parse()
	if flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "experiments: unexpected argument %q\n", flag.Arg(0))
		os.Exit(2)
	}
	size := fullSizes
	if *quick {
		size = quickSizes
	}
	if err := reproduce(context.Background(), size, os.Getenv("ACPD_DATA"), *plots, os.Stdout, os.Stderr); err != nil {
		fmt.Fprintln(os.Stderr, "experiments:", err)
		os.Exit(1)
	}
}

// reproduce runs every experiment. Either folder may be empty, for none.
func reproduce(ctx context.Context, size sizes, dataDir, plotDir string, out, progress io.Writer) error {
	tables, err := plan(size, dataDir)
	if err != nil {
		return err
	}
	if plotDir != "" {
		if err := os.MkdirAll(plotDir, 0o777); err != nil {
			return err
		}
	}
	start := time.Now()
	l := lab{progress: progress, plotDir: plotDir, done: map[task]run{}}
	if _, err := io.WriteString(out, preamble()); err != nil {
		return err
	}
	for i, t := range tables {
		fmt.Fprintf(progress, "[%d/%d] %s\n", i+1, len(tables), t.title)
		var blocks []block
		for _, g := range t.groups {
			b, err := l.compare(ctx, g, t.methods)
			if err != nil {
				return err
			}
			blocks = append(blocks, b)
		}
		if _, err := io.WriteString(out, markdown(t, blocks)); err != nil {
			return err
		}
	}
	fmt.Fprintf(progress, "done in %.0f s\n", time.Since(start).Seconds())
	return nil
}
