package main

import (
	"context"
	"encoding/xml"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

const (
	traceHeader   = "iteration,degree,residual,rmse\n"
	matchesHeader = "moving,fixed,distance,confidence\n"
)

func TestFlagsGiveTheLibrarysBits(t *testing.T) {
	s := newSandbox(t)
	fixed, moving := s.pair(bend())
	points := func(m linalg.Matrix) acpd.Points { return acpd.Points{Dim: m.Cols, Coords: m.Data} }
	few := []int{3, 50, 90, 140}
	s.write("fl.csv", table(synth.Pick(fixed, few)))
	s.write("ml.csv", table(synth.Pick(moving, few)))
	paper := acpd.WithMethod(acpd.MethodPaper)
	for flags, options := range map[string][]acpd.Option{
		"":                               nil,
		"-method paper -threads 5":       {paper},
		"-method paper -tolerance 0.2":   {paper, acpd.WithTolerance(0.2)},
		"-model rigid -any-rotation":     {acpd.WithModel(acpd.ModelRigid), acpd.WithAnyRotation()},
		"-normalize joint -max-degree 2": {acpd.WithNormalization(acpd.NormalizeJoint), acpd.WithMaxDegree(2)},
		"-local on -stiffness 3":         {acpd.WithLocal(acpd.LocalOn), acpd.WithStiffness(3)},
		"-local off -mirror":             {acpd.WithLocal(acpd.LocalOff), acpd.WithMirror()},
		"-outliers 0.3 -iterations 4":    {acpd.WithOutliers(0.3), acpd.WithIterations(4)},
		"-max-degree 2 -fixed-landmarks @fl.csv -moving-landmarks @ml.csv": {
			acpd.WithMaxDegree(2), acpd.WithLandmarks(points(synth.Pick(fixed, few)), points(synth.Pick(moving, few))),
		},
	} {
		want, err := acpd.Register(context.Background(), points(fixed), points(moving), options...)
		s.check(err)
		fit, err := want.Summary(context.Background())
		s.check(err)
		if said := s.run(pairFlags+"-quiet "+flags, exitDone); (said == "") != (fit.Verdict == acpd.VerdictGood) {
			t.Errorf("%s: -quiet said %q of a fit that is %s", flags, said, fit.Verdict)
		}
		if !slices.Equal(s.numbers("out.csv", "").Data, want.Points.Coords) {
			t.Errorf("%s: the output is not the library's", flags)
		}
	}
}

func TestOutputsAgreeWithEachOther(t *testing.T) {
	for _, method := range []string{"auto", "paper"} {
		s := newSandbox(t)
		fixed, _ := s.pair(bend())
		said := s.run(pairFlags+"-method "+method+" -truth @fixed.csv -trace @trace.csv -report @r.json -transform @t.json -plot @p.svg",
			exitDone, "Registered 200 points onto 200 in 3D", "rmse")
		if strings.Contains(said, "warning") {
			t.Errorf("%s: a clean fit earned a warning:\n%s", method, said)
		}
		out, trace, rep := s.numbers("out.csv", ""), s.numbers("trace.csv", traceHeader), s.report("r.json")
		if rep.Method != method || rep.Model != "nonrigid" || rep.Stop == "" || rep.Iterations != trace.Rows || rep.MovingMatched < 0.9 || rep.Matrix != nil {
			t.Errorf("the report is %+v, with %d rows in the trace", rep, trace.Rows)
		}
		for i := range trace.Rows {
			s.near("an iteration's number", trace.At(i, 0), float64(i+1), 0)
		}
		s.near("the error", synth.RMSE(out, fixed), 0, 0.01)
		s.near("the report's rmse", *rep.RMSE, synth.RMSE(out, fixed), 1e-12)
		s.near("the trace's rmse", trace.At(rep.BestIteration-1, 3), *rep.RMSE, 0)
		s.near("the trace's residual", trace.At(rep.BestIteration-1, 2), rep.Residual, 0)
		s.check(xml.Unmarshal([]byte(s.read("p.svg")), new(struct{})))

		s.run("apply -transform @t.json -in @moving.csv -out @again.csv", exitDone)
		s.near("the saved transform's error", synth.RMSE(s.numbers("again.csv", ""), out), 0, 1e-12)

		steered := s.read("out.csv")
		s.run(pairFlags+"-method "+method+" -trace @trace.csv", exitDone)
		if s.read("out.csv") != steered || s.numbers("trace.csv", "iteration,degree,residual\n").Cols != 3 {
			t.Errorf("%s: -truth changed the result, or rmse came without it", method)
		}
	}
}

func TestReportStatesALinearMapByItsConvention(t *testing.T) {
	s := newSandbox(t)
	turn, shift := synth.Turn(3, 0, 1, 0.3), []float64{10, -20, 30}
	scaled := turn.Clone()
	for i := range scaled.Data {
		scaled.Data[i] *= 2.5
	}
	s.pair(synth.Affine(scaled, shift))
	s.run(pairFlags+"-model similarity -report @r.json", exitDone, "translation")
	rep := s.report("r.json")
	if !strings.HasPrefix(rep.Convention, "fixed = scale * matrix * moving + translation") {
		t.Errorf("the convention is %q", rep.Convention)
	}
	s.near("the scale", rep.Scale, 2.5, 1e-5)
	for i := range 3 {
		s.near("the translation", rep.Translation[i], shift[i], 1e-5)
		for k := range 3 {
			s.near("the matrix", rep.Matrix[i][k], turn.At(i, k), 1e-5)
		}
	}
}

func TestPrintedMatrixHoldsAtMapCoordinates(t *testing.T) {
	s := newSandbox(t)
	survey := synth.Affine(linalg.Matrix{Rows: 3, Cols: 3, Data: []float64{50, 0, 0, 0, 50, 0, 0, 0, 50}}, []float64{512000, 4413000, 1200})
	fixed, moving := s.pair(synth.Affine(synth.Turn(3, 0, 1, 0.05), []float64{0.02, 0, 0}))
	moving = survey.Apply(moving)
	s.write("fixed.csv", table(survey.Apply(fixed)))
	s.write("moving.csv", table(moving))
	_, printed, _ := strings.Cut(s.run(pairFlags+"-model rigid", exitDone), "\n  matrix")
	var v []float64
	for _, word := range strings.Fields(printed) {
		if number, err := strconv.ParseFloat(strings.Trim(word, "[]"), 64); err == nil {
			v = append(v, number)
		}
	}
	if len(v) != 13 {
		t.Fatalf("want a matrix, a translation and a scale in %s", printed)
	}
	got := synth.Affine(linalg.Matrix{Rows: 3, Cols: 3, Data: v[:9]}, v[9:12]).Apply(moving)
	s.near("the printed map's error", synth.RMSE(got, s.numbers("out.csv", "")), 0, 1e-6)
}

func TestRowsSetAsideKeepTheirPlaces(t *testing.T) {
	s := newSandbox(t)
	fixed, moving := s.pair(synth.Affine(synth.Turn(3, 0, 1, 0.2), []float64{1, 2, 3}))
	s.run(pairFlags+"-model rigid", exitDone)
	clean := s.numbers("out.csv", "")

	holes := []int{0, 5, 6, 203}
	s.write("moving.csv", withHoles(moving, holes...))
	s.write("truth.csv", strings.ReplaceAll(withHoles(fixed, holes...), "NaN", "1000"))
	s.write("fixed.csv", withHoles(fixed, 0, 1))
	s.run(pairFlags+"-model rigid -quiet -matches @m.csv -truth @truth.csv -report @r.json", exitDone,
		"moving.csv: set aside 4 rows", "rows 0, 5, 6, 203,", "fixed.csv: set aside 2 rows")
	if got := table(s.numbers("out.csv", "")); got != withHoles(clean, holes...) {
		t.Error("the output is not the clean one with the holes in place")
	}
	rep := s.report("r.json")
	s.near("rmse", *rep.RMSE, synth.RMSE(clean, fixed), 1e-12)
	s.near("the rows set aside", float64(rep.Moving.SetAside), 4, 0)

	matches, partner := s.numbers("m.csv", matchesHeader), 2.0
	s.near("the number of matches", float64(matches.Rows), 204, 0)
	for row := range matches.Rows {
		s.near("the moving row", matches.At(row, 0), float64(row), 0)
		if !slices.Contains(holes, row) {
			s.near("the fixed row", matches.At(row, 1), partner, 0)
			partner++
		} else if !strings.Contains(s.read("m.csv"), fmt.Sprintf("\n%d,,,\n", row)) {
			t.Errorf("row %d has the match %v", row, matches.Row(row))
		}
	}
}

func TestLandmarkPairWithAHoleIsDropped(t *testing.T) {
	s := newSandbox(t)
	fixed, moving := s.pair(bend())
	const line = pairFlags + "-max-degree 2 -fixed-landmarks @fl.csv -moving-landmarks @ml.csv"
	s.write("fl.csv", table(synth.Pick(fixed, []int{3, 50, 90})))
	s.write("ml.csv", table(synth.Pick(moving, []int{3, 50, 90})))
	s.run(line, exitDone)
	want := s.read("out.csv")

	s.write("fl.csv", withHoles(synth.Pick(fixed, []int{3, 50, 7, 90}), 1))
	s.write("ml.csv", withHoles(synth.Pick(moving, []int{3, 7, 50, 90}), 3))
	s.run(line, exitDone, "dropped 2 landmark pairs", "rows 1, 3,")
	if s.read("out.csv") != want {
		t.Error("the result is not that of the other pairs")
	}
}

func TestColumnsAndStandardStreams(t *testing.T) {
	s := newSandbox(t)
	fixed, moving := s.pair(bend())
	s.run(pairFlags+"-model affine", exitDone)
	want := s.read("out.csv")
	before := func(cell, table string) string {
		return cell + strings.ReplaceAll(strings.TrimSuffix(table, "\n"), "\n", "\n"+cell) + "\n"
	}
	s.write("wide.csv", before("8,9,", table(fixed)))
	s.stdin = strings.NewReader(before("7,", table(moving)))
	s.run("register -model affine -fixed @wide.csv -moving - -out - -columns 2,3,4 -fixed-columns 3,4,5 -truth @fixed.csv", exitDone, "rmse")
	if !strings.HasSuffix(s.stdout.String(), before("7,", want)) {
		t.Errorf("standard output starts with %.200q, want the rows of %.200q", s.stdout.String(), before("7,", want))
	}

	s.run(pairFlags+"-model affine -out @moving.csv -trace "+os.DevNull+" -report "+os.DevNull, exitDone)
	if s.read("moving.csv") != want {
		t.Error("the moving file was not registered in place")
	}
}

// The reference is the trace of the authors' program.
func TestPaperFollowsTheReferenceTrace(t *testing.T) {
	data := os.Getenv("ACPD_DATA")
	if data == "" {
		t.Skip("ACPD_DATA is not set")
	}
	s := newSandbox(t)
	for name, path := range map[string]string{
		"fixed.csv": "pairs/faust-a.fixed.csv", "moving.csv": "pairs/faust-a.moving.csv", "want.csv": "reference/faust-a.trace.csv",
	} {
		text, err := os.ReadFile(filepath.Join(data, path))
		s.check(err)
		s.write(name, string(text))
	}
	s.run(pairFlags+"-method paper -normalize none -truth @fixed.csv -trace @trace.csv", exitDone)
	got, want := s.numbers("trace.csv", traceHeader), s.numbers("want.csv", traceHeader)
	if got.Rows != 55 || want.Rows != 55 {
		t.Fatalf("%d iterations and %d in the reference, want 55", got.Rows, want.Rows)
	}
	for i := range want.Rows {
		tolerance := 1e-9
		if i+1 > 52 {
			tolerance = 1e-4
		}
		for k, name := range strings.Split(strings.TrimSpace(traceHeader), ",") {
			s.near(fmt.Sprintf("%s in row %d", name, i+1), got.At(i, k), want.At(i, k), tolerance)
		}
	}
}
