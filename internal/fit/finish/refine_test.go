package finish

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/internal/geom/surface"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/internal/lab/synth"
)

var refining = Config{Refine: true}

func TestRefineFindsDetailHoweverTheSetsAreGiven(t *testing.T) {
	moving, scan := hills(1, 45), hills(2, 55).mapped(bump)
	rotation, mirror := vec.Rotation(vec.V{X: 30, Y: 20}), vec.M{X: vec.V{Y: 1}, Y: vec.V{X: 1}, Z: vec.V{Z: 1}}
	for name, c := range map[string]struct {
		fixed, moving Set
		chain         warp.Chain
	}{
		"meshes":        {scan, moving, identity},
		"cloud":         {scan.cloud(), moving, identity},
		"soups":         {scan.soup(), moving.soup(), identity},
		"inside out":    {scan.rewound(1), moving, identity},
		"wound anyhow":  {scan.rewound(3), moving, identity},
		"rotated":       {scan, moving.mapped(rotation.Back), linear(t, rotation)},
		"mirrored":      {scan, moving.mapped(mirror.Back), linear(t, mirror)},
		"another scale": {scan, moving.mapped(func(p vec.V) vec.V { return p.Times(4) }), linear(t, vec.M{X: vec.V{X: .25}, Y: vec.V{Y: .25}, Z: vec.V{Z: .25}})},
	} {
		_, x := finished(t, c.fixed, c.moving, c.chain, refining)
		wantUnder(t, name, slices.Max(distancesTo(scan, x)), 0.008) // a tenth of the bump
		wantUndamaged(t, c.moving, x)
	}
}

func TestRefineOpensAMouth(t *testing.T) {
	moving, truth := face(1, 0.001), face(1, 0.1).points()
	_, x := finished(t, face(2, 0.1), moving, identity, refining)
	wantUnder(t, "the lips", largestMove(x[:90], truth[:90]), 0.025)
	wantUndamaged(t, moving, x)
}

func TestRefineLeavesAFitThatIsExactButForNoise(t *testing.T) {
	r := synth.Rand(1)
	limb := synth.BentLimbMesh(r, 2000, 0)
	for name, c := range map[string][2]Set{
		"a copy":         {hills(1, 40), hills(1, 40)},
		"a finer scan":   {hills(2, 120), hills(1, 20)},
		"a coarser scan": {hills(2, 15), hills(1, 60)},
		"a cloud":        {hills(2, 50).cloud(), hills(1, 40)},
		"a limb":         {{Vertices: limb.Fixed, Triangles: limb.FixedTriangles}, {Vertices: limb.Moving, Triangles: limb.MovingTriangles}},
		"slight noise":   {hills(2, 50).noisy(r, 0.002), hills(1, 40)},
		"heavy noise":    {hills(2, 50).noisy(r, 0.01), hills(1, 40)},
		"a noisy cloud":  {hills(2, 80).noisy(r, 0.005).cloud(), hills(1, 40)},
	} {
		if chain, _ := finished(t, c[0], c[1], identity, refining); len(chain.Stages) > 0 {
			t.Errorf("%s was refined", name)
		}
	}
}

func TestRefineFitsDetailAndNotTheNoiseOnIt(t *testing.T) {
	const noise = 0.008
	_, x := finished(t, hills(2, 60).mapped(bump).noisy(synth.Rand(1), noise), hills(1, 45), identity, refining)
	distances := distancesTo(hills(3, 200).mapped(bump), x)
	wantUnder(t, "the mean error", sum(distances)/float64(len(x)), noise/3)
	wantUnder(t, "the worst", slices.Max(distances), 2*noise)
}

