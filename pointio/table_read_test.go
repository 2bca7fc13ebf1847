package pointio_test

import (
	"errors"
	"math"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"github.com/acpd-go/acpd/pointio"
)

func inUTF16(text string, bigEndian bool) string {
	var out []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		if bigEndian {
			unit = unit<<8 | unit>>8
		}
		out = append(out, byte(unit), byte(unit>>8))
	}
	return string(out)
}

const (
	bareTable     = "1.5,-2,30\n4,5.25,-6\n0.5,8,9\n"
	namedTable    = "x,y,z\n" + bareTable
	labelledTable = "name,x,y,z\nZoë €,1.5,-2,30\nb,4,5.25,-6\nc,0.5,8,9\n"
)

var tableCoords = []float64{1.5, -2, 30, 4, 5.25, -6, 0.5, 8, 9}

func swap(text string, oldNew ...string) string { return strings.NewReplacer(oldNew...).Replace(text) }

// twins are ways to save a table without changing what it says.
var twins = map[string]func(string) string{
	"semicolons":          func(s string) string { return swap(s, ",", ";") },
	"tabs":                func(s string) string { return swap(s, ",", "\t") },
	"bars":                func(s string) string { return swap(s, ",", "|") },
	"spaces":              func(s string) string { return " " + swap(s, "Zoë €", `"Zoë €"`, ",", "   ", "\n", " \n ") },
	"spaces and tabs":     func(s string) string { return swap(s, "Zoë €", `"Zoë €"`, ",-", " -", ",", " \t") },
	"aligned with tabs":   func(s string) string { return swap(s, "Zoë €", `"Zoë €"`, "4,", "4\t\t", ",", "\t") },
	"padded commas":       func(s string) string { return swap(s, ",", " , ") },
	"commas and tabs":     func(s string) string { return swap(s, ",", ",\t") },
	"decimal commas":      func(s string) string { return swap(s, ",", ";", ".", ",") },
	"those with tabs":     func(s string) string { return swap(s, ",", "\t", ".", ",") },
	"those with spaces":   func(s string) string { return swap(s, "Zoë €", `"Zoë €"`, ",", " ", ".", ",") },
	"those in quotes":     func(s string) string { return swap(s, "1.5", `"1,5"`, "5.25", `"5,25"`, "0.5", `"0,5"`) },
	"all in quotes":       func(s string) string { return strings.TrimSuffix(`"`+swap(s, ",", `","`, "\n", "\"\n\""), `"`) },
	"a mark":              func(s string) string { return "\uFEFF" + s },
	"UTF-16 LE":           func(s string) string { return inUTF16("\uFEFF"+swap(s, ",", "\t", "\n", "\r\n"), false) },
	"UTF-16 BE":           func(s string) string { return inUTF16("\uFEFF"+s, true) },
	"UTF-16 with no mark": func(s string) string { return inUTF16(s, false) },
	"CRLF":                func(s string) string { return swap(s, "\n", "\r\n") },
	"CR":                  func(s string) string { return swap(s, "\n", "\r") },
	"mixed line ends":     func(s string) string { return swap(s, "30\n", "30\r\r\n", "6\n", "6\r") },
	"no last line end":    func(s string) string { return strings.TrimSpace(s) },
	"empty lines":         func(s string) string { return "\n" + swap(s, "\n", "\n  \n") },
	"empty rows around":   func(s string) string { return ",,\n" + s + ",,\n,,\n" },
	"a trailing comma":    func(s string) string { return swap(s, "\n", ",\n") },
	"a count":             func(s string) string { return "3\n" + s },
	"a hint for Excel":    func(s string) string { return "sep=;\n" + swap(s, ",", ";") },
	"other spellings":     func(s string) string { return swap(s, "30", "+3.0E+1", "0.5", ".5", "-2", "−2", "5.25", "0.525D+01") },
}

func TestOrdinaryTablesReadAsTheirCleanTwins(t *testing.T) {
	for name, twin := range twins {
		t.Run(name, func(t *testing.T) {
			for _, clean := range []string{bareTable, namedTable, labelledTable} {
				for _, format := range tableFormats {
					cloud := read(t, format, twin(clean))
					wantCoords(t, cloud, 3, tableCoords...)
					wantPhrases(t, cloud.Warnings())
				}
				cloud, err := pointio.Read(iotest.OneByteReader(strings.NewReader(twin(clean))), pointio.TXT, pointio.ReadOptions{})
				check(t, err)
				wantFile(t, cloud, pointio.CSV, clean)
			}
		})
	}
}

