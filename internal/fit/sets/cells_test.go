package sets

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

func TestCellsKeepMassAndCentroid(t *testing.T) {
	r := synth.Rand(1)
	points, weights := synth.Cloud(r, 3000, 3), make([]float64, 3000)
	moments := func(p linalg.Matrix, mass func(i int) float64) []float64 {
		sums := make([]float64, 4)
		for i := range p.Rows {
			for k, v := range append(slices.Clone(p.Row(i)[:3]), 1) {
				sums[k] += mass(i) * v
			}
		}
		return sums
	}
	for i := range weights {
		weights[i] = r.ExpFloat64()
	}
	want, c := moments(points, func(i int) float64 { return weights[i] }), newCutter(points, nil, Guidance{Weights: weights})
	for _, n := range []int{1, 7, 500, 2999, 3000, 5000} {
		cells, whole := c.refine(n)
		got := moments(cells, func(i int) float64 { return cells.At(i, 3) })
		if cells.Rows != min(n, 3000) || whole != (n >= 3000) || spatial.Distance2(got, want) > 1e-16 {
			t.Errorf("asked for %d: %d cells, whole %v, with moments %v for %v", n, cells.Rows, whole, got, want)
		}
	}
}

func TestCellsIgnoreRowOrder(t *testing.T) {
	points := synth.Surface(synth.Rand(2), 2000)
	a, _ := newCutter(points, nil, Guidance{}).refine(100)
	b, _ := newCutter(synth.Shuffled(synth.Rand(3), points), nil, Guidance{}).refine(100)
	if d := synth.RMSE(a, b); !(d < 1e-12) {
		t.Errorf("the cells differ by %g", d)
	}
}

func TestAroundKeepsAllWithinReachAndFewOthers(t *testing.T) {
	const reach = 0.03
	for dim := 1; dim <= 4; dim++ {
		r := synth.Rand(uint64(dim))
		all, frame := synth.Cloud(r, 40000, dim), warp.Frame{Center: []float64{1, 1, 1, 1}[:dim], Scale: 0.5}
		framed := normalize.Into(frame, all)
		centers := pick(framed, []int32{5, 50, 500})
		kept := must(around(context.Background(), all, frame, centers, reach, 2))
		if kept.Rows > all.Rows/4 {
			t.Errorf("dimension %d: kept %d of %d", dim, kept.Rows, all.Rows)
		}
		found, near := must(spatial.New(context.Background(), kept, 1)), must(spatial.New(context.Background(), centers, 1))
		for i := range framed.Rows {
			if p := framed.Row(i); math.Sqrt(near.Nearest(p).Distance2) < reach && found.Nearest(p).Distance2 > 0 {
				t.Fatalf("dimension %d: row %d is missing", dim, i)
			}
		}
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
