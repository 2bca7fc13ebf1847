package pointio_test

import (
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/pointio"
)

const pickedPoints = `<!DOCTYPE PickedPoints>
<PickedPoints>
 <DocumentData><User name="x='7'"/></DocumentData>
 <!-- <point x="9" y="9" z="9"/> -->
 <point z="30" active="1" name='"A" &amp; x="1"' x="1.5" y = '-2'/>
 <point x="0" y="0" z="7" active="0" name="lost"/>
 <point x="4" y="5" z="6" name="B"></point>
</PickedPoints>
`

const (
	wing     = "LM=3\n1.5 -2\n-1.00000 -1.00000\n4 5\nCURVES=1\nPOINTS=2\n6 7\n-1 9\nIMAGE=left wing.jpg\nID=7\nSCALE=0.5\n"
	twoWings = "LM3=2\n1 2 3\n4 5 6\nID=a\nLM3=0\nCURVES=2\nPOINTS=1\n7 8 9\nPOINTS=1\n-1 -1 -1\nID=b\nSCALE=2\n"
)

func TestPickedPoints(t *testing.T) {
	for _, file := range []string{pickedPoints, inUTF16("\uFEFF"+`<?xml version="1.0" encoding="UTF-16"?>`+swap(pickedPoints, "\n", "\r\n"), true), swap(pickedPoints, "1.5", "1,5")} {
		cloud := read(t, pointio.PP, file)
		wantCoords(t, cloud, 3, 1.5, -2, 30, nan, nan, nan, 4, 5, 6)
		wantFile(t, cloud, pointio.CSV, "x,y,z,label\n1.5,-2,30,\"\"\"A\"\" & x=\"\"1\"\"\"\nNaN,NaN,NaN,lost\n4,5,6,B\n", "the date, user")
	}
	cloud := read(t, pointio.PP, pickedPoints)
	shift(t, cloud, 10)
	wantFile(t, cloud, pointio.PP, swap(pickedPoints, `"30"`, `"40"`, "1.5", "11.5", "-2", "8", `"4"`, `"14"`, `"5"`, `"15"`, `"6"`, `"16"`))
	wantFile(t, read(t, pointio.CSV, "name,x,y,z\n<a>,1,2,3\nb,,,\n"), pointio.PP, `<!DOCTYPE PickedPoints>
<PickedPoints>
 <point x="1" y="2" z="3" active="1" name="&lt;a&gt;"/>
 <point x="0" y="0" z="0" active="0" name="b"/>
</PickedPoints>
`)
}

func TestDamagedPickedPointsAreRefused(t *testing.T) {
	wantRefusals(t, pointio.PP, map[string]string{
		swap(pickedPoints, "</PickedPoints>\n", ""): "not valid XML",
		swap(pickedPoints, `x="4" `, ""):            "line 7: the point has no x",
		swap(pickedPoints, `x="4"`, `x="4 mm"`):     `line 7: x="4 mm"`,
		swap(pickedPoints, `x="4"`, `x="4" x="5"`):  "one number for x",
		swap(pickedPoints, `"0" name`, `"no" name`): "line 6: active=",
		"<svg/>":                              "not MeshLab's",
		"1,2,3\n":                             "no points",
		strings.Repeat("<PickedPoints>", 200): "limit of 100",
		"<PickedPoints" + strings.Repeat(` a=""`, 4<<20): "limit of 16 MiB",
	})
}

func TestTPSKeepsCurvesAndMissingLandmarks(t *testing.T) {
	for _, file := range []string{wing, swap(wing, "LM=", "lm = ", "\n", " \r\n\r\n", " -2", "\t-2"), swap(wing, ".", ","), swap(wing, "-1.00000", "NA"), swap(wing, "-1.00000", "-999")} {
		cloud := read(t, pointio.TPS, file)
		wantCoords(t, cloud, 2, 1.5, -2, nan, nan, 4, 5, 6, 7, -1, 9)
		wantFile(t, cloud, pointio.CSV, "x,y,curve\n1.5,-2,0\nNaN,NaN,0\n4,5,0\n6,7,1\n-1,9,1\n", "SCALE=")
	}
	moved := swap(wing, "1.5 -2", "11.5 8", "4 5", "14 15", "6 7", "16 17", "-1 9", "9 19")
	for _, mark := range []string{".", ","} {
		cloud := read(t, pointio.TPS, swap(wing, ".", mark))
		wantFile(t, cloud, pointio.TPS, swap(wing, ".", mark))
		shift(t, cloud, 10)
		wantFile(t, cloud, pointio.TPS, swap(moved, ".", mark), "SCALE= is the one from before")
	}
	chained := read(t, pointio.TPS, "LM=1\n1 2\nOUTLINES=1\nCHAIN=4\n5 5\n0246\n")
	shift(t, chained, 1)
	wantFile(t, chained, pointio.TPS, "LM=1\n2 3\nOUTLINES=1\nCHAIN=4\n5 5\n0246\n", "have not moved")
	wantFile(t, read(t, pointio.CSV, "1,1\n-1,-1\n"), pointio.TPS, "LM=2\n1 1\n-1 -1\n", "row 1, counted from 0, is at [-1 -1]")
}

