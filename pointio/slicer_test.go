package pointio_test

import (
	"encoding/json"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/pointio"
)

const markups = `{"@schema": "v1.0.3", "markups": [
 {"type": "Fiducial", "coordinateSystem": "RAS", "controlPoints": [
   {"id": "1", "label": "tip \"A\" ]", "position": [1.50, -2, 3e1], "orientation": [1, 0, 0, 0, 1, 0, 0, 0, 1], "locked": true},
   {"id": "2", "label": "lost", "position": "", "positionStatus": "undefined"},
   {"id": "3", "label": "skipped", "position": [7, 8, 9], "positionStatus": "missing"}],
  "display": {"color": [0.4, 1.0, 1.0], "position": [5, 5, 5]}},
 {"type": "Line", "controlPoints": [{"id": "4", "label": "Zo\u00eb", "position": [4, 5, 6]}],
  "measurements": [{"name": "length", "value": 2.5}]}
]}
`

const planeMarkup = `{"markups": [{"type": "Plane", "coordinateSystem": "LPS", "center": [1, 2, 3], "normal": [0.6, 0, 0.8],
"baseToNode": [1, 0, 0, 1, 0, 1, 0, 2, 0, 0, 1, 3, 0, 0, 0, 1], "size": [9, 9, 0],
"controlPoints": [{"position": [1, 2, 3]}, {"position": [2, 2, 3]}, {"position": [1, 3, 3]}]}]}
`

const fiducials = `# Markups fiducial file version = 5.2
# CoordinateSystem = 0
# columns = id,x,y,z,ow,ox,oy,oz,vis,sel,lock,label,desc,associatedNodeID
a,1.5,-2,30,0,0,0,1,1,1,0,"tip, left",,,2,0
b,0,0,0,0,0,0,1,1,1,0,lost,,,0,0
c,4,5,6,0,0,0,1,0,1,1,-7 mm,deep,volume,2,0
`

const slicer3Fiducials = "# Fiducial List file a.fcsv\n# numPoints = 3\n# columns = label,x,y,z,sel,vis\nF1,1.5,-2,30,1,1\nF2,4,5.25,-6,1,0\nF3,0.5,8,9,1,1\n"

var nan = math.NaN()

func wantFrame(t *testing.T, cloud *pointio.Cloud, want pointio.Frame) {
	t.Helper()
	if cloud.Frame() != want {
		t.Errorf("the frame is %q, want %q", cloud.Frame(), want)
	}
}

// intoOtherFrame does what the command does to bring a file into a set's frame.
func intoOtherFrame(t *testing.T, cloud *pointio.Cloud, frame pointio.Frame) *pointio.Cloud {
	moveLinearly(t, cloud, -1, 0, 0, 0, -1, 0, 0, 0, 1)
	cloud.SetFrame(frame)
	return cloud
}

func TestMarkupsAreReadInTheFirstOnesFrame(t *testing.T) {
	for _, file := range []string{markups, inUTF16("\uFEFF"+swap(markups, "\n", "\r\n"), false), swap(markups, `"position": ""`, `"position": [NaN, null, -Infinity]`)} {
		cloud := read(t, pointio.MRK, file)
		wantCoords(t, cloud, 3, 1.5, -2, 30, nan, nan, nan, nan, nan, nan, -4, -5, 6)
		wantFrame(t, cloud, pointio.RAS)
		wantPhrases(t, cloud.Warnings(), "in RAS and in LPS")
		wantFile(t, cloud, pointio.CSV, "r,a,s,label,locked,markup,defined\n1.5,-2,30,\"tip \"\"A\"\" ]\",1,1,1\nNaN,NaN,NaN,lost,0,1,0\nNaN,NaN,NaN,skipped,0,1,0\n-4,-5,6,Zoë,0,2,1\n",
			"the display settings", "the measurements", "curves")
	}
	wantPhrases(t, read(t, pointio.MRK, swap(planeMarkup, `"size"`, `"coordinateUnits": ["um", "UCUM", "micrometer"], "size"`)).Warnings(), `"um", not mm`)
}

func TestMarkupsKeepAllButWhatMoves(t *testing.T) {
	cloud := read(t, pointio.MRK, markups)
	wantFile(t, cloud, pointio.MRK, markups)
	shift(t, cloud, 10)
	wantFile(t, cloud, pointio.MRK, swap(markups, "[1.50, -2, 3e1]", "[11.5, 8, 40]", "[4, 5, 6]", "[6, 5, 16]", `{"type": "Line"`, `{"coordinateSystem": "RAS", "type": "Line"`), "measurements")

	wantFile(t, intoOtherFrame(t, read(t, pointio.MRK, markups), pointio.LPS), pointio.MRK,
		swap(markups, "RAS", "LPS", "[1.50, -2, 3e1]", "[-1.5, 2, 30]", "[1, 0, 0, 0, 1,", "[-1, 0, 0, 0, -1,", "[7, 8, 9]", "[-7, -8, 9]"), "measurements")
}

