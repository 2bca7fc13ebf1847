package pointio_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/pointio"
)

// richPCD is an organised cloud with holes, whose finite points are shifted by
// some amount. Compressed, it is all literals.
func richPCD(encoding string, width int, by float64) (file string, coords []float64) {
	rng := rand.New(rand.NewSource(2))
	rows := &body{order: binary.LittleEndian}
	if encoding == "ascii" {
		rows.order = nil
	}
	fields := []*body{rows, rows, rows, rows, rows, rows}
	for i := 0; encoding == "binary_compressed" && i < len(fields); i++ {
		fields[i] = &body{order: binary.LittleEndian}
	}
	for i := range 2 * width {
		x, y, z := eighths(rng)+by, eighths(rng)+by, eighths(rng)+by
		if i%3 == 1 {
			x, y, z = math.NaN(), math.NaN(), math.NaN()
		}
		coords = append(coords, x, y, z)
		put(fields[0], float32(x))
		put(fields[1], float32(y))
		put(fields[2], z)
		put(fields[3], rng.Uint32())
		put(fields[4], int16(i), -7, 0)
		put(fields[5], rng.Uint64())
		rows.endRow()
	}
	if encoding == "binary_compressed" {
		var plain, packed []byte
		for _, field := range fields {
			plain = append(plain, field.Bytes()...)
		}
		for at := 0; at < len(plain); at += 17 {
			packed = append(append(packed, 16), plain[at:at+17]...)
		}
		put(rows, uint32(len(packed)), uint32(len(plain)))
		rows.Write(packed)
	}
	return fmt.Sprintf(`# made for a test
VERSION 0.7
FIELDS x y z rgba bins stamp
SIZE 4 4 8 4 2 8
TYPE F F F U I U
COUNT 1 1 1 1 3 1
WIDTH %d
HEIGHT 2
VIEWPOINT 1 2 3 1 0 0 0
POINTS %d
DATA %s
%s`, width, 2*width, encoding, rows), coords
}

var pcdEncodings = []string{"ascii", "binary", "binary_compressed"}

func TestPCDIsTheSameFileMoved(t *testing.T) {
	const width = 4000
	movedText, _ := richPCD("ascii", width, 3)
	table, _ := write(t, read(t, pointio.PCD, movedText), pointio.CSV)
	for _, encoding := range pcdEncodings {
		file, coords := richPCD(encoding, width, 0)
		cloud := read(t, pointio.PCD, file)
		wantCoords(t, cloud, 3, coords...)
		shift(t, cloud, 3)
		if moved, _ := richPCD(encoding, width, 3); encoding != "binary_compressed" {
			wantFile(t, cloud, pointio.PCD, moved, "VIEWPOINT is the one from before")
			continue
		}
		packed, _ := write(t, cloud, pointio.PCD)
		if header, _, _ := strings.Cut(file, encoding); !strings.HasPrefix(packed, header+encoding) || len(packed) > width*2*30 {
			t.Errorf("%d bytes that start with %.200q", len(packed), packed)
		}
		wantFile(t, read(t, pointio.PCD, packed), pointio.CSV, table, "the viewpoint", "the grid")
	}
}

func compressedPCD(fields string, points, size int, packed string) string {
	b := &body{order: binary.LittleEndian}
	put(b, uint32(len(packed)), uint32(size))
	return fmt.Sprintf("%s\nPOINTS %d\nDATA binary_compressed\n%s%s", fields, points, b, packed)
}

const oneByteField = "FIELDS x\nSIZE 1\nTYPE U"

func TestLZFAsSpecified(t *testing.T) {
	// Two literals, a short match at distance 2, and a long one at distance 1.
	cloud := read(t, pointio.PCD, compressedPCD(oneByteField, 15, 15, "\x01\x07\x08"+"\x20\x01"+"\xE0\x01\x00"))
	wantCoords(t, cloud, 1, 7, 8, 7, 8, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7)

	long := "FIELDS x\nSIZE 1\nTYPE U\nPOINTS 1000\nDATA binary_compressed\n"
	cloud = read(t, pointio.PCD, long+"\x0E\x00\x00\x00\xE8\x03\x00\x00"+"\x00\x09"+strings.Repeat("\xE0\xFF\x00", 3)+"\xE0\xC6\x00")
	file, _ := write(t, cloud, pointio.PCD)
	wantFile(t, read(t, pointio.PCD, file), pointio.CSV, strings.Repeat("9\n", 1000))
}

func TestPCDAsOtherProgramsWriteIt(t *testing.T) {
	for file, want := range map[string]string{
		"COLUMNS x y z\r\nPOINTS 1\r\nDATA ascii\r\n1 nan -nan":                                 "1,NaN,NaN\n",
		"FIELDS x _ y\nSIZE 1 1 1\nTYPE U U I\nCOUNT 1 2 1\nWIDTH 1\nDATA binary\n\n..\xFF\x00": "10,-1\n",
		compressedPCD("FIELDS x _\nSIZE 1 1\nTYPE U U", 1, 1, "\x00\x05"):                       "5\n",
		"FIELDS x y rgb\nWIDTH 2\nDATA ascii\n1 2 2.35098856e-38\n3 4 4278256131\n":             "x,y,red,green,blue\n1,2,255,255,255\n3,4,1,2,3\n",
	} {
		cloud := read(t, pointio.PCD, file)
		wantPhrases(t, cloud.Warnings())
		wantFile(t, cloud, pointio.CSV, want)
	}
}

func TestDamagedPCDIsRefused(t *testing.T) {
	good, _ := richPCD("ascii", 2, 0)
	wantRefusals(t, pointio.PCD, map[string]string{
		"ply\n":                                            `line 1: "ply" is not a keyword`,
		swap(good, "x y z", "a y z"):                       "lacks the FIELDS",
		swap(good, "SIZE 4 4 8", "SIZE 4 4"):               "6 FIELDS, but SIZE has 5",
		swap(good, "SIZE 4", "SIZE 2"):                     "no type",
		swap(good, "1 3 1", "1 0 1"):                       `COUNT "0"`,
		swap(good, "HEIGHT 2", "HEIGHT 3"):                 "4 POINTS, but WIDTH 2 and HEIGHT 3",
		swap(good, "ascii", "zip"):                         `DATA is "zip"`,
		swap(good, " 1 -7", " 1"):                          "line 13: ",
		compressedPCD(oneByteField, 2, 3, "\x02abc"):       "claims 3 bytes",
		compressedPCD(oneByteField, 4, 4, "\x00a\x20\x01"): "damaged",
		compressedPCD(oneByteField, 3, 3, "\x00a\x20\x00"): "damaged",
		compressedPCD(oneByteField, 3, 3, "\x02ab"):        "damaged",
	})
}
