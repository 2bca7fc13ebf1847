package study

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/acpd-go/acpd/linalg"
)

// ScoresName is the table of each specimen's place along the modes.
const ScoresName = "scores.csv"

var meanRecordName = filepath.Join(ownName, "mean.json")

// Mean is what the index and a later run need to know of a mean shape.
type Mean struct {
	Specimens int       `json:"specimens"`
	LeftOut   []string  `json:"left_out"` // each a name, and why
	Shares    []float64 `json:"shares"`   // of the variance, for the modes that have meshes

	Template string   `json:"template"` // its fingerprint, and that of the records
	Records  string   `json:"records"`
	Files    []string `json:"files"`
}

func fingerprintOf(records []*Record) string {
	var parts []string
	for _, r := range records {
		parts = append(parts, r.Name, r.Verdict, r.Fingerprint, fmt.Sprint(r.Seconds))
	}
	return Fingerprint(parts...)
}

// readMean returns nil if the folder has no mean.
func (d *Dir) readMean() (m *Mean) {
	if data, err := os.ReadFile(filepath.Join(d.path, meanRecordName)); err != nil || json.Unmarshal(data, &m) != nil {
		return nil
	}
	return m
}

// PublishMean brings the mean up to date with all that the folder holds. As
// Publish does, it repeats until no other process has changed a specimen.
func (d *Dir) PublishMean(template string, build func([]*Record) (*Mean, []File, error)) (*Mean, error) {
	records, err := d.scan()
	if err != nil {
		return nil, err
	}
	if m := d.readMean(); m != nil && m.Template == template && m.Records == fingerprintOf(records) && holdsAll(d.path, m.Files) {
		return m, nil
	}
	for {
		used := fingerprintOf(records)
		m, files, fault := build(records)
		if fault == nil {
			m.Template, m.Records = template, used
			fault = d.replaceMean(m, files)
		}
		if records, err = d.scan(); err != nil {
			return nil, err
		} else if fingerprintOf(records) == used {
			return m, fault
		}
	}
}

func (d *Dir) replaceMean(m *Mean, files []File) error {
	if err := d.claim(files...); err != nil {
		return err
	}
	for _, f := range files {
		m.Files = append(m.Files, f.Name)
	}
	earlier := d.readMean()
	if err := d.write(append(files, File{meanRecordName, func(w *bufio.Writer) error { return json.NewEncoder(w).Encode(m) }})...); err != nil || earlier == nil {
		return err
	}
	for _, name := range earlier.Files {
		if IsPlainName(name) && owns(d.path, name) && !slices.Contains(m.Files, name) {
			os.Remove(filepath.Join(d.path, name)) // a mode that is no more
		}
	}
	return nil
}

// Scores returns the table of scores, which have a row for each record.
func Scores(records []*Record, scores linalg.Matrix) File {
	return File{ScoresName, func(w *bufio.Writer) error {
		rows := [][]string{{"name"}}
		for k := range scores.Cols {
			rows[0] = append(rows[0], fmt.Sprint("pc", k+1))
		}
		for i, r := range records {
			row := []string{textCell(r.Name)}
			for _, v := range scores.Row(i) {
				row = append(row, numberCell(v))
			}
			rows = append(rows, row)
		}
		return csv.NewWriter(w).WriteAll(rows)
	}}
}
