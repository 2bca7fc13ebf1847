// Package page prints measurements as Markdown tables, and keeps the copies of
// them in the manual up to date.
package page

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
)

// A Table is known by its name, and each of its rows by its first cell.
type Table struct {
	Name   string
	Header []string
	Rows   [][]string
}

func (t Table) marker() string { return "<!-- " + t.Name + " -->" }

// String returns the table, after the comment that marks its place in a page.
func (t Table) String() string { return strings.Join(t.lines(), "\n") + "\n" }

func (t Table) lines() []string {
	lines := []string{t.marker(), "| " + strings.Join(t.Header, " | ") + " |", "|" + strings.Repeat("---|", len(t.Header))}
	for _, row := range t.Rows {
		lines = append(lines, "| "+strings.Join(row, " | ")+" |")
	}
	return lines
}

// Update rewrites each table in the page at path, where it follows its comment.
// Under an unchanged header, rows that were not measured again stay, so a run of
// one row updates that row. It writes nothing unless every table has a place.
func Update(path string, tables []Table) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	lines := strings.Split(string(text), "\n")
	for _, t := range tables {
		start := slices.Index(lines, t.marker())
		if start < 0 {
			return fmt.Errorf("%s has no line %s", path, t.marker())
		}
		end := start + 1
		for end < len(lines) && strings.HasPrefix(lines[end], "|") {
			end++
		}
		lines = slices.Concat(lines[:start], merge(lines[start:end], t.lines()), lines[end:])
	}
	return os.WriteFile(path, []byte(strings.Join(lines, "\n")), 0o666)
}

func merge(old, fresh []string) []string {
	const head = 3 // the comment, the header and its rule
	if len(old) < head || old[1] != fresh[1] {
		return fresh
	}
	key := func(line string) string {
		first, _, _ := strings.Cut(line[1:], "|")
		return first
	}
	rows := slices.Clone(old[head:])
	for _, row := range fresh[head:] {
		if i := slices.IndexFunc(rows, func(r string) bool { return key(r) == key(row) }); i >= 0 {
			rows[i] = row
		} else {
			rows = append(rows, row)
		}
	}
	return slices.Concat(fresh[:head], rows)
}

// Median returns the middle of one or more values.
func Median(values []float64) float64 {
	sorted := slices.Clone(values)
	slices.Sort(sorted)
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// Figure has two digits, which is all that a median of a few cases can claim.
func Figure(v float64) string {
	switch {
	case math.IsInf(v, 1):
		return "fails"
	case v < 0.001:
		return strings.Replace(strconv.FormatFloat(v, 'e', 1, 64), "e-0", "e-", 1)
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', 1, 64), 64)
	return strconv.FormatFloat(rounded, 'f', max(0, 1-int(math.Floor(math.Log10(rounded)+1e-9))), 64)
}
