package finish

import "github.com/acpd-go/acpd/internal/geom/vec"

// A system is (tension·L + blocks)·step = force, where L is the mesh's Laplacian.
type system struct {
	*elastic
	tension float64
	blocks  []vec.M
	force   []vec.V
	pinned  []bool // vertices whose step is 0

	inverses               []vec.M
	step, direction, image []vec.V
}

func newSystem(e *elastic, pinned []bool) *system {
	n := len(pinned)
	return &system{
		elastic: e, pinned: pinned, blocks: make([]vec.M, n), inverses: make([]vec.M, n),
		force: make([]vec.V, n), step: make([]vec.V, n), direction: make([]vec.V, n), image: make([]vec.V, n),
	}
}

func (s *system) reset(tension float64) {
	s.tension = tension
	clear(s.blocks)
	clear(s.force)
}

// multiply sets s.image to the matrix times v, and returns its product with v.
func (s *system) multiply(v []vec.V) (product float64) {
	for i, own := range v {
		var bend vec.V
		for _, l := range s.links[s.starts[i]:s.starts[i+1]] {
			bend = bend.Add(l.weight, own.Minus(v[l.to]))
		}
		s.image[i] = s.blocks[i].Apply(own).Add(s.tension, bend)
		product += own.Dot(s.image[i])
	}
	return product
}

// solve improves s.step by conjugate gradients, preconditioned by the diagonal
// blocks. It starts from a share of the last step, and uses up the force.
func (s *system) solve() {
	unit := vec.Identity()
	for i, block := range s.blocks {
		for _, l := range s.links[s.starts[i]:s.starts[i+1]] {
			block.Add(s.tension*l.weight, &unit)
		}
		if s.inverses[i] = inverted(&block); s.pinned[i] {
			s.inverses[i] = vec.M{}
		}
		s.step[i] = s.step[i].Times(momentum)
	}
	s.multiply(s.step)
	residual, length, before := s.force, 1.0, 0.0
	for range solverSteps {
		var now float64
		for i := range residual {
			residual[i] = residual[i].Add(-length, s.image[i])
			s.image[i] = s.inverses[i].Apply(residual[i])
			now += residual[i].Dot(s.image[i])
		}
		carry := 0.0
		if before > 0 {
			carry = now / before
		}
		for i, preconditioned := range s.image {
			s.direction[i] = preconditioned.Add(carry, s.direction[i])
		}
		curvature := s.multiply(s.direction)
		if !(curvature > 0) {
			return
		}
		length, before = now/curvature, now
		for i, d := range s.direction {
			s.step[i] = s.step[i].Add(length, d)
		}
	}
}
