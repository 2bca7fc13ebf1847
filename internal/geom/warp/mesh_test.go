package warp

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/linalg"
)

// meshChain wraps a bend in two wavy sheets that almost touch, and parts them by
// gap. In two dimensions there is one.
func meshChain(t testing.TB, d int, gap float64) (Chain, Mesh) {
	const side = 12
	r := rand.New(rand.NewPCG(1, 2))
	inner, _ := bentChain(r, box(r, 300, d, 1), 0.05, 1, 3)
	m := Mesh{Inner: inner.Stages, Reach: 0.4}
	for i := range (d - 1) * side * side {
		x, y := 2*float64(i%side)/side-1, 2*float64(i/side%side)/side-1
		m.Vertices = append(m.Vertices, vec.V{X: x, Y: y, Z: float64(d-2) * (0.2*math.Sin(2*x+y) + 1e-3*float64(i/(side*side)))})
		if i%side < side-1 && i/side%side < side-1 {
			m.Triangles = append(m.Triangles, [3]int{i, i + 1, i + side + 1}, [3]int{i, i + side + 1, i + side})
		}
	}
	m.Images = vec.Rows(must(Between(d, m.Inner).Apply(context.Background(), vec.Matrix(m.Vertices, d), 1)))
	for i, y := range m.Vertices {
		m.Images[i] = m.Images[i].Plus(vec.V{X: 0.05 * math.Sin(4*y.Y), Y: 0.03 * math.Cos(5*y.X), Z: gap * float64(i/(side*side))})
	}
	stage, err := NewMesh(context.Background(), m, 1)
	if err != nil {
		t.Fatal(err)
	}
	return Between(d, []Stage{stage}), m
}

// onTriangles returns a point of each triangle, at rest and among the images.
func onTriangles(m Mesh, d int) (rest, images linalg.Matrix) {
	r := rand.New(rand.NewPCG(3, 4))
	var from, to []vec.V
	for _, t := range m.Triangles {
		u, v := r.Float64()/2, r.Float64()/2
		at := func(p []vec.V) vec.V { return p[t[0]].Times(1-u-v).Add(u, p[t[1]]).Add(v, p[t[2]]) }
		from, to = append(from, at(m.Vertices)), append(to, at(m.Images))
	}
	return vec.Matrix(from, d), vec.Matrix(to, d)
}

func wantWithin(t *testing.T, what string, got, want linalg.Matrix, limit float64) {
	t.Helper()
	for i, v := range got.Data {
		if !(math.Abs(v-want.Data[i]) <= limit) {
			t.Fatalf("%s: row %d is %v, want %v", what, i/got.Cols, got.Row(i/got.Cols), want.Row(i/got.Cols))
		}
	}
}

func TestMeshIsExactOnItselfAndAbsentFarOff(t *testing.T) {
	ctx := context.Background()
	for d := 2; d <= 3; d++ {
		c, m := meshChain(t, d, 0.1)
		vertices, images := vec.Matrix(m.Vertices, d), vec.Matrix(m.Images, d)
		wantWithin(t, "vertices", must(c.Apply(ctx, vertices, 2)), images, 0)
		wantWithin(t, "vertices back", mustInvert(t, c, images), vertices, 1e-12)
		rest, want := onTriangles(m, d)
		wantWithin(t, "triangles", must(c.Apply(ctx, rest, 2)), want, 1e-14)
		wantWithin(t, "triangles back", mustInvert(t, c, want), rest, 1e-12)
		far := scaled(sphere(rand.New(rand.NewPCG(5, 6)), 100, d), 2)
		wantWithin(t, "far off", must(c.Apply(ctx, far, 2)), must(c.Unwrapped().Apply(ctx, far, 2)), 0)
		if !slices.Equal(c.Linear().Data, c.Unwrapped().Linear().Data) || !slices.Equal(c.Data().Data, c.Unwrapped().Data().Data) {
			t.Error("the mesh hides the linear part or the data")
		}
	}
}

func TestMeshIsContinuous(t *testing.T) {
	c, _ := meshChain(t, 3, 0)
	const steps = 20000
	line := linalg.NewMatrix(steps, 3)
	for i := range steps {
		s := 2*float64(i)/steps - 1
		copy(line.Row(i), []float64{1.5 * s, 0.3 + 0.4*s, 0.8 * s})
	}
	images := vec.Rows(must(c.Apply(context.Background(), line, 2)))
	for i := 1; i < steps; i++ {
		if jump := images[i].Minus(images[i-1]).Length(); jump > 10.0/steps {
			t.Fatalf("a jump of %g at %v", jump, line.Row(i))
		}
	}
}

func TestMeshAndSplineJacobiansMatchDifferences(t *testing.T) {
	for d := 2; d <= 3; d++ {
		r := rand.New(rand.NewPCG(7, 8))
		c, _ := meshChain(t, d, 0.01)
		checkJacobians(t, c, box(r, 300, d, 1.4))
		points := box(r, 20, d, 1)
		spline, err := NewSpline(context.Background(), points, jittered(r, points, 0.1))
		if err != nil {
			t.Fatal(err)
		}
		checkJacobians(t, Between(d, []Stage{spline}), box(r, 300, d, 1.4))
	}
}

// The wrapped map is the identity, so only the triangles can tell of the rotation.
func TestJacobianAtAVertexCarriesTheNormal(t *testing.T) {
	rotation := vec.Rotation(vec.V{X: 0.5, Y: 0.2})
	m := Mesh{Reach: 1, Vertices: []vec.V{{}, {X: 1}, {Y: 1}, {X: -1, Y: -1}}, Triangles: [][3]int{{0, 1, 2}, {0, 2, 3}, {0, 3, 1}, {0, 0, 1}}}
	for _, y := range m.Vertices {
		m.Images = append(m.Images, rotation.Apply(y))
	}
	stage, _ := NewMesh(context.Background(), m, 1)
	jacobians := must(Between(3, []Stage{stage}).Jacobians(context.Background(), vec.Matrix(m.Vertices, 3), 1))
	for i := range m.Vertices {
		j := vec.MatrixOf(jacobians.Row(i))
		if normal := j.Cofactors().Z; !(normal.Minus(rotation.Z).Length() < 1e-12) {
			t.Errorf("vertex %d has the normal %v, want %v", i, normal, rotation.Z)
		}
	}
}

func TestInvertRoundAMesh(t *testing.T) {
	for d := 2; d <= 3; d++ {
		c, _ := meshChain(t, d, 0)
		points := box(rand.New(rand.NewPCG(9, 10)), 2000, d, 1.3)
		images := must(c.Apply(context.Background(), points, 2))
		wantWithin(t, "there and back", must(c.Apply(context.Background(), mustInvert(t, c, images), 2)), images, 1e-8)
	}
}

func BenchmarkMesh(b *testing.B) {
	c, m := meshChain(b, 3, 0.01)
	on, _ := onTriangles(m, 3)
	round := box(rand.New(rand.NewPCG(1, 1)), 1000, 3, 1)
	perPoint(b, "on", on.Rows, func() { must(c.Apply(context.Background(), on, 1)) })
	perPoint(b, "round", round.Rows, func() { must(c.Apply(context.Background(), round, 1)) })
	perPoint(b, "invert", round.Rows, func() { c.Invert(context.Background(), round, 1) })
}
