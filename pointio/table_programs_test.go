package pointio_test

import (
	"cmp"
	"slices"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/pointio"
)

// programTables are tables as particular programs save them. Each is written
// back as it came, unless the case says otherwise.
var programTables = []struct {
	name                   string
	format                 pointio.Format
	file, warning, written string
	dim                    int
	want                   []float64
}{
	{name: "an empty row", file: "x,y\n1.5,2\n,\n3,4\n,\n", dim: 2, want: []float64{1.5, 2, nan, nan, 3, 4}, warning: "missing points", written: "x,y\n1.5,2\nNaN,NaN\n3,4\n"},
	{name: "pandas", file: ",0,1\n0,1.5,2\n5,3,4\n2,5,6\n", dim: 2, want: []float64{1.5, 2, 3, 4, 5, 6}},
	{name: "pandas under a title", file: "Wings\n,0.0,1.0\n0,1.5,2\n5,3,4\n", dim: 2, want: []float64{1.5, 2, 3, 4}},
	{name: "pandas, saved twice", file: ",Unnamed: 0,a,b\n0,7,1.5,2\n1,3,3,4\n", dim: 2, want: []float64{1.5, 2, 3, 4}},
	{name: "pandas with no index", file: "0,1\n1.5,2\n", dim: 2, want: []float64{0, 1, 1.5, 2}, warning: "only numbers the columns"},
	{name: "pandas with no header", file: "0,1.5,2\n4,3,4.5\n5,5,6\n", dim: 3, want: []float64{0, 1.5, 2, 4, 3, 4.5, 5, 5, 6}, warning: "like an index"},
	{name: "R", file: "\"\",\"V1\",\"V2\"\n\"8\",1.5,2\n\"3\",3,4\n", dim: 2, want: []float64{1.5, 2, 3, 4}, written: ",V1,V2\n8,1.5,2\n3,3,4\n"},
	{name: "R's write.table", format: pointio.TXT, file: "\"V1\" \"V2\"\n\"8\" 1.5 2\n\"3\" 3 4\n", dim: 2, want: []float64{1.5, 2, 3, 4}, written: "\"\" V1 V2\n8 1.5 2\n3 3 4\n"},
	{name: "napari", file: "index,axis-0,axis-1\n0.0,1.5,2\n1.0,3,4\n", dim: 2, want: []float64{1.5, 2, 3, 4}},
	{name: "scikit-image", file: "label,area,centroid-0,centroid-1,centroid-2\n1,70,1.5,2,3\n", dim: 3, want: []float64{1.5, 2, 3}},
	{name: "CellProfiler", file: "ImageNumber,ObjectNumber,Location_Center_X,Location_Center_Y,Location_Center_Z\n1,1,1.5,2,0\n", dim: 3, want: []float64{1.5, 2, 0}},
	{name: "Fiji", file: ",Area,XM,YM\n1,70,1.5,2\n2,80,3,4\n", dim: 2, want: []float64{1.5, 2, 3, 4}},
	{name: "Fiji's summary", file: " ,Label,X,Y\n1,,1,2\n2,,3,4\n3,Mean,2,3\n4,SD,1.4,1.4\n5,Min,1,2\n6,Max,3,4\n", dim: 2, want: []float64{1, 2, 3, 4},
		warning: `the last 4 rows, from "Mean" on`, written: ",Label,X,Y\n1,,1,2\n2,,3,4\n"},
	{name: "points named Min and Max", file: "name,x,y\nA,1,2\nMin,3,4\nMax,5,6\n", dim: 2, want: []float64{1, 2, 3, 4, 5, 6}},
	{name: "a survey", file: "Point,Northing,Easting,Elevation,Code\n1001,2,1.5,3,TREE\n", dim: 3, want: []float64{1.5, 2, 3}},
	{name: "a count and a dimension", format: pointio.TXT, file: "2 2\n1.5 2\n3 4\n", dim: 2, want: []float64{1.5, 2, 3, 4}, warning: "their dimension"},
	{name: "those in 3D", format: pointio.TXT, file: "2 3\n1.5 2 3\n4 5 6\n", dim: 3, want: []float64{1.5, 2, 3, 4, 5, 6}},
	{name: "elastix", format: pointio.TXT, file: "point\n2\n1.5 2 3\n4 5 6\n", dim: 3, want: []float64{1.5, 2, 3, 4, 5, 6}},
	{name: "Landmark Editor", format: pointio.PTS, file: "Version 1.0\n2\nS000 1.5 2 3\nS001 4 5 6\n", dim: 3, want: []float64{1.5, 2, 3, 4, 5, 6}},
	{name: "titles and comments", file: "North wall\n# by Ann\nx,y\n1.5,2\n# the tip\n3,4 # unsure\n# end\n", dim: 2, want: []float64{1.5, 2, 3, 4}},
}