func TestAPlanesCentreFollowsItsControlPoint(t *testing.T) {
	cloud := intoOtherFrame(t, read(t, pointio.MRK, planeMarkup), pointio.RAS)
	shift(t, cloud, 10)
	wantFile(t, cloud, pointio.MRK, swap(planeMarkup, "LPS", "RAS", "[1, 2, 3]", "[9, 8, 13]", "[2, 2, 3]", "[8, 8, 13]", "[1, 3, 3]", "[9, 7, 13]",
		"[0.6", "[-0.6", "[1, 0, 0, 1, 0, 1, 0, 2, 0, 0, 1, 3,", "[-1, 0, 0, 9, 0, -1, 0, 8, 0, 0, 1, 13,"), "sizes and directions")
}

func TestNewMarkupsAreJSONAsSlicerNamesIt(t *testing.T) {
	type point struct {
		ID, Label, Description, AssociatedNodeID, PositionStatus string
		Position                                                 []float64
		Visibility, Locked                                       bool
	}
	var got struct {
		Schema  string `json:"@schema"`
		Markups []struct {
			Type, CoordinateSystem string
			ControlPoints          []point
		}
	}
	file, warnings := write(t, read(t, pointio.FCSV, fiducials), pointio.MRK)
	wantPhrases(t, warnings)
	check(t, json.Unmarshal([]byte(file), &got))
	want := []point{
		{"a", "tip, left", "", "", "defined", []float64{1.5, -2, 30}, true, false},
		{"b", "lost", "", "", "undefined", nil, true, false},
		{"c", "-7 mm", "deep", "volume", "defined", []float64{4, 5, 6}, false, true},
	}
	if m := got.Markups[0]; !strings.Contains(got.Schema, "markups-schema-v1.") || m.Type != "Fiducial" || m.CoordinateSystem != "RAS" || !reflect.DeepEqual(m.ControlPoints, want) {
		t.Errorf("got %s", file)
	}
	wantFile(t, read(t, pointio.MRK, file), pointio.FCSV, swap(fiducials, "5.2", "5.0", "= 0", "= RAS"))
}

func TestDamagedMarkupsAreRefused(t *testing.T) {
	wantRefusals(t, pointio.MRK, map[string]string{
		markups[:200]:                                                "line 3: not valid JSON",
		strings.Repeat("[", 1<<16):                                   "not valid JSON",
		`{"stages": []}`:                                             `no list of "markups"`,
		`{"markups": [{"controlPoints": []}]}`:                       "no points",
		`{"markups": [7]}`:                                           "must be an object",
		swap(markups, "RAS", "IJK"):                                  `line 2: the coordinateSystem is "IJK"`,
		swap(markups, "[4, 5, 6]", "[4, 5]"):                         "line 7: a control point must have a position of three numbers",
		swap(markups, "[4, 5, 6]", "[4, 5, 6, 7]"):                   "three numbers",
		swap(markups, "[4, 5, 6]", "[4, 5, true]"):                   "three numbers",
		swap(markups, `"missing"`, `"gone"`):                         `line 5: "gone" is not a positionStatus`,
		swap(markups, `"Line",`, `"Line", "coordinateUnits": "um",`): "save them apart",
	})
}

func TestFiducialListsWhateverTheirExtension(t *testing.T) {
	for _, format := range []pointio.Format{pointio.FCSV, pointio.CSV} {
		cloud := read(t, format, fiducials)
		wantCoords(t, cloud, 3, 1.5, -2, 30, nan, nan, nan, 4, 5, 6)
		wantFrame(t, cloud, pointio.RAS)
		wantFile(t, cloud, pointio.FCSV, fiducials)
		file, _ := write(t, intoOtherFrame(t, cloud, pointio.LPS), format)
		if want := swap(fiducials, "= 0", "= LPS", "1.5,-2", "-1.5,2", "4,5,6", "-4,-5,6"); swap(file, "'", "") != want {
			t.Errorf("as %s: got %q", format, file)
		}
	}
	wantFile(t, read(t, pointio.CSV, swap(fiducials, "# columns", "Skull,,,\n,,,\n# columns")), pointio.FCSV, swap(fiducials, "# columns", "# Skull\n# columns"))
	for word, want := range map[string]pointio.Frame{"RAS": pointio.RAS, "1": pointio.LPS, "LPS": pointio.LPS} {
		wantFrame(t, read(t, pointio.FCSV, swap(fiducials, "= 0", "= "+word)), want)
	}
	wantRefusals(t, pointio.FCSV, map[string]string{swap(fiducials, "= 0", "= 2"): "voxel indices", fiducials + "d,1,2\n": "line 7: 3 columns"})
}

