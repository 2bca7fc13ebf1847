package finish

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/internal/geom/shape"
	"github.com/acpd-go/acpd/internal/geom/surface"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

var identity = warp.Between(3, nil)

func linear(t *testing.T, m vec.M) warp.Chain {
	f, err := sam.New(1, linalg.Matrix{Rows: 3, Cols: 4, Data: []float64{0, m.X.X, m.Y.X, m.Z.X, 0, m.X.Y, m.Y.Y, m.Z.Y, 0, m.X.Z, m.Y.Z, m.Z.Z}})
	if err != nil {
		t.Fatal(err)
	}
	return warp.Between(3, []warp.Stage{warp.Restore(f, nil)})
}

// grid returns rows × cols jittered samples of a map of the unit square. If it
// wraps, the last column is joined to the first.
func grid(seed uint64, rows, cols int, wraps bool, at func(u, v float64) vec.V) Set {
	r := synth.Rand(seed)
	place := func(i, last int) float64 {
		if i == 0 || i == last {
			return float64(i) / float64(last)
		}
		return (float64(i) + 0.4*r.Float64() - 0.2) / float64(last)
	}
	last := cols - 1
	if wraps {
		last = cols
	}
	var s Set
	var points []vec.V
	for i := range rows {
		for j := range cols {
			points = append(points, at(place(i, rows-1), place(j, last)))
			if a, b := i*cols+j, i*cols+(j+1)%cols; i < rows-1 && j < last {
				s.Triangles = append(s.Triangles, [3]int{a, a + cols, b + cols}, [3]int{a, b + cols, b})
			}
		}
	}
	s.Vertices = vec.Matrix(points, 3)
	return s
}

// hills is a curved sheet from −1 to 1.
func hills(seed uint64, side int) Set {
	return grid(seed, side, side, false, func(u, v float64) vec.V {
		return vec.V{X: 2*u - 1, Y: 2*v - 1, Z: 0.15 * math.Sin(5*u) * math.Cos(4*v)}
	})
}

// bump raises the middle of hills.
func bump(p vec.V) vec.V { return p.Plus(vec.V{Z: 0.08 * math.Exp(-(p.X*p.X+p.Y*p.Y)/0.05)}) }

// face is a disc round a mouth that is open by gape.
func face(seed uint64, gape float64) Set {
	return grid(seed, 24, 90, true, func(u, v float64) vec.V {
		sin, cos := math.Sincos(2 * math.Pi * v)
		return vec.V{X: (0.3 + 0.7*u) * cos, Y: (gape + (1-gape)*u) * sin, Z: -0.2 * u * u}
	})
}

func (s Set) points() []vec.V { return vec.Rows(s.Vertices) }

func (s Set) mapped(f func(vec.V) vec.V) Set {
	points := s.points()
	for i, p := range points {
		points[i] = f(p)
	}
	s.Vertices = vec.Matrix(points, 3)
	return s
}

func (s Set) noisy(r *rand.Rand, deviation float64) Set {
	return s.mapped(func(p vec.V) vec.V {
		return p.Add(deviation, vec.V{X: r.NormFloat64(), Y: r.NormFloat64(), Z: r.NormFloat64()})
	})
}

// without drops the triangles with a corner that passes a test, and those corners.
func (s Set) without(gone func(vec.V) bool) Set {
	var kept []vec.V
	places := make([]int, s.Vertices.Rows)
	for i, p := range s.points() {
		if places[i] = -1; !gone(p) {
			places[i], kept = len(kept), append(kept, p)
		}
	}
	out := Set{Vertices: vec.Matrix(kept, 3)}
	for _, t := range s.Triangles {
		if t = [3]int{places[t[0]], places[t[1]], places[t[2]]}; slices.Min(t[:]) >= 0 {
			out.Triangles = append(out.Triangles, t)
		}
	}
	return out
}

func (s Set) cloud() Set { return Set{Vertices: s.Vertices} }

// rewound turns over every so many triangles.
func (s Set) rewound(every int) Set {
	s.Triangles = slices.Clone(s.Triangles)
	for i := 0; i < len(s.Triangles); i += every {
		slices.Reverse(s.Triangles[i][:])
	}
	return s
}

// soup gives each triangle its own vertices.
func (s Set) soup() (out Set) {
	var points []vec.V
	for i, t := range s.Triangles {
		for _, v := range t {
			points = append(points, vec.Of(s.Vertices.Row(v)))
		}
		out.Triangles = append(out.Triangles, [3]int{3 * i, 3*i + 1, 3*i + 2})
	}
	out.Vertices = vec.Matrix(points, 3)
	return out
}

// finished runs with the fixed set's own noise floor, and returns the moved vertices too.
func finished(t testing.TB, fixed, moving Set, chain warp.Chain, c Config) (warp.Chain, []vec.V) {
	t.Helper()
	c.Floor = shape.New(fixed.points(), 3, shape.Known{}).Floor
	chain, err := Run(context.Background(), fixed, moving, chain, c)
	if err != nil {
		t.Fatal(err)
	}
	moved, err := chain.Apply(context.Background(), moving.Vertices, 0)
	if err != nil {
		t.Fatal(err)
	}
	return chain, vec.Rows(moved)
}

func distancesTo(s Set, points []vec.V) []float64 {
	to, _ := surface.New(context.Background(), s.points(), s.Triangles, 0)
	distances, _ := to.Distances(context.Background(), points, 0)
	return distances
}

func wantUnder(t *testing.T, what string, got, limit float64) {
	t.Helper()
	if t.Logf("%s: %.3g", what, got); !(got <= limit) {
		t.Errorf("%s: want at most %.3g", what, limit)
	}
}

func wantUndamaged(t *testing.T, rest Set, x []vec.V) {
	t.Helper()
	if flipped, crushed := surface.Damage(rest.points(), x, rest.Triangles); flipped+crushed > 0 {
		t.Errorf("%d triangles are flipped and %d crushed", flipped, crushed)
	}
}
