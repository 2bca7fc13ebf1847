package landing

import (
	"context"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/surface"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/linalg"
)

// MeshNormals returns each vertex's unit normal. Those of a closed mesh point
// outward however it is wound, and those of an open one follow its winding.
func MeshNormals(points linalg.Matrix, triangles [][3]int) []vec.V {
	vertices := vec.Rows(points)
	topology := surface.NewTopology(vertices, triangles)
	normals, volume := topology.Normals(vertices), 0.0
	for _, t := range triangles {
		if topology.BoundaryVertex(t[0]) || topology.BoundaryVertex(t[1]) {
			return normals
		}
		volume += surface.AreaNormal(vertices, t).Dot(vertices[t[0]].Minus(vertices[0]))
	}
	for i := 0; volume < 0 && i < len(normals); i++ {
		normals[i] = normals[i].Times(-1)
	}
	return normals
}

// CloudNormals estimates unit normals in 2D or 3D from each point's neighbours,
// and points them away from the centroid, which is outward on a rounded shape.
func CloudNormals(ctx context.Context, points linalg.Matrix, threads int) ([]vec.V, error) {
	tree, err := spatial.New(ctx, points.Clone(), threads)
	if err != nil {
		return nil, err
	}
	centre, normals := vec.Of(spatial.Centroid(points)), make([]vec.V, points.Rows)
	return normals, parallel.Ranges(ctx, threads, points.Rows, chunk, func(lo, hi int) {
		found := make([]spatial.Neighbour, 7*points.Cols-9) // 5 along a curve, 12 on a surface
		for i := lo; i < hi; i++ {
			p, near := vec.Of(points.Row(i)), tree.Neighbours(found, points.Row(i))
			var mean vec.V
			for _, n := range near {
				mean = mean.Add(1/float64(len(near)), vec.Of(tree.Points.Row(int(n.Index))).Minus(p))
			}
			var moments vec.M
			for _, n := range near {
				step := vec.Of(tree.Points.Row(int(n.Index))).Minus(p).Minus(mean)
				moments.AddOuter(step, step)
			}
			if points.Cols == 2 { // so that the normal lies in the plane
				moments.Z.Z = moments.X.X + moments.Y.Y
			}
			if _, normals[i] = moments.Eigen(); normals[i].Dot(p.Minus(centre)) < 0 {
				normals[i] = normals[i].Times(-1)
			}
		}
	})
}