func TestSlicer3ListsAreInRAS(t *testing.T) {
	cloud := read(t, pointio.FCSV, slicer3Fiducials)
	wantCoords(t, cloud, 3, tableCoords...)
	wantFrame(t, cloud, pointio.RAS)
	wantFile(t, cloud, pointio.FCSV, slicer3Fiducials)
	wantFrame(t, as(t, intoOtherFrame(t, cloud, pointio.LPS), pointio.FCSV), pointio.LPS)
}

func TestLabelTablesNameTheirFrame(t *testing.T) {
	const table = "label,l,p,s,defined,selected,visible,locked,description\nF-1,1.5,-2,30,1,1,1,0,\nF-2,7,0,0,0,1,1,0,\n"
	cloud := read(t, pointio.CSV, table)
	wantCoords(t, cloud, 3, 1.5, -2, 30, nan, nan, nan)
	wantFrame(t, cloud, pointio.LPS)
	wantFile(t, cloud, pointio.CSV, table)
	wantFile(t, intoOtherFrame(t, cloud, pointio.RAS), pointio.CSV, swap(table, "l,p,s", "r,a,s", "1.5,-2", "-1.5,2"), "to state that the points are in RAS")
	wantFrame(t, read(t, pointio.TSV, swap(table, "l,p,s", "R\tA\tS", ",", "\t")), pointio.RAS)
}

func TestAnOutputStatesItsFrameOrWarns(t *testing.T) {
	for _, from := range []pointio.Format{pointio.OFF, pointio.PLY, pointio.OBJ, pointio.STL} {
		for _, to := range fuzzTargets {
			cloud := as(t, read(t, pointio.OFF, pyramidOFF), from)
			cloud.SetFrame(pointio.RAS)
			file, warnings := write(t, cloud, to)
			again := read(t, to, file)
			if warned := strings.Contains(strings.Join(warnings, "\n"), "cannot say that the points are in RAS"); warned == (again.Frame() == pointio.RAS) {
				t.Errorf("%s to %s: the frame is %q, with the warnings %q", from, to, again.Frame(), warnings)
			}
			again.SetFrame(pointio.LPS)
			if file, _ := write(t, again, to); strings.Contains(file, "RAS") || read(t, to, file).Frame() == pointio.RAS {
				t.Errorf("%s still says RAS: %q", to, file)
			}
		}
	}
}

func TestMeshesStateTheirFrameInAComment(t *testing.T) {
	const comment = "3D Slicer output. SPACE=RAS"
	for format, file := range map[pointio.Format]string{
		pointio.PLY: swap(paintedPLY, "element vertex", "comment "+comment+"\nelement vertex"),
		pointio.OBJ: "# " + comment + "\n" + paintedOBJ,
		pointio.OFF: swap(pyramidOFF, "apex last", comment),
		pointio.STL: binarySTL(comment, twoFacets),
		pointio.XYZ: "# " + comment + "\n1 2 3\n",
	} {
		cloud := read(t, format, file)
		wantFrame(t, cloud, pointio.RAS)
		wantFrame(t, as(t, cloud, format), pointio.RAS)
		wantFrame(t, as(t, intoOtherFrame(t, cloud, pointio.LPS), format), pointio.LPS)
	}
}

func TestRASIsStatedWhereSlicerLooks(t *testing.T) {
	const colour = "COLOR=\xff\x80\x00\x00"
	for _, c := range []struct {
		format    pointio.Format
		file      string
		wantStart string
	}{
		{pointio.OBJ, "mtllib a.mtl\n# SPACE=LPS\nv 1 2 3\n", "# SPACE=RAS\nmtllib"},
		{pointio.OBJ, "# a\n\n# SPACE=LPS\nv 1 2 3\n", "# SPACE=RAS\n# a\n"},
		{pointio.OBJ, "# a\n# SPACE=LPS\nv 1 2 3\n", "# a\n# SPACE=RAS\nv"},
		{pointio.OBJ, "# 1 unit = 1 mm, SPACE=LPS\nv 1 2 3\n", "# 1 unit = 1 mm, SPACE=RAS\nv"},
		{pointio.STL, binarySTL(colour, twoFacets), "SPACE=RAS " + colour},
		{pointio.STL, binarySTL("scan\x00 SPACE=LPS", twoFacets), "scan SPACE=RAS"},
		{pointio.STL, binarySTL("a\x00b SPACE=LPS", twoFacets), "SPACE=RAS a\x00b"},
		{pointio.STL, binarySTL("scan\x00\x00", twoFacets), "scan SPACE=RAS"},
	} {
		cloud := read(t, c.format, c.file)
		cloud.SetFrame(pointio.RAS)
		file, warnings := write(t, cloud, c.format)
		if !strings.HasPrefix(file, c.wantStart) || strings.Contains(file, "LPS") {
			t.Errorf("got %.80q, want %q first", file, c.wantStart)
		}
		wantPhrases(t, append(warnings, read(t, c.format, file).Warnings()...))
	}
	full := read(t, pointio.STL, binarySTL(colour+strings.Repeat("x", 70), twoFacets))
	full.SetFrame(pointio.RAS)
	_, warnings := write(t, full, pointio.STL)
	wantPhrases(t, warnings, "cannot say that the points are in RAS")
}

