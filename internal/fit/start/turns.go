package start

import (
	"cmp"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/contact"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/vec"
)

// axes returns a rotation whose columns are the body's principal axes, longest first.
func (b body) axes() vec.M {
	m := b.scatter
	least := vec.V{Z: 1}
	if b.Dim == 3 {
		_, least = m.Eigen()
	}
	frame := frameAbout(least)
	u, v := frame.Y, frame.Z
	sin, cos := math.Sincos(math.Atan2(2*u.Dot(m.Apply(v)), u.Dot(m.Apply(u))-v.Dot(m.Apply(v))) / 2)
	most := u.Times(cos).Add(sin, v)
	return vec.M{X: most, Y: least.Cross(most), Z: least}
}

// axisTurns returns the 24 rotations that permute and flip the axes, or 12 of the plane.
func axisTurns(dim int) (turns []vec.M) {
	if dim == 2 {
		for i := range 12 {
			sin, cos := math.Sincos(math.Pi * float64(i) / 6)
			turns = append(turns, vec.MatrixOf([]float64{cos, -sin, sin, cos}))
		}
		return turns
	}
	directions := []vec.V{{X: 1}, {X: -1}, {Y: 1}, {Y: -1}, {Z: 1}, {Z: -1}}
	for _, x := range directions {
		for _, y := range directions {
			if x.Dot(y) == 0 {
				turns = append(turns, vec.M{X: x, Y: y, Z: x.Cross(y)})
			}
		}
	}
	return turns
}

// alignments returns the poses that lay centre on centre and axes on axes. hand
// is the identity or a reflection.
func (s scene) alignments(scale float64, hand vec.M) (poses []placement) {
	to, from := s.x.axes(), s.y.axes()
	from = from.T()
	from = hand.Mul(&from)
	for _, turn := range axisTurns(s.X.Dim) {
		turn = turn.Mul(&from)
		poses = append(poses, carrying(s.y.center, s.x.center, to.Mul(&turn), scale))
	}
	return poses
}

// MayBeSymmetric reports whether some turn might carry the fixed set's shape onto
// itself, or its very points if exactly is set. Such a turn is a half turn about
// a principal axis, unless two axes are alike.
func MayBeSymmetric(p sets.Pair, exactly bool) bool {
	if !contact.Shaped(p) {
		return false
	}
	const probes = 40
	b, alike := newBody(p.Fixed.Surface()), 0.85
	slack := func(i int32) float64 { return b.Reach[i] + 0.05*b.radius } // the axes are only so good
	if exactly {
		b.center, b.scatter = contact.Moments(b.Points)
		alike, slack = 0.99, func(int32) float64 { return b.Spacing / 2 }
	}
	if v, _ := b.scatter.Eigen(); v.Y > alike*v.X || v.Z > alike*v.Y {
		return true
	}
	axes, points := b.axes(), b.Points[:min(probes, len(b.Points))]
	return slices.ContainsFunc([]vec.V{axes.Z, axes.Y, axes.X}[:2*b.Dim-3], func(axis vec.V) bool {
		missed := 0
		for _, point := range points {
			arm := point.Minus(b.center)
			i, distance2 := b.Index.Nearest(b.center.Minus(arm).Add(2*arm.Dot(axis), axis), 0)
			if math.Sqrt(distance2) > slack(i) {
				missed++
			}
		}
		return missed <= len(points)/10
	})
}

// triangles stands in for vote where the sets are a handful of points. It returns
// poses that lay three moving points on three fixed ones, the most alike first.
func (s scene) triangles(scale float64, hand vec.M) (poses []placement) {
	// The work grows as the cube of the fixed points, of which the first cover the rest.
	x, y := s.X.Points[:min(contact.Handful, len(s.X.Points))], s.Y.Points[:min(5, len(s.Y.Points))]
	frame := func(a, b, c vec.V) vec.M {
		along := b.Minus(a).Unit()
		normal := along.Cross(c.Minus(a)).Unit()
		return vec.M{X: along, Y: normal.Cross(along), Z: normal}
	}
	var found []proposal
	tolerance := 0.1 * s.unit(scale)
	unlike := func(a, b, p, q vec.V) float64 { return math.Abs(a.Minus(b).Length() - scale*p.Minus(q).Length()) }
	for first := range y { // several, since a point may have no partner
		p, q, r := hand.Apply(y[first]), hand.Apply(y[(first+1)%len(y)]), hand.Apply(y[(first+2)%len(y)])
		from := frame(p, q, r)
		from = from.T()
		for _, a := range x {
			for _, b := range x {
				for k := 0; k < len(x) && unlike(a, b, p, q) < tolerance; k++ {
					to := frame(a, b, x[k])
					turn, misfit := to.Mul(&from), unlike(a, b, p, q)+unlike(a, x[k], p, r)+unlike(b, x[k], q, r)
					if misfit < tolerance && math.Abs(turn.Det()-1) < 1e-9 && (s.X.Dim == 3 || turn.Z.Z > 0) {
						found = append(found, proposal{carrying(y[first], a, turn.Mul(&hand), scale), float32(-misfit)})
					}
				}
			}
		}
	}
	slices.SortFunc(found, func(a, b proposal) int { return cmp.Compare(b.votes, a.votes) })
	for _, p := range found {
		poses = append(poses, p.placement)
	}
	return poses
}