func TestTitlesCommentsAndHeaders(t *testing.T) {
	spaced := swap(bareTable, ",", " ")
	for _, file := range []string{
		"Scan 12 of 2024\n\n" + namedTable,
		"Survey,,\n,,\n" + namedTable,
		"Survey of the north wall\n" + spaced,
		"Survey,2024,\neast,north,up\n" + bareTable,
		"3,,\n" + bareTable,
		"Id,Points:0,Points:1,Points:2\n7,1.5,-2,30\n7,4,5.25,-6\n7,0.5,8,9\n",
		"3D scan, 2nd try\n" + bareTable,
		"Points,3,\nOperator,\"Ann\",\n" + namedTable,
		"# made by hand, \"roughly\n" + swap(bareTable, "\n4", "\n// the tip\n% 7,7,7\n#7,7,7\n4"),
		swap(bareTable, "30", "30 # the tip"),
		swap(spaced, "30", "30 # the 2 tips"),
		"X,Y,Z\n" + bareTable,
		"x (mm),y (mm),z [mm]\n" + bareTable,
		"x (mm) y (mm) z (mm)\n" + spaced,
		"x,y,z\nmm,mm,mm\n" + bareTable,
		"east,north,up\n(m),(m),(m)\n" + bareTable,
		"Plan,,Height\n" + namedTable,
		"//X Y Z\n3\n" + spaced,
		"//X,Y,Z\n" + spaced,
		"# z y x\n30 -2 1.5\n-6 5.25 4\n9 8 0.5\n",
		"# columns: t x y z\n7 1.5 -2 30\n7 4 5.25 -6\n7 0.5 8 9\n",
		"Z_mm;id;Position X;pos.y\n30;7;1,5;-2\n-6;7;4;5,25\n9;7;0,5;8\n",
		"#,x,y,z\n1,1.5,-2,30\n2,4,5.25,-6\n3,0.5,8,9\n",
		",x,y,z\n0,1.5,-2,30\n1,4,5.25,-6\n2,0.5,8,9\n",
		"\"x\" \"y\" \"z\"\n\"1\" 1.5 -2 30\n\"2\" 4 5.25 -6\n\"3\" 0.5 8 9\n",
		"x,y,z,x_error,note\n1.5,-2,30,1\n4,5.25,-6,1,\"two\nlines, 7\"\n0.5,8,9,1\n",
		"1.5 -2 30 left eye\n4 5.25 -6 nose\n0.5 8 9\n",
		"1.5\t-2\t30\tscan 1 of 2\n4\t5.25\t-6\tscan 1 of 2\n0.5\t8\t9\tscan 2 of 2\n",
		"#ff0000,1.5,-2,30\n#00ff00,4,5.25,-6\n#0000ff,0.5,8,9\n",
		"a,1.5,-2,30\n# not,1,2,3\n5\" nail,4,5.25,-6\n\"big\" toe,0.5,8,9\n",
		"x,y,z\n1.5,-2,30\nx,y,z\n4,5.25,-6\n0.5,8,9\n",
		"2\n1.5 -2 30\n4 5.25 -6\n1\n0.5 8 9\n",
		"version: 1\nn_points: 3\n{\n" + spaced + "}\n",
	} {
		t.Run("", func(t *testing.T) {
			t.Logf("%q", file)
			cloud := read(t, pointio.TXT, file)
			wantCoords(t, cloud, 3, tableCoords...)
			wantPhrases(t, cloud.Warnings())
		})
	}
}

