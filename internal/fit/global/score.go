package global

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/sam"
)

// Distances under this many spacings score alike, or a few exact matches would decide.
const negligibleGap = 0.03

// gaps returns the mean distance from the moved cells to the nearest fixed one,
// and the reverse.
func gaps(ctx context.Context, f *sam.Map, l *level) (inward, outward float64, err error) {
	g := newPairing(l, math.MaxInt)
	err = g.update(ctx, f, false)
	for i := range g.pairs {
		if gap := g.pairs[i].share * math.Sqrt(g.pairs[i].distance2); i < g.inward {
			inward += gap
		} else {
			outward += gap
		}
	}
	return inward, outward, err
}

// distance is the mean logarithm of the distances between the sets, both ways
// and across the surface. By logarithms, a close fit of the parts that the sets
// share beats stretching one set over all of the other. It needs patches.
func (g *pairing) distance() float64 {
	negligible, d := negligibleGap*g.spacing+1e-14, g.x.Points.Cols
	var sum float64
	var precision sym
	for i := range g.pairs {
		p := &g.pairs[i]
		across2 := p.distance2
		if hasPatches(d) {
			p.precision(&precision, 0, d)
			across2 = precision.times(p.residual).Dot(p.residual) / precision.trace()
		}
		sum += p.share * math.Log(math.Sqrt(math.Abs(across2))+negligible)
	}
	return sum / 2
}

// unlikeness is to features what distance is to places. Without them it is 0.
func (g *pairing) unlikeness() (sum float64) {
	for i := 0; i < len(g.pairs) && g.x.Features.Cols > 0; i++ {
		p := &g.pairs[i]
		sum += p.share * math.Log1p(g.x.Unlike(p.fixed, &g.y.Guidance, p.moving)/g.featureVariance) / 2
	}
	return sum / 2
}

// score compares candidates, whatever made them. Lower is better.
func score(ctx context.Context, f *sam.Map, l *level, choosers int) (float64, error) {
	g := newPairing(l, choosers)
	err := g.update(ctx, f, true)
	return g.distance() + g.unlikeness() + termShare(f, l.smaller()), err
}

// findFloor returns the distance that a perfect fit would leave, going by how
// far each set's cells lie from their own neighbours' patches.
func (l *level) findFloor() float64 {
	const samples = 300
	l.surfaces()
	own := pairing{level: l}
	for _, s := range []*summary{l.x, l.y} {
		var buffer [2]spatial.Neighbour
		var total float64
		picks := scattered(len(s.mass), samples)
		for _, i := range picks {
			total += s.mass[i]
		}
		for _, i := range picks {
			near := s.Neighbours(buffer[:], s.Points.Row(i))
			n := near[len(near)-1]
			p := pair{distance2: n.Distance2, share: s.mass[i] / total}
			if s.patches != nil {
				p.residual, p.patch = vec.Of(s.Points.Row(n.Index)).Minus(vec.Of(s.Points.Row(i))), s.patches[i]
				p.patch.add(1, &s.patches[n.Index])
				p.flatten()
			}
			own.pairs = append(own.pairs, p)
		}
	}
	return own.distance()
}

// densityCorrelation compares the log masses of cells that meet under f. It is
// NaN if a set's are all equal.
func densityCorrelation(ctx context.Context, f *sam.Map, l *level) (float64, error) {
	g := newPairing(l, math.MaxInt)
	err := g.update(ctx, f, false)
	var x, y, xx, yy, xy float64
	for _, p := range g.pairs {
		u, v := l.x.logMass[p.fixed], l.y.logMass[p.moving]
		x, y, xx, yy, xy = x+u, y+v, xx+u*u, yy+v*v, xy+u*v
	}
	n := float64(len(g.pairs))
	return (n*xy - x*y) / math.Sqrt((n*xx-x*x)*(n*yy-y*y)), err
}
