package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/lab/page"
)

const unregistered = "before registration"

// tables returns an experiment's results, with a row for each method that ran.
// Groups of one pair stand side by side; any other group has a table of its own.
func tables(title string, blocks []block) []page.Table {
	if len(blocks) > 0 && !slices.ContainsFunc(blocks, func(b block) bool { return len(b.group.pairs) > 1 }) {
		return []page.Table{sideBySide(title, blocks)}
	}
	var all []page.Table
	for _, b := range blocks {
		var initial []float64
		for _, p := range b.group.pairs {
			initial = append(initial, p.initialError())
		}
		t := page.Table{
			Name:   title + ": " + b.group.String(),
			Header: []string{b.group.String(), "Error", "Median", "Seconds", "Failures"},
			Rows:   [][]string{{unregistered, spread(errorFormat, initial), median(initial), "", ""}},
		}
		for _, r := range b.rows {
			if r.runs != nil {
				t.Rows = append(t.Rows, append([]string{r.method.name}, r.cells()...))
			}
		}
		all = append(all, t)
	}
	return all
}

func sideBySide(title string, blocks []block) page.Table {
	t := page.Table{Name: title, Header: []string{"Error (seconds)"}, Rows: [][]string{{unregistered}}}
	for _, b := range blocks {
		t.Header = append(t.Header, b.group.String())
		t.Rows[0] = append(t.Rows[0], fmt.Sprintf(errorFormat, b.group.pairs[0].initialError()))
	}
	for i, first := range blocks[0].rows {
		cells := []string{first.method.name}
		for _, b := range blocks {
			cells = append(cells, b.rows[i].brief())
		}
		if slices.ContainsFunc(blocks, func(b block) bool { return b.rows[i].runs != nil }) {
			t.Rows = append(t.Rows, cells)
		}
	}
	return t
}

const errorFormat, timeFormat = "%.1e", "%.3f"

// cells returns the row's error, median error, time and failures.
func (r row) cells() []string {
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

// brief returns the row's error and time.
func (r row) brief() string {
	if r.runs == nil {
		return "too slow"
	}
	cells := r.cells()
	return fmt.Sprintf("%s (%s)", cells[0], cells[2])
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
	if len(errors) == 1 {
		return ""
	}
	return fmt.Sprintf(errorFormat, page.Median(errors))
}
