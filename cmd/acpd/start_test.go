package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
)

const quarterTurn = "# from another program\n0 -1 0 5\n1, 0, 0, 6\r\n0 0 1 7\n\n0 0 0 1\n"

func TestAMatrixIsAStartAndATransform(t *testing.T) {
	s := newSandbox(t)
	fixed, _ := s.pair(synth.Affine(synth.Turn(3, 0, 1, 1.5), []float64{5, 6, 7.1}))
	s.write("guess.txt", quarterTurn)
	s.run(pairFlags+"-model rigid -start @guess.txt -rotate-about z -transform @t.json -report @r.json", exitDone)
	if last := s.report("r.json").Matrix[2]; !slices.Equal(last, []float64{0, 0, 1}) {
		t.Errorf("the last row is %v", last)
	}
	s.run("export -transform @t.json -out @t.txt", exitDone)
	for _, saved := range []string{"t.json", "t.txt"} {
		s.run("apply -in @moving.csv -out @out.csv -transform @"+saved, exitDone)
		s.near("the error through "+saved, synth.RMSE(s.numbers("out.csv", ""), fixed), 0, 1e-6)
	}
	if s.run("export -transform @guess.txt -out -", exitDone); s.stdout.String() != "0 -1 0 5\n1 0 0 6\n0 0 1 7\n0 0 0 1\n" {
		t.Errorf("export gives\n%s", s.stdout.String())
	}

	s.write("ras.fcsv", "# Markups fiducial file version = 4.11\n# CoordinateSystem = RAS\n# columns = id,x,y,z\na,1,2,3\n")
	s.run("apply -transform @guess.txt -in @ras.fcsv -out @moved.fcsv", exitDone)
	if moved := s.read("moved.fcsv"); !strings.Contains(moved, "RAS") || !strings.Contains(moved, "a,3,7,10") {
		t.Errorf("a matrix should work on the file's own numbers:\n%s", moved)
	}

	s.write("flat.csv", "1,2\n")
	s.run("apply -transform @guess.txt -in @flat.csv -out -", exitFailed, "dimensions differ")
	s.write("guess.txt", strings.Replace(quarterTurn, "1 7", "1 0", 1))
	if s.run("apply -transform @guess.txt -in @flat.csv -out -", exitDone); s.stdout.String() != "3,7\n" {
		t.Errorf("in the plane it gives %q", s.stdout.String())
	}
}

func TestBadStartsAxesAndBudgetsAreNamed(t *testing.T) {
	s := newSandbox(t)
	s.pair(bend())
	for text, cause := range map[string]string{
		"1 0 0 0\n0 1 0 0\n0 0 1 0\n":          "3 rows of 4 numbers",
		"1 0 0 0\n0 1 0\n":                     "line 2 of the matrix has 3 numbers",
		"1 0\nzero 1\n":                        `"zero" is not a number`,
		"1 NaN\n0 1\n":                         "not finite",
		"1 0 0 0\n0 1 0 0\n0 0 1 0\n5 6 7 1\n": "last row is not 0 0 0 1",
		"1 0 0 0\n0 1 0 0\n0 0 0 0\n0 0 0 1\n": "singular",
		"1 0 0\n0 1 0\n0 0 1\n":                "dimensions differ",
	} {
		s.write("guess.txt", text)
		s.run(pairFlags+"-start @guess.txt", exitFailed, "-start guess.txt", cause)
	}
	s.run(pairFlags+"-transform @t.json", exitDone)
	for flags, cause := range map[string]string{
		"-start @t.json -model rigid":        "the start bends",
		"-start @t.json -normalize each":     "cannot go with",
		"-start @t.json -method paper":       "method auto",
		"-rotate-about w":                    "not x, y or z",
		"-rotate-about z":                    "rigid or similarity",
		"-budget 50":                         "like 50ms",
		"-budget 0s":                         "not positive",
		"-start @t.json -transform @t.json ": "would overwrite",
	} {
		s.run(pairFlags+flags, exitUsage, cause)
	}
	s.run(pairFlags+"-budget 1ns -strict -trace @trace.csv -plot @fit.html", exitNotGood, "stop: budget", "(-budget)")
}

