package main

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

// paintedMesh returns a PLY whose vertices have colours and labels, and its faces.
func paintedMesh(points linalg.Matrix) (file, faces string) {
	var vertices string
	for i := range points.Rows {
		p := points.Row(i)
		vertices += fmt.Sprintln(p[0], p[1], p[2], i%256, 7, 255-i%256, -i)
	}
	for i := range points.Rows - 2 {
		faces += fmt.Sprintln(3, i, i+2, i+1)
	}
	return fmt.Sprintf(`ply
format ascii 1.0
comment a template
element vertex %d
property double x
property double y
property double z
property uchar red
property uchar green
property uchar blue
property int label
element face %d
property list uchar int vertex_indices
end_header
%s%s`, points.Rows, points.Rows-2, vertices, faces), faces
}

func TestARegisteredMeshIsTheSameMeshMoved(t *testing.T) {
	s := newSandbox(t)
	_, moving := s.pair(bend())
	mesh, faces := paintedMesh(moving)
	s.write("mesh.ply", mesh)
	s.run(pairFlags+"-max-degree 2 -moving @mesh.ply -out @out.PLY -transform @t.json", exitDone)
	s.run("apply -transform @t.json -in @moving.csv -out @out.csv", exitDone)

	header, _, _ := strings.Cut(mesh, "end_header")
	if out := s.read("out.PLY"); !strings.HasPrefix(out, header) || !strings.HasSuffix(out, "\n"+faces) {
		t.Errorf("the header or the faces changed:\n%s", out)
	}
	s.run("convert -in @out.PLY -out @all.csv", exitDone, "warning: all.csv: ", "198 faces")
	all, want := s.numbers("all.csv", "x,y,z,red,green,blue,label\n"), s.numbers("out.csv", "")
	for i := range want.Rows {
		for k, v := range []float64{want.At(i, 0), want.At(i, 1), want.At(i, 2), float64(i), 7, float64(255 - i), float64(-i)} {
			s.near(fmt.Sprintf("row %d, column %d", i, k), all.At(i, k), v, 0)
		}
	}
}

func TestNormalsStayPerpendicularToAWarpedSurface(t *testing.T) {
	s := newSandbox(t)
	_, moving := s.pair(bend())
	s.run(pairFlags+"-max-degree 3 -transform @t.json", exitDone)

	// Tiny level triangles share one normal, which the warp turns differently at each.
	const triangles, side = 20, 1e-6
	obj := "mtllib skin.mtl\nvn 0 0 1\nvt 0.5 0.25\n"
	for i := range triangles {
		x, y, z := moving.At(i, 0)/2, moving.At(i, 1)/2, moving.At(i, 2)/2
		obj += fmt.Sprintln("v", x, y, z) + fmt.Sprintln("v", x+side, y, z) + fmt.Sprintln("v", x, y+side, z) + "f -3/1/1 -2/1/1 -1/1/1\n"
	}
	s.write("in.obj", obj)
	s.run("apply -transform @t.json -in @in.obj -out @out.obj", exitDone)
	if out := s.read("out.obj"); !strings.HasPrefix(out, "mtllib skin.mtl\n") || strings.Count(out, "\nf -3/1/") != triangles {
		t.Errorf("the materials or the faces changed:\n%s", out)
	}
	s.run("convert -in @out.obj -out @out.csv", exitDone)
	m, tilt := s.numbers("out.csv", "x,y,z,s,t,nx,ny,nz\n"), 0.0
	for i := range m.Rows {
		normal, next := m.Row(i)[5:], m.Row(i/3*3+(i+1)%3)
		var along float64
		for k, n := range normal {
			along += n * (next[k] - m.At(i, k)) / side
		}
		s.near("the normal's part along an edge", along, 0, 1e-4)
		tilt = max(tilt, math.Hypot(normal[0], normal[1]))
	}
	if tilt < 0.01 {
		t.Errorf("the normals tilt by only %g, which tests nothing", tilt)
	}
}

