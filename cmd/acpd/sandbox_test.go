package main

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

// sandbox runs command lines in this process, on files in a directory of its own.
type sandbox struct {
	*testing.T
	dir    string
	ctx    context.Context
	stdin  io.Reader
	stdout strings.Builder
}

func newSandbox(t *testing.T) *sandbox {
	return &sandbox{T: t, dir: t.TempDir(), ctx: context.Background(), stdin: strings.NewReader("")}
}

// pairFlags registers the files that pair writes.
const pairFlags = "register -fixed @fixed.csv -moving @moving.csv -out @out.csv "

// pair writes a surface as moving.csv and its image as fixed.csv, row for row.
func (s *sandbox) pair(warp synth.Warp) (fixed, moving linalg.Matrix) {
	moving = synth.Surface(synth.Rand(1), 200)
	fixed = warp.Apply(moving)
	s.write("fixed.csv", table(fixed))
	s.write("moving.csv", table(moving))
	return fixed, moving
}

func bend() synth.Warp { return synth.Bend(synth.Rand(2), 3, 0.05) }

// args splits a command line, in which @name is a file in the sandbox. A flag
// that repeats one of the required files takes its place.
func (s *sandbox) args(line string) (args []string) {
	for _, arg := range strings.Fields(line) {
		if name, ok := strings.CutPrefix(arg, "@"); ok {
			arg = s.dir + string(filepath.Separator) + name
		}
		if i := slices.Index(args, arg); i >= 0 && slices.Contains([]string{"-fixed", "-moving", "-out", "-in", "-transform", "-out-dir"}, arg) {
			args = slices.Delete(args, i, i+2)
		}
		args = append(args, arg)
	}
	return args
}

// run checks a command line's exit status and that its messages, which it
// returns, hold some phrases.
func (s *sandbox) run(line string, status int, phrases ...string) string {
	s.Helper()
	var stderr strings.Builder
	s.stdout.Reset()
	got := run(s.ctx, s.args(line), s.stdin, &s.stdout, &stderr)
	said := strings.ReplaceAll(stderr.String(), s.dir+string(filepath.Separator), "")
	if got != status {
		s.Fatalf("%s: exit status %d, want %d; it said:\n%s", line, got, status, said)
	}
	for _, phrase := range phrases {
		if !strings.Contains(said, phrase) {
			s.Errorf("%s: want %q in:\n%s", line, phrase, said)
		}
	}
	return said
}

func (s *sandbox) check(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s *sandbox) write(name, text string) {
	s.Helper()
	path := filepath.Join(s.dir, name)
	s.check(os.MkdirAll(filepath.Dir(path), 0o755))
	s.check(os.WriteFile(path, []byte(text), 0o644))
}

func (s *sandbox) read(name string) string {
	s.Helper()
	data, err := os.ReadFile(filepath.Join(s.dir, name))
	s.check(err)
	return string(data)
}

// contents returns every file by its path, and every folder as its path and a slash.
func (s *sandbox) contents() map[string]string {
	files := map[string]string{}
	s.check(fs.WalkDir(os.DirFS(s.dir), ".", func(path string, e fs.DirEntry, err error) error {
		if err == nil && e.IsDir() {
			files[path+"/"] = ""
		} else if err == nil {
			files[path] = s.read(path)
		}
		return err
	}))
	return files
}

// numbers reads a CSV file that starts with the given header. Empty cells are NaN.
func (s *sandbox) numbers(name, header string) (m linalg.Matrix) {
	s.Helper()
	text, ok := strings.CutPrefix(s.read(name), header)
	if !ok {
		s.Fatalf("%s starts with %.60q, want %q", name, text, header)
	}
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	s.check(err)
	for _, row := range rows {
		m.Rows, m.Cols = m.Rows+1, len(row)
		for _, cell := range row {
			v := math.NaN()
			if cell != "" {
				v, err = strconv.ParseFloat(cell, 64)
				s.check(err)
			}
			m.Data = append(m.Data, v)
		}
	}
	return m
}

// savedReport spells out the fields of -report that the tests read.
type savedReport struct {
	Method, Model, Stop, Convention string
	Verdict                         string
	Reasons                         []string
	Mirrored                        bool
	Patches                         int
	SuspectLandmarks                []int `json:"suspect_landmarks"`
	Stages                          []struct{ Name string }
	Iterations                      int
	BestIteration                   int `json:"best_iteration"`
	Residual, Seconds, Scale        float64
	RMSE                            *float64
	Matrix                          [][]float64
	Translation                     []float64
	Moving                          struct {
		Points   int
		SetAside int `json:"set_aside"`
	}
	MovingMatched float64 `json:"moving_matched"`
}

func (s *sandbox) report(name string) (r savedReport) {
	s.Helper()
	s.check(json.Unmarshal([]byte(s.read(name)), &r))
	return r
}

func (s *sandbox) near(what string, got, want, tolerance float64) {
	s.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		s.Errorf("%s is %g, want %g within %g", what, got, want, tolerance)
	}
}

func table(m linalg.Matrix) string {
	var text []byte
	for i := range m.Rows {
		for _, v := range m.Row(i) {
			text = append(strconv.AppendFloat(text, v, 'g', -1, 64), ',')
		}
		text[len(text)-1] = '\n'
	}
	return string(text)
}

// withHoles returns a 3D table with rows that are not finite at the given places.
func withHoles(m linalg.Matrix, rows ...int) string {
	lines := strings.SplitAfter(table(m), "\n")
	for _, row := range rows {
		lines = append(lines[:row+1], lines[row:]...)
		lines[row] = "7,NaN,8\n"
	}
	return strings.Join(lines, "")
}
