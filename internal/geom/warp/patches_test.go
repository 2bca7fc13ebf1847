package warp

import (
	"math"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

func TestPatchesBlendAloneOnTheData(t *testing.T) {
	for d := 2; d <= 3; d++ {
		points := tube(synth.Rand(1), 1500, d)
		centers, maps, radius := tangents(points, 150, elbow(90, 0.5))
		want := linalg.NewMatrix(points.Rows, d)
		for i := range points.Rows {
			var total float64
			for j := range centers.Rows {
				u := []float64{1}
				for k, g := range centers.Row(j) {
					u = append(u, points.At(i, k)-g)
				}
				w := math.Pow(max(0, 1-math.Pow(length(u[1:])/radius, 2)), 4)
				for e, a := range maps.Row(j) {
					want.Row(i)[e/(d+1)] += w * a * u[e%(d+1)]
				}
				total += w
			}
			for k := range d {
				want.Row(i)[k] /= total
			}
		}
		c := plainChain(d, NewPatches(centers, maps, radius))
		if e := synth.RMSE(must(c.Apply(ctx, points, 0)), want); !(e < 1e-14) {
			t.Errorf("dimension %d: off by %g", d, e)
		}
		if slices.Contains(must(c.Outside(ctx, points, 0)), true) {
			t.Errorf("dimension %d: a fitted point is outside", d)
		}
	}
}

func TestPatchJacobiansMatchDifferences(t *testing.T) {
	for d := 2; d <= 3; d++ {
		r := synth.Rand(2)
		points := tube(r, 1000, d)
		c, images := bentChain(r, points, 0.1, 1, 3)
		c.Stages = append(c.Stages, NewPatches(tangents(images, 100, elbow(90, 0.5))))
		checkJacobians(t, c, synth.Join(points, synth.Join(box(r, 1000, d, 1), box(r, 300, d, 5))))
	}
}

func TestPatchesAreContinuouslyDifferentiable(t *testing.T) {
	checkSmooth(t, plainChain(2, NewPatches(tangents(scaled(tube(synth.Rand(3), 500, 2), 0.3), 30, elbow(90, 0.3)))))
}

// Every level reproduces an affine map, even across a set with no thickness.
func TestPatchesOfOneAffineMap(t *testing.T) {
	r := synth.Rand(4)
	slope := matrix{vector{0, -2, 0.3}, vector{-1, 0.2, 0}, vector{0, 0.5, 1}}
	f := motion(func(p vector) vector { return slope.apply(p).plus(1, vector{1, 2, 3}) })
	line := box(r, 500, 1, 1).Mul(linalg.Matrix{Rows: 1, Cols: 3, Data: []float64{1, 2, 0}})
	for _, count := range []int{1, 2, 100} {
		for _, points := range []linalg.Matrix{line, sphere(r, 500, 3), box(r, 500, 2, 1)} {
			d := points.Cols
			probes := synth.Join(box(r, 300, d, 2), box(r, 300, d, 20))
			got := must(plainChain(d, NewPatches(tangents(points, count, f))).Apply(ctx, probes, 0))
			if e := synth.RMSE(got, f.images(probes)); !(e < 1e-7) {
				t.Errorf("%d patches in %d dimensions: off by %g", count, d, e)
			}
		}
	}
}

func TestSpaceRoundPatchesSeldomFolds(t *testing.T) {
	r := synth.Rand(5)
	for _, c := range []struct {
		name   string
		points linalg.Matrix
		f      motion
		share  float64
	}{
		{"elbow", tube(r, 2000, 3), elbow(90, 0.5), 0.005},
		{"flat elbow", tube(r, 2000, 2), elbow(90, 0.5), 0.03},
		{"dent", sphere(r, 2000, 3), dent, 0.002},
		{"ring", tube(r, 2000, 3), elbow(330, 2), 0.15},
	} {
		chain := plainChain(c.points.Cols, NewPatches(tangents(c.points, 300, c.f)))
		for _, distance := range []float64{0.15, 0.6, 3, 100} {
			determinants := must(chain.Determinants(ctx, jittered(r, c.points, distance), 0))
			folded := slices.DeleteFunc(determinants, func(det float64) bool { return det > 0 })
			if share := float64(len(folded)) / float64(c.points.Rows); share > c.share {
				t.Errorf("%s: %g of the space within %g folds", c.name, share, distance)
			}
		}
	}
}

func TestPatchesCarryWhatASurfaceEncloses(t *testing.T) {
	r, f := synth.Rand(6), elbow(90, 0.5)
	c := plainChain(3, NewPatches(tangents(tube(r, 4000, 3), 800, f)))
	axis := box(r, 200, 1, 1).Mul(linalg.Matrix{Rows: 1, Cols: 3, Data: []float64{1, 0, 0}})
	if e := synth.RMSE(must(c.Apply(ctx, axis, 0)), f.images(axis)); !(e < 0.005) {
		t.Errorf("the axis of a tube of radius 0.1 is off by %g", e)
	}
}

func TestOutsidePatches(t *testing.T) {
	r := synth.Rand(7)
	c := plainChain(3, NewPatches(tangents(sphere(r, 3000, 3), 300, dent)))
	if slices.Contains(must(c.Outside(ctx, jittered(r, sphere(r, 2000, 3), 0.02), 0)), true) {
		t.Error("a neighbour of the data is outside")
	}
	for _, factor := range []float64{0.5, 1.5, 1e300} {
		if slices.Contains(must(c.Outside(ctx, scaled(sphere(r, 100, 3), factor), 0)), false) {
			t.Errorf("a point at %g radii is inside", factor)
		}
	}
}

func TestInvertThroughPatches(t *testing.T) {
	mirror := func(p vector) vector { return elbow(150, 0.8)(vector{-p.x, p.y, p.z}) }
	for d := 2; d <= 3; d++ {
		for name, motions := range map[string][]motion{
			"swung": {elbow(150, 0.5)}, "ring": {elbow(330, 2.2)}, "mirrored": {mirror}, "twice": {elbow(40, 1), dent},
		} {
			r := synth.Rand(8)
			points := tube(r, 600, d)
			c, images := bentChain(r, points, 0.03, 1, 3)
			for _, f := range motions {
				c.Stages = append(c.Stages, NewPatches(tangents(images, 150, f)))
				images = must(c.Apply(ctx, points, 0))
			}
			if e := synth.RMSE(mustInvert(t, c, images), points); !(e < 1e-10) {
				t.Errorf("%s in %d dimensions: off by %g", name, d, e)
			}
			targets := synth.Join(jittered(r, images, 0.5), box(r, 100, d, 10))
			if e := synth.RMSE(must(c.Apply(ctx, mustInvert(t, c, targets), 0)), targets); !(e < 1e-9) {
				t.Errorf("%s in %d dimensions: the images miss by %g", name, d, e)
			}
			huge := box(r, 10, d, 1e300)
			if e := synth.Error(scaled(mustInvert(t, c, must(c.Apply(ctx, huge, 0))), 1e-300), scaled(huge, 1e-300)); !(e < 1e-12) {
				t.Errorf("%s in %d dimensions: far preimages are off by %g", name, d, e)
			}
		}
	}
}

func TestGridFindsWhatAScanDoes(t *testing.T) {
	r := synth.Rand(9)
	for trial := range 300 {
		d, radius := 2+trial%2, math.Pow(10, 2*r.Float64()-1.7)
		points := box(r, 1+r.IntN(200), d, 1)
		points.Data[0] *= []float64{1, 1e3, 1e300}[trial%3]
		for i := range points.Data {
			points.Data[i] += []float64{0, 0, 0, 1 << 28 * radius / reach, -1e12}[trial%5]
		}
		l, probes := newLevel(Level{radius, 1, points, linalg.NewMatrix(points.Rows, d*(d+1))}), jittered(r, points, radius)
		for i := range probes.Rows {
			p := vectorAt(probes.Row(i), d, 1)
			var got, want []int
			for _, n := range l.within(nil, p) {
				got = append(got, n.index)
			}
			for j, center := range l.centers {
				if offset := p.minus(center); offset.dot(offset) < radius*radius {
					want = append(want, j)
				}
			}
			if !slices.Equal(got, want) {
				t.Fatalf("trial %d: found %v, want %v", trial, got, want)
			}
		}
	}
}

func BenchmarkPatches(b *testing.B) {
	r := synth.Rand(1)
	for _, shape := range []struct {
		name   string
		points linalg.Matrix
	}{{"surface", sphere(r, 100_000, 3)}, {"volume", box(r, 100_000, 3, 1)}} {
		points := shape.points
		centers, maps, radius := tangents(sample(points, 8000), 800, elbow(40, 2))
		c := plainChain(3, NewPatches(centers, maps, radius))
		images, space := must(c.Apply(ctx, points, 0)), box(r, points.Rows, 3, 2)
		b.Run(shape.name+"/New", func(b *testing.B) {
			for range b.N {
				NewPatches(centers, maps, radius)
			}
		})
		perPoint(b, shape.name+"/Apply", points.Rows, func() { must(c.Apply(ctx, points, 0)) })
		perPoint(b, shape.name+"/ApplyOffData", points.Rows, func() { must(c.Apply(ctx, space, 0)) })
		perPoint(b, shape.name+"/Jacobians", points.Rows, func() { must(c.Jacobians(ctx, points, 0)) })
		perPoint(b, shape.name+"/Invert", points.Rows, func() { mustInvert(b, c, images) })
	}
}
