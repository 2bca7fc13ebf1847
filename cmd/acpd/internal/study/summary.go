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

	"github.com/acpd-go/acpd/cmd/acpd/internal/output"
)

// Publish writes the summary and the index of all that the folder holds.
//
// It looks again after writing, and repeats until nothing has changed. So
// whichever process writes last has seen all that the others had finished.
func (d *Dir) Publish() error {
	records, err := d.scan()
	for err == nil {
		var files *output.Batch
		if files, err = d.plan(records); err != nil {
			return err
		}
		if err = files.Commit(); err != nil {
			return err
		}
		written := records
		if records, err = d.scan(); reflect.DeepEqual(records, written) {
			break
		}
	}
	return err
}

func (d *Dir) plan(records []*Record) (*output.Batch, error) {
	files := new(output.Batch)
	for _, f := range []File{
		{SummaryName, func(w *bufio.Writer) error { return writeSummary(w, records) }},
		{IndexName, func(w *bufio.Writer) error { writeIndex(w, records); return nil }},
	} {
		path := filepath.Join(d.path, f.Name)
		out, err := files.Add(path, path)
		if err != nil {
			return nil, err
		}
		out.Content = f.Content
	}
	return files, nil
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
		cells[i] = strconv.FormatFloat(v, 'g', -1, 64)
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
	return csv.NewWriter(w).WriteAll(rows)
}

// textCell joins texts on one line, which a spreadsheet will not run as a formula.
func textCell(texts ...string) string {
	cell := strings.NewReplacer("\n", " ", "\r", " ").Replace(strings.Join(texts, " | "))
	if _, err := strconv.ParseFloat(cell, 64); err != nil && cell != "" && strings.ContainsAny(cell[:1], "=+-@\t") {
		return "'" + cell
	}
	return cell
}
