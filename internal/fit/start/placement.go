package start

import (
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/multiindex"
	"github.com/acpd-go/acpd/sam"
)

// A placement is the map y ↦ shift + scale·turn·(y + u(y)), where u is a Taylor
// map that bends the set a little. Copies share nothing that changes.
type placement struct {
	turn  vec.M // may mirror
	scale float64
	shift vec.V

	basis *multiindex.Basis // nil while u is zero
	bend  []vec.V           // u's coefficients
}

func placementOf(p pose.Pose) placement {
	return placement{turn: vec.MatrixOf(p.Rotation.Data), scale: p.Scale, shift: vec.Of(p.Shift)}
}

// carrying returns the pose that takes from to to.
func carrying(from, to vec.V, turn vec.M, scale float64) placement {
	return placement{turn: turn, scale: scale, shift: to.Add(-scale, turn.Apply(from))}
}

// posed and unposed leave out the bend.
func (f *placement) posed(y vec.V) vec.V   { return f.shift.Add(f.scale, f.turn.Apply(y)) }
func (f *placement) unposed(x vec.V) vec.V { return f.turn.Back(x.Minus(f.shift)).Times(1 / f.scale) }

func (f *placement) mirrors() bool { return f.turn.Det() < 0 }

func (f *placement) pose(dim int) pose.Pose {
	rotation := vec.Matrix([]vec.V{f.turn.X, f.turn.Y, f.turn.Z}[:dim], dim).T()
	return pose.Pose{Rotation: rotation, Scale: f.scale, Shift: vec.Matrix([]vec.V{f.shift}, dim).Data}
}

// withDegree returns the same map with room to bend at a higher degree.
func (f placement) withDegree(dim, degree int) placement {
	if degree > 0 {
		f.basis, _ = multiindex.New(dim, degree) // a low degree in two or three dimensions
		f.bend = slices.Concat(f.bend, make([]vec.V, f.basis.Len()-len(f.bend)))
	}
	return f
}

// bent returns u(y) and the normal at y once bent. It leaves y's features in terms.
func (f *placement) bent(y, normal vec.V, terms []float64) (u, _ vec.V) {
	if f.basis == nil {
		return u, normal
	}
	point := [3]float64{y.X, y.Y, y.Z}
	f.basis.Features(terms, point[:f.basis.Dim()])
	slopes := [3]vec.V{{X: 1}, {Y: 1}, {Z: 1}}
	for s, c := range f.bend {
		u = u.Add(terms[s], c)
		for k := range f.basis.Dim() {
			if lower := f.basis.Lower(s, k); lower >= 0 {
				slopes[k] = slopes[k].Add(terms[lower], c)
			}
		}
	}
	jacobian := vec.M{X: slopes[0], Y: slopes[1], Z: slopes[2]}
	cofactors := jacobian.Cofactors()
	return u, cofactors.Apply(normal).Unit()
}

// taylor returns the whole placement as one Taylor map.
func (f *placement) taylor(dim int) (*sam.Map, error) {
	terms := make([]vec.V, max(len(f.bend), 1+dim))
	copy(terms, f.bend)
	for k, axis := range []vec.V{{X: 1}, {Y: 1}, {Z: 1}}[:dim] {
		terms[1+k] = terms[1+k].Plus(axis)
	}
	for s, c := range terms {
		terms[s] = f.turn.Apply(c).Times(f.scale)
	}
	terms[0] = terms[0].Plus(f.shift)
	degree := 1
	if f.basis != nil {
		degree = f.basis.Degree()
	}
	return sam.New(degree, vec.Matrix(terms, dim).T())
}

// apart returns the RMS distance between where two poses take some points.
func (f *placement) apart(g *placement, points []vec.V) float64 {
	var sum float64
	for _, p := range points {
		sum += f.posed(p).Minus(g.posed(p)).Length2()
	}
	return math.Sqrt(sum / float64(len(points)))
}
