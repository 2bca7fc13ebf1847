package pointio_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/pointio"
)

// lasHeader is the public header block of LAS 1.4. Earlier versions stop sooner.
type lasHeader struct {
	Signature           [4]byte
	Source, Encoding    uint16
	Project             [16]byte
	Major, Minor        uint8
	System, Software    [32]byte
	Day, Year, Size     uint16
	PointsAt, Records   uint32
	Format              uint8
	PointSize           uint16
	OldCount            uint32
	OldReturns          [5]uint32
	Scale, Offset       [3]float64
	Bounds              [6]float64
	WavesAt, ExtendedAt uint64
	Extended            uint32
	Count               uint64
	Returns             [15]uint64
}

func lasHeaderOf(t *testing.T, file string) (h lasHeader) {
	t.Helper()
	check(t, binary.Read(strings.NewReader(file+zeroPadded("", 375)), binary.LittleEndian, &h))
	return h
}

func little[T any](values T) string { return packed(binary.LittleEndian, values) }

func zeroPadded(text string, n int) string { return text + strings.Repeat("\x00", n-len(text)) }

var lasCoords = []float64{500001.23, 4400004.56, -0.007, 500010, 4399999.99, 2, 499990.5, 4400020, 1200.001}

// richLAS has three points with an extra field "height", a coordinate system and,
// in version 1.4, a record after the points.
func richLAS(minor, format uint8, change func(*lasHeader)) string {
	var points string
	for i, whole := range [][3]int32{{123, 456, -7}, {1000, -1, 2000}, {-950, 2000, 1200001}} {
		n := uint16(i)
		points += little(whole) + little(100+n)
		if format < 6 {
			points += string([]byte{3<<3 | 2, 1<<7 | byte(2+i), 0xFB, 0}) + little(uint16(9))
		} else {
			points += string([]byte{3<<4 | 2, 1 << 2, byte(2 + i), 0}) + little([]int16{-5, 9})
		}
		if format != 0 && format != 2 {
			points += little(0.25 + float64(i))
		}
		if slices.Contains([]uint8{2, 3, 5, 7, 8, 10}, format) {
			points += little([]uint16{65535, 13107 * n, 0})
		}
		if format == 8 || format == 10 {
			points += little(7 + n)
		}
		if slices.Contains([]uint8{4, 5, 9, 10}, format) {
			points += strings.Repeat("w", 29)
		}
		points += little(int16(i - 1))
	}
	record := func(user string, id uint16, length, data string) string {
		return "\x00\x00" + zeroPadded(user, 16) + little(id) + length + zeroPadded("", 32) + data
	}
	const short, scaledAndOffset = "\x04", "\x18"
	height := zeroPadded("\x00\x00"+short+scaledAndOffset+"height", 112) + little([6]float64{0: 0.5, 3: 10}) + zeroPadded("", 32)
	records := record("LASF_Projection", 2112, little(uint16(4)), "UTM\x00") + record("LASF_Spec", 4, little(uint16(192)), height) + "gap"
	size := map[uint8]uint16{2: 227, 3: 235, 4: 375}[minor]
	h := lasHeader{
		Signature: [4]byte([]byte("LASF")), Major: 1, Minor: minor, Year: 2020, Size: size, PointsAt: uint32(size) + uint32(len(records)), Records: 2,
		Format: format, PointSize: uint16(len(points) / 3), Count: 3, Scale: [3]float64{0.01, 0.01, 0.001}, Offset: [3]float64{5e5, 44e5, 0},
		Bounds: [6]float64{500010, 499990.5, 4400020, 4399999.99, 1200.001, -0.007},
	}
	if format < 6 {
		h.OldCount = 3
	}
	tail := ""
	if minor == 4 {
		h.Extended, h.ExtendedAt, tail = 1, uint64(h.PointsAt)+uint64(len(points)), record("survey", 1, little(uint64(5)), "notes")
	}
	if change != nil {
		change(&h)
	}
	return little(h)[:size] + records + points + tail
}

func TestLASOfEveryVersionAndPointFormat(t *testing.T) {
	for minor, formats := range map[uint8]uint8{2: 4, 3: 6, 4: 11} {
		for format := range formats {
			t.Run(fmt.Sprintf("1.%d format %d", minor, format), func(t *testing.T) {
				file := richLAS(minor, format, nil)
				cloud := read(t, pointio.LAS, file)
				wantPhrases(t, cloud.Warnings())
				wantCoords(t, cloud, 3, lasCoords...)
				wantFile(t, cloud, pointio.LAS, file)
				wantLASFields(t, cloud, format)
				wantLASFields(t, through(t, through(t, cloud, pointio.PLY, "the coordinate system"), pointio.LAS), format)

				shift(t, cloud, 1)
				moved, _ := write(t, cloud, pointio.LAS)
				if got, want := lasHeaderOf(t, moved).Bounds, [6]float64{500011, 499991.5, 4400021, 4400000.99, 1201.001, 0.993}; got != want {
					t.Errorf("the bounds are %v, want %v", got, want)
				}
				cloud = read(t, pointio.LAS, moved)
				shift(t, cloud, -1)
				wantFile(t, cloud, pointio.LAS, file)
			})
		}
	}
}

