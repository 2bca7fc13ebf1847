package global

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/sam"
)

const (
	// Distances under this many spacings score alike, or a few exact matches would decide.
	negligibleGap = 0.03
	// A score adds strainCost · log(strain + usualStrain).
	strainCost, usualStrain = 0.8, 0.1

	judges  = 600 // of each set's cells choose partners for a score
	samples = 300 // cells at which a set's own neighbours are looked at
)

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

// strain is the standard deviation of the log stretch between neighbouring cells.
func (g *pairing) strain() float64 {
	var buffer [4]spatial.Neighbour
	var sum, squares, count float64
	for _, i := range scattered(g.y.Points.Rows, samples) {
		for _, n := range g.y.Neighbours(buffer[:], g.y.Points.Row(i)) {
			if n.Distance2 > 0 {
				stretch := math.Log(spatial.Distance2(g.moved.Points.Row(i), g.moved.Points.Row(n.Index))/n.Distance2+1e-12) / 2
				sum, squares, count = sum+stretch, squares+stretch*stretch, count+1
			}
		}
	}
	count = max(1, count)
	return math.Sqrt(max(0, squares/count-sum*sum/(count*count)))
}

// rate gives a candidate its excess and its score. A map that slides along the
// shape, or squeezes one set onto the other, leaves the distances small, and
// only its strain shows it up.
func (r *run) rate(ctx context.Context, c candidate) (candidate, error) {
	l := r.level(medium)
	g := newPairing(l, judges)
	if err := g.update(ctx, c.f, true); err != nil {
		return c, err
	}
	c.excess = g.distance() - l.floor()
	c.score = c.excess + g.unlikeness() + termShare(c.f, l.smaller())/2 + strainCost*math.Log(g.strain()+usualStrain)
	return c, nil
}

// findFloor returns the distance that a perfect fit would leave, going by how
// far each set's cells lie from their own neighbours' patches.
func (l *level) findFloor() float64 {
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