// frames writes a template, and a copy of it for each shift, bent ever further.
func (s *sandbox) frames(shifts ...float64) (line string) {
	template := synth.Surface(synth.Rand(1), 200)
	s.write("template.csv", table(template))
	line = "batch -sequence -moving @template.csv -out-dir @study -truth @scans/{name}.csv"
	for i, shift := range shifts { // the names run against the order
		warp := synth.Bend(synth.Rand(2), 3, 0.02*float64(i+1)).Then(synth.Affine(synth.Turn(3, 0, 1, shift), []float64{shift, 0, 0}))
		name := fmt.Sprintf("scans/%d.csv", 9-i)
		s.write(name, table(warp.Apply(template)))
		line += " @" + name
	}
	return line
}

func TestASequenceStartsEachFrameFromTheLastAndResumes(t *testing.T) {
	s := newSandbox(t)
	line := s.frames(0, 0.05, 0.1, 0.15)
	if said := s.run(line, exitDone, "4 good"); strings.Contains(said, "lost") {
		t.Error(said)
	}
	s.run("register -fixed @scans/7.csv -moving @template.csv -start @study/8/transform.json -out @out.csv", exitDone)
	if s.read("out.csv") != s.read("study/7/registered.csv") {
		t.Error("a frame is not what register makes of it from the one before")
	}
	before := s.contents()
	if s.run(line, exitDone, "4 skipped"); !maps.Equal(s.contents(), before) {
		t.Error("a run with nothing to do changed a file")
	}
	s.check(os.RemoveAll(filepath.Join(s.dir, "study/7")))
	s.run(line, exitDone, "7: good", "3 skipped")

	s.write("scans/8.csv", s.read("scans/9.csv"))
	s.run(line, exitDone, "8: good", "7: good", "6: good", "1 skipped")
}

func TestASequenceOutlivesLostAndBrokenFrames(t *testing.T) {
	s := newSandbox(t)
	line := s.frames(0, 0.05, 0.1, 30, 30.05)
	s.write("scans/8.csv", "1,2,3\n4,five")
	s.run(line, exitFailed, "4 good, 1 failed", "6: lost track")
	for name, row := range s.studySummary() {
		if strings.Contains(row["warnings"], "searched afresh") != (name == "6") {
			t.Errorf("%s has the warnings %q", name, row["warnings"])
		}
		if name != "8" {
			s.near("the error of "+name, *s.report("study/" + name + "/report.json").RMSE, 0, 0.01)
		}
	}
}

func TestABatchTakesAStartForAllOrForEach(t *testing.T) {
	s := newSandbox(t)
	line, still := batchFlags+s.specimens("a", "b"), "1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n"
	s.write("a.txt", still)
	s.write("b.txt", still)
	s.run(line+" -start @a.txt", exitDone, "2 good")
	s.run(line+" -start @{name}.txt", exitDone, "2 good")
	s.write("b.txt", strings.Replace(still, "0\n", "0.01\n", 1))
	s.run(line+" -start @{name}.txt", exitDone, "b: good", "1 skipped")
}

func TestAJacobianThatOverflowsIsNeverWritten(t *testing.T) {
	s := newSandbox(t)
	s.write("in.csv", "1\n")
	for _, scales := range [][2]string{{"1e300", "1e-300"}, {"1e-300", "1e300"}} {
		s.write("t.json", fmt.Sprintf(`{"format":"acpd-transform","version":1,"model":"affine","dim":1,`+
			`"from":{"center":[1],"scale":%s},"to":{"center":[1],"scale":%s},"stages":[]}`, scales[0], scales[1]))
		s.run("apply -transform @t.json -in @in.csv -out - -inverse -jacobian @j.csv", exitFailed, "overflows")
	}
}
