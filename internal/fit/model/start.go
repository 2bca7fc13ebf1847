package model

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/refit"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

const (
	// A start leaves the moving set within so many radii, and so many times the fixed set's size.
	farthestStart = 1e6
	// A scale this near to that of the sets' units is that one, written with few digits.
	printedScale = 1e-4
)

var errFarStart = errors.New("it leaves the moving set over a million radii from the fixed one, or a million times too large or small: is it for other sets, or other units?")

// A Start is a transform that the user has given, between a pair's frames.
type Start struct {
	Map                      // the transform, or the nearest that the problem allows
	Pose           pose.Pose // the nearest to it
	Bends, Patched bool      // as in [warp.Chain]
}

// NewStart takes a transform in the user's units.
func NewStart(p sets.Pair, freedom refit.Freedom, c warp.Chain) (*Start, error) {
	s, d := &Start{Bends: c.Bends(), Patched: c.Patched()}, p.Dim()
	stages := Reframed(p, c.Unwrapped()) // patches cannot hold what a mesh stage adds
	between, rest := warp.Between(d, stages), p.Moving.Sample(sets.Cells(64))
	images, err := between.Apply(context.Background(), rest.Points, 1)
	if err != nil || len(stages) < len(c.Unwrapped().Stages)+2 || kernel.Beyond(images.Data, farthestStart) >= 0 {
		return nil, errFarStart
	}
	if s.Bends {
		s.Map, s.Pose = Chain(p, stages), pose.Identity(d)
		if s.Mirrors() {
			s.Pose.Rotation = pose.Mirror(d)
		}
		s.Pose, err = pose.Fit(rest.Points, images, rest.Mass, true, s.Pose)
	} else {
		err = s.setLinear(p, freedom, between.Linear(), spatial.Centroid(rest.Points), spatial.Centroid(images))
	}
	if err != nil || !(max(s.Scale(), 1/s.Scale()) < farthestStart) {
		return nil, errFarStart
	}
	return s, nil
}

// setLinear takes the matrix of an affine map, a point and its image.
func (s *Start) setLinear(p sets.Pair, freedom refit.Freedom, linear linalg.Matrix, point, image []float64) error {
	d := p.Dim()
	through := func(matrix linalg.Matrix, scale float64) pose.Pose {
		shift := slices.Clone(image)
		for i := range shift {
			shift[i] -= scale * kernel.Dot(matrix.Row(i), point)
		}
		return pose.Pose{Rotation: matrix, Scale: scale, Shift: shift}
	}
	svd, err := linalg.NewSVD(linear)
	if err != nil {
		return err
	}
	scale := sets.Mean(svd.Values)
	if freedom == refit.Rigid || math.Abs(scale/p.SameUnits()-1) < printedScale {
		scale = p.SameUnits()
	}
	s.Pose = through(svd.U.Mul(svd.V.T()), scale)
	s.Map, err = FromPose(p, s.Pose)
	if err != nil || freedom != refit.Free || svd.Values[0] < (1+printedScale)*svd.Values[d-1] {
		return err
	}
	m, affine := s.Map.(polynomial), through(linear, 1)
	affine.Rotation = linear.Mul(m.axes)
	m.f, err = sam.New(1, affine.Coefficients())
	s.Map = m
	return err
}

// AsTheyLie is the pair's, unless a start says where the moving set lies.
func (p Problem) AsTheyLie() (_ pose.Pose, near bool) {
	if p.Start != nil {
		return p.Start.Pose, true
	}
	return p.Pair.AsTheyLie()
}
