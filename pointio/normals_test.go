package pointio_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/pointio"
)

// bend moves a cloud by z += x²/2, which takes the normal (0,0,1) to (−x,0,1).
func bend(t testing.TB, cloud *pointio.Cloud) {
	moved := slices.Clone(cloud.Coords())
	for i := 0; i < len(moved); i += 3 {
		moved[i+2] += moved[i] * moved[i] / 2
	}
	check(t, cloud.Move(moved, func(from, to []float64) (all []float64, _ error) {
		for i := 0; i < len(from); i += 3 {
			if to[i+2] != from[i+2]+from[i]*from[i]/2 {
				t.Fatalf("asked for the Jacobian from %v to %v", from[i:i+3], to[i:i+3])
			}
			all = append(all, 1, 0, 0, 0, 1, 0, from[i], 0, 1)
		}
		return all, nil
	}))
}

func numbersIn(text string) (numbers []float64) {
	for _, word := range strings.Fields(swap(text, ",", " ")) {
		if v, err := strconv.ParseFloat(word, 64); err == nil {
			numbers = append(numbers, v)
		}
	}
	return numbers
}

func wantNumbers(t *testing.T, cloud *pointio.Cloud, want ...float64) {
	t.Helper()
	if file, _ := write(t, cloud, pointio.CSV); !near(numbersIn(file), want, 1e-6) {
		t.Errorf("got %.300q, want %.7v", file, want[:min(len(want), 24)])
	}
}

func TestNormalsFollowTheMapInEveryFormat(t *testing.T) {
	rng := rand.New(rand.NewSource(4))
	var table strings.Builder
	var want []float64
	table.WriteString("x,y,z,Normal X,Normal Y,Normal Z\n")
	for range 17_000 { // more than a batch
		x := float64(rng.Intn(33)-16) / 8
		fmt.Fprintf(&table, "%v,1,0,0,0,2\n", x)
		want = append(want, x, 1, x*x/2, -2*x/math.Hypot(x, 1), 0, 2/math.Hypot(x, 1))
	}
	plane := read(t, pointio.CSV, table.String())
	for _, format := range []pointio.Format{pointio.CSV, pointio.PLY, pointio.PCD, pointio.OBJ, pointio.OFF} {
		cloud := through(t, plane, format)
		if !cloud.HasNormals() {
			t.Fatalf("%s has no normals", format)
		}
		bend(t, cloud)
		wantNumbers(t, through(t, cloud, format), want...)
	}
}

func TestNormalsOfTables(t *testing.T) {
	nan := math.NaN()
	cloud := read(t, pointio.XYZ, "0.75 0 0 9 9 9 0 0 1\n0 0 0 9 9 9 0 0 0\nnan 0 0 9 9 9 0 0.6 0.8\n")
	bend(t, cloud)
	wantNumbers(t, cloud, 0.75, 0, 0.28125, 9, 9, 9, -0.6, 0, 0.8, 0, 0, 0, 9, 9, 9, 0, 0, 0, nan, 0, 0, 9, 9, 9, 0, 0.6, 0.8)
	if read(t, pointio.XYZ, "1 2 3 1 0 0\n1 2 3 0 1 0\n").HasNormals() {
		t.Error("red and green were taken for normals")
	}

	// An outward normal stays outward in a mirror.
	cloud = read(t, pointio.CSV, "x,y,nx,ny\n1,1,0.6,0.8\n")
	moveLinearly(t, cloud, -9, 0, 0, 16)
	wantNumbers(t, cloud, -9, 16, -0.8, 0.6)

	cloud, err := tryRead(pointio.CSV, "x,y,nx,ny\n1,1,0.6,0.8\n", "y,x")
	check(t, err)
	moveLinearly(t, cloud, 16, 0, 0, 9)
	wantNumbers(t, cloud, 9, 16, 0.8, 0.6)
}

func TestSharedOBJNormalsSplitOnlyIfTheyMust(t *testing.T) {
	const file = "v 0 0 0\nv 0.75 0 0\nv 0 1 0\nvn 0 0 5\nvn 0 1 0\nvt 0 0\nf 1/1/-2 2/1/-2 3/1/-2\nf 1//2 2//2 3//2\n"
	cloud := read(t, pointio.OBJ, file)
	moveLinearly(t, cloud, 1, 0, 0, 0, 1, 0, 0, 0, -1)
	wantFile(t, cloud, pointio.OBJ, swap(file, "0 0 5", "0 0 -5", "2/1/-2 3/1/-2", "3/1/-2 2/1/-2", "2//2 3//2", "3//2 2//2"))

	cloud = read(t, pointio.OBJ, file)
	bend(t, cloud)
	wantFile(t, cloud, pointio.OBJ, "v 0 0 0\nv 0.75 0 0.28125\nv 0 1 0\nvn 0 0 5\nvn -3 0 4\nvn 0 1 0\nvt 0 0\nf 1/1/1 2/1/2 3/1/1\nf 1//3 2//3 3//3\n")
}

func TestPLYFaceNormalsFollowTheMap(t *testing.T) {
	cloud := read(t, pointio.PLY, swap(smallPLY, "end_header", "property char nx\nproperty char ny\nproperty char nz\nend_header", "0 1 2", "0 1 2 0 0 5"))
	moveLinearly(t, cloud, 1, 0, 0, 0, 1, 0, 0.75, 0, 1)
	file, _ := write(t, cloud, pointio.PLY)
	if numbers := numbersIn(file); !near(numbers[len(numbers)-3:], []float64{-3, 0, 4}, 1e-6) {
		t.Errorf("got %q", file)
	}
}

func TestAFailedMoveChangesNothing(t *testing.T) {
	cloud := read(t, pointio.PLY, paintedPLY)
	failure := errors.New("no derivative")
	if err := cloud.Move(make([]float64, 12), func(_, _ []float64) ([]float64, error) { return nil, failure }); !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
	if cloud.Move(make([]float64, 12), func(_, _ []float64) ([]float64, error) { return make([]float64, 9), nil }) == nil {
		t.Error("too few Jacobians were accepted")
	}
	if cloud.Move(make([]float64, 9), nil) == nil {
		t.Error("too few points were accepted")
	}
	wantFile(t, cloud, pointio.PLY, paintedPLY)
}
