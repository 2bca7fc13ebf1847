package main

import (
	"encoding/csv"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/cmd/acpd/internal/study"
	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/pointio"
)

func (s *sandbox) cloud(name string) *pointio.Cloud {
	s.Helper()
	format, err := pointio.FormatOf(name)
	s.check(err)
	cloud, err := pointio.Read(strings.NewReader(s.read(name)), format, pointio.ReadOptions{Name: name})
	s.check(err)
	return cloud
}

func (s *sandbox) points(name string) linalg.Matrix { return matrixOf(pointsOf(s.cloud(name))) }

// cells returns a column of a CSV file.
func (s *sandbox) cells(name, column string) (cells []string) {
	s.Helper()
	rows, err := csv.NewReader(strings.NewReader(s.read(name))).ReadAll()
	s.check(err)
	k := slices.Index(rows[0], column)
	if k < 0 {
		s.Fatalf("%s has no column %s, only %v", name, column, rows[0])
	}
	for _, row := range rows[1:] {
		cells = append(cells, row[k])
	}
	return cells
}

func (s *sandbox) wantCells(name, column, want string) {
	s.Helper()
	if got := strings.Join(s.cells(name, column), " "); got != want {
		s.Errorf("%s has %q under %s, want %q", name, got, column, want)
	}
}

func (s *sandbox) number(cell string) float64 {
	s.Helper()
	v, err := strconv.ParseFloat(cell, 64)
	s.check(err)
	return v
}

func withLabels(m linalg.Matrix, labels ...string) string {
	text := "label,x,y,z\n"
	for i, row := range strings.Fields(table(m)) {
		text += labels[i] + "," + row + "\n"
	}
	return text
}

func TestBatchGathersOneTableAndScoresIt(t *testing.T) {
	s := newSandbox(t)
	line := batchFlags + s.specimens("a", "b")
	s.write("marks.csv", withLabels(s.points("marks.csv"), "Tip", "Base", "", "Side"))
	s.run(line, exitDone)
	s.wantCells("study/landmarks.csv", "name", "a a a a b b b b")
	s.wantCells("study/landmarks.csv", "label", "Tip Base 3 Side Tip Base 3 Side")
	want, tps := synth.Join(s.points("study/a/marks.csv"), s.points("study/b/marks.csv")), s.cloud("study/landmarks.tps")
	ids, _ := tps.Attribute("id")
	if !strings.HasPrefix(s.read("study/landmarks.csv"), "name,label,x,y,z,spread\n") || !slices.Equal(s.points("study/landmarks.csv").Data, want.Data) ||
		!slices.Equal(tps.Coords(), want.Data) || strings.Join(ids.Labels, "") != "aaaabbbb" {
		t.Errorf("the tables are\n%s\n%s", s.read("study/landmarks.csv"), s.read("study/landmarks.tps"))
	}

	// The truth is 3 off in one row of four, and in another order.
	truth := s.points("study/a/marks.csv")
	truth.Data[0] += 3
	s.write("expert/a.csv", withLabels(synth.Pick(truth, []int{3, 2, 1, 0}), "side", "3", "base", "tip"))
	s.run(line+" -carry-truth @expert/{name}.csv", exitDone, "2 skipped", "b: its landmarks are not scored: -carry-truth expert/b.csv", "1 specimen are a mean of 0.75")
	for column, want := range map[string]float64{"carry_error_mean": 0.75, "carry_error_rms": 1.5, "carry_error_max": 3} {
		s.near(column, s.number(s.studySummary()["a"][column]), want, 1e-12)
	}
	s.write("expert/b.csv", "1,2,3\n")
	s.run(line+" -carry-truth @expert/{name}.csv", exitDone, "has 1 landmark in 3D, but 4 in 3D were carried")
}

func TestBatchSparesAUsersOwnTable(t *testing.T) {
	s := newSandbox(t)
	paths := s.specimens("a")
	marks := s.read("marks.csv")
	s.write("landmarks.csv", marks)
	s.write("mean.csv", "mine")
	line := "batch -moving @template.csv -carry @landmarks.csv -out-dir @. -max-degree 2" + paths
	s.run(line, exitDone, "landmarks.csv is in the way")
	s.run(line+" -mean", exitFailed, "mean.csv is in the way")
	s.run(line+" -carry @landmarks.tps", exitUsage, "would overwrite the input")
	if s.read("landmarks.csv") != marks || s.read("mean.csv") != "mine" {
		t.Error("a user's file was replaced")
	}
}

const templateFlags = "batch -template @scans/t.csv -template @scans/u.csv -template @scans/v.csv -carry @known/{template}.csv -max-degree 3 -out-dir @study "

