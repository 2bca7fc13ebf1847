package main

import (
	"context"

	"github.com/acpd-go/acpd/cmd/acpd/internal/landing"
	"github.com/acpd-go/acpd/internal/attach"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/plot"
)

// measureColumns returns the columns of -measures, without their values.
func measureColumns(dim int) []attach.Column {
	return []attach.Column{{Name: "displacement", Width: dim}, {Name: "normal_displacement", Width: 1}, {Name: "distance", Width: 1}, {Name: "stretch", Width: 1}}
}

// measure returns the measures at the moving set's points, in the fixed set's frame.
func (r *registerJob) measure(ctx context.Context, in *inputs, o outcome, places []landing.Place) ([]attach.Column, error) {
	normals, err := r.movingNormals(ctx, in)
	if err != nil {
		return nil, err
	}
	columns, d := measureColumns(in.moving.Dim), in.moving.Dim
	displacement, alongNormal, distance, stretch := &columns[0], &columns[1], &columns[2], &columns[3]
	for i, n := range normals {
		from := vec.Of(in.moving.At(i))
		if in.moving.ras != in.fixed.ras {
			from.X, from.Y, n.X, n.Y = -from.X, -from.Y, -n.X, -n.Y
		}
		step := vec.Of(o.Points.At(i)).Minus(from)
		displacement.Numbers = append(displacement.Numbers, []float64{step.X, step.Y, step.Z}[:d]...)
		alongNormal.Numbers = append(alongNormal.Numbers, step.Dot(n))
		distance.Numbers = append(distance.Numbers, places[i].Distance)
	}
	stretch.Numbers, err = plot.Stretches(matrixOf(in.moving.Points), matrixMap{o.Transform})
	return columns, err
}

// movingNormals takes the moving set's normals from its faces, or else from its
// columns, or else estimates them.
func (r *registerJob) movingNormals(ctx context.Context, in *inputs) ([]vec.V, error) {
	points := matrixOf(in.moving.Points)
	if triangles := in.moving.renumber(in.cloud.Triangles()); len(triangles) > 0 && points.Cols == 3 {
		return landing.MeshNormals(points, triangles), nil
	}
	given := source{in.cloud, in.moving.pointSet}.normals()
	if given.Len() == 0 {
		r.warn("%s has no faces or normals, so normal_displacement takes outward to be away from its centre", in.moving.name)
		return landing.CloudNormals(ctx, points, r.threads)
	}
	normals := vec.Rows(matrixOf(given))
	for i, n := range normals {
		normals[i] = n.Unit()
	}
	return normals, nil
}
