// Package sets prepares two point sets for the stages of the default method.
package sets

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/internal/geom/shape"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/linalg"
)

// Input is one set as the user gave it. All but the points may be empty.
type Input struct {
	Points    linalg.Matrix
	Triangles [][3]int
	Weights   []float64
	Features  linalg.Matrix
	Normals   linalg.Matrix
	Landmarks linalg.Matrix // pair up with the other set's row by row
	Memo      *Memo         // of an earlier registration, which may have been of the same input
}

// A Set is an Input in a frame that gives it about unit radius. It is safe for concurrent use.
type Set struct {
	Frame warp.Frame
	// Pool is a sample of the points of some weight, in the frame, with no repeats and no strays.
	Pool linalg.Matrix
	// Islands are small objects far from the Pool, in the frame, if both sets have some.
	Islands linalg.Matrix
	Guidance
	Landmarks *Sample
	// Axes has the principal axes as columns, and is a rotation.
	Axes linalg.Matrix
	// Surface includes the Islands. It is nil outside two and three dimensions.
	Surface *Surface

	all          linalg.Matrix // every point of some weight, in the user's units
	mesh         *shape.Mesh   // nil if no faces cover the set
	meshGuidance Guidance
	samples
}

// A Surface is a set's shape, with guidance for each of its points.
type Surface struct {
	*shape.Shape
	Guidance
}

// A Pair is the two sets of a registration.
type Pair struct {
	Fixed, Moving *Set
	// Volume is that of a box round the fixed set, over which clutter may spread.
	Volume float64
	flat   bool // both lie in planes of space
}

// Dim returns the dimension of the points.
func (p Pair) Dim() int { return p.Fixed.Pool.Cols }

// Count returns how many points the smaller set has.
func (p Pair) Count() int { return min(p.Fixed.Pool.Rows, p.Moving.Pool.Rows) }

// SameUnits returns the scale, between the frames, of a map that keeps the user's lengths.
func (p Pair) SameUnits() float64 { return p.Moving.Frame.Scale / p.Fixed.Frame.Scale }

// AsTheyLie returns the pose that moves nothing in the user's units. If the sets
// are too far apart or unlike in size to be in place at all, it lays their frames together.
func (p Pair) AsTheyLie() (_ pose.Pose, near bool) {
	const limit = 1e3
	still, from, to := pose.Identity(p.Dim()), p.Moving.Frame, p.Fixed.Frame
	scale := p.SameUnits()
	shift := normalize.Into(to, linalg.Matrix{Rows: 1, Cols: p.Dim(), Data: from.Center}).Data
	near = max(scale, 1/scale, slices.Max(shift), -slices.Min(shift)) < limit
	if near {
		still.Scale, still.Shift = scale, shift
	}
	return still, near
}

// HasShapes reports whether the sets are taken for curves, surfaces or solids.
func (p Pair) HasShapes() bool { return p.Fixed.Surface != nil }

// HasNormals reports whether a set is a curve in the plane, or a surface in space.
func (p Pair) HasNormals() bool {
	return p.HasShapes() && (p.Fixed.Surface.Normals != nil || p.Moving.Surface.Normals != nil)
}

// Span returns how many directions a gap between the sets can have, up to three.
func (p Pair) Span() int {
	switch {
	case p.HasNormals():
		return 1
	case p.flat:
		return 2
	}
	return min(3, p.Dim())
}

// Signed reports whether both sets' normals tell one side of the surface from the other.
func (p Pair) Signed() bool {
	return p.HasShapes() && p.Fixed.Surface.Signed && p.Moving.Surface.Signed
}

// Outward reports whether they are also known to point to the same side.
func (p Pair) Outward() bool {
	return p.HasShapes() && p.Fixed.Surface.Outward && p.Moving.Surface.Outward
}

// Samples returns the fixed and the moving set's of a size.
func (p Pair) Samples(size Size) (x, y *Sample) { return p.SamplesOn(1, size) }

// SamplesOn is Samples, on up to two threads.
func (p Pair) SamplesOn(threads int, size Size) (x, y *Sample) {
	fixed, first := p.Fixed.request(size, 1)
	moving, _ := p.Moving.request(size, 1)
	if first {
		_ = parallel.For(context.Background(), threads, 2, func(_, i int) { [2]func() *Sample{fixed, moving}[i]() }) // only cancelling fails
	}
	y = moving() // while another candidate may be making the fixed one
	return fixed(), y
}

// Floor returns the noise floor: the gap that a perfect fit would leave, as a
// standard deviation, if it multiplied the moving set's lengths by scale.
func (p Pair) Floor(scale float64) float64 {
	x, y := p.Samples(Spread(shape.MaxPoints))
	spacing := min(x.Spacing, scale*y.Spacing)
	if !p.HasNormals() {
		return max(spacing/math.Sqrt(MedianChiSquared(p.Dim())), 1e-9)
	}
	floor := max(spacing/50, 1e-9) // exact planes have none of their own
	if x.Normals != nil {
		floor = max(floor, p.Fixed.Surface.Floor)
	}
	if y.Normals != nil {
		floor = max(floor, scale*p.Moving.Surface.Floor)
	}
	return floor
}

// MedianChiSquared returns that of χ² with k degrees of freedom (Wilson and Hilferty).
func MedianChiSquared(k int) float64 { return float64(k) * math.Pow(1-2/(9*float64(k)), 3) }

