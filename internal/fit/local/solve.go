package local

import (
	"slices"

	"github.com/acpd-go/acpd/internal/geom/shape"
	"github.com/acpd-go/acpd/internal/geom/vec"
)

// A pull is a data term. If the image of point m moves by δ, the term changes by
// δᵀ springₘ δ − 2 δᵀ forceₘ. Each spring is round, or else one of springs.
type pull struct {
	*blend
	force   []vec.V
	round   []float64
	springs []sym
}

// priors weigh the mean over patches of ‖sym(RᵀA) − scale·I‖² + spin·‖skew(RᵀA)‖²,
// and the mean over ties of 6‖their mismatch at the midpoint‖²/L⁴ + ‖ΔA‖²/L².
type priors struct {
	stretch, bend float64
	joints        bool // ties that already bend far more than most give way
}

const (
	// spin only steadies a step, since R then follows A.
	spin = 0.05
	// A tie has half its weight at jointBend times the median's energy plus leastBend.
	jointBend = 10.0
	leastBend = 0.5
)

// A solver makes M-steps, reusing its buffers.
type solver struct {
	moments    []moments
	round      []roundMoments
	blocks     []block
	gap, slope []float64 // the weights of each tie's two terms

	residual, step, direction, diagonal, product, scaled []patch
}

func zeroed[T patch | moments | roundMoments | block | float64](buffer []T, n int) []T {
	buffer = slices.Grow(buffer[:0], n)[:n]
	clear(buffer)
	return buffer
}

// improve moves the patches towards the minimum of the pulls and the priors.
//
// The gradient is exact, but for the matrix each patch takes its share of a
// spring as if it alone moved the point. By Jensen's inequality that overstates
// the energy, so steps are safe, and only the ties couple the patches.
func (s *solver) improve(f *field, p priors, iterations int, pulls ...pull) {
	k := len(f.patches)
	s.moments, s.round, s.residual = zeroed(s.moments, k), zeroed(s.round, k), zeroed(s.residual, k)
	s.blocks = slices.Grow(s.blocks[:0], k)[:k]
	for _, data := range pulls {
		s.addPull(f, data)
	}
	s.addTies(f, p)
	weight := p.stretch / float64(k) / (f.scale * f.scale)
	for j := range f.patches {
		r := &f.turns[j]
		back := r.T()
		b := back.Mul(&f.patches[j].A)
		bt := b.T()
		even, odd := (1+spin)/2, (1-spin)/2
		strain := vec.M{X: b.X.Times(even).Add(odd, bt.X), Y: b.Y.Times(even).Add(odd, bt.Y), Z: b.Z.Times(even).Add(odd, bt.Z)}
		strain.X.X, strain.Y.Y, strain.Z.Z = strain.X.X-f.scale, strain.Y.Y-f.scale, strain.Z.Z-f.scale
		s.residual[j].add(-weight, &patch{A: r.Mul(&strain)})
		s.round[j].addToSlopes(weight * even)
		s.round[j][0] += 1e-9 * weight // holds a patch that nothing else does
		s.blocks[j].set(&s.moments[j], &s.round[j], weight*odd, r)
		s.blocks[j].factor()
	}
	s.conjugateGradients(f.ties, iterations)
	f.patches = slices.Clone(f.patches) // the old ones may be on record
	for j := range f.patches {
		f.patches[j].add(1, &s.step[j])
		f.turns[j] = f.patches[j].A.NearestTurn(f.turns[j], 2)
	}
}

func (s *solver) addPull(f *field, p pull) {
	for i, y := range p.points {
		for _, sh := range p.of(i) {
			offset := y.Minus(f.centers[sh.patch])
			s.residual[sh.patch].push(p.force[i].Times(sh.weight), offset)
			if p.springs == nil {
				s.round[sh.patch].add(sh.weight*p.round[i], offset)
			} else {
				s.moments[sh.patch].add(sh.weight, offset, &p.springs[i])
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
	dst = zeroed(dst, len(f.ties))
	for i := range f.ties {
		t := &f.ties[i]
		gap, slope := t.mismatch(f.patches)
		dst[i] = (6*gap.Length2()*t.inverse + slope.dot(&slope)) * t.inverse / (f.scale * f.scale)
	}
	return dst
}

func (s *solver) addTies(f *field, p priors) {
	s.gap, s.slope = zeroed(s.gap, len(f.ties)), zeroed(s.slope, len(f.ties))
	usual := 1.0
	if p.joints {
		s.slope = f.bends(s.slope)
		copy(s.gap, s.slope)
		usual = jointBend * (shape.Median(s.gap) + leastBend)
	}
	weight := p.bend / float64(len(f.ties)) / (f.scale * f.scale)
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

// conjugateGradients finds the step, preconditioned by the blocks D. It never
// multiplies by them: a direction is D⁻¹r + βp, so D times it is r + βDp.
func (s *solver) conjugateGradients(ties []tie, iterations int) {
	k := len(s.residual)
	s.step, s.direction, s.diagonal = zeroed(s.step, k), zeroed(s.direction, k), zeroed(s.diagonal, k)
	s.product, s.scaled = zeroed(s.product, k), zeroed(s.scaled, k)
	last := 1.0
	for range iterations {
		var size float64
		for j := range s.residual {
			s.blocks[j].solve(&s.scaled[j], &s.residual[j])
			size += s.scaled[j].dot(&s.residual[j])
		}
		for j := range s.residual {
			s.scaled[j].add(size/last, &s.direction[j])
			s.product[j] = s.residual[j]
			s.product[j].add(size/last, &s.diagonal[j])
			s.diagonal[j] = s.product[j]
		}
		s.direction, s.scaled, last = s.scaled, s.direction, size
		s.couple(ties)
		var curvature float64
		for j := range s.product {
			curvature += s.product[j].dot(&s.direction[j])
		}
		if !(curvature > 1e-300 && size > 1e-300) {
			return
		}
		for j := range s.step {
			s.step[j].add(size/curvature, &s.direction[j])
			s.residual[j].add(-size/curvature, &s.product[j])
		}
	}
}

// couple adds the matrix outside the blocks, times the direction, to the product.
func (s *solver) couple(ties []tie) {
	for i := range ties {
		t := &ties[i]
		s.product[t.a].follow(&s.direction[t.b], t.half, -s.gap[i], -s.slope[i])
		s.product[t.b].follow(&s.direction[t.a], t.half.Times(-1), -s.gap[i], -s.slope[i])
	}
}

// follow adds gap times q's image of the midpoint, which lies at half from p and
// −half from q, and slope times q's A.
func (p *patch) follow(q *patch, half vec.V, gap, slope float64) {
	force := q.T.Add(-half.X, q.A.X).Add(-half.Y, q.A.Y).Add(-half.Z, q.A.Z).Times(gap)
	p.T = p.T.Plus(force)
	p.A.X = p.A.X.Add(half.X, force).Add(slope, q.A.X)
	p.A.Y = p.A.Y.Add(half.Y, force).Add(slope, q.A.Y)
	p.A.Z = p.A.Z.Add(half.Z, force).Add(slope, q.A.Z)
}