func TestBatchOutvotesATemplatesMisplacedLandmark(t *testing.T) {
	s := newSandbox(t)
	s.specimens("a", "t", "u", "v")
	slip := s.points("known/u.csv")
	slip.Row(2)[0] += 0.3
	s.write("known/u.csv", table(slip))
	s.run(templateFlags+"@scans/a.csv @scans/u.csv -carry-truth @known/{name}.csv -plot fit.html", exitDone, "landmarked from the other templates")
	s.wantCells("study/summary.csv", "templates_used", "3 2")
	s.near("a's worst error", s.number(s.studySummary()["a"]["carry_error_max"]), 0, 0.02)
	s.near("the slip, which u's own template would hide", s.number(s.studySummary()["u"]["carry_error_max"]), 0.3, 0.02)
	for i, cell := range s.cells("study/landmarks.csv", "spread")[:4] {
		s.near(fmt.Sprint("spread ", i), s.number(cell), []float64{0, 0, 0.3 / math.Sqrt(3), 0}[i], 0.02)
	}
	if !slices.Equal(s.points("study/a/landmarks.csv").Data, s.points("study/landmarks.csv").Data[:12]) {
		t.Error("the specimen's own file differs from the table")
	}
	s.near("one template's own landmarks", synth.RMSE(s.points("study/a/u.landmarks.csv"), s.points("known/a.csv")), 0.15, 0.02)
	s.run(templateFlags+"@scans/a.csv -plot fit.html", exitDone, "1 skipped")
	s.write("known/v.csv", table(slip))
	if said := s.run(templateFlags+"@scans/a.csv -plot fit.html", exitDone); strings.Contains(said, "skipped") {
		t.Error("a changed template was not fitted again")
	}
}

func TestOnlyTheBestVerdictsHaveASay(t *testing.T) {
	const good, doubtful, poor = acpd.VerdictGood, acpd.VerdictDoubtful, acpd.VerdictPoor
	for want, verdicts := range map[string][]acpd.Verdict{"20": {good, doubtful, good, poor}, "1": {poor, doubtful, poor}, "10": {poor, poor}} {
		var fits []*fitted
		for i, v := range verdicts {
			fits = append(fits, &fitted{template: &template{name: fmt.Sprint(i)}, o: outcome{report: &report{Report: &acpd.Report{Verdict: v, Agreement: float64(i)}}}})
		}
		got, warnings := "", 0
		for _, f := range trusted(fits, "another", new(study.Record), &console{keep: func(string) { warnings++ }}) {
			got += f.name
		}
		if got != want || warnings != len(fits)-len(want) {
			t.Errorf("%v: %q, with %d warnings; want %q", verdicts, got, warnings, want)
		}
	}
}

func TestBatchRefusesTemplatesThatDisagree(t *testing.T) {
	s := newSandbox(t)
	s.specimens("a", "b", "t", "u", "v")
	marks := s.points("marks.csv")
	for _, name := range []string{"t", "u", "v"} {
		s.write("fewer/"+name+".csv", table(marks))
		s.write("named/"+name+".csv", withLabels(marks, "p", "q", "r", "s"))
	}
	s.write("fewer/v.csv", table(synth.Pick(marks, []int{0, 1})))
	s.write("named/u.csv", withLabels(marks, "p", "r", "q", "s"))
	s.write("flat.csv", "1,2\n3,5\n")
	const two = "batch -template @scans/t.csv -template @scans/u.csv -out-dir @study @scans/a.csv "
	before := s.contents()
	for _, c := range []struct {
		line   string
		status int
		phrase string
	}{
		{two + "-template @scans/v.csv -carry @fewer/{template}.csv", exitFailed, "fewer/t.csv has 4 landmarks but -carry fewer/v.csv has 2"},
		{two + "-carry @named/{template}.csv", exitFailed, `"q" in -carry named/t.csv, "r" in -carry named/u.csv`},
		{two + "-carry @gone/{template}.csv", exitFailed, "gone/t.csv"},
		{two + "-template @flat.csv", exitFailed, "dimensions differ"},
		{two + "-carry @marks.csv", exitUsage, "put {template}"},
		{two + "-template @known/t.csv", exitUsage, "collide"},
		{two + "-moving @template.csv", exitUsage, "takes the place of -moving"},
		{two + "-carry-truth @known/{name}.csv", exitUsage, "needs -carry"},
		{two + "-carry @known/{template}.csv -carry-truth @known/a.csv @scans/b.csv", exitUsage, "put {name}"},
		{two + "-measures -out fitted.obj", exitUsage, "OBJ cannot hold"},
		{"batch -out-dir @study @scans/a.csv", exitUsage, "missing -moving"},
	} {
		s.run(c.line, c.status, c.phrase)
		if !maps.Equal(s.contents(), before) {
			t.Fatalf("%s: wrote something", c.line)
		}
	}
}

