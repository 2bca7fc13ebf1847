package landing

import (
	"context"
	"math"
	"testing"

	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/linalg"
)

func TestAPlaceIsOnTheSurfaceOrAmongTheNearestPoints(t *testing.T) {
	fixed := linalg.Matrix{Rows: 3, Cols: 3, Data: []float64{0, 0, 0, 4, 0, 0, 0, 4, 0}}
	points := linalg.Matrix{Rows: 2, Cols: 3, Data: []float64{1, 1.5, 2, 4, 0, 0}}
	x, labels := []float64{0, 4, 0}, []string{"a", "b", "b"}
	for _, c := range []struct {
		triangles   [][3]int
		x, distance float64
	}{{[][3]int{{0, 1, 2}}, 1, 2}, {nil, 4 / 15.25 / (1/7.25 + 1/15.25 + 1/11.25), math.Sqrt(7.25)}} {
		places, err := Find(context.Background(), fixed, c.triangles, points, 1)
		if err != nil {
			t.Fatal(err)
		}
		p := places[0]
		if !(math.Abs(p.Blend(x)-c.x) < 1e-12 && math.Abs(p.Distance-c.distance) < 1e-12) || Vote(p, labels) != "b" || places[1].Blend(x) != 4 {
			t.Errorf("with %v: %+v", c.triangles, places)
		}
		if got := p.Blend([]float64{7, math.NaN(), 7}); got != 7 {
			t.Errorf("beside a missing value, the blend is %g", got)
		}
	}
}

func TestACirclesNormalsPointOutwardInItsPlane(t *testing.T) {
	circle := linalg.NewMatrix(40, 2)
	for i := range circle.Rows {
		circle.Data[2*i], circle.Data[2*i+1] = math.Sincos(math.Pi * float64(i) / 20)
	}
	normals, err := CloudNormals(context.Background(), circle, 1)
	for i := range circle.Rows {
		if err != nil || !(normals[i].Dot(vec.Of(circle.Row(i))) > 0.9999) {
			t.Fatalf("normal %d of %v: %v", i, normals, err)
		}
	}
}
