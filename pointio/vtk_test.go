package pointio_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/pointio"
)

// packed returns a slice or a struct of numbers as bytes.
func packed[T any](order binary.ByteOrder, values T) string {
	var out bytes.Buffer
	if err := binary.Write(&out, order, values); err != nil {
		panic(err)
	}
	return out.String()
}

func spelled[T any](values []T) string { return strings.Trim(fmt.Sprint(values), "[]") }

func legacyValues[T any](isBinary bool, values ...T) string {
	if isBinary {
		return packed(binary.BigEndian, values) + "\n"
	}
	return spelled(values) + "\n"
}

// Both of VTK's formats are tested on paintedPLY's points, with a line, a quad and a strip.
var (
	vtkPoints  = []float32{0, 0, 0, 2, 0, 0, 2, 1, 0, 0, 1, 0}
	vtkNormals = []float32{0, 0, 1, 0, 1, 0, 1, 0, 0, 0, 0, -1}
	vtkColours = []uint8{255, 0, 51, 0, 102, 0, 0, 0, 0, 51, 51, 255}
)

const vtkTable = `x,y,z,nx,ny,nz,red,green,blue,wall mm
0,0,0,0,0,1,255,0,51,1.5
2,0,0,0,1,0,0,102,0,-2
2,1,0,1,0,0,0,0,0,0.1
0,1,0,0,0,-1,51,51,255,1e+300
`

func richVTK(version string, isBinary bool) string {
	cells := func(keyword string, points ...int32) string {
		n := len(points)
		if version < "5" {
			return fmt.Sprintf("%s 1 %d\n", keyword, n+1) + legacyValues(isBinary, slices.Insert(points, 0, int32(n))...)
		}
		return fmt.Sprintf("%s 2 %d\nOFFSETS vtktypeint64\n", keyword, n) + legacyValues(isBinary, 0, int64(n)) +
			"CONNECTIVITY vtktypeint32\n" + legacyValues(isBinary, points...)
	}
	encoding, colours, subject := "ASCII", "1 0 0.2 0 0.4 0 0 0 0 0.2 0.2 1\n", "mouse%2012\n"
	if isBinary {
		encoding, colours, subject = "BINARY", legacyValues(true, vtkColours...), "\xC8mouse 12\n"
	}
	return "# vtk DataFile Version " + version + "\nskull SPACE=RAS\n" + encoding + "\nDATASET POLYDATA\n" +
		"FIELD FieldData 1\nsubject 1 1 string\n" + subject +
		"POINTS 4 float\n" + legacyValues(isBinary, vtkPoints...) +
		cells("LINES", 0, 2) + cells("POLYGONS", 0, 1, 2, 3) + cells("TRIANGLE_STRIPS", 0, 1, 3, 2) +
		"CELL_DATA 3\nSCALARS part short\nLOOKUP_TABLE default\n" + legacyValues[int16](isBinary, 7, -8, 9) +
		"POINT_DATA 4\nNORMALS n float\n" + legacyValues(isBinary, vtkNormals...) +
		"METADATA\nCOMPONENT_NAMES\nr\na\ns\n\n" +
		"COLOR_SCALARS paint 3\n" + colours +
		"FIELD FieldData 1\nwall%20mm 1 4 double\n" + legacyValues(isBinary, 1.5, -2, 0.1, 1e300)
}

func richVTKs() []string {
	return []string{richVTK("3.0", false), richVTK("4.2", true), richVTK("5.1", false), richVTK("5.1", true)}
}

// wantRichDataset checks all that richVTK and richVTP hold.
func wantRichDataset(t *testing.T, cloud *pointio.Cloud) {
	t.Helper()
	wantPhrases(t, cloud.Warnings())
	if cloud.Frame() != pointio.RAS {
		t.Errorf("the frame is %q", cloud.Frame())
	}
	table, warnings := write(t, cloud, pointio.CSV)
	if _, rows, _ := strings.Cut(vtkTable, "nx,"); !strings.HasSuffix(table, rows) {
		t.Errorf("got %q, want %q", table, vtkTable)
	}
	wantPhrases(t, warnings, "the lines", "the field data", "3 faces")
	wantTriangles(t, cloud, [][3]int{{0, 1, 2}, {0, 2, 3}, {0, 1, 3}, {3, 1, 2}})
	if ply, _ := write(t, cloud, pointio.PLY); !strings.HasSuffix(ply, "\xF8\xFF"+
		"\x03"+packed(binary.LittleEndian, []int32{0, 1, 3})+"\x09\x00\x03"+packed(binary.LittleEndian, []int32{3, 1, 2})+"\x09\x00") {
		t.Errorf("the faces do not have their cells' values in %q", ply)
	}
}