// apartFromPose returns how far one shape is from another, once aligned and scaled to it.
func (s *sandbox) apartFromPose(shape, other linalg.Matrix) float64 {
	weights := make([]float64, shape.Rows)
	for i := range weights {
		weights[i] = 1
	}
	p, err := pose.Fit(shape, other, weights, true, pose.Identity(3))
	s.check(err)
	return synth.RMSE(p.Apply(shape), other)
}

func TestBatchFindsTheMeanOfAllThatTheFolderHolds(t *testing.T) {
	s := newSandbox(t)
	mesh := s.blob("template.ply")
	stretched := func(amount, hand float64) linalg.Matrix {
		return mesh.Mul(linalg.Matrix{Rows: 3, Cols: 3, Data: []float64{hand * (1.1 + amount), 0, 0, 0, 1, 0, 0, 0, 1}})
	}
	const line = "batch -moving @template.ply -model affine -mirror -out registered.stl -out-dir @study -mean "
	var wg sync.WaitGroup
	for i, amount := range []float64{0.06, -0.02, -0.04} {
		name := fmt.Sprint("s", i, ".csv")
		s.write(name, table(synth.Affine(synth.Turn(3, 0, 1, float64(i)), []float64{9, 0, 0}).Apply(stretched(amount, []float64{1, -1, 1}[i]))))
		wg.Add(1)
		go func() {
			defer wg.Done()
			var said strings.Builder
			if status := run(s.ctx, s.args(line+"@"+name), nil, nil, &said); status != exitDone {
				t.Errorf("%s: exit status %d after %s", name, status, said.String())
			}
		}()
	}
	wg.Wait()
	s.wantCells("study/scores.csv", "name", "s0 s1 s2")
	scores := s.cells("study/scores.csv", "pc1")
	s.near("s1's score over s0's", s.number(scores[1])/s.number(scores[0]), -1.0/3, 0.03)
	s.near("the mean's error", s.apartFromPose(s.points("study/mean.ply"), stretched(0, 1)), 0, 1e-3)
	s.near("the mode's error", s.apartFromPose(s.points("study/mode1-plus.ply"), stretched(2*math.Sqrt(0.0028), 1)), 0, 3e-3)
	if !slices.Equal(s.cloud("study/mean.ply").Triangles(), s.cloud("template.ply").Triangles()) {
		t.Error("the mean lacks the template's faces")
	}
	before := s.contents()
	if s.run(line+"@s0.csv", exitDone, "1 skipped", "mean of 3"); !maps.Equal(s.contents(), before) {
		t.Error("a run with nothing to do changed a file")
	}

	s.write("study/s1/specimen.json", strings.ReplaceAll(s.read("study/s1/specimen.json"), `"good"`, `"doubtful"`))
	s.write("s2.csv", "")
	s.run(line+"@s2.csv", exitFailed, "leaves out s1 (doubtful), s2 (failed)", "mean of 1 specimen")
	if _, stale := s.contents()["study/mode1-plus.ply"]; stale || s.read("study/scores.csv") != "name\ns0\n" {
		t.Error("the modes of an earlier mean are still there")
	}
	s.run(strings.Replace(line, "-mean", "", 1)+"@s0.csv -stiffness 2", exitDone)
	if !strings.Contains(s.read("study/index.html"), "have changed since") {
		t.Error("the index does not say that the mean is out of date")
	}
	s.run(line+"@s2.csv -moving @s0.csv -out r.csv", exitFailed, "s0.csv is good, so there is nothing to average")
}

