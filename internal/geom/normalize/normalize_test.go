package normalize

import (
	"math"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

func TestJointFrameNormalisesTheUnion(t *testing.T) {
	r := synth.Rand(1)
	a := synth.Cloud(r, 30, 2)
	b := synth.Affine(linalg.Matrix{Rows: 2, Cols: 2, Data: []float64{5, 0, 1, 2}}, []float64{40, -7}).Apply(synth.Cloud(r, 90, 2))
	union := Into(Joint(Measure(a), Measure(b)), synth.Join(a, b))
	var x, y, square float64
	for i := range union.Rows {
		p := union.Row(i)
		x, y, square = x+p[0], y+p[1], square+p[0]*p[0]+p[1]*p[1]
	}
	if math.Hypot(x, y) > 1e-12 || math.Abs(square/float64(union.Rows)-1) > 1e-12 {
		t.Errorf("the sum is (%g, %g) and the sum of squares %g", x, y, square)
	}
}

func TestBulkDropsOnlyStrays(t *testing.T) {
	surface := synth.Surface(synth.Rand(2), 20000)
	strays := linalg.Matrix{Rows: 2, Cols: 3, Data: []float64{9, 0, 0, 0, -1e300, 1e300}}
	if got := Bulk(synth.Join(strays, surface)); !slices.Equal(got.Data, surface.Data) {
		t.Errorf("%d of %d points remain", got.Rows, surface.Rows)
	}
	if got := Bulk(surface); &got.Data[0] != &surface.Data[0] {
		t.Error("a set with no strays was copied")
	}
}

func TestThinSpreadsOverTheRowsWithoutRepeats(t *testing.T) {
	p := linalg.NewMatrix(1000, 1)
	for i := range p.Data {
		p.Data[i] = float64(i)
	}
	sample := Thin(p, 100, 1)
	for i, row := range sample.Data {
		if int(row)/10 != i {
			t.Fatalf("draw %d is row %g", i, row)
		}
	}
	if sample.Rows != 100 || slices.Equal(sample.Data, Thin(p, 100, 2).Data) {
		t.Error("the sample has the wrong size, or ignores its seed")
	}
}
