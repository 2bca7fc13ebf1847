package finish

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/internal/geom/warp/warpfile"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

func TestSnapLandsEveryVertexAndFlipsNothing(t *testing.T) {
	limb := synth.BentLimbMesh(synth.Rand(1), 1500, 0)
	scan := Set{Vertices: limb.Fixed, Triangles: limb.FixedTriangles}
	// Projecting a stouter limb inwards crowds its vertices.
	stout := Set{Vertices: limb.Moving, Triangles: limb.MovingTriangles}.mapped(func(p vec.V) vec.V { return vec.V{X: 1.02 * p.X, Y: 1.2 * p.Y, Z: 1.2 * p.Z} })
	for _, moving := range []Set{stout, stout.cloud()} {
		for _, refine := range []bool{false, true} {
			chain, x := finished(t, scan, moving, identity, Config{Refine: refine, Snap: true})
			wantUnder(t, "the gap", slices.Max(distancesTo(scan, x)), 1e-14)
			wantUnder(t, "stages", float64(len(chain.Stages)), 1)
			if moving.Triangles != nil {
				wantUndamaged(t, moving, x)
			}
		}
	}
}

func TestSnapUntanglesAFlippedTriangle(t *testing.T) {
	rest, scan := hills(1, 20), hills(2, 30)
	tangled := rest.mapped(func(p vec.V) vec.V { return p })
	tangled.Vertices.Row(210)[0] += 0.16
	_, x := finished(t, scan, tangled, identity, Config{Snap: true})
	wantUnder(t, "the gap", distancesTo(scan, x)[210], 1e-14)
	wantUndamaged(t, rest, x)
}

func TestPinnedVerticesStayAndTheRestBlend(t *testing.T) {
	sheet := hills(1, 40)
	var pinned []int
	for i, p := range sheet.points() {
		if math.Abs(p.X) > 0.5 {
			pinned = append(pinned, i)
		}
	}
	// The chain lifts one pinned side and lowers the other.
	chain := linear(t, vec.M{X: vec.V{X: 2, Z: 0.4}, Y: vec.V{Y: 2}, Z: vec.V{Z: 2}})
	chain.To = warp.Frame{Center: []float64{0.01, 0.02, 0.03}, Scale: 0.5}
	for _, moving := range []Set{sheet, sheet.cloud()} {
		for _, c := range []Config{{Pinned: pinned}, {Pinned: pinned, Refine: true}, {Pinned: pinned, Refine: true, Snap: true}} {
			_, x := finished(t, hills(2, 50).mapped(bump).mapped(func(p vec.V) vec.V { return p.Times(2) }), moving, chain, c)
			y, moved, steepest := sheet.points(), 0.0, 0.0
			for _, row := range pinned {
				moved = max(moved, x[row].Minus(y[row]).Length())
			}
			for _, corners := range sheet.Triangles {
				a, b := corners[0], corners[1]
				steepest = max(steepest, x[a].Minus(y[a]).Minus(x[b].Minus(y[b])).Length()/y[a].Minus(y[b]).Length())
			}
			wantUnder(t, "a pinned vertex's move", moved, 1e-15)
			wantUnder(t, "the displacement's slope", steepest, 1)
		}
	}
}

func TestPinningInThePlane(t *testing.T) {
	moving := Set{Vertices: synth.Outline(synth.Rand(1), 200)}
	chain := warp.Between(2, nil)
	chain.To = warp.Frame{Center: []float64{0.05, 0}, Scale: 1}
	chain, err := Run(context.Background(), moving, moving, chain, Config{Pinned: []int{7}})
	if err != nil {
		t.Fatal(err)
	}
	x, _ := chain.Apply(context.Background(), moving.Vertices, 1)
	wantUnder(t, "the pinned point's move", vec.Of(x.Row(7)).Minus(vec.Of(moving.Vertices.Row(7))).Length(), 1e-15)
	wantUnder(t, "the others' lag", 0.05-largestMove(moving.points(), vec.Rows(x)), 1e-15)
}