func TestBatchResumesAFolderOfTheFirstRelease(t *testing.T) {
	s, frozen := newSandbox(t), os.DirFS("testdata/batch-v1")
	s.check(fs.WalkDir(frozen, ".", func(path string, e fs.DirEntry, err error) error {
		if err != nil || e.IsDir() {
			return err
		}
		data, err := fs.ReadFile(frozen, path)
		s.write(path, string(data))
		return err
	}))
	before := s.contents()
	s.run(batchFlags+"-mean -carry-truth @known/{name}.csv @scans/a.csv @scans/c.csv", exitDone, "1 skipped", "mean of 3", "cut (failed)")
	s.wantCells("study/summary.csv", "verdict", "good good good failed")
	s.wantCells("study/landmarks.csv", "name", "a a a b b b c c c")
	s.wantCells("study/landmarks.csv", "label", "Tip Base Side Tip Base Side Tip Base Side")
	for _, cell := range s.cells("study/summary.csv", "carry_error_max")[:3] {
		s.near("an error", s.number(cell), 0, 0.03)
	}
	for i, row := range strings.Split(before["study/summary.csv"], "\n")[:3] {
		if now := strings.Split(s.read("study/summary.csv"), "\n")[i]; !strings.HasPrefix(now, row+",") {
			t.Errorf("the summary had\n%s\nand has\n%s", row, now)
		}
	}
	for _, want := range []string{"Template: template.csv", `"./b/fit.svg"`, `"./b/marks.csv"`, `"./cut.failed"`} {
		if !strings.Contains(s.read("study/index.html"), want) {
			t.Errorf("the index lacks %s", want)
		}
	}
	s.run(batchFlags+"@scans/a.csv @scans/b.csv", exitDone, "2 skipped")
	for path, text := range before {
		if strings.Count(path, "/") == 2 && !strings.HasSuffix(path, "/") && s.read(path) != text {
			t.Errorf("%s has changed", path)
		}
	}
}

// Each skull is landmarked from the other five.
func TestSeveralTemplatesLandmarkTheSkulls(t *testing.T) {
	data := os.Getenv("ACPD_DATA")
	if data == "" || testing.Short() {
		t.Skip("ACPD_DATA is not set, or the run is short")
	}
	cases, err := filepath.Glob(filepath.Join(data, "cases/skull/*"))
	if err != nil || len(cases) != 5 {
		t.Fatalf("the skulls are %v: %v", cases, err)
	}
	s, line := newSandbox(t), "batch -carry @marks/{template}.csv -carry-truth @marks/{name}.csv -out-dir @study"
	add := func(name, folder, set, marks string) {
		for to, from := range map[string]string{"skulls": set, "marks": marks} {
			text, err := os.ReadFile(filepath.Join(folder, from))
			s.check(err)
			s.write(to+"/"+name+".csv", string(text))
		}
		line += fmt.Sprintf(" -template @skulls/%s.csv @skulls/%[1]s.csv", name)
	}
	add("template", cases[0], "moving.csv", "marks.csv")
	for _, folder := range cases {
		add(filepath.Base(folder), folder, "fixed.csv", "truth.csv")
	}
	s.run(line, exitDone)
	mean := 0.0
	for _, cell := range s.cells("study/summary.csv", "carry_error_mean") {
		mean += s.number(cell) / 6
	}
	s.near("the mean error in millimetres", mean, 0, 0.146)
}

func TestTemplatesMayDifferInFrameAndLackALandmark(t *testing.T) {
	s := newSandbox(t)
	s.specimens("a", "t", "u", "v")
	marks := s.points("known/t.csv")
	marks.Data[0] = math.NaN()
	s.write("known/t.csv", table(marks))
	inRAS := s.points("known/u.csv").Mul(synth.Turn(3, 0, 1, math.Pi))
	s.write("known/u.csv", "r,a,s\n"+table(inRAS))
	for _, name := range []string{"t", "u", "v"} {
		s.run(fmt.Sprintf("convert -in @known/%s.csv -out @known/%[1]s.mrk.json", name), exitDone)
	}
	s.run(strings.Replace(templateFlags, "}.csv", "}.mrk.json", 1)+"@scans/a.csv", exitDone)
	for _, name := range []string{"study/landmarks.csv", "study/landmarks.tps", "study/a/landmarks.mrk.json"} {
		s.near("the error in "+name, synth.RMSE(s.points(name), s.points("known/a.csv")), 0, 0.02)
	}
	for _, cell := range s.cells("study/landmarks.csv", "spread") {
		s.near("a spread", s.number(cell), 0, 0.02)
	}
}

func TestAFlatStudyHasTwoCoordinatesAndMarksWhatIsMissing(t *testing.T) {
	s := newSandbox(t)
	outline := synth.Outline(synth.Rand(1), 80)
	s.write("template.csv", table(outline))
	s.write("a.csv", table(outline))
	s.write("marks.csv", "NaN,NaN\n"+table(synth.Pick(outline, []int{3, 40})))
	s.run(batchFlags+"@a.csv -mean -measures", exitDone)
	s.wantCells("study/landmarks.csv", "z", "  ")
	if tps := s.read("study/landmarks.tps"); !strings.HasPrefix(tps, "LM=3\n-1 -1\n") || s.cloud("study/landmarks.tps").Dim() != 2 {
		t.Errorf("the TPS file is\n%s", tps)
	}
	s.near("a displacement", s.column("study/a/registered.csv", "displacement_1")[0], 0, 1e-6)
}
