package surface

import (
	"context"
	"math"
	"math/rand"
	"slices"
	"sync"
	"testing"

	"github.com/acpd-go/acpd/internal/geom/vec"
)

func build(t testing.TB, vertices []vec.V, triangles [][3]int) *Surface {
	s, err := New(context.Background(), vertices, triangles, 0)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func random(r *rand.Rand) vec.V {
	return vec.V{X: r.NormFloat64(), Y: r.NormFloat64(), Z: r.NormFloat64()}
}

// sheet is the unit square, n cells a side, with waves of some height.
func sheet(n int, height float64) (vertices []vec.V, triangles [][3]int) {
	for i := range n + 1 {
		for j := range n + 1 {
			x, y := float64(j)/float64(n), float64(i)/float64(n)
			vertices = append(vertices, vec.V{X: x, Y: y, Z: height * math.Sin(7*x) * math.Cos(5*y)})
			if v := i*(n+1) + j; i < n && j < n {
				triangles = append(triangles, [3]int{v, v + 1, v + n + 2}, [3]int{v, v + n + 2, v + n + 1})
			}
		}
	}
	return vertices, triangles
}

// A point q of a convex set is the closest to p if and only if no corner lies beyond it, seen from p.
func TestClosestOnATriangleIsOptimal(t *testing.T) {
	r := rand.New(rand.NewSource(1))
	for trial := range 20000 {
		a, b, c, p := random(r), random(r), random(r), random(r)
		switch trial % 5 {
		case 1: // a sliver, down to none
			c = a.Add(2*r.Float64(), b.Minus(a)).Add(math.Pow(10, -20*r.Float64()), c)
		case 2:
			b = a
		case 3:
			b, c = a, a
		}
		q, w := closest(p, a, b, c)
		if blend := a.Times(w[0]).Add(w[1], b).Add(w[2], c); !(blend.Minus(q).Length() < 1e-12) || min(w[0], w[1], w[2]) < 0 {
			t.Fatalf("trial %d: weights %v do not give %v", trial, w, q)
		}
		for _, corner := range []vec.V{a, b, c} {
			if beyond := corner.Minus(q).Dot(p.Minus(q)); beyond > 1e-6 {
				t.Fatalf("trial %d: a corner is %g beyond", trial, beyond)
			}
			if own, _ := closest(corner, a, b, c); own != corner {
				t.Fatalf("trial %d: corner %v went to %v", trial, corner, own)
			}
		}
	}
}

func TestConcurrentSearchesAgreeWithTryingEveryTriangle(t *testing.T) {
	var wg sync.WaitGroup
	for _, n := range []int{1, 2, 3, 17} {
		vertices, triangles := sheet(n, 0.2)
		triangles = append(triangles, [3]int{0, 0, 0}, [3]int{0, 1, 1}, triangles[0])
		flat, _ := sheet(n, 0)
		s := build(t, flat, triangles).Moved(vertices)
		for seed := range 3 {
			wg.Add(1)
			go func() {
				defer wg.Done()
				r := rand.New(rand.NewSource(int64(seed)))
				for range 200 {
					p, least, near := random(r).Times(0.5), math.Inf(1), 0
					for i := range triangles {
						d2 := s.OnTriangle(p, i).Distance2
						if least = min(least, d2); d2 < 0.25 {
							near++
						}
					}
					s.Within(p, 0.5, func(Point) { near-- })
					q := s.Closest(p, r.Intn(len(triangles)))
					if math.Abs(q.Distance2-least) > 1e-14 || near != 0 || math.Abs(s.Normal(q).Length()-1) > 1e-12 {
						t.Errorf("%d cells, from %v: %+v, want %g; %d not visited", n, p, q, least, near)
					}
				}
			}()
		}
	}
	wg.Wait()
}

func TestBoundaryIsTheOutlineEvenInASoup(t *testing.T) {
	vertices, triangles := sheet(5, 0)
	var soup []vec.V
	var apart [][3]int
	for i, corners := range triangles {
		soup, apart = append(soup, vertices[corners[0]], vertices[corners[1]], vertices[corners[2]]), append(apart, [3]int{3 * i, 3*i + 1, 3*i + 2})
	}
	r := rand.New(rand.NewSource(2))
	for _, s := range []*Surface{build(t, vertices, triangles), build(t, soup, apart)} {
		queries := slices.Clone(vertices)
		for range 500 {
			queries = append(queries, random(r))
		}
		for _, p := range queries {
			q := s.Closest(p, 0)
			if want := min(p.X, p.Y) <= 0 || max(p.X, p.Y) >= 1; s.OnBoundary(q) != want {
				t.Fatalf("from %v: on the boundary is not %v", p, want)
			}
			if up := (vec.V{Z: 1}); s.Normal(q).Minus(up).Length()+s.SmoothNormal(q).Minus(up).Length() > 1e-12 {
				t.Fatalf("from %v: normals %v and %v", p, s.Normal(q), s.SmoothNormal(q))
			}
		}
	}
}

func TestWeldIgnoresTheSignOfZero(t *testing.T) {
	if got := Weld([]vec.V{{X: 1}, {}, {Y: math.Copysign(0, -1)}, {X: 1}}); !slices.Equal(got, []int32{0, 1, 1, 0}) {
		t.Error(got)
	}
}

func BenchmarkClosest(b *testing.B) {
	vertices, triangles := sheet(300, 0.2)
	s, hint := build(b, vertices, triangles), 0
	b.ResetTimer()
	for i := range b.N {
		hint = s.Closest(vertices[i%len(vertices)].Plus(vec.V{Z: 0.002}), hint).Triangle
	}
}
