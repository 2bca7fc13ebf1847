package model

import (
	"slices"

	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/buffer"
	"github.com/acpd-go/acpd/internal/num/kernel"
)

// A system is the matrix of an M-step: a block for each patch, and links between them.
type system struct {
	blocks []kernel.Square
	first  []int32 // where each patch's links begin
	links  []kernel.Link
	buffer []float64
}

// link enters each tie both ways, with the weights of its two terms.
func (s *system) link(ties []tie, gap, slope []float64) {
	s.first, s.links = buffer.Zeroed(s.first, len(s.blocks)+1), slices.Grow(s.links[:0], 2*len(ties))[:2*len(ties)]
	for _, t := range ties {
		s.first[t.a]++
		s.first[t.b]++
	}
	for j := range s.blocks {
		s.first[j+1] += s.first[j]
	}
	for i := range ties {
		enter := func(from, to int32, half vec.V) {
			s.first[from]--
			l := &s.links[s.first[from]]
			l.Half[0], l.Half[1], l.Half[2], l.Gap, l.Slope, l.To = half.X, half.Y, half.Z, -gap[i], -slope[i], to
		}
		t := &ties[i]
		enter(t.a, t.b, t.half)
		enter(t.b, t.a, t.half.Times(-1))
	}
}

// solve replaces the right-hand side by the solution, as far as so many steps of
// conjugate gradients get. It spends the blocks D, which precondition it, and
// never multiplies by them: a direction is D⁻¹r + βp, so D times it is r + βDp.
func (s *system) solve(right []patch, iterations int) {
	n := kernel.PatchSize * len(right)
	s.buffer = buffer.Zeroed(s.buffer, 5*n)
	part := func(i int) []float64 { return s.buffer[i*n:][:n] }
	residual, step, direction, diagonal, spare := part(0), part(1), part(2), part(3), part(4)
	for j := range right {
		for k, v := range right[j].columns() {
			to := residual[kernel.PatchSize*j+3*k:][:3]
			to[0], to[1], to[2] = v.X, v.Y, v.Z
		}
	}
	// renew returns spare + β·old, and makes old the spare.
	renew := func(beta float64, old []float64) (next []float64) {
		kernel.Axpy(beta, old, spare)
		next, spare = spare, old
		return next
	}
	kernel.Invert(s.blocks)
	last := 1.0
	for range iterations {
		kernel.Transform(spare, residual, s.blocks)
		size := kernel.Dot(spare, residual)
		direction = renew(size/last, direction)
		copy(spare, residual)
		diagonal, last = renew(size/last, diagonal), size
		product := spare
		kernel.Couple(product, direction, s.first, s.links)
		kernel.Axpy(1, diagonal, product)
		curvature := kernel.Dot(product, direction)
		if !(curvature > 1e-300 && size > 1e-300) {
			break
		}
		kernel.Axpy(size/curvature, direction, step)
		kernel.Axpy(-size/curvature, product, residual)
	}
	for j := range right {
		for k, v := range right[j].columns() {
			*v = vec.Of(step[kernel.PatchSize*j+3*k:][:3])
		}
	}
}

func (p *patch) columns() [4]*vec.V { return [4]*vec.V{&p.T, &p.A.X, &p.A.Y, &p.A.Z} }
