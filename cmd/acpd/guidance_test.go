package main

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/pointio"
)

// withColumn adds a first or a last column to a table that has a header.
func withColumn(table, name string, first bool, cell func(row int) string) string {
	lines := strings.Fields(table)
	for i, line := range lines {
		if i > 0 {
			name = cell(i - 1)
		}
		if lines[i] = line + "," + name; first {
			lines[i] = name + "," + line
		}
	}
	return strings.Join(lines, "\n") + "\n"
}

func sourcesOf(t *testing.T, fixed, moving string) (sources [2]source) {
	for k, text := range []string{fixed, moving} {
		cloud, err := pointio.Read(strings.NewReader(text), pointio.CSV, pointio.ReadOptions{Columns: "x,y"})
		if err != nil {
			t.Fatal(err)
		}
		sources[k] = source{cloud, without(pointsOf(cloud), notFinite(pointsOf(cloud)), []string{"F", "M"}[k])}
	}
	return sources
}

func featuresOf(t *testing.T, names, fixed, moving string) (features [2]acpd.Points, said string, err error) {
	r := &registerJob{job: &job{console: &console{keep: func(warning string) { said += warning }}}}
	r.features = strings.Split(names, ",")
	features, err = r.readFeatures(sourcesOf(t, fixed, moving))
	return features, said, err
}

func TestFeaturesAreCodedAlikeInBothSets(t *testing.T) {
	got, said, err := featuresOf(t, "kind,v",
		"x,y,v_0,v_1,kind\n0,0,1,7,skin\n1,NaN,50,7,hair\n2,1,,8,bone\n3,5,4,9,\n",
		"kind,x,y,v_1,v_0\nfat,0,0,6,5\nskin,1,1,3,2\n")
	want := [2][]float64{{0, 0, 1, 1, 7, 1, 0, 0, 2.5, 8, 0, 0, 0, 4, 9}, {0, 1, 0, 5, 6, 0, 0, 1, 2, 3}}
	if err != nil || !slices.Equal(got[0].Coords, want[0]) || !slices.Equal(got[1].Coords, want[1]) || !strings.Contains(said, `"v_0" lacks a value in 1 row`) {
		t.Errorf("got %v, %v after %q, want %v", got, err, said, want)
	}
}

func TestManyLabelsStayApart(t *testing.T) {
	const labels = 100
	text := "x,y,cell\n"
	for i := range labels {
		text += fmt.Sprintf("%d,%d,c%d\n", i*i%17, i%7, i)
	}
	got, _, err := featuresOf(t, "cell", text, text)
	if err != nil {
		t.Fatal(err)
	}
	codes := map[string]bool{}
	for i := range labels {
		codes[fmt.Sprint(got[0].At(i))] = true
	}
	if len(codes) != labels || got[0].Dim > mostFeatures || !slices.Equal(got[0].Coords, got[1].Coords) {
		t.Errorf("%d codes of %d values for %d labels", len(codes), got[0].Dim, labels)
	}
}

func TestUnusableGuidanceNamesTheFileAndItsRow(t *testing.T) {
	s := newSandbox(t)
	s.write("fixed.csv", "x,y,neg,gap,tag,none\n0,NaN,1,1,a,0\n0,0,1,1,a,0\n4,0,-1,1,b,0\n0,3,1,,b,0\n")
	s.write("moving.csv", "x,y,tag\n0,0,c\n4,0,c\n0,3,d\n")
	for flags, phrase := range map[string]string{
		"-weights neg":  "fixed.csv: invalid input: fixed weights: row 2 (counted from 0)",
		"-weights gap":  "fixed.csv: no weight in row 3,",
		"-weights none": "all are 0",
		"-weights tag":  "holds text",
		"-weights mass": `moving.csv has no column "mass", only ["tag"]`,
		"-features neg": `moving.csv has no column "neg"`,
		"-features tag": "no label is in both",
	} {
		s.run(pairFlags+"-columns x,y "+flags, exitFailed, phrase)
	}
}

func TestFacesFollowTheRowsThatAreSetAside(t *testing.T) {
	s := newSandbox(t)
	pair := synth.BentLimbMesh(synth.Rand(1), 300, 0.6)
	// The files have two more rows, which are not finite, and a face on one of them.
	const hole = 40
	for name, mesh := range map[string]struct {
		points    linalg.Matrix
		triangles [][3]int
	}{"fixed.off": {pair.Fixed, pair.FixedTriangles}, "moving.off": {pair.Moving, pair.MovingTriangles}} {
		text := fmt.Sprintf("OFF\n%d %d 0\n%s3 1 %d 2\n", mesh.points.Rows+2, len(mesh.triangles)+1, strings.ReplaceAll(withHoles(mesh.points, 0, hole), ",", " "), hole)
		for _, corners := range mesh.triangles {
			for k := range corners {
				if corners[k]++; corners[k] >= hole {
					corners[k]++
				}
			}
			text += fmt.Sprintln(3, corners[0], corners[1], corners[2])
		}
		s.write(name, text)
	}
	s.run(pairFlags+"-fixed @fixed.off -moving @moving.off", exitDone)
	want, err := acpd.Register(context.Background(), acpd.Points{Dim: 3, Coords: pair.Fixed.Data}, acpd.Points{Dim: 3, Coords: pair.Moving.Data},
		acpd.WithTriangles(pair.FixedTriangles, pair.MovingTriangles))
	s.check(err)
	if table(s.numbers("out.csv", "")) != withHoles(matrixOf(want.Points), 0, hole) {
		t.Error("the output is not the library's for the mesh without its holes")
	}
}

