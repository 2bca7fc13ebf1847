package warp

import (
	"context"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/surface"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/linalg"
)

// Within these limits, the fourth powers of a mesh's lengths are in range.
const (
	MinReach      = 1e-30
	MaxCoordinate = 1e30 // and reach
)

// touching, of the reach, is the distance within which a point is on the mesh.
// Any nearer, the weights would be rounding errors.
const touching = 1e-9

// A Mesh corrects a map T, in two or three dimensions, so that it carries each
// vertex to its image and each triangle along with them:
//
//	f(y) = T(y) + s·(x̄ − T(q̄)),  s = max(0, 1 − d²/Reach²)²,
//	q̄ = Σ wₜ·qₜ / Σ wₜ,  x̄ = Σ wₜ·xₜ / Σ wₜ,  wₜ = max(0, min(2d, Reach) − dₜ)².
//
// Here qₜ is the closest point of triangle t, dₜ its distance, d the least of
// those, and xₜ the same place among the images. The nearer y is to the mesh, the
// fewer triangles have a say, so surfaces that almost touch can part.
type Mesh struct {
	Inner            []Stage // T, which has no mesh of its own
	Reach            float64
	Vertices, Images []vec.V
	Triangles        [][3]int // at least one. A lone vertex i is {i, i, i}
}

// A mesh is a Mesh laid out for evaluation.
type mesh struct {
	Mesh
	rest *surface.Surface
}

// NewMesh returns m as a stage, and keeps its slices. Only the context can fail it.
func NewMesh(ctx context.Context, m Mesh, threads int) (Stage, error) {
	rest, err := surface.New(ctx, m.Vertices, m.Triangles, threads)
	return Stage{mesh: &mesh{m, rest}}, err
}

// Mesh returns the stage's mesh, which the caller must not change, or nil.
func (s Stage) Mesh() *Mesh {
	if s.mesh == nil {
		return nil
	}
	return &s.mesh.Mesh
}

// Unwrapped returns c without its meshes' corrections.
func (c Chain) Unwrapped() Chain {
	var stages []Stage
	for _, s := range c.Stages {
		if s.mesh != nil {
			stages = append(stages, s.mesh.Inner...)
		} else {
			stages = append(stages, s)
		}
	}
	c.Stages = stages
	return c
}

// SplitAtMesh returns c's stages up to its last mesh, and the rest, which another may wrap.
func (c Chain) SplitAtMesh() (before, rest []Stage) {
	k := len(c.Stages)
	for k > 0 && c.Stages[k-1].mesh == nil {
		k--
	}
	return slices.Clip(c.Stages[:k]), c.Stages[k:]
}

// Between returns the chain of some stages from one normalised frame to another.
func Between(dim int, stages []Stage) Chain {
	frame := Frame{make([]float64, dim), 1}
	return Chain{From: frame, To: frame, Stages: stages}
}

// seeds returns a few of the vertices.
func (m *mesh) seeds(dim int) linalg.Matrix {
	var points []vec.V
	for i := 0; i < len(m.Vertices); i += len(m.Vertices)/MaxSeeds + 1 {
		points = append(points, m.Vertices[i])
	}
	return vec.Matrix(points, dim)
}
