package warpfile

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"

	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/internal/num/kernel"
)

// A meshFile is written with its stages, and read with their text.
type meshFile[Stages []writtenStage | json.RawMessage] struct {
	Stages    Stages  `json:"stages"`
	Reach     float64 `json:"reach"`
	Vertices  numbers `json:"vertices"`
	Images    numbers `json:"images"`
	Triangles numbers `json:"triangles"`
}

func newMeshFile(m *warp.Mesh, dim int) *meshFile[[]writtenStage] {
	corners := make(numbers, 0, 3*len(m.Triangles))
	for _, t := range m.Triangles {
		corners = append(corners, float64(t[0]), float64(t[1]), float64(t[2]))
	}
	return &meshFile[[]writtenStage]{newStageFiles(m.Inner, dim), m.Reach, vec.Matrix(m.Vertices, dim).Data, vec.Matrix(m.Images, dim).Data, corners}
}

func (l *loader) mesh(f *meshFile[json.RawMessage]) (s warp.Stage, err error) {
	d := l.dim
	switch {
	case l.version < 3:
		return s, errors.New("it needs version 3")
	case l.model != nonrigid:
		return s, fmt.Errorf("the %s model has none", l.model)
	case d != 2 && d != 3:
		return s, fmt.Errorf("it needs 2 or 3 dimensions, not %d", d)
	case l.wrapped:
		return s, errors.New("it lies within another")
	case !isArray(f.Stages):
		return s, errors.New("the stages are missing, or not an array")
	case f.Reach < warp.MinReach || f.Reach > warp.MaxCoordinate:
		return s, fmt.Errorf("reach %g is not from %g to %g", f.Reach, warp.MinReach, warp.MaxCoordinate)
	case len(f.Vertices)%d != 0 || len(f.Images) != len(f.Vertices):
		return s, fmt.Errorf("vertices has %d numbers and images %d, not %d each for every vertex", len(f.Vertices), len(f.Images), d)
	case kernel.Beyond(f.Vertices, warp.MaxCoordinate) >= 0 || kernel.Beyond(f.Images, warp.MaxCoordinate) >= 0:
		return s, fmt.Errorf("a vertex or an image lies beyond ±%g", warp.MaxCoordinate)
	case len(f.Triangles) == 0 || len(f.Triangles)%3 != 0:
		return s, fmt.Errorf("triangles has %d numbers, not 3 for each of one or more", len(f.Triangles))
	}
	m := warp.Mesh{Reach: f.Reach, Vertices: vec.Rows(f.Vertices.matrix(d)), Images: vec.Rows(f.Images.matrix(d)), Triangles: make([][3]int, len(f.Triangles)/3)}
	for i, corner := range f.Triangles {
		if corner < 0 || corner >= float64(len(m.Vertices)) || corner != math.Floor(corner) {
			return s, fmt.Errorf("triangle %d has the corner %g, and there are %d vertices", i/3, corner, len(m.Vertices))
		}
		m.Triangles[i/3][i%3] = int(corner)
	}
	l.wrapped = true
	m.Inner, err = decodeEach(f.Stages, "stage", l.stage)
	if l.wrapped = false; err != nil {
		return s, err
	}
	return warp.NewMesh(context.Background(), m, 0)
}
