package main

import (
	"bufio"
	"math"
	"slices"
	"strconv"

	"github.com/acpd-go/acpd"
)

// appendInt and appendFloat add a cell and a comma, which writeRow turns into
// the end of the line.
func appendInt(row []byte, n int) []byte {
	return append(strconv.AppendInt(row, int64(n), 10), ',')
}

func appendFloat(row []byte, v float64) []byte {
	return append(strconv.AppendFloat(row, v, 'g', -1, 64), ',')
}

func writeRow(w *bufio.Writer, row []byte) {
	row[len(row)-1] = '\n'
	w.Write(row)
}

func writeDeterminants(w *bufio.Writer, set pointSet, determinants []float64) {
	set.eachRow(func(_, i int) {
		if i < 0 || math.IsInf(determinants[i], 0) { // as at a point with no inverse
			w.WriteString("\"\"\n") // CSV readers skip a blank line, and would shift the rest
		} else {
			writeRow(w, appendFloat(w.AvailableBuffer(), determinants[i]))
		}
	})
}

func writeMatches(w *bufio.Writer, fixed, moving pointSet, matches []acpd.Match) {
	w.WriteString("moving,fixed,distance,confidence\n")
	moving.eachRow(func(number, i int) {
		row := appendInt(w.AvailableBuffer(), number)
		if i < 0 || matches[i].Fixed < 0 {
			row = append(row, ",,,"...)
		} else {
			m := matches[i]
			row = appendFloat(appendFloat(appendInt(row, fixed.fileRow(m.Fixed)), m.Distance), m.Confidence)
		}
		writeRow(w, row)
	})
}

// writeTrace has a column for the errors only if there is a truth, and one
// for the patches only if there are any.
func writeTrace(w *bufio.Writer, steps []acpd.Iteration, hasTruth bool, errors []float64) {
	header := "iteration,degree,residual"
	if hasTruth {
		header += ",rmse"
	}
	hasPatches := slices.ContainsFunc(steps, func(it acpd.Iteration) bool { return it.Patches > 0 })
	if hasPatches {
		header += ",patches"
	}
	w.WriteString(header + "\n")
	for i, step := range steps {
		row := appendFloat(appendInt(appendInt(w.AvailableBuffer(), step.Number), step.Degree), step.Residual)
		if hasTruth {
			row = appendFloat(row, errors[i])
		}
		if hasPatches {
			row = appendInt(row, step.Patches)
		}
		writeRow(w, row)
	}
}
