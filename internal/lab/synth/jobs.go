package synth

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/linalg"
)

// A Pair is an everyday job with its answer: row i of Moving belongs at row i of
// Truth. The sets are 3D, of about unit size, and sampled independently, so that
// no fixed point is a moving point's partner.
type Pair struct {
	Fixed, Moving, Truth            linalg.Matrix
	FixedTriangles, MovingTriangles [][3]int // nil unless the sets are meshes
	Judged                          []int    // the rows that the job is about; nil for all
}

// Error returns the RMS distance of the judged rows of moved from their truth,
// over the radius of the whole truth.
func (p Pair) Error(moved linalg.Matrix) float64 {
	if p.Judged == nil {
		return Error(moved, p.Truth)
	}
	return RMSE(Pick(moved, p.Judged), Pick(p.Truth, p.Judged)) / Radius(p.Truth)
}

// Warped returns the job of carrying moving onto the image of other, which
// samples the same shape.
func Warped(moving, other linalg.Matrix, w Warp) Pair {
	return Pair{Fixed: w.Apply(other), Moving: moving, Truth: w.Apply(moving)}
}

// slight is how far the jobs that are mainly about the start also bend.
const slight = 0.04

// Dent presses one small patch of Surface in by depth, or out if that is
// negative; 0.06 is a deep dent. Only the patch is judged.
func Dent(r *rand.Rand, n int, depth float64) Pair {
	const width = 0.1
	center := Surface(r, 1).Data
	length := math.Sqrt(dot(center, center))
	p := Warped(Surface(r, n), Surface(r, n), func(dst, y []float64) {
		push := depth * math.Exp(-spatial.Distance2(y, center)/(2*width*width))
		for k, v := range y {
			dst[k] = v - push*center[k]/length
		}
	})
	p.Judged = lowest(p.Moving, n, func(y []float64) float64 { return spatial.Distance2(y, center) })
	inside := slices.IndexFunc(p.Judged, func(i int) bool { return spatial.Distance2(p.Moving.Row(i), center) > 4*width*width })
	p.Judged = p.Judged[:max(inside, 1)]
	return p
}

// Apart has a Surface beside a Limb, which moves away by distance and turns by as
// many radians.
func Apart(r *rand.Rand, n int, distance float64) Pair {
	beside := Affine(linalg.Identity(3), []float64{0, -0.75, 0})
	away := Affine(spin(direction(r), distance), []float64{0, -0.75 - distance, 0})
	scene := func(surface, limb linalg.Matrix, place Warp) linalg.Matrix { return Join(surface, place.Apply(limb)) }
	surface, limb := Surface(r, n-n/2), Limb(r, n/2)
	return Pair{
		Fixed:  Shuffled(r, scene(Surface(r, n-n/2), Limb(r, n/2), away)),
		Moving: scene(surface, limb, beside),
		Truth:  scene(surface, limb, away),
	}
}

// InPlace has the whole of Surface, slightly bent, as its fixed set. The moving
// set is the given share of it, and already lies about where it belongs.
func InPlace(r *rand.Rand, n int, share float64) Pair {
	return Warped(Cut(Surface(r, n), direction(r), share), Surface(r, n), Bend(r, 3, slight))
}

// Overlap cuts opposite ends from two samples of Surface, keeping the given share
// of each. The fixed one is slightly bent, turned by 15° and shifted.
func Overlap(r *rand.Rand, n int, share float64) Pair {
	u := direction(r)
	moving, other := Cut(Surface(r, n), u, share), Cut(Surface(r, n), []float64{-u[0], -u[1], -u[2]}, share)
	return Warped(moving, other, displaced(r, math.Pi/12))
}

// Turned bends Surface slightly, and turns it by angle about a random axis.
func Turned(r *rand.Rand, n int, angle float64) Pair {
	return Warped(Surface(r, n), Surface(r, n), displaced(r, angle))
}

// Mirrored is as a left bone to a right one: Surface is reflected, slightly bent
// and turned by 15°.
func Mirrored(r *rand.Rand, n int) Pair {
	mirror := linalg.Identity(3)
	mirror.Set(0, 0, -1)
	return Warped(Surface(r, n), Surface(r, n), Affine(mirror, make([]float64, 3)).Then(displaced(r, math.Pi/12)))
}

func displaced(r *rand.Rand, angle float64) Warp {
	return Bend(r, 3, slight).Then(Affine(spin(direction(r), angle), uniform(r, 1, 3, 0.1).Data))
}

// Cut keeps the share of p's rows that lie least far along a direction, in their order.
func Cut(p linalg.Matrix, along []float64, share float64) linalg.Matrix {
	rows := lowest(p, int(share*float64(p.Rows)), func(y []float64) float64 { return dot(y, along) })
	slices.Sort(rows)
	return Pick(p, rows)
}

// lowest returns the n rows of least key, in rising order.
func lowest(p linalg.Matrix, n int, key func([]float64) float64) []int {
	rows := make([]int, p.Rows)
	for i := range rows {
		rows[i] = i
	}
	slices.SortStableFunc(rows, func(i, j int) int { return cmp.Compare(key(p.Row(i)), key(p.Row(j))) })
	return rows[:n]
}

func dot(a, b []float64) (sum float64) {
	for k, v := range a {
		sum += v * b[k]
	}
	return sum
}

// direction draws a 3D unit vector.
func direction(r *rand.Rand) []float64 { return unit(Cloud(r, 1, 3).Data) }

func unit(v []float64) []float64 {
	length := math.Sqrt(dot(v, v))
	return []float64{v[0] / length, v[1] / length, v[2] / length}
}

// axes returns a rotation that carries the first axis to the unit vector u.
func axes(u []float64) linalg.Matrix {
	return Turn(3, 0, 1, math.Atan2(u[1], u[0])).Mul(Turn(3, 0, 2, math.Asin(u[2])))
}

// spin returns the rotation by angle about the unit vector u.
func spin(u []float64, angle float64) linalg.Matrix {
	return axes(u).Mul(Turn(3, 1, 2, angle)).Mul(axes(u).T())
}
