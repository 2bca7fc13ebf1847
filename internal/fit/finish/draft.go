package finish

import (
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/shape"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/geom/warp"
)

// A draft is a mesh stage that lacks only its images. It wraps the stages after
// the chain's last mesh, so that meshes never nest.
type draft struct {
	chain         warp.Chain
	before, inner []warp.Stage
	mesh          mesh    // as the stages before have left it
	start         []vec.V // where the whole chain puts it
}

func (j *job) apply(ctx context.Context, stages []warp.Stage, points []vec.V) ([]vec.V, error) {
	if len(stages) == 0 {
		return points, nil
	}
	images, err := warp.Between(j.dim, stages).Apply(ctx, vec.Matrix(points, j.dim), j.Threads)
	return vec.Rows(images), err
}

func (j *job) begin(ctx context.Context, chain warp.Chain, m mesh) (d draft, err error) {
	d.chain, d.mesh = chain, m
	d.before, d.inner = chain.SplitAtMesh()
	if d.mesh.points, err = j.apply(ctx, d.before, m.points); err != nil {
		return d, err
	}
	d.start, err = j.apply(ctx, d.inner, d.mesh.points)
	return d, err
}

// commit returns the chain that carries the draft's vertices to x.
func (j *job) commit(ctx context.Context, d draft, x []vec.V) (warp.Chain, error) {
	if !inRange(d.mesh.points) {
		return d.chain, errFarApart
	}
	m := warp.Mesh{Inner: d.inner, Vertices: d.mesh.points, Images: x, Triangles: slices.Clip(d.mesh.triangles)}
	used := make([]bool, len(x))
	for _, t := range m.Triangles {
		used[t[0]], used[t[1]], used[t[2]] = true, true, true
	}
	for v, is := range used {
		if !is {
			m.Triangles = append(m.Triangles, [3]int{v, v, v})
		}
	}
	if len(m.Triangles) == len(d.mesh.triangles) { // they may be the user's, who may change them
		m.Triangles = slices.Clone(m.Triangles)
	}
	spacing := d.mesh.spacing()
	m.Reach = max(leastReach*spacing, min(mostReach*spacing, reachPerMove*largestMove(d.start, x)), warp.MinReach)
	stage, err := warp.NewMesh(ctx, m, j.Threads)
	d.chain.Stages = append(d.before, stage)
	return d.chain, err
}

// inRange says whether points are near enough to be measured and saved.
func inRange(points []vec.V) bool {
	return !slices.ContainsFunc(points, func(p vec.V) bool { return !(p.Length2() < warp.MaxCoordinate) })
}

func largestMove(from, to []vec.V) (largest float64) {
	for i, p := range from {
		largest = max(largest, to[i].Minus(p).Length2())
	}
	return math.Sqrt(largest)
}

// spacing returns about the median length of an edge, or in a cloud the distance
// between neighbours.
func (m mesh) spacing() float64 {
	if len(m.triangles) == 0 {
		tree, _ := spatial.New(context.Background(), vec.Matrix(m.points, 3), 1) // only a context can fail it
		return tree.Spacing()
	}
	lengths := make([]float64, len(m.triangles))
	for i, t := range m.triangles {
		lengths[i] = m.points[t[i%3]].Minus(m.points[t[(i+1)%3]]).Length()
	}
	return shape.Median(lengths)
}
