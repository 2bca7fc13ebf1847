package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

// inFrame returns points given in LPS as their numbers in a frame.
func inFrame(frame string, lps linalg.Matrix) linalg.Matrix {
	p := lps.Clone()
	for i := 0; i < len(p.Data) && frame == "RAS"; i += 3 {
		p.Data[i], p.Data[i+1] = -p.Data[i], -p.Data[i+1]
	}
	return p
}

// writeIn writes points given in LPS as a PLY that states a frame, or none.
func (s *sandbox) writeIn(name, frame string, lps linalg.Matrix) {
	comment := ""
	if frame != "" {
		comment = "comment SPACE=" + frame + "\n"
	}
	s.write(name, fmt.Sprintf("ply\nformat ascii 1.0\n%selement vertex %d\nproperty double x\nproperty double y\nproperty double z\nend_header\n%s",
		comment, lps.Rows, strings.ReplaceAll(table(inFrame(frame, lps)), ",", " ")))
}

// wantIn checks that a PLY states RAS just if it should, and holds some points given in LPS.
func (s *sandbox) wantIn(name, frame string, lps linalg.Matrix) {
	s.Helper()
	header, body, _ := strings.Cut(s.read(name), "end_header\n")
	if strings.Contains(header, "SPACE=RAS") != (frame == "RAS") {
		s.Errorf("%s should be in %q, but its header is\n%s", name, frame, header)
	}
	s.write("body.csv", strings.ReplaceAll(body, " ", ","))
	s.near("the error of "+name, synth.RMSE(s.numbers("body.csv", ""), inFrame(frame, lps)), 0, 1e-4)
}

func TestEveryFileIsTakenAndLeftInItsFrame(t *testing.T) {
	few := []int{3, 50, 90, 140}
	for _, c := range []struct{ fixed, moving, others string }{{"LPS", "RAS", "RAS"}, {"RAS", "", "LPS"}, {"RAS", "RAS", ""}, {"", "", "RAS"}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			s := newSandbox(t)
			fixed, moving := s.pair(synth.Affine(synth.Turn(3, 0, 2, 0.15), []float64{0.1, 0.05, 0}))
			s.writeIn("fixed.ply", c.fixed, fixed)
			s.writeIn("moving.ply", c.moving, moving)
			s.writeIn("truth.ply", c.others, fixed)
			s.writeIn("fl.ply", c.others, synth.Pick(fixed, few))
			s.writeIn("ml.ply", c.others, synth.Pick(moving, few))
			const line = "register -fixed @fixed.ply -moving @moving.ply -out @out.ply -model rigid "
			s.run(line+"-normalize joint", exitDone) // with no search, only the change of frame can find the pose
			s.wantIn("out.ply", c.fixed, fixed)

			s.run(line+"-fixed-landmarks @fl.ply -moving-landmarks @ml.ply -truth @truth.ply -transform @t.json -report @r.json", exitDone, "truth.ply was brought from", "fl.ply was brought from")
			s.wantIn("out.ply", c.fixed, fixed)
			s.near("rmse", *s.report("r.json").RMSE, 0, 1e-4)

			s.run("apply -transform @t.json -in @ml.ply -out @there.ply", exitDone, "RAS")
			s.wantIn("there.ply", c.fixed, synth.Pick(fixed, few))
			s.run("apply -transform @t.json -in @fl.ply -out @back.ply -inverse", exitDone, "fl.ply was brought from")
			s.wantIn("back.ply", c.moving, synth.Pick(moving, few))

			s.run("batch -moving @moving.ply -carry @ml.ply -out-dir @study -model rigid @fixed.ply", exitDone)
			s.wantIn("study/fixed/ml.ply", c.fixed, synth.Pick(fixed, few))
		})
	}
}

func TestAChangeOfFrameTurnsNormalsAndConvertMakesNone(t *testing.T) {
	s := newSandbox(t)
	s.linear([3][3]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}})
	s.write("in.ply", strings.Replace(triangle, "element vertex", "comment SPACE=RAS\nelement vertex", 1))
	s.run("apply -transform @t.json -in @in.ply -out @out.ply", exitDone, "from RAS into LPS")
	if out := s.read("out.ply"); !strings.Contains(out, "SPACE=LPS") || !strings.HasSuffix(out, "\n0 -1 0 -1 0 0 20\n0 0 1 -1 0 0 30\n3 0 1 2\n") {
		t.Errorf("got\n%s", out)
	}
	s.run("convert -in @in.ply -out @out.npy", exitDone, "warning: ", "RAS")
	s.run("convert -in @out.npy -out @out.csv", exitDone)
	s.near("y", s.numbers("out.csv", "").At(1, 1), 1, 0)
}

func TestALandmarkFilesOwnHeaderBeatsTheSetsColumnNumbers(t *testing.T) {
	s := newSandbox(t)
	fixed, moving := s.pair(bend())
	few := []int{3, 50, 90, 140}
	const line = pairFlags + "-model affine -columns 1,2,3 -fixed-landmarks @fl.csv -moving-landmarks @ml.csv"
	s.write("fl.csv", table(synth.Pick(fixed, few)))
	s.write("ml.csv", table(synth.Pick(moving, few)))
	s.run(line, exitDone)
	want := s.read("out.csv")
	s.write("ml.csv", withColumn("x,y,z\n"+s.read("ml.csv"), "id", true, func(i int) string { return fmt.Sprint(few[i]) }))
	if s.run(line, exitDone); s.read("out.csv") != want {
		t.Error("the landmarks' id was taken for a coordinate")
	}
}

func TestSeveralSpecimensAreConvertedButNotRegistered(t *testing.T) {
	s := newSandbox(t)
	s.write("two.tps", "LM=3\n0 0\n4 0\n0 3\nID=a\nLM=3\n1 0\n5 1\n0 4\nID=b\n")
	s.write("one.csv", "0,0\n4,0\n0,3\n")
	const line = "register -fixed @one.csv -moving @one.csv -out @out.csv "
	for _, flags := range []string{"-fixed @two.tps", "-moving @two.tps", "-fixed-landmarks @two.tps -moving-landmarks @two.tps"} {
		s.run(line+flags, exitFailed, "two.tps: holds 2 specimens")
	}
	s.run("convert -in @two.tps -out @out.csv", exitDone, "6 points")
}

func TestBatchTellsOfFramesOnceAndWarnsOfMarksOffTheTemplate(t *testing.T) {
	s := newSandbox(t)
	paths := s.specimens("a", "b")
	s.writeIn("ras.ply", "RAS", s.numbers("marks.csv", ""))
	s.write("far.csv", "50,0,0\n")
	const note = "ras.ply was brought from RAS into LPS"
	said := s.run(batchFlags+"-carry @ras.ply -carry @far.csv"+paths, exitDone, "warning: b: far.csv: 1 of its points lay outside")
	if strings.Count(said, note) != 1 || strings.Count(said, "lay outside") != 2 || strings.Count(s.read("study/index.html"), note) != 2 {
		t.Errorf("it said:\n%s", said)
	}
	s.wantIn("study/a/ras.ply", "LPS", s.numbers("study/a/marks.csv", ""))
}
