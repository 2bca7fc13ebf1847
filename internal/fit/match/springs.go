package match

import (
	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
)

// springs are a pull that is summed pair by pair.
type springs struct{ model.Pull }

func newSprings(w *model.Workspace, on *sets.Sample, directed bool) springs {
	d, width := on.Points.Cols, 1
	if directed {
		width = d * (d + 1) / 2
	}
	return springs{model.Pull{On: on, Stiffness: w.Matrix(on.Len(), width), Force: w.Matrix(on.Len(), d)}}
}

func (s *springs) clear() {
	clear(s.Force.Data)
	clear(s.Stiffness.Data)
}

func (s *springs) join(other *springs) {
	kernel.Axpy(1, other.Force.Data, s.Force.Data)
	kernel.Axpy(1, other.Stiffness.Data, s.Stiffness.Data)
}

// add pulls a point by an offset, with the stiffness round·I + more·normal·normalᵀ.
func (s *springs) add(point int, round, more float64, normal, offset vec.V) {
	m := normal.Times(more)
	force := offset.Times(round).Add(offset.Dot(normal), m)
	if s.Force.Cols == 2 {
		k, f := (*[3]float64)(s.Stiffness.Data[3*point:]), (*[2]float64)(s.Force.Data[2*point:])
		k[0], k[1], k[2] = k[0]+(round+m.X*normal.X), k[1]+m.Y*normal.X, k[2]+(round+m.Y*normal.Y)
		f[0], f[1] = f[0]+force.X, f[1]+force.Y
		return
	}
	k, f := (*[6]float64)(s.Stiffness.Data[6*point:]), (*[3]float64)(s.Force.Data[3*point:])
	k[0], k[1], k[2] = k[0]+(round+m.X*normal.X), k[1]+m.Y*normal.X, k[2]+(round+m.Y*normal.Y)
	k[3], k[4], k[5] = k[3]+m.Z*normal.X, k[4]+m.Z*normal.Y, k[5]+(round+m.Z*normal.Z)
	f[0], f[1], f[2] = f[0]+force.X, f[1]+force.Y, f[2]+force.Z
}

// addRound pulls a point, in any dimension, from its row of images to a row of targets.
func (s *springs) addRound(point int, weight float64, images, targets *linalg.Matrix, target int) {
	d := images.Cols
	s.Stiffness.Data[point] += weight
	force, from, to := s.Force.Data[point*d:][:d], images.Data[point*d:][:d], targets.Data[target*d:][:d]
	for k := range force {
		force[k] += weight * (to[k] - from[k])
	}
}