func wantTriangles(t *testing.T, cloud *pointio.Cloud, want [][3]int) {
	t.Helper()
	if got := cloud.Triangles(); !slices.Equal(got, want) {
		t.Errorf("got triangles %v, want %v", got, want)
	}
}

func wantAttribute(t *testing.T, cloud *pointio.Cloud, name string, want ...float64) {
	t.Helper()
	if got, _ := cloud.Attribute(name); !near(got.Numbers, want, 1e-6) {
		t.Errorf("%s is %v, want %v", name, got.Numbers, want)
	}
}

func TestVTKInEveryEncoding(t *testing.T) {
	for _, file := range append(richVTKs(), swap(richVTK("2.0", false), "\n", "\r\n"), swap(richVTK("2.0", false), "\n", "\r"), "\uFEFF"+richVTK("5.1", false)) {
		cloud := read(t, pointio.VTK, file)
		wantRichDataset(t, cloud)
		wantRichDataset(t, through(t, cloud, pointio.VTK))
		wantRichDataset(t, through(t, through(t, cloud, pointio.VTP), pointio.VTK))
	}
	for _, file := range richVTKs() {
		written, _ := write(t, read(t, pointio.VTK, file), pointio.VTK)
		head, _, _ := strings.Cut(file, "POINTS")
		wantPhrases(t, []string{written}, head, "COMPONENT_NAMES\nr\na\ns\n", "COLOR_SCALARS paint 3", "NORMALS n float")
	}
}

func TestVTKNormalsTurn(t *testing.T) {
	const cellNormal = "POLYGONS 1 4\n3 0 1 2\nCELL_DATA 1\nNORMALS n double\n0 0 2\n"
	for _, format := range []pointio.Format{pointio.VTK, pointio.VTP} {
		cloud := read(t, pointio.VTK, richVTK("5.1", true))
		moveLinearly(t, cloud, 1, 1, 0, 0, 1, 0, 0, 0, 1) // a shear, which tilts only the normal along x
		cloud = through(t, cloud, format)
		wantCoords(t, cloud, 3, 0, 0, 0, 2, 0, 0, 3, 1, 0, 1, 1, 0)
		wantAttribute(t, cloud, "nx", 0, 0, 0.70710678, 0)
		wantAttribute(t, cloud, "ny", 0, 1, -0.70710678, 0)
	}
	cloud := read(t, pointio.VTK, smallVTK+cellNormal)
	moveLinearly(t, cloud, 1, 0, 0, 0, 0, -1, 0, 1, 0)
	written, _ := write(t, cloud, pointio.VTK)
	wantPhrases(t, []string{written}, "NORMALS n double\n0 -2 0\n")
}

const smallVTK = "# vtk DataFile Version 3.0\ntitle\nASCII\nDATASET POLYDATA\nPOINTS 3 float\n0 0 0\n1 0 0\n0 1 0\n"

const gridVTK = `# vtk DataFile Version 2.0
grid
ASCII
DATASET UNSTRUCTURED_GRID
POINTS 5 int
0 0 0
1 0 0
0 1 0
0 0 1
1 1 0
CELLS 2 10
4 0 1 2 3
4 0 1 2 4

CELL_TYPES 2
10
8
CELL_DATA 2
SCALARS heat float 1
LOOKUP_TABLE ramp
0
1
LOOKUP_TABLE ramp 2
0 0 0 1
1 0.5 0 1
`

func TestVTKGridsKeepTheirCells(t *testing.T) {
	cloud := read(t, pointio.VTK, gridVTK)
	wantFile(t, cloud, pointio.VTK, gridVTK)
	wantTriangles(t, through(t, cloud, pointio.VTP, "cells that are not faces", "lookup tables"), [][3]int{{0, 1, 4}, {0, 4, 2}})

	// The tetrahedron keeps a positive volume, and the pixel need not lie along the axes any more.
	moveLinearly(t, cloud, -0.5, 0, 0, 0, 1, 0, 0, 0, 1)
	wantFile(t, cloud, pointio.VTK, swap(gridVTK, "5 int", "5 double", "\n1 0 0\n", "\n-0.5 0 0\n", "\n1 1 0\n", "\n-0.5 1 0\n",
		"4 0 1 2 3", "4 0 2 1 3", "4 0 1 2 4", "4 0 2 4 1", "\n8\n", "\n9\n"), "doubles")

	solid := read(t, pointio.VTK, swap(gridVTK, "10\n8\n", "10\n10\n"))
	moveLinearly(t, solid, -1, 0, 0, 0, 1, 0, 0, 0, 1)
	written, _ := write(t, solid, pointio.VTK)
	wantPhrases(t, []string{written}, "4 0 2 1 3\n4 0 2 1 4\n")
}

