package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

func TestAWrongFitWarnsAndFailsUnderStrict(t *testing.T) {
	s := newSandbox(t)
	s.pair(bend())
	if said := s.run(pairFlags+"-strict -report @r.json", exitDone, "verdict       good"); strings.Contains(said, "warning") || strings.Contains(said, "matched") {
		t.Errorf("a right fit said:\n%s", said)
	}
	if text := s.read("r.json"); !strings.Contains(text, `"reasons": []`) || !strings.Contains(text, `"suspect_landmarks": []`) || len(s.report("r.json").Stages) == 0 {
		t.Errorf("the report is\n%s", text)
	}

	s.pair(func(dst, p []float64) { copy(dst, []float64{4 * p[0], p[1], p[2] / 4}) })
	const wrong = pairFlags + "-model rigid "
	said := s.run(wrong+"-report @r.json", exitDone, "-model")
	rep := s.report("r.json")
	if rep.Verdict == "good" || len(rep.Reasons) == 0 || !strings.Contains(said, "warning: the fit is "+rep.Verdict+": "+rep.Reasons[0]) {
		t.Fatalf("the verdict is %s, for %q, and it said:\n%s", rep.Verdict, rep.Reasons, said)
	}
	s.run(wrong+"-strict -quiet -out @strict.csv", exitNotGood, "warning: ", "-strict")
	if s.read("strict.csv") != s.read("out.csv") {
		t.Error("-strict changed the output")
	}
	for range 2 { // the second time, it is skipped
		s.run("batch -moving @moving.csv -out-dir @study -model rigid -strict @fixed.csv", exitNotGood, "warning: fixed: the fit is "+rep.Verdict)
	}
}

func TestThePapersMethodWarnsToo(t *testing.T) {
	s := newSandbox(t)
	// Unrelated sets, and a map free enough to thread through them.
	s.write("fixed.csv", table(synth.Cloud(synth.Rand(3), 60, 2)))
	s.write("moving.csv", table(synth.Cloud(synth.Rand(4), 60, 2)))
	s.run(pairFlags+"-method paper -max-degree 6", exitDone, "warning: ", "-method auto")

	// Nothing holds the half that has no partner.
	moving := synth.Outline(synth.Rand(5), 200)
	s.write("fixed.csv", table(linalg.Matrix{Rows: 100, Cols: 2, Data: moving.Data[:200]}))
	s.write("moving.csv", table(moving))
	var said strings.Builder
	status := run(s.ctx, s.args(pairFlags+"-method paper -normalize none -quiet"), nil, &s.stdout, &said)
	if status > exitFailed || !strings.Contains(said.String(), "diverged") || !strings.Contains(said.String(), "-method auto") {
		t.Errorf("exit status %d after %q, want word of divergence", status, said.String())
	}
}

func TestASuspectLandmarkIsNamedByItsRowInTheFiles(t *testing.T) {
	s := newSandbox(t)
	fixed, moving := s.pair(bend())
	few := []int{3, 20, 50, 90, 110, 140, 170}
	marks := synth.Pick(fixed, few)
	marks.Row(4)[2] += 2 * synth.Radius(fixed)
	s.write("fl.csv", withHoles(marks, 1))
	s.write("ml.csv", withHoles(synth.Pick(moving, few), 1))
	s.run(pairFlags+"-fixed-landmarks @fl.csv -moving-landmarks @ml.csv -report @r.json", exitDone, "suspect: row 5,")
	if got := s.report("r.json").SuspectLandmarks; !slices.Equal(got, []int{5}) {
		t.Errorf("the suspects are %v, want row 5", got)
	}
}

func TestAMirroredMeshStillFacesOutward(t *testing.T) {
	s := newSandbox(t)
	_, moving := s.pair(func(dst, p []float64) { copy(dst, []float64{-p[0], p[1], p[2]}) })
	s.run(pairFlags+"-model rigid -mirror -transform @t.json -report @r.json", exitDone, "mirror image")
	if rep := s.report("r.json"); !rep.Mirrored || rep.Verdict != "good" {
		t.Errorf("the report is %+v", rep)
	}
	s.near("the error", synth.RMSE(s.numbers("out.csv", ""), s.numbers("fixed.csv", "")), 0, 1e-4)

	// A tetrahedron whose faces point outward has a positive volume.
	corners := synth.Pick(moving, []int{0, 1, 2, 3})
	s.write("in.off", "OFF\n4 4 0\n"+strings.ReplaceAll(table(corners), ",", " ")+"3 0 2 1\n3 0 1 3\n3 1 2 3\n3 0 3 2\n")
	s.run("apply -transform @t.json -in @in.off -out @out.off", exitDone)
	s.near("the ratio of the signed volumes", s.volume("out.off")/s.volume("in.off"), 1, 1e-6)
}

// volume returns six times the signed volume of an OFF with four corners and four faces.
func (s *sandbox) volume(name string) (sum float64) {
	lines := strings.Split(strings.TrimSpace(s.read(name)), "\n")
	lines = lines[len(lines)-8:]
	var p [4][3]float64
	for i := range p {
		_, err := fmt.Sscan(lines[i], &p[i][0], &p[i][1], &p[i][2])
		s.check(err)
	}
	for _, line := range lines[4:] {
		var a, b, c int
		_, err := fmt.Sscanf(line, "3 %d %d %d", &a, &b, &c)
		s.check(err)
		for k := range 3 {
			sum += p[a][k] * (p[b][(k+1)%3]*p[c][(k+2)%3] - p[b][(k+2)%3]*p[c][(k+1)%3])
		}
	}
	return sum
}

func TestTraceAndReportCoverThePatches(t *testing.T) {
	s := newSandbox(t)
	pair := synth.BentLimb(synth.Rand(1), 400, 1)
	s.write("fixed.csv", table(pair.Fixed))
	s.write("moving.csv", table(pair.Moving))
	s.write("truth.csv", table(pair.Truth))
	s.run(pairFlags+"-local on -truth @truth.csv -trace @trace.csv -report @r.json", exitDone, " patches")
	trace, rep := s.numbers("trace.csv", "iteration,degree,residual,rmse,patches\n"), s.report("r.json")
	if rep.Patches == 0 || rep.Iterations != trace.Rows {
		t.Fatalf("the report is %+v, with %d rows in the trace", rep, trace.Rows)
	}
	s.near("the trace's patches", trace.At(rep.BestIteration-1, 4), float64(rep.Patches), 0)
	s.near("the trace's rmse", trace.At(rep.BestIteration-1, 3), synth.RMSE(s.numbers("out.csv", ""), pair.Truth), 1e-12)
}
