package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

// ball returns a closed mesh of the unit sphere, wound outward.
func ball(rings int) (points linalg.Matrix, triangles [][3]int) {
	around := 2 * rings
	coords := []float64{0, 0, 1, 0, 0, -1}
	at := func(ring, k int) int {
		if ring%rings == 0 {
			return ring / rings
		}
		return 2 + (ring-1)*around + k%around
	}
	for ring := 1; ring < rings; ring++ {
		for k := range around {
			r, z := math.Sincos(math.Pi * float64(ring) / float64(rings))
			y, x := math.Sincos(2 * math.Pi * float64(k) / float64(around))
			coords = append(coords, r*x, r*y, z)
			triangles = append(triangles, [3]int{at(ring-1, k), at(ring, k), at(ring, k+1)}, [3]int{at(ring, k), at(ring+1, k+1), at(ring, k+1)})
		}
	}
	return linalg.Matrix{Rows: len(coords) / 3, Cols: 3, Data: coords}, triangles
}

// meshText returns a PLY file. Values gives the text of a point's further properties.
func meshText(points linalg.Matrix, triangles [][3]int, properties string, values func(p []float64) string) string {
	var b strings.Builder
	fmt.Fprintf(&b, "ply\nformat ascii 1.0\nelement vertex %d\n", points.Rows)
	for _, property := range strings.Split(strings.TrimSuffix("double x,double y,double z,"+properties, ","), ",") {
		fmt.Fprintln(&b, "property", property)
	}
	fmt.Fprintf(&b, "element face %d\nproperty list uchar int vertex_indices\nend_header\n", len(triangles))
	for i := range points.Rows {
		p := points.Row(i)
		fmt.Fprintln(&b, p[0], p[1], p[2], values(p))
	}
	for _, t := range triangles {
		fmt.Fprintln(&b, 3, t[0], t[1], t[2])
	}
	return b.String()
}

func noValues([]float64) string { return "" }

// blob writes a closed mesh that has no symmetry, and returns its points.
func (s *sandbox) blob(name string) linalg.Matrix {
	points, triangles := ball(10)
	for i := range points.Rows {
		p := points.Row(i)
		r := 1 + 0.3*p[0]*p[1] + 0.25*p[2]*p[2]*p[2] + 0.4*math.Exp(8*(0.8*p[0]+0.6*p[2]-1))
		p[0], p[1], p[2] = r*p[0], 0.7*r*p[1], 0.5*r*p[2]
	}
	s.write(name, meshText(points, triangles, "", noValues))
	return points
}

func (s *sandbox) column(file, name string) []float64 {
	s.Helper()
	cloud := s.cloud(file)
	a, _ := cloud.Attribute(name)
	if a.Numbers == nil {
		s.Fatalf("%s has no numbers under %s, only %v", file, name, cloud.AttributeNames())
	}
	return a.Numbers
}

// stillFlags barely moves the set, so that what is tested is no matter of the fit.
const stillFlags = "register -method paper -normalize none -model rigid -fixed @scan.ply "

func TestTransferBlendsNumbersAndNeverLabelsFromAnyFormatToAny(t *testing.T) {
	s := newSandbox(t)
	scan, triangles := ball(16)
	s.write("scan.ply", meshText(scan, triangles, "uchar red,uchar green,uchar blue,float heat,float side", func(p []float64) string {
		return fmt.Sprint(int(128+127*p[0]), 0, 255, 10*p[1]+0.5, 4+math.Copysign(3, p[2]+0.1))
	}))
	points, triangles := ball(7)
	s.write("template.ply", meshText(points, triangles, "uchar red,uchar green,uchar blue", func([]float64) string { return "9 9 9" }))
	for _, from := range []string{"ply", "vtp", "vtk", "obj", "off", "csv", "pcd", "las"} {
		s.run("convert -in @template.ply -out @moving."+from, exitDone)
		for _, to := range []string{"ply", "vtp", "vtk", "csv", "pcd", "ply.gz"} {
			out := from + "-out." + to
			s.run(stillFlags+"-iterations 1 -transfer red,green,blue,Heat,side -measures -moving @moving."+from+" -out @"+out, exitDone, "take the place of the moving set's own")
			moved, red, blue, heat, side := s.points(out), s.column(out, "red"), s.column(out, "blue"), s.column(out, "heat"), s.column(out, "side")
			for i := range moved.Rows {
				p := moved.Row(i)
				r := math.Sqrt(p[0]*p[0] + p[1]*p[1] + p[2]*p[2])
				if math.Abs(heat[i]-10*p[1]/r-0.5) > 0.15 || math.Abs(red[i]-0.5-p[0]/r/2) > 0.015 || blue[i] != 1 || side[i] != 4+math.Copysign(3, p[2]+0.1) {
					t.Fatalf("%s at %.2f: heat %g, red %g, blue %g, side %g", out, p, heat[i], red[i], blue[i], side[i])
				}
			}
			if names := s.cloud(out).AttributeNames(); len(names) != len(s.cloud("moving."+from).AttributeNames())+8 {
				t.Errorf("%s has %v", out, names)
			}
		}
	}
	s.run(stillFlags+"-transfer red,green,blue -moving @moving.obj -out @out.obj", exitDone)
	if s.column("out.obj", "blue")[0] != 1 || len(s.cloud("out.obj").Triangles()) != len(triangles) {
		t.Error("an OBJ lacks its new colours, or its faces")
	}
}