func TestMirroredVTKFacesLookOutward(t *testing.T) {
	cloud := read(t, pointio.VTK, richVTK("4.2", true))
	moveLinearly(t, cloud, 1, 0, 0, 0, 1, 0, 0, 0, -1)
	wantTriangles(t, through(t, cloud, pointio.VTP), [][3]int{{0, 3, 2}, {0, 2, 1}, {1, 0, 3}, {1, 3, 2}})
}

func TestVTKStatesThePresentFrame(t *testing.T) {
	for _, format := range []pointio.Format{pointio.VTK, pointio.VTP} {
		for _, file := range []string{smallVTK, richVTK("4.2", true)} {
			for _, frame := range []pointio.Frame{pointio.LPS, pointio.RAS, ""} {
				cloud := through(t, read(t, pointio.VTK, file), format)
				cloud.SetFrame(frame)
				if got := through(t, cloud, format).Frame(); got != frame {
					t.Errorf("%s: got %q, want %q", format, got, frame)
				}
			}
		}
	}
}

func TestOtherFormatsPassThroughVTK(t *testing.T) {
	for _, format := range []pointio.Format{pointio.VTK, pointio.VTP} {
		wantFile(t, through(t, read(t, pointio.PLY, paintedPLY), format), pointio.OBJ, paintedOBJ)
		cloud := through(t, read(t, pointio.CSV, "x,y,z,name\n512147.591,2,3,nasion\n4,5,6,inion\n"), format)
		wantCoords(t, cloud, 3, 512147.591, 2, 3, 4, 5, 6)
		if names, _ := cloud.Attribute("name"); !slices.Equal(names.Labels, []string{"nasion", "inion"}) {
			t.Errorf("the names are %q", names.Labels)
		}
		wantCoords(t, through(t, read(t, pointio.CSV, "1,2\n"), format, "zeros stand for"), 3, 1, 2, 0)
	}
}

func TestVTKRefusals(t *testing.T) {
	wantRefusals(t, pointio.VTK, map[string]string{
		"1 2 3\n":                     "not a VTK file",
		"<VTKFile>":                   "read as .vtp",
		swap(smallVTK, "ASCII", "?"):  "ASCII or BINARY",
		swap(smallVTK, "float", "f4"): `"f4" is not a type`,
		swap(smallVTK, "POLYDATA", "STRUCTURED_POINTS"):     "only POLYDATA and UNSTRUCTURED_GRID",
		swap(smallVTK, "POINTS 3", "POINTS 2"):              "line 8: \"0\" does not start a section",
		swap(smallVTK, "POINTS 3", "POINTS 4"):              "ends after 3 of the 4 points",
		swap(smallVTK, "1 0 0", "1,5 0 0"):                  `line 7: "1,5" is not a value`,
		smallVTK + "POINTS 1 float\n1 2 3\n":                "a second POINTS",
		smallVTK + "POLYGONS 1 4\n3 0 1 3\n":                "cell 0 has point 3",
		smallVTK + "POLYGONS 2 4\n3 0 1 2\n":                "not 2 cells",
		swap(gridVTK, "TYPES 2\n10\n", "TYPES 1\n"):         "2 cells, but 1 cell types",
		swap(richVTK("5.1", false), "\n0 2\nC", "\n0 3\nC"): "offsets go from 0 to 3",
	})
	wantPhrases(t, read(t, pointio.VTK, smallVTK+"POINT_DATA 2\nSCALARS a int\n1 2\n").Warnings(), `"a" has 2 values for 3 points`)
}

func TestVTKKeepsTheNamesOfItsTypes(t *testing.T) {
	for _, name := range []string{"long", "unsigned_long", "vtktypeint64", "signed_char", "char", "vtktypeint32"} {
		array := "tag 1 2 " + name + "\n"
		cloud := read(t, pointio.VTK, "# vtk DataFile Version 4.2\nt\nASCII\nDATASET POLYDATA\nPOINTS 2 double\n0 0 0 1 0 0\nPOINT_DATA 2\nFIELD f 1\n"+array+"1 2\n")
		if file, _ := write(t, cloud, pointio.VTK); !strings.Contains(file, array) {
			t.Errorf("want %q in %q", array, file)
		}
	}
}
