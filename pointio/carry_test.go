package pointio_test

import (
	"testing"

	"github.com/acpd-go/acpd/pointio"
)

const paintedPLY = `ply
format ascii 1.0
element vertex 4
property float x
property float y
property float z
property float nx
property float ny
property float nz
property uchar red
property uchar green
property uchar blue
property float s
property float t
element face 1
property list uchar int vertex_indices
end_header
0 0 0 0 0 1 255 0 51 0 0
2 0 0 0 1 0 0 102 0 1 0
2 1 0 1 0 0 0 0 0 1 0.5
0 1 0 0 0 -1 1 2 3 0 0.5
4 0 1 2 3
`

const paintedTable = `x,y,z,nx,ny,nz,red,green,blue,s,t
0,0,0,0,0,1,255,0,51,0,0
2,0,0,0,1,0,0,102,0,1,0
2,1,0,1,0,0,0,0,0,1,0.5
0,1,0,0,0,-1,1,2,3,0,0.5
`

const paintedOBJ = `v 0 0 0 1 0 0.2
v 2 0 0 0 0.4 0
v 2 1 0 0 0 0
v 0 1 0 0.003921569 0.007843138 0.011764706
vt 0 0
vt 1 0
vt 1 0.5
vt 0 0.5
vn 0 0 1
vn 0 1 0
vn 1 0 0
vn 0 0 -1
f 1/1/1 2/2/2 3/3/3 4/4/4
`

const paintedOFF = `STCNOFF
4 1 0
0 0 0 0 0 1 255 0 51 255 0 0
2 0 0 0 1 0 0 102 0 255 1 0
2 1 0 1 0 0 0 0 0 255 1 0.5
0 1 0 0 0 -1 1 2 3 255 0 0.5
4 0 1 2 3
`

// through returns a cloud after a trip through a format, and checks the warnings.
func through(t *testing.T, cloud *pointio.Cloud, format pointio.Format, phrases ...string) *pointio.Cloud {
	t.Helper()
	file, warnings := write(t, cloud, format)
	wantPhrases(t, warnings, phrases...)
	return read(t, format, file)
}

func TestAttributesPassBetweenFormats(t *testing.T) {
	ply, obj, off := read(t, pointio.PLY, paintedPLY), read(t, pointio.OBJ, paintedOBJ), read(t, pointio.OFF, paintedOFF)
	for _, cloud := range []*pointio.Cloud{ply, obj, off} {
		wantFile(t, cloud, pointio.OBJ, paintedOBJ)
		wantFile(t, cloud, pointio.OFF, paintedOFF)
		wantFile(t, through(t, cloud, pointio.PLY), pointio.OBJ, paintedOBJ)
	}
	wantFile(t, ply, pointio.CSV, paintedTable, "CSV cannot hold, and so leaves out, the 1 face")
	wantFile(t, through(t, ply, pointio.PCD, "the 1 face"), pointio.CSV, swap(paintedTable, "nx,ny,nz", "normal_x,normal_y,normal_z"))
	wantFile(t, through(t, ply, pointio.XYZ, "the 1 face"), pointio.CSV, paintedTable)
	wantFile(t, through(t, read(t, pointio.CSV, paintedTable), pointio.PLY), pointio.CSV, paintedTable)

	stl := through(t, ply, pointio.STL, "1 polygon into fans", "the points' normals, the points' colours and the points' texture coordinates")
	wantFile(t, stl, pointio.OFF, "OFF\n4 2 0\n0 0 0\n2 0 0\n2 1 0\n0 1 0\n3 0 1 2\n3 0 2 3\n")
}

func TestFaceAttributesPassBetweenFormats(t *testing.T) {
	const points = "v 0 0 0\nv 1 0 0\nv 0 1 0\n"
	seam := read(t, pointio.OBJ, points+"vt 0 0\nvt 1 0.5\nf 1/1 2/1 3/2\nf 1 2 3\nf 3/1 2/1 1/2\n")
	wantFile(t, through(t, seam, pointio.PLY), pointio.OBJ,
		points+"vt 0 0\nvt 0 0\nvt 1 0.5\nvt 0 0\nvt 0 0\nvt 1 0.5\nf 1/1 2/2 3/3\nf 1 2 3\nf 3/4 2/5 1/6\n")

	const coloured = "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2 0.3 0.0 1.0 0.75\n"
	wantFile(t, through(t, read(t, pointio.OFF, coloured), pointio.PLY), pointio.OFF, coloured)
}

func TestWhatIsLostIsNamed(t *testing.T) {
	ply, _ := richPLY("ascii", 9, true, 0)
	pcd, _ := richPCD("binary", 2, 0)
	obj, _ := withPoints(richOBJ, 0)
	for _, c := range []struct {
		from, to pointio.Format
		file     string
		phrases  []string
	}{
		{pointio.PLY, pointio.OBJ, ply, []string{`element "edge"`, `points' "weights"`, `faces' "patch"`}},
		{pointio.PLY, pointio.CSV, ply, []string{"3 faces", `list "weights"`}},
		{pointio.PLY, pointio.STL, ply, []string{"points in no face", "the order of the points"}},
		{pointio.PLY, pointio.STL, swap(smallPLY, "1 0 0", "0 0 0"), []string{"1 duplicate point"}},
		{pointio.PCD, pointio.PLY, pcd, []string{"viewpoint", `last digits of "stamp"`}},
		{pointio.OBJ, pointio.PLY, obj, []string{"materials", "names of objects", "lines", "only some vertices"}},
		{pointio.OBJ, pointio.OFF, obj + "f 1//2 2//2 3//2\n", []string{"normals, which are not one to a vertex"}},
		{pointio.STL, pointio.OBJ, binarySTL("", twoFacets), []string{"facets' colours"}},
		{pointio.STL, pointio.OBJ, textSTL(twoFacets), []string{"solids"}},
		{pointio.CSV, pointio.PLY, labelledTable, []string{`text of column "name"`}},
		{pointio.CSV, pointio.PLY, "x,y,id\n1,2,9007199254740993\n", []string{`text of column "id"`}},
		{pointio.CSV, pointio.PCD, "x,y,r,g,b\n1,2,0.001,0,0\n", []string{"levels beyond 256"}},
		{pointio.CSV, pointio.OBJ, "1,2\n", []string{"zeros stand for"}},
	} {
		through(t, read(t, c.from, c.file), c.to, c.phrases...)
	}
}

func TestColumnsGetNamesThatAHeaderCanHold(t *testing.T) {
	cloud, err := tryRead(pointio.CSV, "e,n,x,scan angle,scan angle\n1,2,3,4.5,-6\n", "e,n")
	check(t, err)
	for _, format := range []pointio.Format{pointio.PLY, pointio.PCD} {
		wantFile(t, through(t, cloud, format), pointio.CSV, "x,y,x_2,scan_angle,scan_angle_2\n1,2,3,4.5,-6\n")
	}
}

func TestFormatOf(t *testing.T) {
	for path, want := range map[string]pointio.Format{"-": pointio.CSV, "a.b/Scan.PLY": pointio.PLY, "a.Xyz": pointio.XYZ, "a.laz": "", "a.ply/b": ""} {
		if got, err := pointio.FormatOf(path); got != want || (err != nil) != (want == "") {
			t.Errorf("%s: got %q and %v", path, got, err)
		}
	}
}
