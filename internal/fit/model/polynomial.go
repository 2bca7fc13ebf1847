package model

import (
	"slices"
	"sync"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/multiindex"
	"github.com/acpd-go/acpd/sam"
)

// A polynomial is one Taylor map, of the moving set in its principal axes, in
// which Taylor features are best conditioned.
type polynomial struct {
	set      *sets.Set
	f        *sam.Map
	axes     linalg.Matrix // they mirror if the map does, so that f need not
	mirrors  bool
	scale    float64
	measured bool // the scale is that of the sets' units, and no guess
	freedom  float64
}

// FromPose returns a pose as a map. Its scale is kept if it is that of the sets' units.
func FromPose(p sets.Pair, from pose.Pose) (Map, error) {
	m := polynomial{set: p.Moving, axes: p.Moving.Axes, mirrors: from.Rotation.Det() < 0, scale: from.Scale, freedom: 2}
	m.measured = from.Scale == p.SameUnits()
	if m.mirrors {
		m.axes = m.axes.Mul(pose.Mirror(p.Dim()))
	}
	from.Rotation = from.Rotation.Mul(m.axes)
	var err error
	m.f, err = sam.New(1, from.Coefficients())
	return m, err
}

func (m polynomial) Scale() float64   { return m.scale }
func (m polynomial) Mirrors() bool    { return m.mirrors }
func (m polynomial) Freedom() float64 { return m.freedom }

func (m polynomial) State() em.State {
	return em.State{Degree: m.f.Degree(), Stages: sync.OnceValue(func() []warp.Stage {
		rotation := pose.Identity(m.axes.Rows)
		rotation.Rotation = m.axes.T()
		first, _ := sam.New(1, rotation.Coefficients()) // it is finite and of the right shape
		return []warp.Stage{warp.NewStage(first, m.axes), warp.NewStage(m.f, m.fitted().Mul(m.axes))}
	})}
}

// fitted returns the points beyond which the map is only a guess. A high degree
// says nothing of the islands, which were left out of the fit.
func (m polynomial) fitted() linalg.Matrix {
	pool, islands := m.set.Pool, m.set.Islands
	if islands.Rows == 0 || m.f.Degree() > 1 {
		return pool
	}
	return linalg.Matrix{Rows: pool.Rows + islands.Rows, Cols: pool.Cols, Data: slices.Concat(pool.Data, islands.Data)}
}

func (m polynomial) Move(s *sets.Sample, withNormals bool) (sets.Moved, error) {
	return new(Workspace).Move(m, s, withNormals)
}

// tamed is the map as it would be saved, which parts from the polynomial beyond its data.
func (m polynomial) tamed() chain {
	return chain{m.set, m.State().Stages(), m.scale, m.mirrors}
}

// carry returns normals under a linear map and then each one's Jacobian.
func carry(normals []vec.V, first vec.M, jacobians linalg.Matrix) []vec.V {
	carried := make([]vec.V, len(normals))
	for i, n := range normals {
		jacobian := vec.MatrixOf(jacobians.Row(i))
		cofactors := jacobian.Cofactors()
		carried[i] = cofactors.Apply(first.Apply(n)).Unit()
	}
	return carried
}

func (m polynomial) tangents(count int) ([]patch, error) {
	points := vec.Matrix(m.set.Surface.Points[:count], m.axes.Rows)
	if m.set.Islands.Rows > 0 {
		return m.tamed().tangents(count)
	}
	points = points.Mul(m.axes)
	images, err := m.f.Apply(points)
	if err != nil {
		return nil, err
	}
	jacobians, err := m.f.Jacobians(points)
	return patchesOf(images, jacobians, vec.MatrixOf(m.axes.T().Data)), err
}

func patchesOf(images, jacobians linalg.Matrix, first vec.M) []patch {
	patches := make([]patch, jacobians.Rows)
	for j := range patches {
		jacobian := vec.MatrixOf(jacobians.Row(j))
		patches[j] = patch{vec.Of(images.Row(j)), jacobian.Mul(&first)}
	}
	return patches
}

// withDegree returns the same map with room for higher terms.
func withDegree(f *sam.Map, degree int) (*sam.Map, error) {
	low, high := f.Coefficients(), linalg.NewMatrix(f.Dim(), multiindex.Count(f.Dim(), degree))
	for i := range high.Rows {
		copy(high.Row(i), low.Row(i))
	}
	return sam.New(degree, high)
}
