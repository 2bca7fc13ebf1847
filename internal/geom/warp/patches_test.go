package warp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

// A motion is a smooth map to make patches of.
type motion func(vector) vector

// elbow bends the x axis by an angle, between −width/2 and width/2.
func elbow(degrees, width float64) motion {
	return func(p vector) vector {
		along, radius := min(max(p.x, -width/2), width/2), width/(degrees*math.Pi/180)
		sin, cos := math.Sincos(along/radius + 0.5*width/radius)
		return vector{(radius-p.y)*sin + (p.x-along)*cos, radius - (radius-p.y)*cos + (p.x-along)*sin, p.z}
	}
}

func dent(p vector) vector {
	offset := p.minus(vector{x: 1})
	return p.plus(-0.4*math.Exp(-offset.dot(offset)/0.2), vector{x: 1})
}

// tube returns points round the x axis from −1 to 1: two lines in two dimensions.
func tube(r *rand.Rand, count, d int) linalg.Matrix {
	points := linalg.NewMatrix(count, d)
	for i := range count {
		sin, cos := math.Sincos(2 * math.Pi * r.Float64())
		if d == 2 {
			cos = math.Copysign(1, cos)
		}
		vector{2*r.Float64() - 1, 0.1 * cos, 0.1 * sin}.put(points.Row(i), d, 1)
	}
	return points
}

func sphere(r *rand.Rand, count, d int) linalg.Matrix {
	points := linalg.NewMatrix(count, d)
	for i := range count {
		p := vectorAt([]float64{r.NormFloat64(), r.NormFloat64(), r.NormFloat64()}, d, 1)
		p.times(1/math.Sqrt(p.dot(p))).put(points.Row(i), d, 1)
	}
	return points
}

// box returns points within ±half on each axis.
func box(r *rand.Rand, count, d int, half float64) linalg.Matrix {
	points := linalg.NewMatrix(count, d)
	for i := range points.Data {
		points.Data[i] = half * (2*r.Float64() - 1)
	}
	return points
}

// tangents returns the tangent maps of f at count farthest-point samples.
func tangents(points linalg.Matrix, count int, f motion) (centers, maps linalg.Matrix, radius float64) {
	const h = 1e-6
	d := points.Cols
	centers, maps = linalg.NewMatrix(count, d), linalg.NewMatrix(count, d*(d+1))
	gaps, next := make([]float64, points.Rows), 0
	for j := range count {
		copy(centers.Row(j), points.Row(next))
		g := vectorAt(centers.Row(j), d, 1)
		f(g).put(maps.Row(j), d, d+1)
		for k, axis := range []vector{{x: 1}, {y: 1}, {z: 1}}[:d] {
			f(g.plus(h, axis)).minus(f(g.plus(-h, axis))).times(0.5/h).put(maps.Row(j)[1+k:], d, d+1)
		}
		next = 0
		for i := range gaps {
			if offset := vectorAt(points.Row(i), d, 1).minus(g); j == 0 || offset.dot(offset) < gaps[i] {
				gaps[i] = offset.dot(offset)
			}
			if gaps[i] > gaps[next] {
				next = i
			}
		}
	}
	return centers, maps, 1.7 * math.Sqrt(gaps[next])
}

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
