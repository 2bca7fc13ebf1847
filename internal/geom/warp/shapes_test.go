package warp

import (
	"math"
	"math/rand/v2"

	"github.com/acpd-go/acpd/linalg"
)

// A motion is a smooth map to make patches of.
type motion func(vector) vector

func (f motion) images(points linalg.Matrix) linalg.Matrix {
	images := points.Clone()
	for i := range points.Rows {
		f(vectorAt(points.Row(i), points.Cols, 1)).put(images.Row(i), points.Cols, 1)
	}
	return images
}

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

func jittered(r *rand.Rand, points linalg.Matrix, half float64) linalg.Matrix {
	out := box(r, points.Rows, points.Cols, half)
	for i, v := range points.Data {
		out.Data[i] += v
	}
	return out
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