func wantLASFields(t *testing.T, cloud *pointio.Cloud, format uint8) {
	t.Helper()
	for name, want := range map[string][]float64{
		"intensity": {100, 101, 102}, "classification": {2, 3, 4}, "return_number": {2, 2, 2}, "number_of_returns": {3, 3, 3},
		"withheld": {1, 1, 1}, "point_source_id": {9, 9, 9}, "height": {9.5, 10, 10.5},
	} {
		wantAttribute(t, cloud, name, want...)
	}
	if format != 0 && format != 2 {
		wantAttribute(t, cloud, "gps_time", 0.25, 1.25, 2.25)
	}
	if slices.Contains([]uint8{2, 3, 5, 7, 8, 10}, format) {
		wantAttribute(t, cloud, "green", 0, 0.2, 0.4)
	}
	if format == 8 || format == 10 {
		wantAttribute(t, cloud, "nir", 7, 8, 9)
	}
}

func TestLASAxesFollowThePoints(t *testing.T) {
	for _, c := range []struct {
		times, plus, scale float64
		phrases            []string
	}{
		{1, 3e7, 0.01, []string{"still names the coordinate system"}},
		{1e4, 0, 0.01, []string{"scale of z changes from 0.001 to 0.01"}},
		{1e-3, 0, 1e-5, []string{"scale of x changes"}},
	} {
		cloud, want := read(t, pointio.LAS, richLAS(4, 6, nil)), slices.Clone(lasCoords)
		for i := range want {
			want[i] = c.times*want[i] + c.plus
		}
		check(t, cloud.Move(slices.Clone(want), nil))
		file, warnings := write(t, cloud, pointio.LAS)
		wantPhrases(t, warnings, c.phrases...)
		if got, scale := read(t, pointio.LAS, file).Coords(), lasHeaderOf(t, file).Scale[0]; !near(got, want, c.scale/2) || math.Abs(scale/c.scale-1) > 1e-12 {
			t.Errorf("got %v at scale %g, want %v at %g", got, scale, want, c.scale)
		}
	}
}

func TestLASFromAnotherFormat(t *testing.T) {
	cloud := through(t, read(t, pointio.PLY, paintedPLY), pointio.LAS, "the 1 face")
	moveLinearly(t, cloud, 0, -1, 0, 1, 0, 0, 0, 0, 1)
	cloud = through(t, cloud, pointio.LAS)
	wantCoords(t, cloud, 3, 0, 0, 0, 0, 2, 0, -1, 2, 0, -1, 0, 0)
	wantAttribute(t, cloud, "nx", 0, -1, 0, 0)
	wantAttribute(t, cloud, "blue", 0.2, 0, 0, 3.0/255)

	file, warnings := write(t, read(t, pointio.CSV, "x,y,z,Classification\n512147.591,4413153.502,1,2\nNaN,1,1,0\n512347,4413000,7,6\n"), pointio.LAS)
	wantPhrases(t, warnings, "1 missing point")
	wantCoords(t, read(t, pointio.LAS, file), 3, 512147.591, 4413153.502, 1, 512347, 4413000, 7)
	wantAttribute(t, read(t, pointio.LAS, file), "classification", 2, 6)
	if h := lasHeaderOf(t, file); h.Minor != 4 || h.Format != 6 || h.PointSize != 30 || h.Count != 2 || h.Returns[0] != 2 {
		t.Errorf("the header is %+v", h)
	}
}

func TestLASRefusals(t *testing.T) {
	wantRefusals(t, pointio.LAS, map[string]string{
		"~Version\nVERS. 2.0\n":                                  "does not start with LASF",
		richLAS(2, 1, func(h *lasHeader) { h.Format |= 1 << 7 }): "laszip",
		richLAS(2, 1, func(h *lasHeader) { h.Major = 2 }):        "LAS 2.2 is not read",
		richLAS(4, 6, func(h *lasHeader) { h.Format = 11 }):      "point format 11",
		richLAS(2, 1, func(h *lasHeader) { h.PointSize = 20 }):   "cannot have only 20 bytes",
		richLAS(2, 1, func(h *lasHeader) { h.Scale[1] = 0 }):     "the y axis has scale 0",
		richLAS(2, 1, func(h *lasHeader) { h.Records = 3 }):      "only 2 of the 3 variable-length records",
		richLAS(2, 1, func(h *lasHeader) { h.OldCount = 4 }):     "ends after 3 of the 4 points",
		richLAS(4, 1, func(h *lasHeader) { h.Count = 2 }):        "both 3 and 2",
		richLAS(4, 6, func(h *lasHeader) { h.Count = 4 }):        "would run into the records",
	})
	for _, minor := range []uint8{2, 4} {
		short := richLAS(minor, 1, func(h *lasHeader) { h.OldCount, h.Count = 2, 2 })
		wantPhrases(t, read(t, pointio.LAS, short).Warnings(), "ignored what follows")
	}
}

func TestWithheldPointsAreListedAndKeepTheirPlaces(t *testing.T) {
	for _, file := range []string{richLAS(2, 1, nil), richLAS(4, 6, nil)} {
		if got := read(t, pointio.LAS, file).Withheld(); !slices.Equal(got, []int{0, 1, 2}) {
			t.Errorf("got %v", got)
		}
	}
	cloud := as(t, read(t, pointio.CSV, "x,y,z,withheld,synthetic\n1.5,2,3,0,1\n4,5,6,1,0\n"), pointio.LAS)
	if wantCoords(t, cloud, 3, 1.5, 2, 3, 4, 5, 6); !slices.Equal(cloud.Withheld(), []int{1}) {
		t.Errorf("got %v", cloud.Withheld())
	}
}
