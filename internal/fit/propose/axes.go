package propose

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/shape"
	"github.com/acpd-go/acpd/internal/geom/vec"
)

// Searches reports whether poses may be tried, and the sets have points enough to rotate them by.
func Searches(p model.Problem) bool { return p.Search && p.HasShapes() && p.Count() >= 3 }

// Axes returns the poses that lay centroid on centroid and principal axes on
// principal axes, each also rolled by an eighth about the longest.
func (s *Source) Axes(context.Context) ([]model.Candidate, error) {
	return onAxes(s.Problem, reflections(s.Problem))
}

// MirroredAxes returns those of the mirror image alone.
func (s *Source) MirroredAxes(context.Context) ([]model.Candidate, error) {
	return onAxes(s.Problem, []vec.M{mirror})
}

func onAxes(p model.Problem, reflections []vec.M) ([]model.Candidate, error) {
	if !Searches(p) {
		return nil, nil
	}
	to, from := vec.MatrixOf(p.Fixed.Axes.Data), vec.MatrixOf(p.Moving.Axes.T().Data)
	var poses []similarity
	for _, reflection := range reflections {
		from := reflection.Mul(&from)
		for _, rotation := range axisRotations(p.Dim()) {
			rotation = rotation.Mul(&from)
			poses = append(poses, similarity{rotation: to.Mul(&rotation), scale: 1})
		}
	}
	return candidates(p, poses)
}

// axisRotations returns 12 rotations of the plane. In space it returns the 24 that
// permute and flip the axes, and rolls those that keep the first on its line.
func axisRotations(dim int) (rotations []vec.M) {
	if dim == 2 {
		for i := range 12 {
			sin, cos := math.Sincos(math.Pi * float64(i) / 6)
			rotations = append(rotations, vec.MatrixOf([]float64{cos, -sin, sin, cos}))
		}
		return rotations
	}
	roll := vec.Rotation(vec.V{X: 2 * math.Tan(math.Pi/8)})
	directions := []vec.V{{X: 1}, {X: -1}, {Y: 1}, {Y: -1}, {Z: 1}, {Z: -1}}
	for _, x := range directions {
		for _, y := range directions {
			r := vec.M{X: x, Y: y, Z: x.Cross(y)}
			if x.Dot(y) == 0 {
				rotations = append(rotations, r)
			}
			if x.Dot(y) == 0 && x.X != 0 {
				rotations = append(rotations, r.Mul(&roll))
			}
		}
	}
	return rotations
}

// Triangles returns poses that lay three moving points on three fixed ones, for a
// handful of points, whose axes change with each one that is missing.
func (s *Source) Triangles(_ context.Context) ([]model.Candidate, error) {
	p := s.Problem
	const kept, tolerance = 12, 0.1 // radii
	if !Searches(p) || max(p.Fixed.Pool.Rows, p.Moving.Pool.Rows) >= shape.Handful {
		return nil, nil
	}
	type match struct {
		similarity
		misfit float64
	}
	var found []match
	x, y, scale := p.Fixed.Surface.Points, p.Moving.Surface.Points, scales(p.Pair, scaled(p))[0]
	y = y[:min(5, len(y))] // several, since a point may have no partner
	unlike := func(a, b, p, q vec.V) float64 { return math.Abs(a.Minus(b).Length() - scale*p.Minus(q).Length()) }
	for _, reflection := range reflections(p) {
		for first := range y {
			u, v, w := reflection.Apply(y[first]), reflection.Apply(y[(first+1)%len(y)]), reflection.Apply(y[(first+2)%len(y)])
			from := frameOf(u, v, w)
			from = from.T()
			for _, a := range x {
				for _, b := range x {
					for k := 0; k < len(x) && unlike(a, b, u, v) < tolerance; k++ {
						to := frameOf(a, b, x[k])
						rotation, misfit := to.Mul(&from), unlike(a, b, u, v)+unlike(a, x[k], u, w)+unlike(b, x[k], v, w)
						if misfit < tolerance && math.Abs(rotation.Det()-1) < 1e-9 && (p.Dim() == 3 || rotation.Z.Z > 0) {
							found = append(found, match{carrying(y[first], a, rotation.Mul(&reflection), scale), misfit})
						}
					}
				}
			}
		}
	}
	slices.SortStableFunc(found, func(a, b match) int { return cmp.Compare(a.misfit, b.misfit) })
	var poses []similarity
	for _, m := range found[:min(kept, len(found))] {
		poses = append(poses, m.similarity)
	}
	all, err := candidates(p, poses)
	for i := range all {
		all[i].Residual = tolerance
	}
	return all, err
}

func frameOf(a, b, c vec.V) vec.M {
	along := b.Minus(a).Unit()
	normal := along.Cross(c.Minus(a)).Unit()
	return vec.M{X: along, Y: normal.Cross(along), Z: normal}
}

const (
	// Scales within likeScale of each other, in logarithms, need not both be tried.
	likeScale = 0.2
	// Sets whose sizes differ by more than otherUnits are not in the same units.
	otherUnits = 6
)

// scales returns those at which to compare the shapes: the same units, and equal areas.
func scales(p sets.Pair, free bool) []float64 {
	same, equal := p.SameUnits(), equalAreas(p)
	switch ratio := math.Abs(math.Log(same / equal)); {
	case !free || ratio < likeScale:
		return []float64{same}
	case ratio < math.Log(otherUnits):
		return []float64{same, equal}
	}
	return []float64{equal, 0.75 * equal, equal / 0.75} // either set may be only half there
}

// equalAreas gives the moving set the fixed one's area, which a change of pose
// keeps, as it does not keep the radius.
func equalAreas(p sets.Pair) float64 {
	x, y := p.Fixed.Surface, p.Moving.Surface
	n := min(400, len(x.Points)/4, len(y.Points)/4) + 1
	return sets.Mean(x.Cover[n/4:n]) / sets.Mean(y.Cover[n/4:n])
}
