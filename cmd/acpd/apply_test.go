package main

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

// linear writes t.json, which holds y ↦ Ay in 3D.
func (s *sandbox) linear(a [3][3]float64) {
	var coefficients []string
	for _, row := range a {
		coefficients = append(coefficients, fmt.Sprintf("0,%g,%g,%g", row[0], row[1], row[2]))
	}
	s.write("t.json", `{"format":"acpd-transform","version":1,"model":"affine","dim":3,
		"from":{"center":[0,0,0],"scale":1},"to":{"center":[0,0,0],"scale":1},
		"stages":[{"degree":1,"coefficients":[`+strings.Join(coefficients, ",")+`]}]}`)
}

func TestApplyThenInvertReturnsWithReciprocalDeterminants(t *testing.T) {
	s := newSandbox(t)
	_, moving := s.pair(bend())
	s.run(pairFlags+"-max-degree 3 -transform @t.json", exitDone)
	far := linalg.Matrix{Rows: 2, Cols: 3, Data: []float64{9, 0, 0, 0, -9, 9}}
	for i := range moving.Data {
		moving.Data[i] /= 2 // well inside
	}
	s.write("in.csv", withHoles(synth.Join(moving, far), 4))
	s.run("apply -transform @t.json -in @in.csv -out @there.csv -jacobian @j.csv", exitDone, "Moved 202 points; 2 lay outside", "set aside 1 row ")
	s.run("apply -transform @t.json -in @there.csv -out @back.csv -jacobian @k.csv -inverse", exitDone, "2 lay outside")

	in, back, j, k := s.numbers("in.csv", ""), s.numbers("back.csv", ""), s.numbers("j.csv", ""), s.numbers("k.csv", "")
	if j.Rows != in.Rows || !math.IsNaN(j.Data[4]) || !math.IsNaN(back.At(4, 1)) || back.At(4, 2) != 8 {
		t.Fatalf("%d determinants; the hole has %g and came back as %v", j.Rows, j.Data[4], back.Row(4))
	}
	for row := range in.Rows {
		if row != 4 {
			s.near("the product of the determinants", j.Data[row]*k.Data[row], 1, 1e-6)
			s.near("the way back", synth.RMSE(synth.Pick(in, []int{row}), synth.Pick(back, []int{row})), 0, 1e-7)
		}
	}
}

func TestPointsWithNoInverseAreWrittenAndNamedByTheirFileRows(t *testing.T) {
	s := newSandbox(t)
	s.linear([3][3]float64{{2, 0, 0}, {0, 1, 0}, {0, 0, 0}})
	s.write("in.csv", "4,1,0\nNaN,0,0\n6,5,1\n2,2,0\n8,3,-1\n")
	s.run("apply -quiet -transform @t.json -in @in.csv -out @out.csv -inverse", exitNotInvertible, "2 points had no inverse", "rows 2, 4,")
	out := s.numbers("out.csv", "")
	for row, want := range map[int]float64{0: 2, 2: 3, 3: 1, 4: 4} {
		s.near("x", out.At(row, 0), want, 1e-3)
	}
}

// triangle lies in the plane x = 0, and has colours and a face.
const triangle = `ply
format ascii 1.0
element vertex 3
property double x
property double y
property double z
property double nx
property double ny
property double nz
property uchar red
element face 1
property list uchar int vertex_indices
end_header
0 0 0 1 0 0 10
0 1 0 1 0 0 20
0 0 1 1 0 0 30
3 0 1 2
`

func TestNormalsStayPerpendicularBothWays(t *testing.T) {
	s := newSandbox(t)
	s.linear([3][3]float64{{1, 1, 0}, {0, 1, 0}, {0, 0, 3}})
	s.write("in.ply", triangle)
	for flag, c := range map[string]struct{ slope, determinant float64 }{"": {1, 3}, "-inverse": {-1, 1.0 / 3}} {
		s.run("apply -transform @t.json -in @in.ply -out @out.ply -jacobian @j.csv "+flag, exitDone)
		_, body, _ := strings.Cut(s.read("out.ply"), "end_header\n")
		lines := strings.Split(body, "\n")
		s.write("vertex.csv", strings.ReplaceAll(lines[1], " ", ","))
		for k, want := range []float64{c.slope, 1, 0, math.Sqrt(0.5), -c.slope * math.Sqrt(0.5), 0, 20} {
			s.near(fmt.Sprintf("%s value %d", flag, k), s.numbers("vertex.csv", "").Data[k], want, 1e-9)
		}
		s.near("the determinant", s.numbers("j.csv", "").Data[0], c.determinant, 1e-12)
		if lines[3] != "3 0 1 2" {
			t.Errorf("the face is %q", lines[3])
		}
	}
}

func TestConvertKeepsBitsAndWarnsOfLosses(t *testing.T) {
	s := newSandbox(t)
	points := synth.Cloud(synth.Rand(1), 50, 3)
	s.stdin = strings.NewReader(table(points))
	s.run("convert -in - -out @a.PLY", exitDone, "50 points")
	s.run("convert -in @a.PLY -out @b.csv", exitDone)
	s.near("the change", synth.RMSE(s.numbers("b.csv", ""), points), 0, 0)

	s.write("mesh.ply", triangle)
	s.run("convert -quiet -in @mesh.ply -out @mesh.csv", exitDone, "warning: mesh.csv: ", "face")
}

func TestADeterminantThatOverflowsIsAnError(t *testing.T) {
	s := newSandbox(t)
	s.linear([3][3]float64{{2, 0, 0}, {0, 1, 0}, {0, 0, 1}})
	s.write("t.json", strings.Replace(s.read("t.json"), `"scale":1`, `"scale":1e300`, 1))
	s.write("in.csv", "NaN,0,0\n4,1,2\n")
	const line = "apply -transform @t.json -in @in.csv -out @out.csv -jacobian @j.csv -inverse"
	s.run(line, exitFailed, "in.csv: -jacobian: ", "row 1 ", "overflows")
	if files := s.contents(); files["out.csv"]+files["j.csv"] != "" {
		t.Errorf("it wrote %q", files)
	}
	s.linear([3][3]float64{{2, 0, 0}, {0, 1, 0}, {0, 0, 0}})
	s.run(line, exitNotInvertible, "1 point had no inverse")
}
