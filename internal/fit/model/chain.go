package model

import (
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

// A chain is the stages of a finished transform.
type chain struct {
	set     *sets.Set
	stages  []warp.Stage
	scale   float64
	mirrors bool
}

// Chain returns stages between the pair's frames as a map.
func Chain(p sets.Pair, stages []warp.Stage) Map {
	c, rest := chain{p.Moving, stages, 1, false}, p.Moving.Sample(sets.Cells(64)).Points
	ctx, transform := context.Background(), c.transform()
	if moved, err := transform.Apply(ctx, rest, 1); err == nil && rest.Rows > 1 {
		c.scale = max(1e-9, spatial.Radius(moved, spatial.Centroid(moved))/spatial.Radius(rest, spatial.Centroid(rest)))
	}
	determinants, _ := transform.Determinants(ctx, rest, 1) // one that overflows is rated the worst
	var sum float64
	for _, v := range determinants {
		sum += math.Copysign(1, v)
	}
	c.mirrors = sum < 0
	return c
}

// Reframed returns the stages that do between the pair's frames what a transform does.
func Reframed(p sets.Pair, c warp.Chain) []warp.Stage {
	change := func(from, to warp.Frame) []warp.Stage {
		d := len(from.Center)
		shift := normalize.Into(to, linalg.Matrix{Rows: 1, Cols: d, Data: from.Center})
		m, err := sam.New(1, pose.Pose{Rotation: linalg.Identity(d), Scale: from.Scale / to.Scale, Shift: shift.Data}.Coefficients())
		if err != nil { // the frames are too far apart for any fit
			return nil
		}
		return []warp.Stage{warp.NewStage(m, shift)}
	}
	return slices.Concat(change(p.Moving.Frame, c.From), c.Stages, change(c.To, p.Fixed.Frame))
}

func (c chain) Scale() float64   { return c.scale }
func (c chain) Mirrors() bool    { return c.mirrors }
func (c chain) Freedom() float64 { return 0 }

func (c chain) State() em.State {
	return em.State{Degree: 1, Stages: func() []warp.Stage { return slices.Clip(c.stages) }}
}

func (c chain) transform() warp.Chain {
	frame := warp.Frame{Center: make([]float64, c.set.Pool.Cols), Scale: 1}
	return warp.Chain{From: frame, To: frame, Stages: c.stages}
}

func (c chain) Move(s *sets.Sample, withNormals bool) (sets.Moved, error) {
	points, err := c.transform().Apply(context.Background(), s.Points, 1)
	moved := sets.Moved{Points: points, Scale: c.scale}
	if err != nil || !withNormals || s.Normals == nil {
		return moved, err
	}
	jacobians, err := c.transform().Jacobians(context.Background(), s.Points, 1)
	side := vec.Identity()
	if c.mirrors {
		side = side.Times(-1)
	}
	moved.Normals = carry(s.Normals, side, jacobians)
	return moved, err
}

func (c chain) tangents(count int) ([]patch, error) {
	points := vec.Matrix(c.set.Surface.Points[:count], c.set.Pool.Cols)
	images, err := c.transform().Apply(context.Background(), points, 1)
	if err != nil {
		return nil, err
	}
	jacobians, err := c.transform().Jacobians(context.Background(), points, 1)
	return patchesOf(images, jacobians, vec.Identity()), err
}