func TestWhatTheScanLacksIsNotDragged(t *testing.T) {
	moving, whole := hills(1, 45), hills(2, 55).mapped(bump)
	for name, gone := range map[string]func(vec.V) bool{
		"a side":   func(p vec.V) bool { return p.X > 0.6 },
		"a margin": func(p vec.V) bool { return max(math.Abs(p.X), math.Abs(p.Y)) > 0.85 },
		"a hole":   func(p vec.V) bool { return math.Hypot(p.X-0.6, p.Y-0.5) < 0.3 },
	} {
		for _, scan := range []Set{whole.without(gone), whole.without(gone).cloud()} {
			for _, snap := range []bool{false, true} {
				_, x := finished(t, scan, moving, identity, Config{Refine: true, Snap: snap})
				worst := 0.0
				for i, y := range moving.points() {
					if gone(y) {
						worst = max(worst, x[i].Minus(y).Length())
					}
				}
				wantUnder(t, name, worst, 0.015) // a third of an edge
			}
		}
	}
}

func TestWeightsAndLandmarksHaveTheirSay(t *testing.T) {
	moving, scan := hills(1, 45), hills(2, 55).mapped(bump)
	muted := scan
	for _, p := range scan.points() {
		muted.Weights = append(muted.Weights, 1e300*max(0, math.Hypot(p.X, p.Y)-0.7))
	}
	_, x := finished(t, muted, moving, identity, Config{Refine: true, Snap: true})
	wantUnder(t, "under a bump without weight", largestMove(moving.points(), x), 0.01)

	const row = 8*45 + 8
	y := moving.points()[row]
	target := y.Plus(vec.V{X: 0.03})
	moving.Landmarks, scan.Landmarks = vec.Matrix([]vec.V{y, {Z: 5}}, 3), vec.Matrix([]vec.V{target, {X: 9}}, 3)
	_, x = finished(t, scan, moving, identity, refining)
	wantUnder(t, "the landmark's miss", math.Abs(x[row].X-target.X), 0.015)
	wantUndamaged(t, moving, x)
}

func TestALargeMeshIsRefinedThroughASmallOne(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	moving, scan := hills(1, 260), hills(2, 280).mapped(bump)
	chain, x := finished(t, scan, moving, identity, refining)
	wantUnder(t, "vertices kept", float64(len(chain.Stages[0].Mesh().Vertices)), mostVertices)
	wantUnder(t, "the gap", slices.Max(distancesTo(scan, x)), 0.004)
	wantUndamaged(t, moving, x)

	_, x = finished(t, scan, moving, identity, Config{Refine: true, Snap: true, Pinned: []int{12345}})
	wantUnder(t, "the pinned vertex", x[12345].Minus(moving.points()[12345]).Length(), 0)
	wantUnder(t, "the gap once snapped", slices.Max(distancesTo(scan, x[130*260+50:][:160])), 1e-14)
	wantUndamaged(t, moving, x)
}

func TestOpeningAHingeLessensItsBend(t *testing.T) {
	m := mesh{points: []vec.V{{}, {X: 1}, {X: 0.3, Y: 1}, {X: 0.6, Y: -1}}, triangles: [][3]int{{0, 1, 2}, {1, 0, 3}}}
	hinges := m.hinges()
	for _, up := range []float64{-0.5, 0.5} {
		x := slices.Clone(m.points)
		x[3] = vec.V{X: 0.6, Y: 0.8, Z: up}
		for range 10 {
			hinges[0].open(x, []bool{false, false, true, false})
		}
		cos := surface.AreaNormal(x, m.triangles[0]).Unit().Dot(surface.AreaNormal(x, m.triangles[1]).Unit())
		if len(hinges) != 1 || math.Abs(cos-sharpCos) > 0.05 || x[2] != m.points[2] || x[3].Z*up < 0 {
			t.Errorf("%d hinges; the cosine is %g at %v", len(hinges), cos, x)
		}
	}
}

func BenchmarkRefine(b *testing.B) {
	moving, scan := hills(1, 70), hills(2, 75).mapped(bump)
	for range b.N {
		if _, err := Run(context.Background(), scan, moving, identity, Config{Refine: true, Floor: 0.002}); err != nil {
			b.Fatal(err)
		}
	}
}