func TestTransferKeepsTextAndHolesInPlace(t *testing.T) {
	s := newSandbox(t)
	fixed, moving := s.pair(synth.Affine(synth.Turn(3, 0, 1, 0.1), []float64{0, 0, 0}))
	var labels []string
	for i := range fixed.Rows {
		labels = append(labels, fmt.Sprint("cell", i))
	}
	s.stdin = strings.NewReader(strings.Replace(withLabels(fixed, labels...), "\n", "\nhole,NaN,0,0\n", 1))
	s.write("moving.csv", withHoles(moving, 2))
	s.run(pairFlags+"-fixed - -model rigid -transfer label", exitDone)
	s.wantCells("out.csv", "label", strings.Join(slices.Insert(labels, 2, ""), " "))
}

func TestMeasuresOfASwollenBall(t *testing.T) {
	s := newSandbox(t)
	points, triangles := ball(12)
	s.write("scan.ply", meshText(points.Mul(linalg.Matrix{Rows: 3, Cols: 3, Data: []float64{1.02, 0, 0, 0, 1.02, 0, 0, 0, 1.02}}), triangles, "", noValues))
	s.write("mesh.ply", meshText(points, triangles, "", noValues))
	s.write("cloud.csv", table(points))
	s.write("normals.ply", meshText(points, nil, "float nx,float ny,float nz", func(p []float64) string { return fmt.Sprint(2*p[0], 2*p[1], 2*p[2]) }))
	for i := range triangles {
		slices.Reverse(triangles[i][:])
	}
	s.write("inward.ply", meshText(points, triangles, "", noValues))
	s.write("ras.ply", strings.Replace(s.read("mesh.ply"), "element", "comment SPACE=RAS\nelement", 1))
	for _, moving := range []string{"mesh.ply", "inward.ply", "ras.ply", "normals.ply", "cloud.csv"} {
		said := s.run(strings.Replace(stillFlags, "rigid", "similarity", 1)+"-measures -out @out.vtp -moving @"+moving, exitDone)
		if strings.Contains(said, "away from its centre") != (moving == "cloud.csv") || !strings.Contains(s.read("out.vtp"), `Name="displacement" NumberOfComponents="3"`) {
			t.Errorf("%s: displacement is no vector, or it said:\n%s", moving, said)
		}
		moved := s.points("out.vtp")
		for name, want := range map[string]func(i int) float64{
			"displacement_0":      func(i int) float64 { return moved.At(i, 0) * 0.02 / 1.02 },
			"displacement_2":      func(i int) float64 { return moved.At(i, 2) * 0.02 / 1.02 },
			"normal_displacement": func(int) float64 { return 0.02 },
			"distance":            func(int) float64 { return 0 },
			"stretch":             func(int) float64 { return 1 },
		} {
			for i, got := range s.column("out.vtp", name) {
				if !(math.Abs(got-want(i)) < 5e-4) {
					t.Fatalf("%s: %s is %g in row %d, want %g", moving, name, got, i, want(i))
				}
			}
		}
	}
}

func TestValuesThatCannotBeReadOrHeldAreRefusedBeforeTheFit(t *testing.T) {
	s := newSandbox(t)
	s.blob("mesh.ply")
	s.write("scan.csv", "x,y,z,tissue,distance\n0,0,0,bone,1\n1,0,0,skin,2\n0,1,1,skin,2\n")
	s.write("line.csv", "1\n2\n4\n")
	const line = "register -fixed @scan.csv -moving @mesh.ply -out @out.vtp "
	for _, out := range []string{"stl", "obj", "off", "npy", "tps", "mrk.json"} {
		s.run(line+"-measures -out @out."+out, exitUsage, "cannot hold the values of -measures; give -out a name in .vtp")
	}
	s.run(line+"-transfer tissue -out @out.ply", exitUsage, "PLY cannot hold the values of -transfer tissue", ".vtp, .vtk or .csv")
	s.run(line+"-transfer colour", exitFailed, `no column "colour", only ["tissue" "distance"]`)
	s.run(line+"-transfer x", exitFailed, `no column "x"`)
	s.run(line+"-transfer distance -measures", exitUsage, "would both write")
	s.run(line+"-measures -fixed @line.csv -moving @line.csv", exitUsage, "2D or 3D")
	if len(s.contents()) != 4 {
		t.Error("something was written")
	}
}
