package pointio_test

import (
	"encoding/binary"
	"fmt"
	"math/rand"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/pointio"
)

// withPoints puts seeded points, shifted by some amount, in place of each P.
func withPoints(pattern string, by float64) (file string, coords []float64) {
	rng := rand.New(rand.NewSource(3))
	for strings.Contains(pattern, "P") {
		x, y, z := eighths(rng)+by, eighths(rng)+by, eighths(rng)+by
		pattern, coords = strings.Replace(pattern, "P", fmt.Sprint(x, y, z), 1), append(coords, x, y, z)
	}
	return pattern, coords
}

const richOBJ = `# two objects
mtllib my materials.mtl
o first
v P 1.000 0.5 0
v P 0 0 1 # blue
v P 0 1 0
vt 0.10 0.2
vt 0.3 0.4 0
vn 0 0 1
usemtl skin
s off
f 1/1/1 2/2/1  3/1/1

o second
v P 1
v P
vn 1 0 0
f -1//-1 -2//2 3//1 1//-2 # a quad
f 4/1 5/2 6/1
v P
l 1 2
vp 0.5
`

var richOFFs = []string{
	"OFF # plain\n\n# counts\n4 2 5\nP\nP # second\nP\nP\n3  0 1 2  1.0 0.0 0.0 0.5\n4 0 1 2 3 7\n",
	"STCNOFF\n3 1 0\nP 0 0 1 255 0 0 255 0.5 0.25\nP 0 1 0 0 9 0 255 1 1\nP 1 0 0 0 0 9 255 0 1\n3 0 1 2\n",
	"OFF3 1 0\nP\nP\nP\n3 0 1 2\n",
	"2 0 0\nP\nP\n",
	"nOFF\n3\n1 0 0\nP\n",
}

func TestOBJAndOFFAreTheSameFilesMoved(t *testing.T) {
	for format, patterns := range map[pointio.Format][]string{pointio.OBJ: {richOBJ}, pointio.OFF: richOFFs} {
		for _, pattern := range patterns {
			file, coords := withPoints(pattern, 0)
			moved, _ := withPoints(pattern, 3)
			for _, file := range []string{file, "\uFEFF" + swap(file, "\n", "\r\n"), inUTF16(file, false)} {
				cloud := read(t, format, file)
				wantCoords(t, cloud, 3, coords...)
				wantPhrases(t, cloud.Warnings())
				shift(t, cloud, 3)
				wantFile(t, cloud, format, moved)
			}
		}
	}
	wantCoords(t, read(t, pointio.OBJ, "# c:\\\nv 1 \\\n2 3\nf 1/1/1 \\\n1/0/1 1"), 3, 1, 2, 3)
}

func TestDamagedOBJAndOFFAreRefused(t *testing.T) {
	const three = "v 0 0 0\nv 1 0 0\nv 0 1 0\n"
	wantRefusals(t, pointio.OBJ, map[string]string{
		"# nothing\n":                          "no points",
		three + "v 1 2\n":                      "line 4: a vertex: 2 numbers where 3 are needed",
		three + "vn 1,5 0 0\n":                 `line 4: a normal: "1,5" is not a number`,
		three + "f 1 2 4\nf 1 2 3\n":           "line 4: a face has vertex 4, but there are 3",
		three + "f 0 1 2\n":                    `there is no vertex "0"`,
		three + "f -4 1 2\n":                   `there is no vertex "-4"`,
		three + "vn 0 0 1\nf 1//1 2//2 3//1\n": "line 5: a face has normal 2",
		three + "f 1/a 2 3\n":                  `the corner "1/a"`,
	})
	const start = "OFF\n3 1 0\n0 0 0\n1 0 0\n"
	wantRefusals(t, pointio.OFF, map[string]string{
		"ply\n":                    "not an OFF",
		"OFF\n":                    "ends before the count",
		"OFF BINARY\n\x00":         "binary OFF",
		"4OFF\n1 0 0\n1 2 3 2\n":   "homogeneous",
		start:                      "line 4: the file ends after 2 of the 3 vertices",
		start + "0 1\n":            "line 5: a vertex",
		start + "0 1 0\n":          "0 of the 1 faces",
		start + "0 1 0\n3 0 1\n":   `line 6: "3 0 1" is not a face`,
		start + "0 1 0\n3 0 1 3\n": "line 6: a face has vertex 3",
	})
}

// twoFacets share an edge. Each is a normal and three corners.
var twoFacets = [2][12]float32{
	{0, 0, 1, 0, 0, 0, 2, 0, 0, 0, 1, 0},
	{0, 1, 0, 0, 0, 0, 0, 0, 3, 2, 0, 0},
}

func binarySTL(header string, facets [2][12]float32) string {
	b := &body{order: binary.LittleEndian}
	fmt.Fprintf(b, "%-80s", header)
	put(b, uint32(len(facets)))
	for i, facet := range facets {
		put(b, facet[:]...)
		put(b, uint16(0x8001+i))
	}
	return b.String()
}

func textSTL(facets [2][12]float32) (file string) {
	for i, f := range facets {
		triple := func(k int) string { return fmt.Sprint(f[3*k], f[3*k+1], f[3*k+2]) }
		file += fmt.Sprintf("solid part %d\n  facet normal %s\n    outer loop\n      vertex %s\n      vertex %s\n      vertex %s\n    endloop\n  endfacet\nendsolid part %[1]d\n",
			i, triple(0), triple(1), triple(2), triple(3))
	}
	return file
}

func TestSTLIsTheSameFileMoved(t *testing.T) {
	cycled := twoFacets // x becomes y, y z, and z x
	for i := range cycled {
		for k := range cycled[i] {
			cycled[i][k] = twoFacets[i][k/3*3+(k+2)%3]
		}
	}
	for _, encode := range []func([2][12]float32) string{
		textSTL,
		func(f [2][12]float32) string { return binarySTL("COLOR=abcd", f) },
		func(f [2][12]float32) string { return binarySTL("solid part\nfacet normal", f) },
	} {
		cloud := read(t, pointio.STL, encode(twoFacets))
		wantCoords(t, cloud, 3, 0, 0, 0, 2, 0, 0, 0, 1, 0, 0, 0, 3)
		wantFile(t, cloud, pointio.STL, encode(twoFacets))
		moveLinearly(t, cloud, 0, 0, 1, 1, 0, 0, 0, 1, 0)
		wantFile(t, cloud, pointio.STL, encode(cycled))
	}
	text := textSTL(twoFacets)
	for _, file := range []string{strings.ToUpper(text), "\uFEFF  " + swap(text, "\n", "\r"), swap(text, "\n   ", " "), swap(text, "vertex 0 0 3", "vertex -0 0e0 3.0")} {
		wantCoords(t, read(t, pointio.STL, file), 3, 0, 0, 0, 2, 0, 0, 0, 1, 0, 0, 0, 3)
	}
}

func TestDamagedSTLIsRefused(t *testing.T) {
	text := textSTL(twoFacets)
	wantRefusals(t, pointio.STL, map[string]string{
		"hello":                                   "not an STL",
		"solid a\nendsolid a\n":                   "no points",
		swap(text, "endsolid part 1\n", ""):       "line 17: the file ends before endsolid",
		swap(text, "vertex 0 1 0", ""):            "line 8: a facet has fewer than 3",
		swap(text, "0 0 3", "0 0 3 vertex 1 1 1"): "more than 3",
		swap(text, "0 0 3", "0 0 3,5"):            `line 14: "3,5" is not a number`,
		binarySTL("solid", twoFacets)[:150]:       "offset 150: the file ends after 1 of the 2 facets",
	})
}
