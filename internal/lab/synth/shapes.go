// Package synth generates shapes and deformations whose true correspondences
// are known, for tests, benchmarks, examples and experiments.
package synth

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/linalg"
)

// Rand returns the generator for a seed.
func Rand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0xac9d)) }

// lobes are the bulges of Surface: a direction, a height and a sharpness. They
// differ, so that no turn or mirror maps the shape onto itself.
var lobes = [][5]float64{
	{1, 0, 0, 1.1, 9}, {-0.6, 0.8, 0, 0.8, 14}, {0, -0.6, 0.8, 0.55, 20},
	{-0.48, -0.64, -0.6, 0.4, 7}, {0.36, 0.48, -0.8, -0.25, 10}, {0, 0.28, 0.96, 0.25, 30},
}

// Surface samples a closed, lumpy 3D surface that fits in the unit ball.
func Surface(r *rand.Rand, n int) linalg.Matrix {
	p := Cloud(r, n, 3)
	for i := range n {
		u := p.Row(i)
		length, radius := math.Hypot(math.Hypot(u[0], u[1]), u[2]), 1.0
		for _, l := range lobes {
			radius += l[3] * math.Exp(l[4]*((l[0]*u[0]+l[1]*u[1]+l[2]*u[2])/length-1))
		}
		for k, squash := range []float64{0.47, 0.4, 0.33} {
			u[k] *= squash * radius / length
		}
	}
	return p
}

// Outline samples a closed, asymmetric 2D curve that fits in the unit disc, at
// uneven steps.
func Outline(r *rand.Rand, n int) linalg.Matrix {
	p := linalg.NewMatrix(n, 2)
	for i := range n {
		t := 2 * math.Pi * (float64(i) + 0.8*r.Float64()) / float64(n)
		radius := 0.6 + 0.14*math.Cos(2*t) + 0.16*math.Sin(3*t+0.4) + 0.07*math.Cos(5*t-1)
		p.Set(i, 0, radius*math.Cos(t))
		p.Set(i, 1, 0.85*radius*math.Sin(t))
	}
	return p
}

// Cloud draws standard normal points.
func Cloud(r *rand.Rand, n, dim int) linalg.Matrix {
	p := linalg.NewMatrix(n, dim)
	for i := range p.Data {
		p.Data[i] = r.NormFloat64()
	}
	return p
}

// Shuffled returns a copy of p with its rows in random order.
func Shuffled(r *rand.Rand, p linalg.Matrix) linalg.Matrix { return Pick(p, r.Perm(p.Rows)) }

// Pick returns a copy of the given rows.
func Pick(p linalg.Matrix, rows []int) linalg.Matrix {
	out := linalg.NewMatrix(len(rows), p.Cols)
	for i, row := range rows {
		copy(out.Row(i), p.Row(row))
	}
	return out
}

// Join returns the rows of a followed by those of b.
func Join(a, b linalg.Matrix) linalg.Matrix {
	return linalg.Matrix{Rows: a.Rows + b.Rows, Cols: a.Cols, Data: slices.Concat(a.Data, b.Data)}
}

// RMSE returns the root mean square distance between matching rows.
func RMSE(a, b linalg.Matrix) float64 {
	return math.Sqrt(spatial.Distance2(b.Data, a.Data) / float64(b.Rows))
}

// Radius returns the root mean square distance of p from its centroid.
func Radius(p linalg.Matrix) float64 { return spatial.Radius(p, spatial.Centroid(p)) }

// Error returns the RMSE of got over the truth's radius.
func Error(got, truth linalg.Matrix) float64 { return RMSE(got, truth) / Radius(truth) }
