package surface

import (
	"context"
	"math"
	"math/rand"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/internal/geom/vec"
)

func TestDistancesToASquare(t *testing.T) {
	vertices, triangles := sheet(3, 0)
	r, points := rand.New(rand.NewSource(3)), make([]vec.V, 3000)
	for i := range points {
		points[i] = random(r)
	}
	got, err := build(t, vertices, triangles).Distances(context.Background(), points, 2)
	for i, p := range points {
		if want := (vec.V{X: outside(p.X, 0, 1), Y: outside(p.Y, 0, 1), Z: p.Z}).Length(); err != nil || math.Abs(got[i]-want) > 1e-14 {
			t.Fatalf("from %v: %g, want %g; error %v", p, got[i], want, err)
		}
	}
}

func TestDamageCountsOnlyWhatTheMoveDid(t *testing.T) {
	const middle = 4*9 + 4
	rest, triangles := sheet(8, 0)
	triangles = append(triangles, [3]int{0, 0, 1}, [3]int{0, 1, 2}, [3]int{10, 1, 0}) // two without area, and one wound wrongly
	for _, c := range []struct {
		shift            float64 // of one vertex, in edges
		flipped, crushed int
	}{{0, 0, 0}, {0.5, 0, 0}, {0.99, 0, 2}, {1.3, 2, 0}} {
		moved := slices.Clone(rest)
		moved[middle].X += c.shift / 8
		rotation := vec.Rotation(vec.V{X: 9, Y: 1})
		for i, p := range moved {
			moved[i] = rotation.Apply(p).Times(-1e-3) // a mirror image too
		}
		if flipped, crushed := Damage(rest, moved, triangles); flipped != c.flipped || crushed != c.crushed {
			t.Errorf("shift %g: %d flipped and %d crushed, want %d and %d", c.shift, flipped, crushed, c.flipped, c.crushed)
		}
	}
}
