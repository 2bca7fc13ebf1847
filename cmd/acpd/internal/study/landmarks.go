package study

import (
	"bufio"
	"cmp"
	"encoding/csv"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// The tables of all specimens' landmarks.
const (
	TableName = "landmarks.csv"
	TPSName   = "landmarks.tps"
)

// Landmark is one carried point, in its specimen's frame.
type Landmark struct {
	Label string    `json:"label"`
	At    []float64 `json:"at"` // two or three coordinates, or none if no template has placed it
	// Spread is the templates' RMS distance from it, if there were several.
	Spread *float64 `json:"spread,omitempty"`
}

func hasLandmarks(r *Record) bool { return len(r.Landmarks) > 0 }

func numberCell(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }

func writeTable(w *bufio.Writer, records []*Record) error {
	table := csv.NewWriter(w)
	table.Write([]string{"name", "label", "x", "y", "z", "spread"})
	for _, r := range records {
		for _, l := range r.Landmarks {
			row := []string{textCell(r.Name), textCell(l.Label), "", "", "", ""}
			for k, v := range l.At[:min(len(l.At), 3)] {
				row[2+k] = numberCell(v)
			}
			if l.Spread != nil {
				row[5] = numberCell(*l.Spread)
			}
			table.Write(row)
		}
	}
	table.Flush()
	return table.Error()
}

// writeTPS marks a missing landmark with −1, as tpsDig does.
func writeTPS(w *bufio.Writer, records []*Record) error {
	for _, r := range records {
		if !hasLandmarks(r) {
			continue
		}
		keyword, missing := "LM3", "-1 -1 -1"
		if slices.ContainsFunc(r.Landmarks, func(l Landmark) bool { return len(l.At) == 2 }) {
			keyword, missing = "LM", "-1 -1"
		}
		fmt.Fprintf(w, "%s=%d\n", keyword, len(r.Landmarks))
		for _, l := range r.Landmarks {
			var cells []string
			for _, v := range l.At {
				cells = append(cells, strconv.FormatFloat(v, 'f', -1, 64))
			}
			fmt.Fprintln(w, cmp.Or(strings.Join(cells, " "), missing))
		}
		fmt.Fprintf(w, "ID=%s\n", oneLine.Replace(r.Name))
	}
	return nil
}

// leastSure returns the few landmarks on which the templates differ most.
func (r *Record) leastSure(most int) []Landmark {
	marks := slices.DeleteFunc(slices.Clone(r.Landmarks), func(l Landmark) bool { return l.Spread == nil })
	slices.SortStableFunc(marks, func(a, b Landmark) int { return cmp.Compare(*b.Spread, *a.Spread) })
	return marks[:min(len(marks), most)]
}
