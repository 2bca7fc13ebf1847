package pointio_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/pointio"
)

// npyFile is padded as NumPy pads it, to 128 bytes before the data.
func npyFile(descr string, fortran bool, shape, data string) string {
	order := map[bool]string{false: "False", true: "True"}[fortran]
	return fmt.Sprintf("\x93NUMPY\x01\x00\x76\x00%-117s\n%s", fmt.Sprintf("{'descr': %s, 'fortran_order': %s, 'shape': (%s), }", descr, order, shape), data)
}

// npysOf returns the rows 1 2, 3 4 and 5 100 in both byte orders and both layouts.
func npysOf[T int8 | uint8 | int16 | uint16 | int32 | uint32 | int64 | uint64 | float32 | float64](code string) (files []string) {
	for i, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		descr := "'" + "<>"[i:i+1] + code + "'"
		if code[1] == '1' {
			descr = "'|" + code + "'"
		}
		files = append(files, npyFile(descr, false, "3, 2", packed(order, []T{1, 2, 3, 4, 5, 100})), npyFile(descr, true, "3, 2", packed(order, []T{1, 3, 5, 2, 4, 100})))
	}
	return files
}

func TestNPYOfEveryTypeAndOrder(t *testing.T) {
	for _, files := range [][]string{
		npysOf[int8]("i1"), npysOf[uint8]("u1"), npysOf[int16]("i2"), npysOf[uint16]("u2"), npysOf[int32]("i4"),
		npysOf[uint32]("u4"), npysOf[int64]("i8"), npysOf[uint64]("u8"), npysOf[float32]("f4"), npysOf[float64]("f8"),
	} {
		for _, file := range files {
			cloud := read(t, pointio.NPY, file)
			wantCoords(t, cloud, 2, 1, 2, 3, 4, 5, 100)
			wantFile(t, cloud, pointio.NPY, file)
			shift(t, cloud, -1.5)
			written, _ := write(t, cloud, pointio.NPY)
			wantCoords(t, read(t, pointio.NPY, written), 2, -0.5, 0.5, 1.5, 2.5, 3.5, 98.5)
		}
	}
	halves := npyFile("'<f2'", false, "4,", packed(binary.LittleEndian, []uint16{0x3C00, 0xC100, 0x0001, 0x7E00}))
	wantCoords(t, through(t, read(t, pointio.NPY, halves), pointio.NPY), 1, 1, -2.5, 0x1p-24, math.NaN())
	wantCoords(t, read(t, pointio.NPY, swap(npysOf[int16]("i2")[0], "\x01\x00\x76\x00", "\x02\x00\x76\x00\x00\x00")), 2, 1, 2, 3, 4, 5, 100)
}

func TestNPYFromAnotherFormat(t *testing.T) {
	want := npyFile("'<f8'", false, "4, 3", packed(binary.LittleEndian, []float64{0, 0, 0, 2, 0, 0, 2, 1, 0, 0, 1, 0}))
	wantFile(t, read(t, pointio.PLY, paintedPLY), pointio.NPY, want, "the 1 face", "normals", "colours")
}

func TestWideNPY(t *testing.T) {
	file := npyFile("'<f4'", false, "2, 7", packed(binary.LittleEndian, []float32{1, 2, 3, 1, 0, 0, 8, 4, 5, 6, 0, 1, 0, 9}))
	wantPhrases(t, read(t, pointio.NPY, file).Warnings(), "2 points in 7 dimensions")
	cloud, err := tryRead(pointio.NPY, file, "1,2,3")
	check(t, err)
	moveLinearly(t, cloud, 0, -1, 0, 1, 0, 0, 0, 0, 1)
	wantFile(t, cloud, pointio.NPY, npyFile("'<f4'", false, "2, 7", packed(binary.LittleEndian, []float32{-2, 1, 3, 0, 1, 0, 8, -5, 4, 6, -1, 0, 0, 9})))
	if _, err := tryRead(pointio.NPY, file, "1,8"); err == nil {
		t.Error("column 8 of 7 was accepted")
	}
}

func TestNPYRefusals(t *testing.T) {
	zeros := strings.Repeat("\x00", 48)
	wantRefusals(t, pointio.NPY, map[string]string{
		npyFile("'|O'", false, "2, 3", "\x80\x04"): "pickled",
		"\x80\x04\x95":                         "pickled",
		"PK\x03\x04":                           ".npz",
		"1,2,3\n4,5,6\n":                       "not a NumPy file",
		npyFile("'<c8'", false, "2, 3", zeros): `"c8", not a float or an integer`,
		npyFile("[('x', '<f8')]", false, "6,", zeros):       "named fields",
		npyFile("'<f8'", false, "1, 2, 3", zeros):           "not N×d",
		npyFile("'<f8'", false, "0, 3", ""):                 "no points",
		npyFile("'<f8'", false, "3, 3", zeros):              "ends after 2 of the 3 rows",
		npyFile("'|u1'", false, "3, 40", zeros+zeros+zeros): "transpose it",
	})
	wantPhrases(t, read(t, pointio.NPY, npyFile("'<f8'", false, "1, 3", zeros[:24]+"more")).Warnings(), "ignored what follows")
}

func TestColumnsChooseInANarrowNPYToo(t *testing.T) {
	file := npyFile("'<f8'", false, "1, 3", packed(binary.LittleEndian, []float64{1, 20, 300}))
	for columns, want := range map[string][]float64{"3,2,1": {300, 20, 1}, "z,y,x": {300, 20, 1}, "2,3": {20, 300}, "ALL": {1, 20, 300}} {
		cloud, err := tryRead(pointio.NPY, file, columns)
		check(t, err)
		wantCoords(t, cloud, len(want), want...)
		wantFile(t, cloud, pointio.NPY, file)
	}
	if _, err := tryRead(pointio.NPY, file, "9"); !errors.Is(err, pointio.ErrColumns) {
		t.Errorf("column 9 of 3: %v", err)
	}
	cloud, err := tryRead(pointio.NPY, file, "east,north")
	check(t, err)
	wantPhrases(t, cloud.Warnings(), "is ignored")
	cloud, err = pointio.Read(strings.NewReader(file), pointio.NPY, pointio.ReadOptions{Columns: "2,3,4", Companion: true})
	check(t, err)
	wantCoords(t, cloud, 3, 1, 20, 300)

	cloud, err = tryRead(pointio.NPY, npyFile("'<f8'", false, "1, 6", packed(binary.LittleEndian, []float64{1, 20, 300, 1, 0, 0})), "3,2,1")
	check(t, err)
	wantAttribute(t, cloud, "nz", 1)
}

func TestUncountedZerosAreNotAlwaysPadding(t *testing.T) {
	wantPhrases(t, read(t, pointio.NPY, npyFile("'<f8'", false, "1, 3", strings.Repeat("\x00", 48))).Warnings(), "ignored what follows")
	stl := binarySTL("", twoFacets)
	wantPhrases(t, read(t, pointio.STL, stl+strings.Repeat("\x00", 4096)).Warnings())
	wantPhrases(t, read(t, pointio.STL, stl+strings.Repeat("\x00", 1<<17)+"more").Warnings(), "ignored what follows")
}
