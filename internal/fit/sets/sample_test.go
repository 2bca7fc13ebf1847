package sets

import (
	"math"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

func TestMeshCountsByArea(t *testing.T) {
	// A square whose vertices crowd towards one side.
	const side = 40
	var square Input
	square.Points = linalg.NewMatrix(side*side, 3)
	for i := range side * side {
		copy(square.Points.Row(i), []float64{math.Pow(float64(i%side)/(side-1), 3), float64(i/side) / (side - 1), 0})
		if i%side > 0 && i >= side {
			square.Triangles = append(square.Triangles, [3]int{i, i - 1, i - side}, [3]int{i - 1, i - side - 1, i - side})
		}
	}
	p := prepare(t, square, square)
	cells := p.Fixed.Sample(Cells(500))
	middle := normalize.Into(p.Fixed.Frame, linalg.Matrix{Rows: 1, Cols: 3, Data: []float64{0.5, 0.5, 0}}).At(0, 0)
	var left float64
	for i, mass := range cells.Mass {
		if cells.Points.At(i, 0) < middle {
			left += mass / float64(len(cells.Mass))
		}
	}
	if math.Abs(left-0.5) > 0.04 { // it holds 79% of the vertices
		t.Errorf("half of the square has %.2f of the mass", left)
	}
}

func TestSamplesDoNotDependOnTheOrderOfRequests(t *testing.T) {
	in := Input{Points: synth.Surface(synth.Rand(1), 10000)}
	rising, falling := prepare(t, in, in).Fixed, prepare(t, in, in).Fixed
	falling.Sample(Cells(8000))
	if !slices.Equal(rising.Sample(Cells(2600)).Points.Data, falling.Sample(Cells(2600)).Points.Data) {
		t.Error("the cells differ")
	}
}

func TestClutterHasLittleOfASpreadSamplesMass(t *testing.T) {
	r := synth.Rand(2)
	in := Input{Points: synth.Join(synth.Surface(r, 3000), synth.Cloud(r, 300, 3))}
	set := prepare(t, in, in).Fixed
	s, count, mass := set.Sample(Spread(300)), 0.0, 0.0
	for i, m := range s.Mass {
		if spatial.Distance2(s.Points.Row(i), make([]float64, 3))*set.Frame.Scale*set.Frame.Scale > 1 {
			count, mass = count+1.0/300, mass+m/300
		}
	}
	if count < 0.3 || mass > 0.12 {
		t.Errorf("far clutter is %.2f of the points and %.2f of the mass", count, mass)
	}
}

func TestNeighboursFollowAnAffineMapButNotOnePoint(t *testing.T) {
	r := synth.Rand(3)
	in := Input{Points: synth.Cloud(r, 100, 3)}
	s := prepare(t, in, in).Fixed.Sample(Spread(100))
	want := synth.Affine(synth.Cloud(r, 3, 3), []float64{1, 2, 3}).Apply(s.Points)
	images := want.Clone()
	images.Data[0] += 5
	if off := spatial.Distance2(s.ByNeighbours(images).Row(0), want.Row(0)); off > 1e-8 {
		t.Errorf("the point is put %g off", math.Sqrt(off))
	}
}