func TestWhichColumnsAreCoordinates(t *testing.T) {
	for _, c := range []struct {
		format        pointio.Format
		file, columns string
		dim           int
		want          []float64
		warning       string
	}{
		{pointio.CSV, "7\n2.5\n", "", 1, []float64{7, 2.5}, ""},
		{pointio.CSV, "1,5\n7,25\n", "", 2, []float64{1, 5, 7, 25}, ""},
		{pointio.CSV, "x\n1,5\n7,25\n", "", 1, []float64{1.5, 7.25}, ""},
		{pointio.CSV, "x (mm),y (mm)\n1,5\n", "", 2, []float64{1, 5}, ""},
		{pointio.CSV, "x,y,z,400,410\n1,2,3,,0.5\n", "", 3, []float64{1, 2, 3}, ""},
		{pointio.CSV, "x (error),x,y,z\n1,2,3,4\n", "", 3, []float64{2, 3, 4}, ""},
		{pointio.CSV, "x,y\n5,\n6,7\n", "", 2, []float64{5, nan, 6, 7}, ""},
		{pointio.CSV, "2024-01-05,12:30,1,2\n", "", 2, []float64{1, 2}, ""},
		{pointio.CSV, "e,n\n1,\n2,3\n", "", 2, []float64{1, nan, 2, 3}, ""},
		{pointio.CSV, "1,5;2,5\n", "", 2, []float64{1.5, 2.5}, ""},
		{pointio.CSV, "1,5 2,5\n", "", 2, []float64{1.5, 2.5}, ""},
		{pointio.CSV, "1.234,5;1\u00A0234,5\n", "", 2, []float64{1234.5, 1234.5}, ""},
		{pointio.CSV, "\"1,234,567.5\",2.5\n", "", 2, []float64{1234567.5, 2.5}, ""},
		{pointio.CSV, "id,y,x\n1,5,6\n", "", 2, []float64{6, 5}, ""},
		{pointio.CSV, "x,y,z\n,1,2\nNaN,n/a,-inf\n#DIV/0!,1,\n4,5,6\n", "", 3, []float64{nan, 1, 2, nan, nan, math.Inf(-1), nan, 1, nan, 4, 5, 6}, ""},
		{pointio.CSV, "1,,3\n4,5,6\n", "", 3, []float64{1, nan, 3, 4, 5, 6}, ""},
		{pointio.XYZ, "1 2 3 200 100 0\n", "", 3, []float64{1, 2, 3}, ""},
		{pointio.ASC, "p 1 2 3 4\n", "", 3, []float64{1, 2, 3}, ""},
		{pointio.PTS, "1\n1 2 3 -900 200 100 0\n", "", 3, []float64{1, 2, 3}, ""},
		{pointio.CSV, "1,2,3,4\n", "all", 4, []float64{1, 2, 3, 4}, ""},
		{pointio.CSV, "1,2,3,4\n", "4, 2", 2, []float64{4, 2}, ""},
		{pointio.CSV, "1.5,2.5\n3.5,4.5\n", "2,1", 2, []float64{2.5, 1.5, 4.5, 3.5}, ""},
		{pointio.CSV, "a,East (m),X,n\n1,2,3,4\n", "east,N,x", 3, []float64{2, 4, 3}, ""},
		{pointio.TXT, "# a b c d\n1 2 3 4\n", "d,a", 2, []float64{4, 1}, ""},

		{pointio.CSV, "1,5,9\n2,7,9\n3,4,9\n", "", 3, []float64{1, 5, 9, 2, 7, 9, 3, 4, 9}, "in: column 1 only counts the rows"},
		{pointio.CSV, "x,y,height\n1,2,3\n", "", 2, []float64{1, 2}, `read as 2D, without column 3 ("height")`},
		{pointio.CSV, "1,2,3 mm\n4,5,6 mm\n", "", 2, []float64{1, 2, 4, 5}, "read as 2D, without column 3"},
		{pointio.CSV, "1,,3\n4,,6\n", "", 2, []float64{1, 3, 4, 6}, "read as 2D, without column 2"},
		{pointio.CSV, "id,e,n\n17,1,2\n", "", 3, []float64{17, 1, 2}, `column 1 ("id") is taken as a coordinate`},
		{pointio.TSV, "1,234\t7\n", "", 2, []float64{1.234, 7}, "could mark thousands"},
		{pointio.CSV, "0,1,2\n0.5,4,4\n", "", 3, []float64{0, 1, 2, 0.5, 4, 4}, "only numbers the columns"},
		{pointio.CSV, "a,1,2\nb,3,5\nTotal,4,9\n", "", 2, []float64{1, 2, 3, 5, 4, 9}, `labelled "Total"`},
		{pointio.CSV, "a,1,2\nb,3,5\nTotal,4,7\n", "", 2, []float64{1, 2, 3, 5}, `left out the last 1 row, from "Total"`},
		{pointio.CSV, "a,1,2\nb,3,5\nMean,2,3.5\n", "", 2, []float64{1, 2, 3, 5}, `from "Mean" on`},
		{pointio.CSV, "a,b,\n1.5,2,1\n3,4,4\n", "", 2, []float64{1.5, 2, 3, 4}, ""},
		{pointio.CSV, "l,p,s,defined\n1,2,3,1.0\n0,0,0,0.0\n", "", 3, []float64{1, 2, 3, nan, nan, nan}, ""},
		{pointio.CSV, "#1,1,2\n# a,7,7\nb,3,5\n", "", 2, []float64{1, 2, 3, 5}, "took 1 row starting with #"},
		{pointio.PTS, "1\n1 2\n3 5\n", "", 2, []float64{1, 2, 3, 5}, "has 2 points, though"},
		{pointio.XYZ, "Point ID X Y Z\np 1 2 3\n", "", 3, []float64{1, 2, 3}, "line 1: the header has 5 names"},
	} {
		t.Run("", func(t *testing.T) {
			t.Logf("%q with columns %q", c.file, c.columns)
			cloud, err := tryRead(c.format, c.file, c.columns)
			check(t, err)
			wantCoords(t, cloud, c.dim, c.want...)
			wantPhrases(t, cloud.Warnings(), strings.FieldsFunc(c.warning, func(rune) bool { return false })...)
		})
	}
}

