package model

import (
	"context"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/shape"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/buffer"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/linalg"
)

const (
	// spin only steadies a step, since R then follows A.
	spin      = 0.05
	leastBend = 0.5
)

// A solver makes M-steps, reusing its buffers.
type solver struct {
	sums
	more       sums      // of the second half of a large pull
	gap, slope []float64 // the weights of each tie's two terms
	system
}

// sums are each patch's part of the matrix and of the right-hand side.
type sums struct {
	moments  []moments
	round    []roundMoments
	residual []patch
}

func (s *sums) clear(patches int) {
	s.moments, s.round, s.residual = buffer.Zeroed(s.moments, patches), buffer.Zeroed(s.round, patches), buffer.Zeroed(s.residual, patches)
}

// improve moves the patches towards the minimum of the pulls and two priors: the
// mean over patches of ‖sym(RᵀA) − scale·I‖² + spin·‖skew(RᵀA)‖², and the mean over
// ties of 6‖their mismatch at the midpoint‖²/L⁴ + ‖ΔA‖²/L². If joint is not 0, a
// tie has half its weight at that many times the median's energy plus leastBend.
func (s *solver) improve(f *field, stretch, bend, joint float64) {
	s.addTies(f, bend, joint)
	s.blocks = slices.Grow(s.blocks[:0], len(f.patches))[:len(f.patches)]
	weight := stretch / float64(len(f.patches)) / (f.scale * f.scale)
	for j := range f.patches {
		r := &f.rotations[j]
		back := r.T()
		b := back.Mul(&f.patches[j].A)
		bt := b.T()
		even, odd := (1+spin)/2, (1-spin)/2
		strain := vec.M{X: b.X.Times(even).Add(odd, bt.X), Y: b.Y.Times(even).Add(odd, bt.Y), Z: b.Z.Times(even).Add(odd, bt.Z)}
		strain.X.X, strain.Y.Y, strain.Z.Z = strain.X.X-f.scale, strain.Y.Y-f.scale, strain.Z.Z-f.scale
		s.residual[j].add(-weight, &patch{A: r.Mul(&strain)})
		s.round[j].addToSlopes(weight * even)
		s.round[j][0] += 1e-9 * weight // holds a patch that nothing else does
		setBlock(&s.blocks[j], &s.moments[j], &s.round[j], weight*odd, r)
	}
	s.link(f.ties, s.gap, s.slope)
	s.solve(s.residual, solves)
	f.patches, f.rotations = slices.Clone(f.patches), slices.Clone(f.rotations) // the old ones may be on record
	for j := range f.patches {
		f.patches[j].add(1, &s.residual[j])
		f.rotations[j] = f.patches[j].A.NearestRotation(f.rotations[j], 2)
	}
}

// addPull takes the places where the pull's points rest.
func (s *solver) addPull(ctx context.Context, f *field, p Pull, rest linalg.Matrix, threads int) error {
	n := p.On.Len()
	if n < 2*manyToShare {
		s.add(f, p, rest, 0, n)
		return nil
	}
	s.more.clear(len(f.patches))
	into := [2]*sums{&s.sums, &s.more}
	err := parallel.For(ctx, threads, 2, func(_, i int) { into[i].add(f, p, rest, i*n/2, (i+1)*n/2) })
	for j := range s.residual {
		s.residual[j].add(1, &s.more.residual[j])
		kernel.Axpy(1, s.more.round[j][:], s.round[j][:])
		kernel.Axpy(1, s.more.moments[j][:], s.moments[j][:])
	}
	return err
}

// add takes a span of a pull's points.
//
// The gradient is exact, but for the matrix each patch takes its share of a
// spring as if it alone moved the point. By Jensen's inequality that overstates
// the energy, so steps are safe, and only the ties couple the patches.
func (s *sums) add(f *field, p Pull, rest linalg.Matrix, lo, hi int) {
	places, forces, width := vec.ListOf(&rest), vec.ListOf(&p.Force), p.Stiffness.Cols
	for i := lo; i < hi; i++ {
		y, force, stiffness := places.At(i), forces.At(i), p.Stiffness.Data[i*width:][:width]
		if stiffness[0] == 0 && force == (vec.V{}) {
			continue
		}
		for _, sh := range f.of(p.On.Home[i]) {
			offset := y.Minus(f.centers[sh.patch])
			s.residual[sh.patch].push(force.Times(sh.weight), offset)
			if width == 1 {
				s.round[sh.patch].add(sh.weight*stiffness[0], offset)
			} else {
				s.moments[sh.patch].add(sh.weight, offset, stiffness)
			}
		}
	}
}

// mismatch returns the differences between a tie's patches: of their images of
// the midpoint, and of their slopes.
func (t *tie) mismatch(patches []patch) (gap vec.V, slope patch) {
	a, b := &patches[t.a], &patches[t.b]
	slope.A = vec.M{X: a.A.X.Minus(b.A.X), Y: a.A.Y.Minus(b.A.Y), Z: a.A.Z.Minus(b.A.Z)}
	return a.T.Minus(b.T).Plus(a.A.Apply(t.half)).Plus(b.A.Apply(t.half)), slope
}

// bends returns each tie's energy.
func (f *field) bends(dst []float64) []float64 {
	dst = buffer.Zeroed(dst, len(f.ties))
	for i := range f.ties {
		t := &f.ties[i]
		gap, slope := t.mismatch(f.patches)
		dst[i] = (6*gap.Length2()*t.inverse + slope.dot(&slope)) * t.inverse / (f.scale * f.scale)
	}
	return dst
}

func (s *solver) addTies(f *field, bend, joint float64) {
	s.gap, s.slope = buffer.Zeroed(s.gap, len(f.ties)), buffer.Zeroed(s.slope, len(f.ties))
	usual := 1.0
	if joint > 0 {
		s.slope = f.bends(s.slope)
		copy(s.gap, s.slope)
		usual = joint * (shape.Median(s.gap) + leastBend)
	}
	weight := bend / float64(len(f.ties)) / (f.scale * f.scale)
	for i := range f.ties {
		t := &f.ties[i]
		s.slope[i] = weight * t.inverse / (1 + s.slope[i]/usual)
		s.gap[i] = 6 * s.slope[i] * t.inverse
		gap, slope := t.mismatch(f.patches)
		a, b, back := &s.residual[t.a], &s.residual[t.b], t.half.Times(-1)
		a.push(gap.Times(-s.gap[i]), t.half)
		b.push(gap.Times(s.gap[i]), back)
		a.add(-s.slope[i], &slope)
		b.add(s.slope[i], &slope)
		s.round[t.a].add(s.gap[i], t.half)
		s.round[t.b].add(s.gap[i], back)
		s.round[t.a].addToSlopes(s.slope[i])
		s.round[t.b].addToSlopes(s.slope[i])
	}
}
