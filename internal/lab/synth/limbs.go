package synth

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/acpd-go/acpd/linalg"
)

// limbPoint returns the point of Limb at x in [−1, 1] and at an angle round it.
// The limb tapers, is oval, and has a muscle and a ridge on different sides, so
// that no turn or mirror maps it onto itself. Its ends are rounded off.
func limbPoint(x, angle float64) []float64 {
	bulge := func(at, length, side float64) float64 {
		return math.Exp(-(x-at)*(x-at)/(length*length) + 2*(math.Cos(angle-side)-1))
	}
	radius := (0.14 - 0.035*x + 0.06*bulge(-0.55, 0.22, 0.5) + 0.04*bulge(0.55, 0.3, 2.4)) * math.Sqrt(1-math.Pow(x, 12))
	sin, cos := math.Sincos(angle)
	return []float64{x, radius * cos, 0.8 * radius * sin}
}

// Limb samples a closed tube like an arm, from −1 to 1 along the first axis.
func Limb(r *rand.Rand, n int) linalg.Matrix {
	p := linalg.NewMatrix(n, 3)
	for i := range n {
		copy(p.Row(i), limbPoint(limbStation(r.Float64()), 2*math.Pi*r.Float64()))
	}
	return p
}

// limbStation maps [0, 1] to the limb's length, slowing at the ends, where the
// surface turns inwards.
func limbStation(t float64) float64 {
	u := 2*t - 1
	return max(-1, min(1, (15*u-math.Pow(u, 15))/14))
}

// limbMesh returns Limb as a closed mesh of about n vertices in random order,
// whose triangles face outwards.
func limbMesh(r *rand.Rand, n int) (linalg.Matrix, [][3]int) {
	around := max(3, int(math.Sqrt(0.4*float64(n))))
	rings := max(1, (n-2)/around)
	p, order := linalg.NewMatrix(rings*around+2, 3), r.Perm(rings*around+2)
	vertex := func(ring, step int) int {
		if ring < 0 || ring == rings {
			return order[rings*around+min(ring+1, 1)]
		}
		return order[ring*around+step%around]
	}
	p.Set(vertex(-1, 0), 0, -1)
	p.Set(vertex(rings, 0), 0, 1)
	var triangles [][3]int
	phase := r.Float64()
	for ring := -1; ring < rings; ring++ {
		for step := range around {
			a, b, c, d := vertex(ring, step), vertex(ring, step+1), vertex(ring+1, step+1), vertex(ring+1, step)
			if ring >= 0 {
				t := (float64(ring) + 0.7 + 0.6*r.Float64()) / float64(rings+1)
				copy(p.Row(a), limbPoint(limbStation(t), 2*math.Pi*(phase+(float64(step)+0.6*r.Float64())/float64(around))))
				triangles = append(triangles, [3]int{a, b, c})
			}
			if ring < rings-1 {
				triangles = append(triangles, [3]int{a, c, d})
			}
		}
	}
	return p, triangles
}

// Joint bends the first axis by angle along a circular arc, from start to end,
// towards the side that lies at roll from the second axis. What comes before the
// arc stays, and what comes after it moves rigidly. Nothing folds within
// (end − start)/angle of the axis.
func Joint(start, end, angle, roll float64) Warp {
	sinRoll, cosRoll := math.Sincos(roll)
	return func(dst, y []float64) {
		copy(dst, y)
		if y[0] <= start || angle == 0 {
			return
		}
		inward, across := y[1]*cosRoll+y[2]*sinRoll, y[2]*cosRoll-y[1]*sinRoll
		radius, beyond := (end-start)/angle, max(0, y[0]-end)
		sin, cos := math.Sincos((min(y[0], end) - start) / radius)
		dst[0] = start + (radius-inward)*sin + beyond*cos
		inward = radius - (radius-inward)*cos + beyond*sin
		dst[1], dst[2] = inward*cosRoll-across*sinRoll, inward*sinRoll+across*cosRoll
	}
}

func elbow(r *rand.Rand, angle float64) Warp { return Joint(-0.25, 0.25, angle, r.Float64()-0.5) }

