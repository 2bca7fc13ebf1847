package warp

import (
	"math"

	"github.com/acpd-go/acpd/internal/geom/taylor"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
)

const gentleBend = 0.1 // of the seeds' spread

// A guide tells where to start the searches of a chain.
type guide struct {
	stages []Stage
	// inverses holds the pseudo-inverse of each stage's linear part.
	inverses []linalg.Matrix
	// trail[k] is where the seeds are before stage k, and the last entry where
	// they end up. It is empty up to the first stage that has seeds.
	trail []linalg.Matrix
	// gentle[k] says that stage k is near its linear part. That is then a safer
	// guide than its Jacobian, which may be wild just off the data.
	gentle []bool
	// atlases[k] is for stage k, and empty unless that has patches.
	atlases []atlas
	meshes  []*meshGuide // likewise, nil unless the stage is a mesh
	size    float64
}

func (c Chain) newGuide() *guide {
	d := c.Dim()
	g := &guide{stages: c.Stages, trail: make([]linalg.Matrix, len(c.Stages)+1), size: 1}
	e := newEvaluator(d, c.Stages)
	defer release(e)
	for k, s := range c.Stages {
		inverse, err := linalg.LeastSquares(s.linear(d), linalg.Identity(d))
		if err != nil {
			inverse = linalg.NewMatrix(d, d) // too small to invert
		}
		g.inverses = append(g.inverses, inverse)
		g.atlases = append(g.atlases, newAtlas(s.levels))
		g.meshes = append(g.meshes, newMeshGuide(s.mesh, d))
		if g.trail[k].Rows == 0 {
			g.trail[k] = s.seeds(d)
		}
		seeds := g.trail[k]
		g.trail[k+1] = linalg.NewMatrix(seeds.Rows, d)
		for lo := 0; lo < seeds.Rows; lo += taylor.TileSize {
			hi := min(seeds.Rows, lo+taylor.TileSize)
			e.step(s, taylor.Load(e.points, seeds, lo, hi), nil)
			taylor.Store(g.trail[k+1], lo, hi, e.points)
		}
		g.gentle = append(g.gentle, seeds.Rows > 0 && isGentle(seeds, g.trail[k+1], inverse))
	}
	if images := g.trail[len(c.Stages)]; images.Rows > 1 {
		g.size = length(centered(images).Data) / math.Sqrt(float64(images.Rows))
	}
	return g
}

// isGentle reports whether a linear map nearly carries images back to points.
func isGentle(points, images, inverse linalg.Matrix) bool {
	before, misses := centered(points), centered(images).Mul(inverse.T())
	kernel.Axpy(-1, before.Data, misses.Data)
	return length(misses.Data) < gentleBend*length(before.Data)
}