func TestPaintFindsTheTurnOfABall(t *testing.T) {
	s := newSandbox(t)
	turn := synth.Affine(synth.Turn(3, 0, 1, 35*math.Pi/180), []float64{0, 0, 0})
	var balls [2]linalg.Matrix
	for k, name := range []string{"fixed.csv", "moving.csv"} {
		ball := synth.Cloud(synth.Rand(uint64(k)), 800, 3)
		for i := range ball.Rows {
			p := ball.Row(i)
			r := math.Hypot(math.Hypot(p[0], p[1]), p[2])
			p[0], p[1], p[2] = p[0]/r, p[1]/r, p[2]/r
		}
		if balls[k] = ball; k == 0 {
			balls[k] = turn.Apply(ball)
		}
		text := "x,y,z\n" + table(balls[k])
		for c, colour := range []string{"red", "green", "blue"} {
			text = withColumn(text, colour, false, func(i int) string { return fmt.Sprint(int(128 + 120*math.Sin(2*ball.At(i, c)))) })
		}
		s.write(name, text)
	}
	s.run(pairFlags+"-features red,green,blue", exitDone)
	const header = "x,y,z,red,green,blue\n"
	in, out, truth := s.numbers("moving.csv", header), s.numbers("out.csv", header), turn.Apply(balls[1])
	got := linalg.NewMatrix(out.Rows, 3)
	for i := range out.Rows {
		if copy(got.Row(i), out.Row(i)); !slices.Equal(out.Row(i)[3:], in.Row(i)[3:]) {
			t.Fatalf("the colour of row %d changed", i)
		}
	}
	s.near("the error", synth.RMSE(got, truth), 0, 0.06)
}

func TestWeightlessRowsRideAlongAndPairWithNone(t *testing.T) {
	s := newSandbox(t)
	turn := synth.Affine(synth.Turn(3, 0, 1, 0.35), []float64{0.1, 0, 0})
	object, room := synth.Surface(synth.Rand(1), 200), synth.Cloud(synth.Rand(2), 600, 3)
	weighted := func(object linalg.Matrix) string {
		return withColumn("x,y,z\n"+table(synth.Join(room, object)), "w", false, func(i int) string { return fmt.Sprint(i / room.Rows) })
	}
	s.write("fixed.csv", weighted(turn.Apply(object)))
	s.write("moving.csv", weighted(object))
	s.run(pairFlags+"-model rigid -weights w -matches @m.csv -one-to-one", exitDone)
	out, want, matches := s.numbers("out.csv", "x,y,z,w\n"), turn.Apply(synth.Join(room, object)), s.numbers("m.csv", matchesHeader)
	for i := range want.Rows {
		partner := matches.At(i, 1)
		if math.Abs(out.At(i, 0)-want.At(i, 0)) > 1e-4 || math.IsNaN(partner) != (i < room.Rows) || i >= room.Rows && partner != float64(i) {
			t.Fatalf("row %d went to %v with the partner %g, want %v", i, out.Row(i), partner, want.Row(i))
		}
	}
}

func TestOneToOneLeavesTheSurplusWithoutPartners(t *testing.T) {
	s := newSandbox(t)
	_, moving := s.pair(synth.Affine(synth.Turn(3, 0, 1, 0.1), []float64{0, 0, 0}))
	s.write("moving.csv", table(synth.Join(moving, synth.Pick(moving, []int{5, 6, 7}))))
	s.run(pairFlags+"-model rigid -matches @m.csv -one-to-one", exitDone)
	matches, taken := s.numbers("m.csv", matchesHeader), map[float64]bool{}
	for i := range matches.Rows {
		if partner := matches.At(i, 1); !math.IsNaN(partner) {
			taken[partner] = true
		}
	}
	if empty := strings.Count(s.read("m.csv"), ",,,\n"); matches.Rows != 203 || len(taken) != 200 || empty != 3 {
		t.Errorf("%d rows, with %d different partners and %d empty", matches.Rows, len(taken), empty)
	}
}
