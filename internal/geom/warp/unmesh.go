package warp

import (
	"context"

	"github.com/acpd-go/acpd/internal/geom/surface"
	"github.com/acpd-go/acpd/internal/geom/taylor"
)

// meshAttempts searches are made for the preimage under a mesh stage.
const meshAttempts = 24

// A meshGuide tells where to start the searches of a mesh stage.
type meshGuide struct {
	images *surface.Surface
	inner  *guide
}

func newMeshGuide(m *mesh, dim int) *meshGuide {
	if m == nil {
		return nil
	}
	return &meshGuide{m.rest.Moved(m.Images), Between(dim, m.Inner).newGuide()}
}

// startAtMesh starts the open jobs. Within reach of the mesh's image, the first
// attempt is from the place that goes closest, so that a point of the result goes
// back to the mesh even where space folds, and the second undoes the wrapped map.
// Further off they change places. Later ones scatter ever wider round that place.
func (v *inverter) startAtMesh(ctx context.Context, stage, attempt int) {
	m, images := v.stages[stage].mesh, v.meshes[stage].images
	v.random.Seed(uint64(attempt), uint64(stage))
	share := func() float64 { return float64(v.random.Uint64())/(1<<63) - 1 }
	scatter := pointAt([]float64{share(), share(), share()}, v.dim, 1).Times(m.Reach * float64(attempt) / meshAttempts)
	var others []*job
	for _, j := range v.open {
		x := pointAt(j.target, v.dim, 1)
		q, near := images.ClosestWithin(x, m.Reach)
		if attempt == 0 && !near || attempt == 1 && near {
			others = append(others, j)
			continue
		}
		if !near {
			q = images.Closest(x, 0)
		}
		putPoint(m.rest.Blend(m.Vertices, q).Plus(scatter), j.point, v.dim, 1)
	}
	if len(others) > 0 {
		v.undoInner(ctx, stage, others)
	}
}

// undoInner starts jobs at their preimages under the map that a mesh wraps.
func (v *inverter) undoInner(ctx context.Context, stage int, jobs []*job) {
	if v.wrapped == nil {
		v.wrapped = map[int]*inverter{}
	}
	inner := v.wrapped[stage]
	if inner == nil {
		g := v.meshes[stage].inner
		inner = newInverter(newEvaluator(v.dim, g.stages), g)
		v.wrapped[stage] = inner
	}
	n := len(jobs)
	for i, j := range jobs {
		for k, x := range j.target {
			inner.tile[k*n+i] = x
		}
	}
	var failed [taylor.TileSize]bool
	inner.run(ctx, failed[:n], n)
	for i, j := range jobs {
		for k := range j.point {
			j.point[k] = inner.tile[k*n+i]
		}
	}
}