func TestConvertTakesAMeshThroughEveryFormat(t *testing.T) {
	s := newSandbox(t)
	points := synth.Cloud(synth.Rand(3), 30, 3)
	mesh, _ := paintedMesh(points)
	s.write("a.ply", mesh)
	s.run("convert -in @a.ply -out @b.obj", exitDone, `leaves out, the points' "label"`)
	previous := "b.obj"
	for _, next := range []string{"c.off", "d.ply", "e.obj"} {
		if said := s.run("convert -quiet -in @"+previous+" -out @"+next, exitDone); said != "" {
			t.Errorf("%s: %s", next, said)
		}
		previous = next
	}
	if s.read("e.obj") != s.read("b.obj") {
		t.Errorf("got\n%s\nwant\n%s", s.read("e.obj"), s.read("b.obj"))
	}
	for _, name := range []string{"f.pcd", "f.stl", "f.tsv", "f.txt", "f.xyz", "f.pts", "f.asc"} {
		s.run("convert -in @a.ply -out @"+name, exitDone)
		s.run("convert -in @"+name+" -out -", exitDone, "30 points in 3D")
	}
	s.write("bare.csv", table(points))
	s.run("convert -in @bare.csv -out @bare.stl", exitFailed, "-out bare.stl: ", "no faces")
}

