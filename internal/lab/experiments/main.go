// Experiments reproduces section 4 of the paper on generated shapes, and on the
// real pairs too if ACPD_DATA names their folder.
//
//	go run ./internal/lab/experiments [-quick] [-only REGEXP] [-plots FOLDER] [-write PAGE]
//
// It prints Markdown tables on standard output and its progress on standard error.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime"
	"slices"
	"time"

	"github.com/acpd-go/acpd/internal/lab/page"
	"github.com/acpd-go/acpd/internal/num/kernel"
)

func main() {
	quick := flag.Bool("quick", false, "print the same tables for small sets")
	plots := flag.String("plots", "", "write error-against-time plots into this `folder`")
	write := flag.String("write", "", "update the rows that were run in this Markdown `page`")
	only := regexp.MustCompile("")
	flag.TextVar(only, "only", only, "run only the methods whose names match this `regexp`")
	flag.Parse()
	if flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "experiments: unexpected argument %q\n", flag.Arg(0))
		os.Exit(2)
	}
	size := fullSizes
	if *quick {
		size = quickSizes
	}
	results, err := lab{os.Stderr, *plots}.reproduce(context.Background(), size, os.Getenv("ACPD_DATA"), only, os.Stdout)
	if err == nil && *write != "" {
		err = page.Update(*write, results)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "experiments:", err)
		os.Exit(1)
	}
}

// reproduce runs every experiment, and prints its tables as they are made.
// Without a dataDir it leaves out the real pairs.
func (l lab) reproduce(ctx context.Context, size sizes, dataDir string, only *regexp.Regexp, out io.Writer) ([]page.Table, error) {
	experiments, err := plan(size, dataDir)
	if err != nil {
		return nil, err
	}
	if l.plotDir != "" {
		if err := os.MkdirAll(l.plotDir, 0o777); err != nil {
			return nil, err
		}
	}
	start := time.Now()
	fmt.Fprintf(out, "One thread; %s, %s/%s, %s kernels.\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, kernel.Name())
	var results []page.Table
	for i, e := range experiments {
		methods := slices.DeleteFunc(slices.Clone(e.methods), func(m method) bool { return !only.MatchString(m.name) })
		if len(methods) == 0 {
			continue
		}
		fmt.Fprintf(l.progress, "[%d/%d] %s\n", i+1, len(experiments), e.title)
		fmt.Fprintf(out, "\n## %s\n", e.title)
		if len(e.groups) == 0 {
			fmt.Fprintln(out, "\nNot run. Real pairs need ACPD_DATA, and whole ones the full sizes.")
		}
		var blocks []block
		for _, g := range e.groups {
			b, err := l.compare(ctx, g, methods)
			if err != nil {
				return nil, err
			}
			blocks = append(blocks, b)
		}
		for _, t := range tables(e.title, blocks) {
			if _, err := fmt.Fprint(out, "\n", t); err != nil {
				return nil, err
			}
			results = append(results, t)
		}
	}
	fmt.Fprintf(l.progress, "done in %.0f s\n", time.Since(start).Seconds())
	return results, nil
}
