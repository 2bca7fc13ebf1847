package study

import (
	"bufio"
	"cmp"
	"encoding/csv"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// Publish writes the summary, the tables and the index of all that the folder holds.
//
// It looks again after writing, and repeats until nothing has changed. So
// whichever process writes last has seen all that the others had finished.
func (d *Dir) Publish() error {
	records, err := d.scan()
	mean := d.readMean()
	for err == nil {
		if err = d.publish(records, mean); err != nil {
			break
		}
		written, writtenMean := records, mean
		records, err = d.scan()
		if mean = d.readMean(); reflect.DeepEqual(records, written) && reflect.DeepEqual(mean, writtenMean) {
			break
		}
	}
	return err
}

func (d *Dir) publish(records []*Record, mean *Mean) error {
	var files []File
	var tables []string
	for _, f := range []File{
		{TableName, func(w *bufio.Writer) error { return writeTable(w, records) }},
		{TPSName, func(w *bufio.Writer) error { return writeTPS(w, records) }},
	} {
		// A table whose last specimen has gone is emptied, and so never stale.
		if wanted := slices.ContainsFunc(records, hasLandmarks) || owns(d.path, f.Name); !wanted || d.CheckFree(f.Name) != nil {
			continue
		}
		if err := d.claim(f); err != nil {
			return err
		}
		files, tables = append(files, f), append(tables, f.Name)
	}
	return d.write(append(files,
		File{SummaryName, func(w *bufio.Writer) error { return writeSummary(w, records) }},
		File{IndexName, func(w *bufio.Writer) error { writeIndex(w, records, tables, mean); return nil }},
	)...)
}

// scan returns a record for each specimen, by name. A failure hides an earlier result.
func (d *Dir) scan() (records []*Record, err error) {
	entries, err := os.ReadDir(d.path)
	for _, e := range entries {
		path := filepath.Join(d.path, e.Name())
		name, failed := strings.CutSuffix(e.Name(), failedSuffix)
		if e.IsDir() == failed || strings.HasPrefix(name, hiddenPrefix) {
			continue
		}
		if !failed {
			path = filepath.Join(path, RecordName)
		}
		if r, err := readRecord(name, path); err == nil {
			if d.Complete != nil && !failed {
				d.Complete(r)
			}
			records = append(records, r)
		}
	}
	slices.SortFunc(records, func(a, b *Record) int { return cmp.Or(cmp.Compare(a.Name, b.Name), byConcern(a, b)) })
	return slices.CompactFunc(records, func(a, b *Record) bool { return a.Name == b.Name }), err
}

// verdicts is in the order in which they need a look.
var verdicts = []string{Failed, "poor", "doubtful", "good"}

func byConcern(a, b *Record) int {
	return slices.Index(verdicts, a.Verdict) - slices.Index(verdicts, b.Verdict)
}

var figureNames = []string{
	"moving_to_fixed_mean", "moving_to_fixed_rms", "moving_to_fixed_max",
	"fixed_to_moving_mean", "fixed_to_moving_rms", "fixed_to_moving_max",
	"agreement", "strain", "folded", "rmse",
}

// figures returns the cells under figureNames.
func (f *Fit) figures() []string {
	cells := make([]string, len(figureNames))
	if f == nil {
		return cells
	}
	in, out := f.MovingToFixed, f.FixedToMoving
	values := []float64{in.Mean, in.RMS, in.Max, out.Mean, out.RMS, out.Max, f.Agreement, f.Strain, f.Folded}
	if f.RMSE != nil {
		values = append(values, *f.RMSE)
	}
	for i, v := range values {
		cells[i] = numberCell(v)
	}
	return cells
}

func writeSummary(w *bufio.Writer, records []*Record) error {
	rows := [][]string{slices.Concat([]string{"name", "verdict", "reasons"}, figureNames, []string{"seconds", "warnings", "file"})}
	for _, r := range records {
		rows = append(rows, slices.Concat(
			[]string{textCell(r.Name), textCell(r.Verdict), textCell(r.Reasons...)},
			r.Fit.figures(),
			[]string{strconv.FormatFloat(r.Seconds, 'f', 3, 64), textCell(r.Warnings...), textCell(r.File)},
		))
	}
	// Columns that only some studies have come last, so that the others keep their places.
	if slices.ContainsFunc(records, func(r *Record) bool { return len(r.Templates) > 1 }) {
		addColumns(rows, records, []string{"templates_used", "spread_max"}, func(r *Record) []float64 {
			values := []float64{float64(r.templatesUsed())}
			for _, l := range r.leastSure(1) {
				values = append(values, *l.Spread)
			}
			return values
		})
	}
	if slices.ContainsFunc(records, func(r *Record) bool { return r.CarryError != nil }) {
		addColumns(rows, records, []string{"carry_error_mean", "carry_error_rms", "carry_error_max"}, func(r *Record) []float64 {
			if e := r.CarryError; e != nil {
				return []float64{e.Mean, e.RMS, e.Max}
			}
			return nil
		})
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// addColumns extends a header and each record's row. Values that are lacking leave empty cells.
func addColumns(rows [][]string, records []*Record, names []string, values func(*Record) []float64) {
	rows[0] = append(rows[0], names...)
	for i, r := range records {
		cells := make([]string, len(names))
		for k, v := range values(r) {
			cells[k] = numberCell(v)
		}
		rows[i+1] = append(rows[i+1], cells...)
	}
}

var oneLine = strings.NewReplacer("\n", " ", "\r", " ")

// textCell joins texts on one line, which a spreadsheet will not run as a formula.
func textCell(texts ...string) string {
	cell := oneLine.Replace(strings.Join(texts, " | "))
	if _, err := strconv.ParseFloat(cell, 64); (err != nil || strings.ContainsAny(cell, "iI")) && cell != "" && strings.ContainsAny(cell[:1], "=+-@\t") {
		return "'" + cell
	}
	return cell
}