// spoilt adds faces without area, copies, a fin, small pieces, loose vertices and a stray.
func spoilt(s Set) Set {
	r, n := synth.Rand(5), s.Vertices.Rows
	extra := append(vec.Rows(synth.Cloud(r, 90, 3)), vec.V{X: 1e120}, vec.Of(s.Vertices.Row(3)), vec.V{}, vec.V{X: 1e-200}, vec.V{X: 2e-200})
	s.Vertices = synth.Join(s.Vertices, vec.Matrix(extra, 3))
	s.Triangles = append(slices.Clone(s.Triangles), s.Triangles[40], [3]int{5, 5, 5}, [3]int{5, 6, 6}, [3]int{100, 101, n}, [3]int{0, 1, n + 90},
		[3]int{3, 4, n + 91}, [3]int{n + 92, n + 93, n + 94})
	for v := n + 1; v < n+30; v += 3 {
		copy(s.Vertices.Row(v+1), s.Vertices.Row(v))
		copy(s.Vertices.Row(v+2), s.Vertices.Row(v))
		s.Vertices.Row(v + 1)[0] += 0.05
		s.Vertices.Row(v + 2)[1] += 0.05
		s.Triangles = append(s.Triangles, [3]int{v, v + 1, v + 2})
	}
	return s
}

func TestSpoiltMeshesDoNoHarmOnAnyNumberOfThreads(t *testing.T) {
	moving, scan := hills(1, 45), hills(2, 55).mapped(bump)
	for _, c := range []Config{refining, {Refine: true, Snap: true, Pinned: []int{200, 200}}} {
		c.Threads = 1
		_, x := finished(t, spoilt(scan), spoilt(moving), identity, c)
		wantUnder(t, "the gap", slices.Max(distancesTo(scan, x[:moving.Vertices.Rows])), 0.008)
		c.Threads = 3
		if _, again := finished(t, spoilt(scan), spoilt(moving), identity, c); !slices.Equal(x, again) {
			t.Error("the result depends on the threads")
		}
	}
}

func TestTinySetsGiveAChainThatLoads(t *testing.T) {
	sets := []Set{
		{Vertices: linalg.NewMatrix(1, 3)},
		{Vertices: linalg.NewMatrix(3, 3), Triangles: [][3]int{{0, 1, 2}}},
		{Vertices: vec.Matrix([]vec.V{{}, {X: 1}, {X: 2}}, 3), Triangles: [][3]int{{0, 1, 2}}},
		{Vertices: vec.Matrix([]vec.V{{Z: 0.1}, {X: 1}, {Y: 1}}, 3), Triangles: [][3]int{{0, 1, 2}, {2, 1, 0}}},
		{Vertices: vec.Matrix([]vec.V{{}, {X: 1e120}, {Y: 1e120}}, 3), Triangles: [][3]int{{0, 1, 2}}, Weights: []float64{0, 1, 1}},
		hills(1, 4), hills(2, 12).mapped(bump),
	}
	for _, fixed := range sets {
		for _, moving := range sets {
			for _, start := range []warp.Chain{identity, linear(t, vec.M{}), linear(t, vec.M{X: vec.V{X: 1}})} {
				for _, c := range []Config{refining, {Refine: true, Snap: true}, {Refine: true, Pinned: []int{0}}} {
					start.Kind = "nonrigid"
					chain, _ := finished(t, fixed, moving, start, c)
					chain, _ = finished(t, fixed, moving, chain, c) // and one that has a mesh already
					file, err := warpfile.Encode(chain)
					if err == nil {
						_, err = warpfile.Decode(file)
					}
					if err != nil {
						t.Fatal(err)
					}
				}
			}
		}
	}
}

func TestRunNamesWhatIsWrong(t *testing.T) {
	s, far := spoilt(hills(1, 20)), identity
	far.To = warp.Frame{Center: []float64{1e200, 0, 0}, Scale: 1}
	for cause, c := range map[string]struct {
		chain warp.Chain
		Config
	}{
		"snap works in 3":      {warp.Between(2, nil), Config{Snap: true}},
		"pinning works in 2":   {warp.Between(4, nil), Config{Pinned: []int{0}}},
		"row -1 is pinned":     {identity, Config{Pinned: []int{-1}}},
		"has rows 0 to 494":    {identity, Config{Pinned: []int{495}}},
		"radii from the rest":  {identity, Config{Pinned: []int{490}}},
		"too far from the fix": {far, Config{Pinned: []int{0}}},
	} {
		if _, err := Run(context.Background(), s, s, c.chain, c.Config); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	for _, c := range []Config{refining, {Snap: true}, {Pinned: []int{0}}} {
		if _, err := Run(ctx, hills(1, 9), hills(2, 9), identity, c); err != context.Canceled {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}