func TestASpreadsheetKeepsItsLabelsAndItsHoles(t *testing.T) {
	s := newSandbox(t)
	s.linear([3][3]float64{{2, 0, 0}, {0, 1, 0}, {0, 0, -1}})
	s.write("in.csv", "\uFEFFName;Z (mm);X (mm);Y (mm);Note\r\nnose;1,5;2;3;\"a;b\"\r\nlost;4;;6;\r\n=A1;7;0,25;9;é\r\n")
	s.run("apply -transform @t.json -in @in.csv -out -", exitDone, "set aside 1 row", "apostrophe")
	const want = "Name,Z (mm),X (mm),Y (mm),Note\nnose,-1.5,4,3,\"a;b\"\nlost,4,NaN,6,\n'=A1,-7,0.5,9,é\n"
	if got := s.stdout.String(); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestAnOrganisedCloudKeepsItsGrid(t *testing.T) {
	s := newSandbox(t)
	s.linear([3][3]float64{{2, 0, 0}, {0, 1, 0}, {0, 0, -1}})
	const header = "VERSION 0.7\nFIELDS x y z label\nSIZE 4 4 4 4\nTYPE F F F U\nCOUNT 1 1 1 1\nWIDTH 2\nHEIGHT 2\nVIEWPOINT 0 0 0 1 0 0 0\nPOINTS 4\nDATA ascii\n"
	s.write("in.pcd", header+"1 2 3 10\nnan nan nan 11\n4 5 6 12\n7 8 9 13\n")
	s.run("apply -transform @t.json -in @in.pcd -out @out.pcd", exitDone, "set aside 1 row")
	if got, want := s.read("out.pcd"), header+"2 2 -3 10\nNaN NaN NaN 11\n8 5 -6 12\n14 8 -9 13\n"; got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestAnAmbiguousTableSaysWhichColumnsToPass(t *testing.T) {
	s := newSandbox(t)
	s.write("survey.csv", "peg,e,n,up\n1,500000.125,5600000.25,7\n2,500001.5,5600000.1,9\n3,500000,5600002,8\n")
	const line = "convert -in @survey.csv -out @out.csv "
	s.run(line, exitFailed, "survey.csv: ", `column 2 ("e")`, "-columns 2,3,4")
	s.run(line+"-columns e,n,height", exitFailed, `none is named "height"`)
	s.run(line+"-columns 1,2,3", exitDone, `column 1 ("peg") only counts the rows`)
	for _, columns := range []string{"2,3,4", "e,N,4"} {
		s.run(line+"-columns "+columns, exitDone, `"e" to "x"`)
		s.run("convert -in @out.csv -out @out.pcd", exitDone, "single precision")
		s.run("convert -in @out.pcd -out @back.csv", exitDone)
		s.near("a northing", s.numbers("back.csv", "x,y,z,peg\n").At(1, 1), 5600000.1, 0)
	}
	s.run(line+"-columns all", exitDone, "in 4D")
	s.run("convert -in @survey.csv -out @out.ply -columns all", exitFailed, "4 dimensions")
}

func TestRegisterNotesLostFacesButWarnsOfALostFrame(t *testing.T) {
	s := newSandbox(t)
	fixed, moving := s.pair(synth.Affine(synth.Turn(3, 0, 1, 0.1), []float64{0, 0, 0}))
	mesh, _ := paintedMesh(moving)
	s.write("mesh.ply", mesh)
	if said := s.run(pairFlags+"-model rigid -quiet -moving @mesh.ply", exitDone, "note: out.csv: ", "198 faces"); strings.Contains(said, "warning: out.csv") {
		t.Errorf("it said:\n%s", said)
	}
	s.writeIn("ras.ply", "RAS", fixed)
	s.run(pairFlags+"-model rigid -fixed @ras.ply -out @out.npy", exitDone, "warning: out.npy: ", "RAS")
}

func TestWithheldPointsHaveNoSayButMove(t *testing.T) {
	s := newSandbox(t)
	move := synth.Affine(synth.Turn(3, 0, 1, 0.1), []float64{0.1, 0, 0})
	_, shape := s.pair(move)
	ghost := synth.Affine(synth.Turn(3, 1, 2, 0.2), []float64{0, 0.2, 0}).Apply(shape)
	flagged := func(name string, withheld, real linalg.Matrix) {
		s.write("flagged.csv", "x,y,z,withheld\n"+strings.ReplaceAll(table(withheld), "\n", ",1\n")+strings.ReplaceAll(table(real), "\n", ",0\n"))
		s.run("convert -in @flagged.csv -out @"+name, exitDone)
	}
	all := synth.Join(synth.Join(ghost, ghost), shape)
	s.write("truth.csv", table(move.Apply(all)))
	flagged("moving.las", synth.Join(ghost, ghost), shape)
	flagged("fixed.las", synth.Join(ghost, ghost), move.Apply(shape))
	const line = pairFlags + "-model rigid -fixed @fixed.las -moving @moving.las -truth @truth.csv -report @r.json "
	s.run(line, exitDone, "fixed.las: set aside 400 points flagged as withheld", "moving.las: gave no weight to 400 points")
	s.near("the error of every row", *s.report("r.json").RMSE, 0, 1e-3)
	s.run(line+"-method paper", exitDone, "the fit includes 400 points")
	flagged("fixed.las", ghost, linalg.Matrix{Cols: 3})
	s.run(line, exitFailed, "every point is flagged as withheld")
}

func TestTheOutputIsInTheFixedSetsUnit(t *testing.T) {
	s := newSandbox(t)
	fixed, moving := s.pair(bend())
	obj := func(unit string, points linalg.Matrix) string {
		return "# 1 unit = " + unit + " mm\nv " + strings.NewReplacer(",", " ", "\n", "\nv ").Replace(strings.TrimSpace(table(points)))
	}
	s.write("fixed.obj", obj("10", fixed))
	s.write("moving.obj", obj("1000", moving))
	s.run("register -model affine -fixed @fixed.obj -moving @moving.obj -out @out.obj", exitDone)
	if out := s.read("out.obj"); !strings.Contains(out, "1 unit = 10 mm") || strings.Contains(out, "1000 mm") {
		t.Errorf("got %.200q", out)
	}
}

func TestAChoiceOfColumnsThatNoFileObeysDrawsAWarning(t *testing.T) {
	s := newSandbox(t)
	s.pair(bend())
	s.run("convert -in @moving.csv -out @m.ply", exitDone)
	s.run("convert -in @m.ply -out @out.csv -columns 3,2,1", exitDone, "warning: ignored the choice of columns 3,2,1 for m.ply")
	s.run(pairFlags+"-model rigid -moving @m.ply -moving-columns 3,2,1", exitDone, "ignored the choice")
	if said := s.run(pairFlags+"-model rigid -moving @m.ply -columns 1,2,3", exitDone); strings.Contains(said, "ignored") {
		t.Errorf("it said:\n%s", said)
	}
}

func TestFilesNamedGzPassThroughGzip(t *testing.T) {
	s := newSandbox(t)
	s.pair(bend())
	s.run("convert -in @moving.csv -out @m.ply.gz", exitDone)
	s.run(pairFlags+"-model affine -moving @m.ply.gz -out @out.csv.gz -transform @t.json.gz", exitDone)
	s.run("apply -transform @t.json.gz -in @moving.csv -out @applied.csv", exitDone)
	s.run("convert -in @out.csv.gz -out @registered.csv", exitDone)
	s.near("the difference", synth.RMSE(s.numbers("applied.csv", ""), s.numbers("registered.csv", "")), 0, 1e-12)
	s.run("batch -model affine -moving @m.ply.gz -carry @out.csv.gz -out-dir @study @out.csv.gz", exitDone)
	s.run("convert -in @study/out/out.csv.gz -out -", exitDone, "200 points")
	s.run("export -transform @t.json.gz -out @f.nii.gz", exitDone)
	s.run("export -transform @t.json.gz -like @f.nii.gz -out @f.nrrd", exitDone)
	for name, start := range map[string]string{"t.json.gz": "\x1f\x8b", "study/out/registered.ply.gz": "\x1f\x8b", "f.nrrd": "NRRD"} {
		if !strings.HasPrefix(s.read(name), start) {
			t.Errorf("%s does not start with %q", name, start)
		}
	}
}
