// Package propose holds the proposers: ways to guess where the moving set belongs,
// from which the EM loop sets out.
package propose

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/pairing"
	"github.com/acpd-go/acpd/internal/fit/refit"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/internal/geom/vec"
)

const (
	// blindResidual is the first from a guess: 0.3 of the RMS distance between all
	// points of two sets of unit radius.
	blindResidual = 0.3 * math.Sqrt2
	// trustedResidual is the first from a pose that is more than a guess, over the
	// mean distance between the sets. It is small enough to keep the pose.
	trustedResidual = 3
)

// A Source proposes candidates for a problem, on one goroutine at a time.
type Source struct {
	model.Problem
	consensus []*consensus
}

// Given returns the pose that needs no search, moved onto any landmarks: where the
// sets lie if they are said to be in place, and else centroid on centroid. If the
// moving set may be reflected, that comes too.
func (s *Source) Given(ctx context.Context) (found []model.Candidate, err error) {
	p := s.Problem
	from, trusted := asGiven(p)
	for _, start := range handednesses(p, from) {
		start, err = onLandmarks(p, start, nil)
		if err != nil {
			return nil, err
		}
		c, err := candidate(ctx, p, start, trusted || pinned(p))
		if err != nil {
			return nil, err
		}
		found = append(found, c)
	}
	return found, nil
}

// EqualAreas returns the given rotation, with the sets' areas made equal and their centres laid together.
func (s *Source) EqualAreas(context.Context) (found []model.Candidate, err error) {
	p, d := s.Problem, s.Dim()
	center := func(set *sets.Set) vec.V {
		sample := set.Sample(sets.Spread(256))
		return centroid(vec.Rows(sample.Points), sample.Mass)
	}
	for _, start := range handednesses(p, pose.Identity(d)) {
		start, err = onLandmarks(p, start, nil)
		if err != nil {
			return nil, err
		}
		c, err := carrying(center(p.Moving), center(p.Fixed), vec.MatrixOf(start.Rotation.Data), equalAreas(p.Pair)).candidate(p)
		if err != nil {
			return nil, err
		}
		c.Wary = false
		found = append(found, c)
	}
	return found, nil
}

// AsTheyLie returns the pose that moves nothing, unless that is the given pose or far off.
func (s *Source) AsTheyLie(ctx context.Context) ([]model.Candidate, error) {
	p := s.Problem
	from, near := p.AsTheyLie()
	if !near || p.InPlace || !p.Search {
		return nil, nil
	}
	c, err := candidate(ctx, p, from, true)
	c.Wary = true
	return []model.Candidate{c}, err
}

// asGiven returns the pose that the user's options name, and whether that is more than a guess.
func asGiven(p model.Problem) (_ pose.Pose, trusted bool) {
	if p.InPlace && p.Count() > 1 {
		return p.AsTheyLie()
	}
	return pose.Identity(p.Dim()), false
}

// handednesses returns a pose, and its mirror image too if that is allowed.
func handednesses(p model.Problem, plain pose.Pose) []pose.Pose {
	if !p.Mirror {
		return []pose.Pose{plain}
	}
	mirrored := plain
	mirrored.Rotation = plain.Rotation.Mul(pose.Mirror(p.Dim()))
	return []pose.Pose{plain, mirrored}
}

var mirror = vec.M{X: vec.V{X: -1}, Y: vec.V{Y: 1}, Z: vec.V{Z: 1}}

// reflections is handednesses for a search.
func reflections(p model.Problem) []vec.M {
	if !p.Mirror {
		return []vec.M{vec.Identity()}
	}
	return []vec.M{vec.Identity(), mirror}
}

func scaled(p model.Problem) bool { return p.Freedom != refit.Rigid }

func candidate(ctx context.Context, p model.Problem, from pose.Pose, trusted bool) (model.Candidate, error) {
	m, err := model.FromPose(p.Pair, from)
	c := model.NewCandidate(m, blindResidual)
	if err != nil || !trusted {
		return c, err
	}
	x, y := p.Samples(sets.Cells(200))
	moved, err := m.Move(y, false)
	if err != nil {
		return c, err
	}
	g := pairing.Blind(x, y, y.Len())
	err = g.Search(ctx, moved)
	distances := g.Distances()
	c.Residual = trustedResidual * max(min(distances[0], distances[1]), 1e-3)
	return c, err
}

// A similarity is a pose in two or three dimensions: y ↦ shift + scale·rotation·y.
type similarity struct {
	rotation vec.M // may mirror
	scale    float64
	shift    vec.V
}

// carrying returns the similarity that takes from to to.
func carrying(from, to vec.V, rotation vec.M, scale float64) similarity {
	return similarity{rotation, scale, to.Add(-scale, rotation.Apply(from))}
}

func (s *similarity) apply(y vec.V) vec.V { return s.shift.Add(s.scale, s.rotation.Apply(y)) }

// candidate returns a guess from the shapes alone, which owes nothing to landmarks.
func (s similarity) candidate(p model.Problem) (model.Candidate, error) {
	d := p.Dim()
	rotation := vec.Matrix([]vec.V{s.rotation.X, s.rotation.Y, s.rotation.Z}[:d], d).T()
	m, err := model.FromPose(p.Pair, pose.Pose{Rotation: rotation, Scale: s.scale, Shift: vec.Matrix([]vec.V{s.shift}, d).Data})
	c := model.NewCandidate(m, blindResidual)
	c.Wary = true
	return c, err
}

// fitted returns the similarity of a scale that best takes weighted points to
// others. It mirrors if like does.
func fitted(from, to []vec.V, weights []float64, scale float64, like vec.M, dim int) similarity {
	a, b := centroid(from, weights), centroid(to, weights)
	var cross vec.M
	for i, w := range weights {
		cross.AddOuter(to[i].Minus(b).Times(w), from[i].Minus(a))
	}
	return carrying(a, b, cross.BestRotation(like, dim), scale)
}

func centroid(points []vec.V, weights []float64) (sum vec.V) {
	total := 1e-300
	for i, w := range weights {
		sum, total = sum.Add(w, points[i]), total+w
	}
	return sum.Times(1 / total)
}

func candidates(p model.Problem, poses []similarity) (found []model.Candidate, err error) {
	found = make([]model.Candidate, len(poses))
	for i := 0; i < len(poses) && err == nil; i++ {
		found[i], err = poses[i].candidate(p)
	}
	return found, err
}