// BentLimb bends Limb at its middle by angle, in radians, which may reach 2.5.
func BentLimb(r *rand.Rand, n int, angle float64) Pair {
	return Warped(Limb(r, n), Limb(r, n), elbow(r, angle))
}

// BentLimbMesh is BentLimb as two meshes of unrelated triangles. The moving one
// has about n vertices, and the fixed one a fifth more.
func BentLimbMesh(r *rand.Rand, n int, angle float64) Pair {
	moving, movingTriangles := limbMesh(r, n)
	other, fixedTriangles := limbMesh(r, n+n/5)
	p := Warped(moving, other, elbow(r, angle))
	p.FixedTriangles, p.MovingTriangles = fixedTriangles, movingTriangles
	return p
}

// A bone is a cylinder with round ends, along the first of its own axes.
type bone struct {
	root, along    []float64
	length, radius float64
	jointed        bool
}

// bones make up the figure: a trunk, a head and a nose, two arms and two legs.
// One arm is the shorter, so that the figure has no mirror symmetry.
var bones = []bone{
	{[]float64{0, -0.1, 0}, unit([]float64{0, 1, 0}), 0.5, 0.18, false},
	{[]float64{0, 0.66, 0.03}, unit([]float64{0, 1, 0.3}), 0.06, 0.12, false},
	{[]float64{0, 0.68, 0.12}, unit([]float64{0, 0, 1}), 0.08, 0.04, false},
	{[]float64{0.1, 0.4, 0}, unit([]float64{1, -0.2, 0}), 0.8, 0.055, true},
	{[]float64{-0.1, 0.4, 0}, unit([]float64{-1, -0.2, 0}), 0.7, 0.055, true},
	{[]float64{0.08, -0.15, 0}, unit([]float64{0.4, -1, 0}), 0.9, 0.075, true},
	{[]float64{-0.08, -0.15, 0}, unit([]float64{-0.4, -1, 0}), 0.9, 0.075, true},
}

func (b bone) holds(y []float64) bool {
	offset := []float64{y[0] - b.root[0], y[1] - b.root[1], y[2] - b.root[2]}
	along := dot(offset, b.along)
	nearest := max(0, min(b.length, along))
	return dot(offset, offset)-2*nearest*along+nearest*nearest < b.radius*b.radius*(1-1e-9)
}

// sample draws a point of the bone's surface, uniformly and in its own axes.
func (b bone) sample(r *rand.Rand) []float64 {
	// A sphere's area is spread along its axis as evenly as a cylinder's.
	x := (b.length+2*b.radius)*r.Float64() - b.radius
	beyond := max(-x, x-b.length, 0)
	radius := math.Sqrt(max(0, b.radius*b.radius-beyond*beyond))
	sin, cos := math.Sincos(2 * math.Pi * r.Float64())
	return []float64{x, radius * cos, radius * sin}
}

// Figure is a body in two poses. Each of its four limbs bends at two joints, by
// between half of angle and all of it, to a random side. Above an angle of about
// 1, limbs may touch.
func Figure(r *rand.Rand, n int, angle float64) Pair {
	var rest, posed []Warp
	var areas []float64 // running sums, over 2π
	total := 0.0
	for _, b := range bones {
		joint := func(at float64) Warp {
			return Joint(at, at+0.15, angle*(1+r.Float64())/2, 2*math.Pi*r.Float64())
		}
		place := Affine(axes(b.along), b.root)
		rest = append(rest, place)
		if b.jointed {
			place = joint(0.6 * b.length).Then(joint(0.15)).Then(place)
		}
		total += b.radius * (b.length + 2*b.radius)
		posed, areas = append(posed, place), append(areas, total)
	}
	scan := func() (before, after linalg.Matrix) {
		before, after = linalg.NewMatrix(n, 3), linalg.NewMatrix(n, 3)
		for i := 0; i < n; {
			k, _ := slices.BinarySearch(areas, total*r.Float64())
			y := bones[k].sample(r)
			rest[k](before.Row(i), y)
			posed[k](after.Row(i), y)
			if !slices.ContainsFunc(bones, func(b bone) bool { return b.holds(before.Row(i)) }) {
				i++
			}
		}
		return before, after
	}
	var p Pair
	p.Moving, p.Truth = scan()
	_, p.Fixed = scan()
	return p
}
