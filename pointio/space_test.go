package pointio_test

import (
	"strings"
	"testing"

	"github.com/acpd-go/acpd/pointio"
)

// projectedLAS is richLAS with its coordinate system after the points, at any length.
func projectedLAS(id uint16, system string) string {
	file := swap(richLAS(4, 6, nil), "LASF_Projection", "other_vendor_id", "UTM", "abc")
	return file[:strings.Index(file, "survey")] + zeroPadded("LASF_Projection", 16) + little(id) + little(uint64(len(system))) + zeroPadded("", 32) + system
}

func TestLASNamesTheCoordinateSystemThatItAdopts(t *testing.T) {
	const system, wellKnownText = "PROJCS[another zone]", 1 << 4
	fixed := read(t, pointio.LAS, projectedLAS(2112, system))
	for _, c := range []struct {
		format pointio.Format
		file   string
	}{
		{pointio.LAS, richLAS(2, 1, nil)}, {pointio.LAS, richLAS(3, 4, nil)}, {pointio.LAS, richLAS(4, 6, nil)},
		{pointio.LAS, projectedLAS(2112, "UTM")}, {pointio.CSV, "x,y,z,height\n1.5,2,3,9.5\n4,5,6,10\n7,8,9,10.5\n"},
	} {
		cloud := read(t, c.format, c.file)
		shift(t, cloud, 4e5)
		cloud.AdoptSpace(fixed)
		file, warnings := write(t, cloud, pointio.LAS)
		wantPhrases(t, warnings)
		h := lasHeaderOf(t, file)
		if strings.Contains(file, "UTM") || !strings.Contains(file[:h.PointsAt], system) || (h.Minor == 4) != (h.Encoding&wellKnownText != 0) {
			t.Errorf("got %q", file)
		}
		if strings.HasSuffix(c.file, "notes") && !strings.HasPrefix(file[h.ExtendedAt+2:], "survey") {
			t.Errorf("the later records are not at %d in %q", h.ExtendedAt, file)
		}
		again := read(t, pointio.LAS, file)
		wantPhrases(t, again.Warnings())
		wantCoords(t, again, 3, cloud.Coords()...)
		wantAttribute(t, again, "height", 9.5, 10, 10.5)
		again.AdoptSpace(fixed)
		wantFile(t, again, pointio.LAS, file)
	}
}

func TestACoordinateSystemThatMayBeStaleDrawsAWarning(t *testing.T) {
	const geoKeys = 34735
	for _, file := range []string{projectedLAS(geoKeys, "keys"), projectedLAS(2112, strings.Repeat("w", 1<<16))} {
		cloud := read(t, pointio.LAS, richLAS(4, 6, nil))
		cloud.AdoptSpace(read(t, pointio.LAS, file))
		wantFile(t, cloud, pointio.LAS, richLAS(4, 6, nil), "still names")
	}
	for by, phrases := range map[float64][]string{30: nil, 4e5: {"still names"}} {
		cloud := read(t, pointio.LAS, richLAS(4, 6, nil))
		shift(t, cloud, by)
		cloud.AdoptSpace(read(t, pointio.CSV, "1,2,3\n"))
		_, warnings := write(t, cloud, pointio.LAS)
		wantPhrases(t, warnings, phrases...)
	}
}

func TestAnOBJsUnitFollowsItsPoints(t *testing.T) {
	const metres, points = "# vertex coordinates are measured in units, where 1 unit = 1000.000000 mm\n", "v 0 0 0\nv 1 2 3\n"
	cloud := read(t, pointio.OBJ, metres+points)
	wantFile(t, cloud, pointio.OBJ, metres+points)
	wantFile(t, cloud, pointio.XYZ, "0 0 0\n1 2 3\n", "the unit of 1000 mm")
	shift(t, cloud, 50)
	wantFile(t, cloud, pointio.OBJ, metres+"v 50 50 50\nv 51 52 53\n")
	moveLinearly(t, cloud, 100, 0, 0, 0, 100, 0, 0, 0, 100)
	const moved = "v 5000 5000 5000\nv 5100 5200 5300\n"
	wantFile(t, cloud, pointio.OBJ, moved, "left out the comment that 1 unit is 1000 mm")

	centimetres := swap(metres, "1000.000000", "10")
	for _, cloud := range []*pointio.Cloud{cloud, read(t, pointio.OBJ, moved), as(t, cloud, pointio.XYZ)} {
		cloud.AdoptSpace(read(t, pointio.OBJ, centimetres+points))
		wantFile(t, cloud, pointio.OBJ, centimetres+moved)
	}
}

func TestWhatMarkupsSayBesideTheirPointsIsUpdatedOrDrawsAWarning(t *testing.T) {
	const file = `{"markups": [{"coordinateUnits": "um", "controlPoints": [{"position": [1, 2, 3]}, {"position": [0, 0, 0]}]}, {"type": "ROI", "center": [1, 2, 3]}]}` + "\n"
	cloud := read(t, pointio.MRK, file)
	wantFile(t, cloud, pointio.MRK, file)
	moveLinearly(t, cloud, 10, 0, 0, 0, 10, 0, 0, 0, 10)
	wantFile(t, cloud, pointio.MRK, swap(file, `"position": [1, 2, 3]`, `"position": [10, 20, 30]`), "have not moved", "coordinateUnits")

	const offset = `"objectToBase": [-1, 0, 0, -4, 0, -1, 0, -5, 0, 0, 1, 6, 0, 0, 0, 1], `
	plane := intoOtherFrame(t, read(t, pointio.MRK, swap(planeMarkup, `"size"`, offset+`"size"`)), pointio.RAS)
	if got, _ := write(t, plane, pointio.MRK); !strings.Contains(got, swap(offset, "-", "")) {
		t.Errorf("got %s", got)
	}
}