func TestColumnsThatCannotBeChosen(t *testing.T) {
	const wide = "id,e,n,h,name\n1,2,3,4,a\n"
	for _, c := range [][3]string{
		{wide, "", "4 are numeric"},
		{wide, "", `column 2 ("e") starts with "2"`},
		{wide, "", "-columns 2,3,4"},
		{"x (mm),y (mm),x (px),y (px)\n1,2,3,4\n", "", "2 are named x"},
		{wide, "2,6", "no column 6"},
		{wide, "e,up", `none is named "up"`},
		{wide, "2,e", "given twice"},
		{wide, "all", `column 5 ("name") is not numeric`},
		{wide, "4,5", "is not numeric"},
		{wide, "0,1", "counted from 1"},
		{wide, "1,,2", "empty"},
		{strings.Repeat("1,", 32) + "1\n", "all", "limit of 32"},
	} {
		if _, err := tryRead(pointio.CSV, c[0], c[1]); !errors.Is(err, pointio.ErrColumns) || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%q with columns %q: got %v, want %q", c[0], c[1], err, c[2])
		}
	}
	for columns, ok := range map[string]bool{"": true, "all": true, "x, 3": true, "1,1": false, "-1": false, ",": false} {
		if err := pointio.CheckColumns(columns); (err == nil) != ok {
			t.Errorf("CheckColumns(%q) is %v", columns, err)
		}
	}
}

func TestDamagedTablesAreRefused(t *testing.T) {
	long := strings.Repeat("1.5,2,3\n", 30_000)
	wantRefusals(t, pointio.XYZ, map[string]string{
		"":                                   "empty",
		"x,y,z\n":                            "no points",
		bareTable + "7,8\n":                  "line 4: 2 columns, where the table has 3",
		"7,8\n" + bareTable:                  "line 1: 2 columns",
		bareTable + "7,8,9,10\n":             "line 4: 4 columns",
		"1 2 3 9 9 9\n4 5 6 9 9 9\n7 8 9\n":  "line 3: 3 columns",
		"about 1,2,3\n" + bareTable:          `line 1: column 1: "about 1" is not a number`,
		"x,y,z\n1,2,3o\n" + bareTable:        `line 2: column 3 ("z"): "3o"`,
		"x,y,z\n1,5,2,5,3,5\n":               "line 1: the header has 3 names, but line 2 has 6 cells",
		"1.5\t1,234\n":                       "one decimal mark",
		"5\n" + bareTable:                    "line 4: the file ends after 3 of the 5 points",
		bareTable + "1,2,\"3\n" + bareTable:  "line 4: a quote opens",
		long + "1,2,x\n" + long + "1,2,y\n":  "line 30001: ",
		swap(long, "\n", "\r\n") + "1,2\r\n": "line 30001: ",
		"PK\x03\x04":                         "workbook",
		"1,2,3\n4\x00,5,6\n":                 "line 2: a zero byte",
		inUTF16(bareTable, false) + "1":      "UTF-16",
	})
}

func TestWindows1252BecomesUTF8(t *testing.T) {
	cloud := read(t, pointio.CSV, swap(labelledTable, "ë", "\xEB", "€", "\x80"))
	wantPhrases(t, cloud.Warnings(), "line 2 is not UTF-8")
	wantFile(t, cloud, pointio.CSV, labelledTable)
}

func TestRecordsSurviveTheSeamsOfBuffers(t *testing.T) {
	clean := "x,y,note\n" + strings.Repeat("1.5,2,\"a \"\"😀\"\"\n3,4,b\"\n", 100_000)
	for _, file := range []string{swap(clean, "\n", "\r\n"), inUTF16("\uFEFF"+clean, false)} {
		wantFile(t, read(t, pointio.CSV, file), pointio.CSV, clean)
	}
}