func TestSeveralSpecimensConvertWhole(t *testing.T) {
	cloud := read(t, pointio.TPS, twoWings)
	if one := read(t, pointio.TPS, wing+"LM=0\nIMAGE=next.jpg\n"); cloud.Specimens() != 2 || one.Specimens() != 1 {
		t.Errorf("%d and %d specimens, want 2 and 1", cloud.Specimens(), one.Specimens())
	}
	const table = "x,y,z,specimen,curve,id,scale\n1,2,3,1,0,a,\n4,5,6,1,0,a,\n7,8,9,2,1,b,2\nNaN,NaN,NaN,2,2,b,2\n"
	wantFile(t, cloud, pointio.CSV, table)
	wantFile(t, read(t, pointio.CSV, table), pointio.TPS, swap(twoWings, "-1 -1 -1", "NA NA NA"))
	wantFile(t, read(t, pointio.CSV, "x,y,specimen,id\n1,2,a,1\n3,4,b,2\n5,6,a,3\n"), pointio.TPS, "LM=3\n1 2\n3 4\n5 6\n", `"specimen"`, `"id"`)
}

func TestDamagedTPSIsRefused(t *testing.T) {
	wantRefusals(t, pointio.TPS, map[string]string{
		swap(wing, "LM=3", "LM=4"):         "line 5: the list ends after 3 of the 4 points",
		swap(wing, "LM=3", "LM=2"):         `line 4: "4 5" is not among the points`,
		swap(wing, "LM=3", "LM=-3"):        "not a count",
		swap(wing, "LM=3", "LM3=3"):        "line 2: \"1.5 -2\" is not one point",
		swap(wing, "CURVES=1", "CURVES=2"): "after 1 of the 2 curves",
		swap(wing, "4 5", "4"):             "line 4: ",
		swap(wing, "4 5", "4 five"):        `line 4: "five" is not a number`,
		wing + twoWings:                    "line 13: ",
		wing[:len("LM=3\n1.5 -2\n")]:       "the file ends after 1 of the 3",
		"POINTS=1\n1 2\n":                  "before any LM=",
		"LM=0\nIMAGE=a.jpg\n":              "no points",
	})
}

func TestDocumentsAreLimited(t *testing.T) {
	cloud, err := pointio.New(1, make([]float64, 250_001))
	check(t, err)
	for _, format := range []pointio.Format{pointio.MRK, pointio.PP} {
		if _, err := cloud.Check(format); err == nil || !strings.Contains(err.Error(), "limit of 250000") {
			t.Errorf("%s: got %v", format, err)
		}
	}
	if testing.Short() {
		return
	}
	input := io.MultiReader(strings.NewReader(`{"markups": [`), &endless{text: strings.Repeat("{},", 10_000)})
	if _, err := pointio.Read(input, pointio.MRK, pointio.ReadOptions{}); err == nil || !strings.Contains(err.Error(), "limit of 100 MiB") {
		t.Errorf("got %v", err)
	}
}

func TestTPSMarksAMissingPointByMinusOneOnlyAmongPixels(t *testing.T) {
	for table, want := range map[string]string{
		"1,2\nNaN,NaN\n":       "LM=2\n1 2\n-1 -1\n",
		"1,-2\nNaN,NaN\n":      "LM=2\n1 -2\nNA NA\n",
		"1,2,3\nNaN,NaN,NaN\n": "LM3=2\n1 2 3\nNA NA NA\n",
	} {
		cloud := read(t, pointio.CSV, table)
		wantFile(t, cloud, pointio.TPS, want)
		wantCoords(t, read(t, pointio.TPS, want), cloud.Dim(), cloud.Coords()...)
	}
}

func TestLandmarkEditorsMissingPointsStayMissing(t *testing.T) {
	const file = "Version 1.0\n3\nS000 1.5 2 3\nS001 9.9990000e+03 9.9990000e+03 9.9990000e+03\nS002 9999 5 6\n"
	cloud := read(t, pointio.PTS, file)
	wantCoords(t, cloud, 3, 1.5, 2, 3, nan, nan, nan, 9999, 5, 6)
	shift(t, cloud, 1)
	wantFile(t, cloud, pointio.PTS, "Version 1.0\n3\nS000 2.5 3 4\nS001 9999 9999 9999\nS002 10000 6 7\n")
	for _, format := range slices.Concat(tableFormats, landmarkFormats) {
		wantCoords(t, as(t, cloud, format), 3, cloud.Coords()...)
	}
	wantCoords(t, read(t, pointio.PTS, "1\n9999 9999 9999\n"), 3, 9999, 9999, 9999)
}
