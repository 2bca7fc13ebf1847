package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
)

func TestPinReadsAColumn(t *testing.T) {
	s := newSandbox(t)
	_, moving := s.pair(bend())
	text := "x,y,z,held,none,tag\n"
	for i := range moving.Rows {
		p := moving.Row(i)
		text += fmt.Sprintf("%v,%v,%v,%d,0,a\n", p[0], p[1], p[2], max(0, 3-i))
	}
	s.write("moving.csv", text)
	s.run(pairFlags+"-pin held -snap -local patches -transform @t.json", exitDone)
	s.write("first.csv", table(synth.Pick(moving, []int{0, 1, 2})))
	s.run("apply -transform @t.json -in @first.csv -out @moved.csv", exitDone)
	s.near("the pinned points' move", synth.RMSE(s.numbers("moved.csv", ""), s.numbers("first.csv", "")), 0, 1e-14)
	s.run("export -transform @t.json -out @t.nrrd", exitDone)

	for column, cause := range map[string]string{"none": "nothing is pinned", "tag": "holds text", "other": "has no column"} {
		s.run(pairFlags+"-pin "+column, exitFailed, "-pin: moving.csv", cause)
	}
	s.run(pairFlags+"-pin held -model rigid", exitUsage, "nonrigid")
}

func TestLandmarksAloneGiveAMap(t *testing.T) {
	s := newSandbox(t)
	fixed, moving := s.pair(bend())
	rows := synth.Rand(3).Perm(moving.Rows)[:30]
	s.write("to.csv", table(synth.Pick(fixed, rows)))
	s.write("from.csv", table(synth.Pick(moving, rows)))
	const line = "register -moving @moving.csv -out @out.csv -fixed-landmarks @to.csv -moving-landmarks @from.csv "
	s.run(line+"-truth @fixed.csv -transform @t.json", exitDone, "30 landmark pairs", "rmse")
	out := s.numbers("out.csv", "")
	s.near("the landmarks' miss", synth.RMSE(synth.Pick(out, rows), synth.Pick(fixed, rows)), 0, 1e-12)
	s.near("the error", synth.Error(out, fixed), 0, 0.02)
	s.run("export -transform @t.json -inverse -out @t.nrrd", exitDone)

	s.run(line+"-plot @fit.svg", exitUsage, "-plot needs -fixed")
	s.run(strings.Replace(line, "-moving-landmarks @from.csv", "", 1), exitUsage, "go together")
	s.write("from.csv", table(synth.Pick(moving, append(rows[:29:29], rows[0]))))
	s.run(line, exitFailed, "rows 0 and 29 coincide")
}
