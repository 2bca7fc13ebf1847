// Package sets prepares two point sets for the stages of the default method.
package sets

import (
	"context"
	"slices"
	"sync"

	"github.com/acpd-go/acpd/internal/geom/normalize"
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
	Landmarks linalg.Matrix // pair up with the other set's row by row
}

// A Set is an Input in a frame that gives it about unit radius. It never changes.
type Set struct {
	Frame warp.Frame
	// All is every point of some weight, in the user's units.
	All linalg.Matrix
	// Pool is a sample of those, in the frame, with no repeats and no strays.
	Pool linalg.Matrix
	// Islands are small objects far from the Pool, in the frame. The Surface has them.
	Islands linalg.Matrix
	Guidance
	Landmarks linalg.Matrix // in the frame

	// Mesh returns the set's faces, in the frame, or nil if they do not cover it.
	// Like Surface, it is made when first needed.
	Mesh func() *shape.Mesh
	// MeshGuidance is for the points of a Mesh that is not nil.
	MeshGuidance func() Guidance
	// Surface is nil outside two and three dimensions. Unlike Pool, it includes
	// small objects far from the rest, if both sets have some.
	Surface func() *Surface
}

// A Surface is a set's shape, with guidance for each of its points.
type Surface struct {
	*shape.Shape
	Guidance
}

// A Pair is the two sets of a registration.
type Pair struct{ Fixed, Moving *Set }

// Dim returns the dimension of the points.
func (p Pair) Dim() int { return p.Fixed.Pool.Cols }

// HasSurfaces reports whether the sets are taken for curves, surfaces or solids.
func (p Pair) HasSurfaces() bool { return p.Fixed.Surface != nil }

// Surfaces returns the fixed and the moving set's, making them side by side.
func (p Pair) Surfaces(ctx context.Context, threads int) (x, y *Surface, err error) {
	var s [2]*Surface
	err = parallel.For(ctx, threads, 2, func(_, i int) { s[i] = [2]*Set{p.Fixed, p.Moving}[i].Surface() })
	return s[0], s[1], err
}

// Prepare samples the sets and chooses their frames, with one scale if asked.
func Prepare(ctx context.Context, fixed, moving Input, oneScale bool, threads int) (Pair, error) {
	var (
		in      = [2]Input{fixed, moving}
		rows    [2][]int32
		islands [2][]int32
		pools   [2]linalg.Matrix
		extents [2]normalize.Extent
	)
	if err := parallel.For(ctx, threads, 2, func(_, i int) {
		rows[i], islands[i] = in[i].pool(uint64(i + 1))
		pools[i] = pick(in[i].Points, rows[i])
		extents[i] = normalize.Measure(pools[i])
	}); err != nil {
		return Pair{}, err
	}
	to, from := normalize.Each(extents[0], extents[1], oneScale)
	features := newFeatureScale(pick(fixed.Features, rows[0]), pick(moving.Features, rows[1]))
	if islands[0] == nil || islands[1] == nil { // with nothing to match, they are only in the way
		islands = [2][]int32{}
	}
	return Pair{newSet(fixed, rows[0], islands[0], pools[0], to, features), newSet(moving, rows[1], islands[1], pools[1], from, features)}, nil
}

func newSet(in Input, rows, islands []int32, pool linalg.Matrix, frame warp.Frame, features featureScale) *Set {
	s := &Set{
		Frame: frame, All: in.weighty(), Pool: normalize.Into(frame, pool),
		Guidance: in.guidance(rows, features), Landmarks: normalize.Into(frame, in.Landmarks),
		Islands: normalize.Into(frame, pick(in.Points, islands)),
		Mesh:    sync.OnceValue(func() *shape.Mesh { return in.mesh(frame) }),
	}
	s.MeshGuidance = func() Guidance { return in.guidance(s.Mesh().Rows, features) }
	if d := pool.Cols; d == 2 || d == 3 {
		s.Surface = sync.OnceValue(func() *Surface {
			points, rows, links := []vec.V(nil), rows, [][2]int32(nil)
			if m := s.Mesh(); m != nil {
				points, rows, links = m.Points, m.Rows, m.Links
			} else {
				// Four times the sample is enough to choose it evenly.
				rows = slices.Concat(rows, islands)
				rows = choose(rows, draw(len(rows), 4*shape.MaxPoints, 3))
				points = vec.Rows(normalize.Into(frame, pick(in.Points, rows)))
			}
			surface := shape.New(points, d, links)
			return &Surface{surface, in.guidance(choose(rows, surface.Rows), features)}
		})
	}
	return s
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