// Prepare samples the sets and chooses their frames, with one scale if asked.
func Prepare(ctx context.Context, fixed, moving Input, oneScale bool, threads int) (Pair, error) {
	var (
		in            = [2]Input{fixed, moving}
		rows, islands [2][]int32
		pools         [2]linalg.Matrix
		extents       [2]normalize.Extent
		frames        [2]warp.Frame
		both          [2]*Set
		errs          [2]error
	)
	err := parallel.For(ctx, threads, 2, func(_, i int) {
		rows[i], islands[i] = in[i].pool(uint64(i + 1))
		pools[i] = pick(in[i].Points, rows[i])
		extents[i] = normalize.Measure(pools[i])
	})
	if err != nil {
		return Pair{}, err
	}
	frames[0], frames[1] = normalize.Each(extents[0], extents[1], oneScale)
	features := newFeatureScale(pick(fixed.Features, rows[0]), pick(moving.Features, rows[1]))
	if islands[0] == nil || islands[1] == nil { // with nothing to match, they are only in the way
		islands = [2][]int32{}
	}
	err = parallel.For(ctx, threads, 2, func(_, i int) {
		both[i] = in[i].recall(frames[i], islands[i])
		if both[i] == nil {
			both[i], errs[i] = newSet(in[i], rows[i], islands[i], pools[i], frames[i], features)
		}
	})
	if err = errors.Join(err, errs[0], errs[1]); err != nil {
		return Pair{}, err
	}
	x, y := both[0].Surface, both[1].Surface
	flat := x != nil && x.Flat() && y.Flat()
	if flat { // all their gaps lie along them
		x.Normals, x.Signed, x.Outward, y.Normals, y.Signed, y.Outward = nil, false, false, nil, false, false
	}
	err = parallel.For(ctx, threads, 2, func(_, i int) { both[i].Sample(Cells(500)) })
	return Pair{both[0], both[1], boxVolume(both[0].Sample(Cells(500)).Points.Mul(both[0].Axes)), flat}, err
}

func newSet(in Input, rows, islands []int32, pool linalg.Matrix, frame warp.Frame, features featureScale) (*Set, error) {
	s := &Set{
		Frame: frame, Pool: normalize.Into(frame, pool), Islands: normalize.Into(frame, pick(in.Points, islands)),
		Guidance: in.guidance(rows, features), all: in.weighty(), mesh: in.mesh(frame),
	}
	s.made = map[Size]func() *Sample{}
	if s.mesh != nil {
		s.meshGuidance = in.guidance(s.mesh.Rows, features)
	}
	if d := pool.Cols; d == 2 || d == 3 {
		s.Surface = in.surface(s.mesh, slices.Concat(rows, islands), frame, features)
	}
	s.Landmarks = s.At(normalize.Into(frame, in.Landmarks))
	svd, err := linalg.NewSVD(s.Pool.T().Mul(s.Pool))
	if err != nil {
		return nil, err
	}
	s.Axes = svd.V
	if s.Axes.Det() < 0 {
		s.Axes = s.Axes.Mul(pose.Mirror(pool.Cols))
	}
	return s, nil
}

// surface samples the mesh if there is one, and else the rows.
func (in Input) surface(mesh *shape.Mesh, rows []int32, frame warp.Frame, features featureScale) *Surface {
	if mesh == nil { // four times the sample is enough to choose it evenly
		rows = choose(rows, draw(len(rows), 4*shape.MaxPoints, 3))
		mesh = &shape.Mesh{Points: vec.Rows(normalize.Into(frame, pick(in.Points, rows))), Rows: rows}
		if in.Normals.Rows > 0 {
			mesh.Normals = vec.Rows(pick(in.Normals, rows))
		}
	}
	s := shape.New(mesh.Points, in.Points.Cols, mesh.Known)
	return &Surface{s, in.guidance(choose(mesh.Rows, s.Rows), features)}
}

// boxVolume gives flat sets some thickness, so that clutter has a finite density.
func boxVolume(p linalg.Matrix) float64 {
	const leastSide = 0.2
	volume, axes := 1.0, p.T()
	for k := range axes.Rows {
		volume *= max(leastSide, slices.Max(axes.Row(k))-slices.Min(axes.Row(k)))
	}
	return volume
}

// mesh keeps the triangles whose corners all have a say.
func (in Input) mesh(frame warp.Frame) *shape.Mesh {
	if d := in.Points.Cols; len(in.Triangles) == 0 || d != 2 && d != 3 {
		return nil
	}
	center, scale := vec.Of(frame.Center), 1/frame.Scale
	vertex := func(row int) vec.V { return vec.Of(in.Points.Row(row)).Minus(center).Times(scale) }
	const far = 10 // radii, beyond which a vertex is a stray
	usable, meshed := make([]bool, in.Points.Rows), make([]bool, in.Points.Rows)
	for row := range usable {
		usable[row] = in.counts(row) && vertex(row).Length2() < far*far
	}
	kept, copied := in.Triangles, false
	for i, t := range in.Triangles {
		switch ok := usable[t[0]] && usable[t[1]] && usable[t[2]]; {
		case ok:
			meshed[t[0]], meshed[t[1]], meshed[t[2]] = true, true, true
			if copied {
				kept = append(kept, t)
			}
		case !copied:
			kept, copied = in.Triangles[:i:i], true
		}
	}
	loose := 0
	for row, is := range usable {
		if is && !meshed[row] {
			loose++
		}
	}
	if loose > in.Points.Rows/10 { // a cloud with a few faces in it
		return nil
	}
	return shape.NewMesh(in.Points.Rows, vertex, kept)
}
