package pointio_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/pointio"
)

// body builds the data of a PLY or PCD as the standard library encodes it.
type body struct {
	bytes.Buffer
	order binary.ByteOrder // nil for text
}

func put[T int8 | uint8 | int16 | uint16 | int32 | uint32 | int64 | uint64 | float32 | float64](b *body, values ...T) {
	for _, v := range values {
		if b.order == nil {
			fmt.Fprint(b, v, " ")
		} else if err := binary.Write(b, b.order, v); err != nil {
			panic(err)
		}
	}
}

func (b *body) endRow() {
	if b.order == nil {
		b.Truncate(b.Len() - 1)
		b.WriteByte('\n')
	}
}

// eighths are exact in single precision and in a few decimals.
func eighths(rng *rand.Rand) float64 { return float64(rng.Intn(2000)-1000) / 8 }

var plyEncodings = map[string]binary.ByteOrder{"ascii": nil, "binary_little_endian": binary.LittleEndian, "binary_big_endian": binary.BigEndian}

// richPLY has every type, lists, and elements round the vertices, which are shifted by some amount.
func richPLY(encoding string, vertices int, withList bool, by float64) (file string, coords []float64) {
	rng := rand.New(rand.NewSource(1))
	b, list := &body{order: plyEncodings[encoding]}, ""
	for range 3 {
		put(b, uint8(3))
		put(b, rng.Int31n(int32(vertices)), rng.Int31n(int32(vertices)), 0)
		put(b, uint16(rng.Uint32()))
		b.endRow()
	}
	for range vertices {
		x, y, z := eighths(rng)+by, eighths(rng)+by, float64(rng.Intn(100)-50)+by
		coords = append(coords, x, y, z)
		put(b, int8(rng.Uint32()))
		put(b, int16(z))
		put(b, uint8(rng.Uint32()))
		put(b, float32(x))
		if withList {
			list = "property list ushort float weights\n"
			weights := []float32{0.1, -2, 3}[:rng.Intn(4)]
			put(b, uint16(len(weights)))
			put(b, weights...)
		}
		put(b, int32(rng.Uint32()))
		put(b, rng.Uint32())
		put(b, y, 1+rng.Float64())
		b.endRow()
	}
	put(b, int32(0), int32(1))
	b.endRow()
	return fmt.Sprintf(`ply
format %s 1.0
comment made  for a test
obj_info scale 2
element face 3
property list uchar int vertex_indices
property ushort patch
element nothing 0
property float unused
element vertex %d
property char a
property short z
property uchar b
property float x
%sproperty int c
property uint d
property double y
property double e
element edge 1
property int vertex1
property int vertex2
end_header
%s`, encoding, vertices, list, b), coords
}

func TestPLYIsTheSameFileMoved(t *testing.T) {
	for encoding := range plyEncodings {
		for _, withList := range []bool{false, true} {
			file, coords := richPLY(encoding, 9000, withList, 0)
			cloud := read(t, pointio.PLY, file)
			wantCoords(t, cloud, 3, coords...)
			wantPhrases(t, cloud.Warnings())
			shift(t, cloud, 3)
			moved, _ := richPLY(encoding, 9000, withList, 3)
			wantFile(t, cloud, pointio.PLY, moved)
		}
	}
}

const smallPLY = `ply
format ascii 1.0
element vertex 3
property float x
property float y
property float z
element face 1
property list uchar int vertex_indices
end_header
0 0 0
1 0 0
0 1 0.1
3 0 1 2
`

func TestPLYAsOtherProgramsWriteIt(t *testing.T) {
	for _, file := range []string{
		swap(smallPLY, "\n", "\r\n"), swap(smallPLY, "\n", "\r"), swap(smallPLY, "\n", " \n\n"), "\uFEFF" + strings.TrimSpace(smallPLY),
		swap(smallPLY, "float", "float32", "uchar int", "uint8 int32"), swap(smallPLY, "3 0 1 2", "3\n0 1\t2"),
	} {
		wantFile(t, read(t, pointio.PLY, file), pointio.PLY, smallPLY)
	}
	// The first byte of data looks like a line end.
	file := "ply\r\nformat binary_big_endian 1.0\r\nelement vertex 1\r\nproperty uchar x\r\nproperty uchar y\r\nend_header\r\n\n\r"
	wantCoords(t, read(t, pointio.PLY, file), 2, 10, 13)
	wantPhrases(t, read(t, pointio.PLY, smallPLY+"3 2 1 0\n").Warnings(), "line 13: ignored what follows")
}

func TestCoordinatesWidenRatherThanRound(t *testing.T) {
	cloud := read(t, pointio.PLY, smallPLY)
	shift(t, cloud, 5e6)
	for _, format := range []pointio.Format{pointio.PLY, pointio.PCD} {
		file, warnings := write(t, cloud, format)
		wantPhrases(t, warnings, "doubles, since single precision would round them by up to 0.1")
		wantCoords(t, read(t, format, file), 3, cloud.Coords()...)
		if !strings.Contains(file, "double z") && !strings.Contains(file, "SIZE 8 8 8") {
			t.Errorf("the header of %q is not widened", file)
		}
	}
	_, warnings := write(t, cloud, pointio.STL)
	wantPhrases(t, warnings, "single precision, which rounds these coordinates by up to 0.1")

	whole, _ := richPLY("binary_big_endian", 5, false, 0)
	cloud = read(t, pointio.PLY, whole)
	shift(t, cloud, 0.5)
	file, warnings := write(t, cloud, pointio.PLY)
	wantPhrases(t, warnings, "integer type")
	wantCoords(t, read(t, pointio.PLY, file), 3, cloud.Coords()...)
}

func TestDamagedPLYIsRefused(t *testing.T) {
	wantRefusals(t, pointio.PLY, map[string]string{
		"solid\n":                               "line 1: not a PLY",
		swap(smallPLY, "ascii", "binary"):       "line 2: unknown format",
		swap(smallPLY, "vertex 3", "vertex -3"): `line 3: "-3" is not a count`,
		swap(smallPLY, "float y", "real y"):     `line 5: "real y"`,
		swap(smallPLY, "float y", "float v"):    "lacks the properties x, y and z",
		swap(smallPLY, "vertex 3", "point 3"):   "no vertex element",
		swap(smallPLY, "end_header\n", ""):      "line 9: \"0 0 0\" does not belong",
		swap(smallPLY, "1 0 0\n", "1 0\n"):      `line 11: the row ends without a value for "z"`,
		swap(smallPLY, "1 0 0\n", "1 0 0 7\n"):  "line 11: more values",
		swap(smallPLY, "0.1", "0,1"):            `line 12: "0,1" is not a number`,
		swap(smallPLY, "0 1 2", "0 1 3"):        "line 13: a face has vertex 3",
		swap(smallPLY, "0 1 2", "0 1 1.5"):      `"1.5" does not fit`,
		swap(smallPLY, "3 0 1 2", "-1"):         "cannot have -1 values",
		swap(smallPLY, "face 1", "face 2"):      `line 13: the file ends after 1 of the 2 "face" rows`,
	})
}
