package main

import (
	"maps"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

func TestExportedMatrixIsExactAtMapCoordinates(t *testing.T) {
	for dim, shape := range map[int]linalg.Matrix{2: synth.Outline(synth.Rand(1), 200), 3: synth.Surface(synth.Rand(1), 200)} {
		s, place := newSandbox(t), []float64{512165.538, 4413128.831, 1206.772}[:dim]
		moving := synth.Affine(linalg.Identity(dim), place).Apply(shape)
		s.write("moving.csv", table(moving))
		s.write("fixed.csv", table(synth.Affine(synth.Turn(dim, 0, 1, 0.1), place).Apply(shape)))
		s.run(pairFlags+"-model rigid -transform @t.json", exitDone)
		registered := s.numbers("out.csv", "")

		for flags, sets := range map[string][2]linalg.Matrix{"": {moving, registered}, "-inverse": {registered, moving}} {
			s.run("export -transform @t.json -out - "+flags, exitDone, "Wrote the matrix")
			s.write("m.csv", strings.ReplaceAll(s.stdout.String(), " ", ","))
			m := s.numbers("m.csv", "")
			for i := range moving.Rows {
				from, want := linalg.Matrix{Rows: 4, Cols: 1, Data: []float64{0, 0, 7, 1}}, []float64{0, 0, 7, 1}
				copy(from.Data, sets[0].Row(i))
				copy(want, sets[1].Row(i))
				for k, got := range m.Mul(from).Data {
					s.near("a coordinate", got, want[k], 1e-7)
				}
			}
		}
	}
}

func TestExportReportsAndRefuses(t *testing.T) {
	s := newSandbox(t)
	s.pair(bend())
	s.run(pairFlags+"-max-degree 3 -transform @t.json", exitDone)
	s.run(pairFlags+"-method paper -model affine -normalize none -transform @bare.json", exitDone)
	s.write("here.mhd", "NDims = 3\nDimSize = 9 9 9\nOffset = -2 -2 -2\nElementSpacing = 0.5 0.5 0.5\n")
	s.write("there.mhd", "NDims = 3\nDimSize = 3 3 3\nOffset = 500 0 0\n")
	s.write("vast.mhd", "NDims = 3\nDimSize = 9000 9000 9000\n")
	const export = "export -transform @t.json -out @f.nrrd "
	if said := s.run(export+"-like @here.mhd", exitDone, "9 x 9 x 9 nodes, 0.5 apart", "largest error"); strings.Contains(said, "warning") {
		t.Error(said)
	}
	s.run(export+"-like @there.mhd -quiet", exitDone, "warning: the grid of -like there.mhd misses the data")
	s.run(export+"-spacing 20 -quiet", exitDone, "warning: the grid adds an error")

	before := s.contents()
	for _, c := range []struct {
		flags  string
		status int
		phrase string
	}{
		{"-out @f.nii", exitUsage, ".nii.gz"},
		{"-spacing 1 -like @here.mhd", exitUsage, "give one"},
		{"-spacing 0", exitUsage, "not a positive length"},
		{"-spacing NaN", exitUsage, "not a positive length"},
		{"-out @m.txt -spacing 1", exitUsage, "has no grid"},
		{"-like @f.nrrd", exitUsage, "would overwrite the input -like"},
		{"-out @m.tfm", exitFailed, "a nonrigid transform is no matrix"},
		{"-spacing 1e-5", exitFailed, "-spacing 1e-05: the grid is too large"},
		{"-like @vast.mhd", exitFailed, "-like vast.mhd: the grid is too large"},
		{"-like @fixed.csv", exitFailed, "-like fixed.csv: not an NRRD"},
		{"-transform @bare.json", exitFailed, "give the grid with -like"},
	} {
		if s.run(export+c.flags, c.status, c.phrase); !maps.Equal(s.contents(), before) {
			t.Fatalf("%s: wrote something", c.flags)
		}
	}
}

func TestAnNRRDSaysThatItHoldsDisplacements(t *testing.T) {
	s := newSandbox(t)
	s.pair(bend())
	s.run(pairFlags+"-model affine -transform @t.json", exitDone)
	s.run("export -transform @t.json -out @f.nrrd", exitDone)
	if header, _, _ := strings.Cut(s.read("f.nrrd"), "\n\n"); !strings.Contains(header+"\n", "\nintent_code:=1006\n") {
		t.Errorf("the header is\n%s", header)
	}
}