func TestTablesOfOtherPrograms(t *testing.T) {
	for _, c := range programTables {
		t.Run(c.name, func(t *testing.T) {
			format := cmp.Or(c.format, pointio.CSV)
			cloud, err := tryRead(format, c.file, "")
			check(t, err)
			wantCoords(t, cloud, c.dim, c.want...)
			wantPhrases(t, cloud.Warnings(), slices.DeleteFunc([]string{c.warning}, func(s string) bool { return s == "" })...)
			wantFile(t, cloud, format, cmp.Or(c.written, c.file))
		})
	}
}

func TestASuggestionIsPlausibleOrAbsent(t *testing.T) {
	for file, want := range map[string]string{
		"101,7100.25,300.5,12.5,TREE\n102,7101.25,303.5,11.5,WALL\n":   "2,3,4",
		"ImageNumber,ObjectNumber,Area,Mean,u,w\n1,1,70,0.5,1.5,2.5\n": "5,6",
		"Slice,Area,Mean,Min,Max\n1,70,0.5,0.1,0.9\n":                  "",
		"0.5,1.5,2.5,3.5,4.5\n":                                        "",
	} {
		_, err := tryRead(pointio.CSV, file, "")
		if err == nil {
			t.Fatalf("%q was read", file)
		}
		if _, got, _ := strings.Cut(err.Error(), "for example -columns "); got != want {
			t.Errorf("%q: got %v, want %q", file, err, want)
		}
	}
}

func TestAHeaderBeatsNumbersMeantForTheSets(t *testing.T) {
	for file, want := range map[string][]float64{"id,x,y\n9,1,2\n": {1, 2}, "9,1,2\n": {9, 1}, "name,a,b\np,1,2\n": {1, 2}} {
		cloud, err := pointio.Read(strings.NewReader(file), pointio.CSV, pointio.ReadOptions{Columns: "1,2", Companion: true})
		check(t, err)
		wantCoords(t, cloud, 2, want...)
	}
}

func TestBigWarpsInactiveRowsAreMissingAndItsFormIsKept(t *testing.T) {
	const file = "Pt-0,true,1,2,1.5,2\nPt-1,false,7,7,8,8\nPt-2,false,3,4,Infinity,Infinity\n"
	cloud, err := tryRead(pointio.CSV, `"`+swap(file, ",", `","`, "\n", "\"\n\"")+"\"\n", "5,6")
	check(t, err)
	wantCoords(t, cloud, 2, 1.5, 2, nan, nan, nan, nan)
	wantCoords(t, as(t, cloud, pointio.TSV), 2, cloud.Coords()...)
	wantFile(t, cloud, pointio.CSV, file, "BigWarp takes no header")
}

func TestAnUnnamedIndexGetsANameInOtherFormats(t *testing.T) {
	wantFile(t, as(t, read(t, pointio.CSV, ",0,1\n0,1.5,2\n5,3,4\n"), pointio.PLY), pointio.CSV, "x,y,index\n1.5,2,0\n3,4,5\n")
}
