package shape

import (
	"slices"

	"github.com/acpd-go/acpd/internal/geom/vec"
)

// Moved returns the shape under a smooth map, with the same neighbours and graph.
// If the map returns nothing, the shape stays as it is.
func (s *Shape) Moved(move func([]vec.V) []vec.V) *Shape {
	n, step := len(s.Points), s.Cover[0]*1e-4
	points := slices.Grow(slices.Clone(s.Points), 2*n)
	for i, p := range s.Points {
		u := s.Normals[i].Across().Times(step)
		points = append(points, p.Plus(u), p.Plus(s.Normals[i].Cross(u)))
	}
	if points = move(points); len(points) == 0 {
		return s
	}
	m := *s
	m.Points, m.Normals, m.Index = points[:n:n], make([]vec.V, n), s.Index.Clone()
	m.Index.Move(m.Points)
	stretches := make([]float64, n)
	for i, p := range m.Points {
		u, v := points[n+2*i].Minus(p), vec.V{Z: 1}
		if s.Dim == 3 {
			v = points[n+2*i+1].Minus(p)
		}
		m.Normals[i], stretches[i] = u.Cross(v).Unit(), u.Length()/step
	}
	scale := Median(stretches)
	m.Cover, m.Reach, m.Floor, m.Spacing = slices.Clone(s.Cover), slices.Clone(s.Reach), scale*s.Floor, scale*s.Spacing
	for i := range n {
		m.Cover[i], m.Reach[i] = scale*s.Cover[i], scale*s.Reach[i]
	}
	return &m
}
