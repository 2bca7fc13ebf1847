package shape

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/internal/geom/vec"
)

func sphere(r *rand.Rand, n int, noise float64) (points []vec.V) {
	for range n {
		p := vec.V{X: r.NormFloat64(), Y: r.NormFloat64(), Z: r.NormFloat64()}
		points = append(points, p.Unit().Times(1+noise*r.NormFloat64()))
	}
	return points
}

func TestEachPointIsTheFarthestFromThoseBefore(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	points := sphere(r, 700, 0.1)
	s, gaps := New(points, 3, Known{}), make([]float64, len(points))
	for i := range gaps {
		gaps[i] = math.Inf(1)
	}
	for n, p := range s.Points {
		if n > 0 && (gaps[s.Rows[n]] != slices.Max(gaps) || s.Cover[n] != slices.Max(gaps)) {
			t.Fatalf("point %d lies at %g and covers %g; the farthest lies at %g", n, gaps[s.Rows[n]], s.Cover[n], slices.Max(gaps))
		}
		for i, q := range points {
			gaps[i] = min(gaps[i], q.Minus(p).Length())
		}
	}
	r.Shuffle(len(points), func(i, j int) { points[i], points[j] = points[j], points[i] })
	if !slices.Equal(New(points, 3, Known{}).Points, s.Points) {
		t.Error("row order has a say")
	}
}

func TestASphere(t *testing.T) {
	const noise = 0.004
	s := New(sphere(rand.New(rand.NewPCG(2, 0)), 3000, noise), 3, Known{})
	_, far := s.Graph.Regions(0)
	var tilt, detour float64
	for i, p := range s.Points[1:] {
		tilt += p.Unit().Cross(s.Normals[i+1]).Length() / 3000
		detour += float64(far[i+1]) / math.Acos(p.Unit().Dot(s.Points[0].Unit())) / 3000
	}
	if tilt > 0.08 || detour < 1 || detour > 1.15 {
		t.Errorf("normals tilt by %g, and paths are %g times the great circles", tilt, detour)
	}
	if want := math.Sqrt2 * noise; s.Normals == nil || s.Floor < 0.7*want || s.Floor > 1.2*want {
		t.Errorf("solid: %t; floor %g, want about %g", s.Normals == nil, s.Floor, want)
	}
	if New(sphere(rand.New(rand.NewPCG(3, 0)), 3000, 0.3), 3, Known{}).Normals != nil {
		t.Error("a thick shell is not solid")
	}
}

func TestNormalsPointOutwardHoweverTheyCame(t *testing.T) {
	points := sphere(rand.New(rand.NewPCG(4, 0)), 3000, 0.002)
	inward := make([]vec.V, len(points))
	for i, p := range points {
		inward[i] = p.Times(-3)
	}
	for _, known := range []Known{{}, {Normals: inward}} {
		s := New(points, 3, known)
		for i, n := range s.Normals {
			if !s.Outward || n.Dot(s.Points[i]) < 0.9 {
				t.Fatalf("outward is %v, and the normal at %v is %v", s.Outward, s.Points[i], n)
			}
		}
	}
}

func TestAMeshHasARimAndLosesItsSideIfWoundBothWays(t *testing.T) {
	const side = 30
	vertex := func(row int) vec.V { return vec.V{X: float64(row % side), Y: float64(row / side)} }
	for _, mixed := range []bool{false, true} {
		var triangles [][3]int
		for i := side; i < side*side; i++ {
			if i%side > 0 {
				triangles = append(triangles, [3]int{i, i - 1, i - side}, [3]int{i - 1, i - side - 1, i - side})
			}
			if last := len(triangles) - 1; mixed && i%7 == 0 && last >= 0 {
				triangles[last][0], triangles[last][1] = triangles[last][1], triangles[last][0]
			}
		}
		m := NewMesh(side*side, vertex, triangles)
		for i, p := range m.Points {
			if m.Rim[i] != (min(p.X, p.Y) == 0 || max(p.X, p.Y) == side-1) || (m.Normals == nil) != mixed {
				t.Fatalf("mixed %v: rim %v at %v, and %d normals", mixed, m.Rim[i], p, len(m.Normals))
			}
		}
	}
}

func TestLoosePiecesAreJoined(t *testing.T) {
	points := sphere(rand.New(rand.NewPCG(5, 0)), 1500, 0)
	for i := range points {
		points[i].X += 5 * float64(i%3)
	}
	if region, _ := New(points, 3, Known{}).Graph.Regions(0); slices.Contains(region, -1) {
		t.Error("some points cannot be reached")
	}
}

// A hairpin of six large triangles, whose two arms all but touch.
func TestAMeshKeepsNearSheetsApartAndCountsByArea(t *testing.T) {
	var corners []vec.V
	var triangles [][3]int
	for i, p := range []vec.V{{X: 1}, {}, {Z: 0.001}, {X: 1, Z: 0.001}} {
		if corners = append(corners, p, p.Plus(vec.V{Y: 1})); i > 0 {
			triangles = append(triangles, [3]int{2*i - 2, 2*i - 1, 2 * i}, [3]int{2*i - 1, 2*i + 1, 2 * i})
		}
	}
	m := NewMesh(len(corners), func(row int) vec.V { return corners[row] }, triangles)
	var area, moment float64
	for i, a := range m.Area {
		area, moment = area+a, moment+a*m.Points[i].X
	}
	if len(m.Points) < 200 || math.Abs(area-2.001) > 1e-9 || math.Abs(moment-1) > 1e-9 {
		t.Errorf("%d points with area %g and moment %g", len(m.Points), area, moment)
	}
	s := New(m.Points, 3, m.Known)
	from, _ := s.Index.Nearest(corners[0], 0)
	to, _ := s.Index.Nearest(corners[6], 0)
	if _, far := s.Graph.Regions(from); far[to] < 2 || far[to] > 2.3 {
		t.Errorf("the tips are %g apart along the mesh, want 2", far[to])
	}
}

func TestQuantileAgreesWithSorting(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 0))
	for _, n := range []int{1, 2, 17, 1000} {
		values := make([]float64, n)
		for i := range values {
			values[i] = float64(r.IntN(n/3 + 1))
		}
		sorted := slices.Clone(values)
		slices.Sort(sorted)
		for _, share := range []float64{0, 0.5, 0.9, 1} {
			if got, want := Quantile(values, share), sorted[min(n-1, int(share*float64(n)))]; got != want {
				t.Errorf("%d values, share %g: got %g, want %g", n, share, got, want)
			}
		}
	}
}
