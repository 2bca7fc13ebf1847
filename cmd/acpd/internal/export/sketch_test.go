package export

import (
	"context"
	"math"
	"testing"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/internal/geom/warp/warpfile"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

// hook returns the inverse of patches that curl a bar by so many radians a unit.
func hook(t *testing.T, d int, curl float64) Warp {
	const patches = 41
	centers, maps := linalg.NewMatrix(patches, d), linalg.NewMatrix(patches, d*(d+1))
	for j := range patches {
		along := 2*float64(j)/(patches-1) - 1
		centers.Set(j, 0, along)
		sin, cos := math.Sincos(curl * along)
		copy(maps.Row(j), []float64{sin / curl, cos, -sin})
		copy(maps.Row(j)[d+1:], []float64{(1 - cos) / curl, sin, cos})
		if d == 3 {
			maps.Set(j, 11, 1)
		}
	}
	frame := warp.Frame{Center: make([]float64, d), Scale: 10}
	saved, err := warpfile.Encode(warp.Chain{Kind: "nonrigid", From: frame, To: frame, FromRAS: true, Stages: []warp.Stage{warp.NewPatches(centers, maps, 0.25)}})
	if err != nil {
		t.Fatal(err)
	}
	transform := new(acpd.Transform)
	if err := transform.UnmarshalJSON(saved); err != nil {
		t.Fatal(err)
	}
	w, err := NewWarp(transform, true)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

// sketched plans a field on a turned grid with unequal steps, of more nodes than a batch.
func sketched(t *testing.T, w Warp) (*Field, *sketch) {
	d := w.chain.Dim()
	g := Grid{Size: map[int][]int{2: {301, 223}, 3: {61, 50, 23}}[d], Origin: []float64{-9, -9, -4}[:d], Axes: synth.Turn(d, 0, 1, 0.2)}
	for i := range g.Axes.Data {
		g.Axes.Data[i] *= []float64{20, 22, 8}[i/d] / float64(g.Size[i/d])
	}
	f, err := w.Field(g, NRRD)
	if err != nil {
		t.Fatal(err)
	}
	s, err := newSketch(context.Background(), f)
	if err != nil || s == nil {
		t.Fatalf("no sketch: %v", err)
	}
	return f, s
}

func TestASketchedFieldInvertsEveryNodeAndKeepsToTheData(t *testing.T) {
	for d := 2; d <= 3; d++ {
		f, s := sketched(t, hook(t, d, 2.5))
		_, sources := reload(t, f)
		nodes := f.place(lattice(f.Size, 0, f.Nodes()))
		for i, v := range nodes.Data {
			sources.Data[i] += v
		}
		images, _, _ := s.forward.move(sources)
		exact, stuck, _ := f.warp.move(nodes)
		onData := 0
		for i := range nodes.Rows {
			if miss := distance(images.Row(i), nodes.Row(i)); miss > 1.1*s.tolerance {
				t.Fatalf("%dD: node %d misses by %g, where the tolerance is %g", d, i, miss, s.tolerance)
			}
			if y := exact.Row(i); math.Abs(y[0]) < 10 && length(y[1:]) < 1 {
				// The inside of the curl shrinks by a quarter, so a miss there counts for more.
				if onData++; distance(y, sources.Row(i)) > 2*s.tolerance {
					t.Fatalf("%dD: node %d comes from %v, want %v", d, i, sources.Row(i), y)
				}
			}
		}
		if stuck > 0 || f.Stuck > 0 || onData < 100 {
			t.Errorf("%dD: %d and %d nodes are stuck, and %d on the data", d, stuck, f.Stuck, onData)
		}
	}
}

// Bad guesses would cost only time, so they are checked on their own.
func TestASketchGuessesASmoothInverseAndItsSlope(t *testing.T) {
	for d := 2; d <= 3; d++ {
		f, s := sketched(t, hook(t, d, 0.05))
		indices, nudge := lattice(f.Size, 1000, f.Nodes()), vec.Of([]float64{0.01, -0.02, 0.015}[:d])
		nodes := f.place(indices)
		for i := range nodes.Rows {
			for k, by := range []float64{nudge.X, nudge.Y, nudge.Z}[:d] {
				nodes.Row(i)[k] += by
			}
		}
		exact, _, _ := f.warp.move(nodes)
		mean := 0.0
		for i, g := range s.guesses(nil, indices) {
			mean += g.source.Plus(g.slope.Apply(nudge)).Minus(vec.Of(exact.Row(i))).Length() / float64(nodes.Rows)
		}
		if !(mean < 0.05*nudge.Length()) {
			t.Errorf("%dD: the guesses are off by %g", d, mean)
		}
	}
}
