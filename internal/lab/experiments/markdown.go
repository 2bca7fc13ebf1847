package main

import (
	"fmt"
	"math"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/acpd-go/acpd/internal/num/kernel"
)

func preamble() string {
	return fmt.Sprintf(`Every method runs on one thread (%s, %s/%s, %s kernels).

- Each set is given zero mean and unit RMS radius, and the fixed rows are shuffled. The error is the RMS distance from the truth, in those units.
- Over several seeds, a figure is the mean ± the standard deviation.
- A run fails if it diverges, or ends further from the truth than it began. Its error still counts, unless it gave no points.
- Errors below about 1e-5 show where a method chooses to stop, and do not rank it.
- Rows with the rebound guard look at the truth: they stop when the true error rises by 2%%, and keep the best state. Looking is not timed.
`, runtime.Version(), runtime.GOOS, runtime.GOARCH, kernel.Name())
}

// markdown returns a table, with its heading and its plots.
func markdown(t table, blocks []block) string {
	var out strings.Builder
	fmt.Fprintf(&out, "\n## %s\n\n%s\n", t.title, t.note)
	if len(blocks) > 0 {
		out.WriteString("\n| Pairs | Method | Error | Median error | Time (s) | Failures |\n| --- | --- | --- | --- | --- | --- |\n")
	}
	for _, b := range blocks {
		var initial []float64
		for _, p := range b.group.pairs {
			initial = append(initial, p.initialError())
		}
		fmt.Fprintf(&out, "| **%s** | before registration | %s | %s | | |\n", b.group, spread(errorFormat, initial), median(initial))
		for _, r := range b.rows {
			fmt.Fprintf(&out, "| | %s | %s |\n", r.method.name, strings.Join(r.cells(), " | "))
		}
	}
	for _, b := range blocks {
		if b.plot != "" {
			fmt.Fprintf(&out, "\n![Error against time: %s](%s)\n", b.group, filepath.ToSlash(b.plot))
		}
	}
	return out.String()
}

const errorFormat, timeFormat = "%.1e", "%.4f"

// cells returns the row's error, median error, time and failures.
func (r row) cells() []string {
	if r.runs == nil {
		return []string{fmt.Sprintf("too slow above %d points", r.method.limit), "", "", ""}
	}
	var errors, seconds []float64
	failures := 0
	for _, one := range r.runs {
		seconds = append(seconds, one.seconds)
		if !math.IsNaN(one.rmse) {
			errors = append(errors, one.rmse)
		}
		if one.failed {
			failures++
		}
	}
	cells := []string{"diverged", "", spread(timeFormat, seconds), fmt.Sprintf("%d/%d", failures, len(r.runs))}
	if errors != nil {
		cells[0], cells[1] = spread(errorFormat, errors), median(errors)
	}
	return cells
}

// brief returns the row as a line of progress.
func (r row) brief() string {
	cells := r.cells()
	if r.runs == nil {
		return cells[0]
	}
	return fmt.Sprintf("%s in %s s", cells[0], cells[2])
}

// spread formats the mean of some values and, if there are several, their sample
// standard deviation.
func spread(format string, values []float64) string {
	var mean, squares float64
	for _, v := range values {
		mean += v / float64(len(values))
	}
	if len(values) == 1 {
		return fmt.Sprintf(format, mean)
	}
	for _, v := range values {
		squares += (v - mean) * (v - mean)
	}
	return fmt.Sprintf(format+" ± "+format, mean, math.Sqrt(squares/float64(len(values)-1)))
}

// median formats the median of several errors, and is empty for one.
func median(errors []float64) string {
	n := len(errors)
	if n == 1 {
		return ""
	}
	sorted := slices.Clone(errors)
	slices.Sort(sorted)
	return fmt.Sprintf(errorFormat, (sorted[(n-1)/2]+sorted[n/2])/2)
}