func TestAFrameThatSlicerWouldMissIsBelievedWithAWarning(t *testing.T) {
	for _, c := range []struct {
		format pointio.Format
		file   string
		frame  pointio.Frame
	}{
		{pointio.OBJ, "v 1 2 3\n# SPACE=RAS\n", pointio.RAS},
		{pointio.STL, binarySTL("scan\x00SPACE=RAS", twoFacets), pointio.RAS},
		{pointio.FCSV, "# CoordinateSystem = LPS\nF1,1.5,-2,30,1,1\n", pointio.LPS},
	} {
		cloud := read(t, c.format, c.file)
		wantFrame(t, cloud, c.frame)
		wantPhrases(t, cloud.Warnings(), "but 3D Slicer takes it for")
		mended := as(t, cloud, c.format)
		wantFrame(t, mended, c.frame)
		wantPhrases(t, mended.Warnings())
	}
}

func TestAListWithNoVersionIsInRAS(t *testing.T) {
	for _, file := range []string{"F1,1.5,-2,30,1,1\n", "# by Ann\nF1,1.5,-2,30\n", "a,1.5,-2,30,0,0,0,1,1,1,0,tip,,\n"} {
		cloud := read(t, pointio.FCSV, file)
		wantFrame(t, cloud, pointio.RAS)
		wantFile(t, cloud, pointio.FCSV, file)
		if out, _ := write(t, intoOtherFrame(t, cloud, pointio.LPS), pointio.FCSV); !strings.HasPrefix(out, "# Markups fiducial file version") {
			t.Errorf("in LPS it needs a version: %q", out)
		}
	}
}

func TestAReturnInsideAListsRowEndsNoLine(t *testing.T) {
	for _, file := range []string{
		swap(fiducials, ",2,0\n", "\r,2,0\n"), swap(fiducials, ",2,0\n", "\r,2,0\r\n"), swap(fiducials, "deep", "de\rep"),
		swap(fiducials, "\n", "\r"), swap(fiducials, ",2,0\n", ",2,0\r"),
	} {
		wantFile(t, read(t, pointio.FCSV, file), pointio.FCSV, fiducials)
		wantCoords(t, read(t, pointio.CSV, inUTF16("\uFEFF"+file, false)), 3, 1.5, -2, 30, nan, nan, nan, 4, 5, 6)
	}
}

func TestAListsFirstRowIsRefusedLikeAnyOther(t *testing.T) {
	wantRefusals(t, pointio.FCSV, map[string]string{
		swap(fiducials, "a,1.5", "a,about 1.5"):   `line 4: column 2 ("x"): "about 1.5" is not a number`,
		swap(slicer3Fiducials, "-2,30", "-2,top"): `line 4: column 4 ("z"): "top" is not a number`,
		"F1,?!,2,3,1,1\nF2,4,5,6,1,1\n":           `line 1: column 2 ("x")`,
	})
}

func TestLandmarksBecomeATableThatSlicerImports(t *testing.T) {
	const file = `{"markups": [{"controlPoints": [{"label": "A", "position": [1, 2, 3]}, {"label": "B", "position": ""}]}]}`
	format, err := pointio.FormatOf("named by hand.JSON")
	check(t, err)
	cloud := read(t, format, file)
	wantFile(t, cloud, format, file+"\n")
	wantFile(t, cloud, pointio.CSV, "l,p,s,label,defined\n1,2,3,A,1\nNaN,NaN,NaN,B,0\n")
	table, _ := write(t, read(t, pointio.FCSV, swap(fiducials, "= 0", "= LPS")), pointio.TSV)
	if header, _, _ := strings.Cut(table, "\n"); !strings.HasPrefix(header, "id\tl\tp\ts\t") || !strings.HasSuffix(header, "\tdefined") {
		t.Errorf("the header is %q", header)
	}
	wantCoords(t, read(t, pointio.TSV, table), 3, 1.5, -2, 30, nan, nan, nan, 4, 5, 6)
}
