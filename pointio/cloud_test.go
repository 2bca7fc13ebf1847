package pointio_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/pointio"
)

// A pyramid of volume 4 on a square, with its faces looking outward.
const pyramidOFF = "OFF\n# apex last\n5 5 0\n0 0 0\n2 0 0\n2 2 0\n0 2 0\n1 1 3\n\n4 0 3 2 1 9 9 9 # base\n3 0 1 4 9 9 9\n3 1 2 4 9 9 9\n3 2 3 4 9 9 9\n3 3 0 4 9 9 9\n"

var meshFormats = []pointio.Format{pointio.PLY, pointio.OBJ, pointio.OFF, pointio.STL}

func as(t *testing.T, cloud *pointio.Cloud, format pointio.Format) *pointio.Cloud {
	t.Helper()
	file, _ := write(t, cloud, format)
	return read(t, format, file)
}

func signedVolume(cloud *pointio.Cloud) (volume float64) {
	for _, corners := range cloud.Triangles() {
		a, b, c := cloud.Coords()[3*corners[0]:], cloud.Coords()[3*corners[1]:], cloud.Coords()[3*corners[2]:]
		for i := range 3 {
			volume += a[i] * (b[(i+1)%3]*c[(i+2)%3] - b[(i+2)%3]*c[(i+1)%3])
		}
	}
	return volume / 6
}

func TestTrianglesAreFans(t *testing.T) {
	if got := read(t, pointio.OFF, pyramidOFF).Triangles(); len(got) != 6 || got[0] != [3]int{0, 3, 2} || got[1] != [3]int{0, 2, 1} {
		t.Errorf("got %v", got)
	}
	for format, file := range map[pointio.Format]string{pointio.CSV: bareTable, pointio.OBJ: "v 0 0 0\nv 1 1 1\nf 1 2\n"} {
		if got := read(t, format, file).Triangles(); got != nil {
			t.Errorf("%s: got %v", format, got)
		}
	}
}

func TestFacesLookOutwardAfterAMirror(t *testing.T) {
	for _, from := range meshFormats {
		cloud := as(t, read(t, pointio.OFF, pyramidOFF), from)
		for step, matrix := range [][]float64{{-1, 0, 0, 0, 1, 0, 0, 0, 1}, {-1, 0, 0, 0, -1, 0, 0, 0, 1}, {0, 1, 0, 1, 0, 0, 0, 0, 1}} {
			moveLinearly(t, cloud, matrix...)
			for _, to := range meshFormats {
				if got := signedVolume(as(t, cloud, to)); got != 4 {
					t.Errorf("%s to %s after map %d: the volume is %v", from, to, step, got)
				}
			}
		}
	}
}

func TestCornersKeepTheirTextureInAMirror(t *testing.T) {
	const seam = "vt 0 0\nvt 0.5 0\nvt 0 0.5\nvt 1 1\nvt 0 0.5\nvt 0.5 0\n"
	obj := read(t, pointio.OBJ, "v 0 0 0\nv 1 0 0\nv 0 1 0\n"+seam+"f 1/1 2/2 3/3 # a b\nf 1/4 3/5 2/6\n")
	ply := as(t, obj, pointio.PLY)
	const points = "v 0 0 0\nv 0 1 0\nv 1 0 0\n"
	moveLinearly(t, obj, 0, 1, 0, 1, 0, 0, 0, 0, 1)
	wantFile(t, obj, pointio.OBJ, points+seam+"f 1/1 3/3 2/2 # a b\nf 1/4 2/6 3/5\n")
	moveLinearly(t, ply, 0, 1, 0, 1, 0, 0, 0, 0, 1)
	wantFile(t, ply, pointio.OBJ, points+"vt 0 0\nvt 0 0.5\nvt 0.5 0\nvt 1 1\nvt 0.5 0\nvt 0 0.5\nf 1/1 3/2 2/3\nf 1/4 2/5 3/6\n")
}

func TestAttributes(t *testing.T) {
	table := read(t, pointio.CSV, "kind,x,y,z,Weight,r,g,b\nbone,0,0,0,0.5,255,51,0\n,1,0,7,,0,0,255\n")
	if got, want := table.AttributeNames(), []string{"kind", "Weight", "r", "g", "b"}; !slices.Equal(got, want) {
		t.Errorf("got the names %q", got)
	}
	if got, _ := table.Attribute("KIND"); !slices.Equal(got.Labels, []string{"bone", ""}) || got.Numbers != nil {
		t.Errorf("got %v", got)
	}
	for name, want := range map[string][]float64{"weight": {0.5, math.NaN()}, "5": {0.5, math.NaN()}, "z": {0, 7}, "9": nil, "0": nil, "mass": nil} {
		if got, ok := table.Attribute(name); ok != (want != nil) || !near(got.Numbers, want, 0) || got.Labels != nil {
			t.Errorf("%s: got %v and %v", name, got, ok)
		}
	}
	for _, format := range []pointio.Format{pointio.CSV, pointio.PLY, pointio.PCD, pointio.OBJ, pointio.OFF} {
		if got, _ := as(t, table, format).Attribute("green"); !near(got.Numbers, []float64{0.2, 0}, 1e-7) {
			t.Errorf("%s: green is %v", format, got)
		}
	}
}

func TestColoursKeepTheirScale(t *testing.T) {
	for _, rows := range []string{"0,0,0,1.0,0.0,0.0\n1,0,0,0.0,0.0,1.0\n", "0,0,0,1,0,0\n1,0,0,0,0,1\n", "0,0,0,255.0,0,0\n1,0,0,0,0,255\n"} {
		table := read(t, pointio.CSV, "x,y,z,r,g,b\n"+rows)
		wantFile(t, table, pointio.OBJ, "v 0 0 0 1 0 0\nv 1 0 0 0 0 1\n")
		wantFile(t, as(t, table, pointio.PLY), pointio.CSV, "x,y,z,red,green,blue\n0,0,0,255,0,0\n1,0,0,0,0,255\n")
	}
	const mesh = "OFF\n3 2 0\n0 0 0\n1 0 0\n0 1 0\n"
	off := read(t, pointio.OFF, mesh+"3 0 1 2 0.7 0.3 0.1\n3 0 2 1 0.0 1.0 0.0\n")
	wantFile(t, as(t, off, pointio.PLY), pointio.OFF, mesh+"3 0 1 2 0.7 0.3 0.1 1.0\n3 0 2 1 0.0 1.0 0.0 1.0\n")
}

func TestAFlatPLYHasZerosForZ(t *testing.T) {
	const header = "ply\nformat ascii 1.0\n%selement vertex 1\nproperty float x\nproperty float y\n%sproperty uchar w\nend_header\n"
	padded := fmt.Sprintf(header, "comment 2D points, padded with zeros\n", "property float z\n")
	wantFile(t, read(t, pointio.PLY, fmt.Sprintf(header, "", "")+"1 2 9\n"), pointio.PLY, padded+"1 2 0 9\n")
	wantCoords(t, read(t, pointio.PLY, padded+"1 2 0 9\n"), 2, 1, 2)
	wantCoords(t, read(t, pointio.PLY, padded+"1 2 3 9\n"), 3, 1, 2, 3)
}

func TestAPCDInDoublesWarnsOfPCL(t *testing.T) {
	_, warnings := write(t, read(t, pointio.CSV, "600000.1,4100000.1,30\n600001.1,4100002.1,31\n"), pointio.PCD)
	wantPhrases(t, warnings, "PCL cannot load", "subtract an offset")
}
