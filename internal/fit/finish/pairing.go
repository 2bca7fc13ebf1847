package finish

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/geom/shape"
	"github.com/acpd-go/acpd/internal/geom/vec"
)

// A pairing finds the pulls between the fixed side and the moving one, both ways.
type pairing struct {
	fixed, moving     *side
	rims              [2]*rim // the moving side's, and the fixed one's
	facing            facing
	forward, backward []match // of the moving vertices, and of the fixed ones
	pulls             []pull
	threads           int
}

// newPairing takes the moving mesh at rest, and where the fit so far has put it.
func newPairing(ctx context.Context, fixed, rest mesh, x []vec.V, threads int) (p *pairing, err error) {
	p = &pairing{threads: threads}
	if p.fixed, err = newSide(ctx, fixed, threads); err != nil {
		return nil, err
	}
	if p.moving, err = newSide(ctx, rest, threads); err != nil {
		return nil, err
	}
	area := areas(x, rest.triangles)
	p.rims = [2]*rim{newRim(p.moving, math.Sqrt(sum(area)/sum(p.moving.area))), newRim(p.fixed, 1)}
	p.moving.area = area
	p.pulls = make([]pull, 0, len(fixed.points)+len(rest.points))
	return p, nil
}

// update pairs the sides again, with the moving vertices at x.
func (p *pairing) update(ctx context.Context, x []vec.V) (err error) {
	first := p.forward == nil
	p.moving = p.moving.moved(x)
	if p.forward, err = p.fixed.match(ctx, p.forward, x, p.threads); err != nil {
		return err
	}
	if p.backward, err = p.moving.match(ctx, p.backward, p.fixed.points, p.threads); err != nil {
		return err
	}
	if first {
		p.facing = p.fixed.vote(p.moving.normals, p.forward)
	}
	p.pulls = p.pulls[:0]
	for i, m := range p.forward {
		p.add(onVertex(i), m.At, p.moving, p.fixed, i, m, p.backward[m.vertex])
	}
	for i, m := range p.backward {
		p.add(p.moving.onTriangle(m.Point), p.fixed.points[i], p.fixed, p.moving, i, m, p.forward[m.vertex])
	}
	if p.rims[0] == nil || p.rims[1] == nil {
		return nil
	}
	return p.addRims(ctx)
}

// mutual says whether a pair's length can be believed beside its partner's own. A
// part that the other side lacks is far from a partner that has a near one.
func mutual(length2, partners2, area float64) bool {
	return math.Sqrt(length2) <= mutualRatio*(math.Sqrt(partners2)+math.Sqrt(area))
}

// add keeps the pull of vertex i of one side and its match m, if they are the same surface.
func (p *pairing) add(pull pull, target vec.V, from, to *side, i int, m, partners match) {
	normal := from.normals[i]
	other := p.facing.align(normal, m.normal)
	cos := normal.Dot(other)
	pull.weight = from.area[i] * from.say[i] * to.say[m.vertex] * cos * cos
	if !m.boundary && cos > 0 && pull.weight > 0 && mutual(m.Distance2, partners.Distance2, to.area[m.vertex]) {
		pull.target, pull.axis, pull.backward = target, normal.Plus(other).Unit(), from == p.fixed
		p.pulls = append(p.pulls, pull)
	}
}

// addRims draws rims together, both ways. The edge of an opening seeks one of like
// size. Where a surface is merely cut off says nothing of its shape, so any other
// loop counts only where it touches the other side's rim already, and most of it does.
func (p *pairing) addRims(ctx context.Context) error {
	sides, rims := [2]*side{p.moving, p.fixed}, p.rims
	for k, r := range rims {
		if err := r.follow(ctx, sides[k]); err != nil {
			return err
		}
	}
	found := [2][]int{rims[0].match(rims[1]), rims[1].match(rims[0])}
	length2 := func(k, i int) float64 {
		return sides[k].points[rims[k].vertices[i]].Minus(sides[1-k].points[rims[1-k].vertices[found[k][i]]]).Length2()
	}
	for k, own := range rims {
		other, votes := rims[1-k], make([]int, len(own.loops))
		touches := func(i int) bool {
			return length2(k, i) < max(sides[k].area[own.vertices[i]], sides[1-k].area[other.vertices[found[k][i]]])
		}
		for i, loop := range own.loopOf {
			if touches(i) {
				votes[loop]++
			} else {
				votes[loop]--
			}
		}
		for i, j := range found[k] {
			var ends [2]int
			ends[k], ends[1-k] = own.vertices[i], other.vertices[j]
			a, b, cos := own.loops[own.loopOf[i]], other.loops[other.loopOf[j]], own.outward[i].Dot(other.outward[j])
			pull := onVertex(ends[0])
			pull.kind, pull.axis, pull.target, pull.backward = toLine, other.along[j], p.fixed.points[ends[1]], k == 1
			if area := sides[k].area[ends[k]]; a.opening && b.opening {
				pull.weight = rimWidth * math.Sqrt(area)
			} else if touches(i) && votes[own.loopOf[i]] > 0 {
				pull.weight = area
			}
			pull.weight *= p.moving.say[ends[0]] * p.fixed.say[ends[1]] * cos * cos
			alike := max(a.length, b.length) < loopRatio*min(a.length, b.length)
			if alike && cos > 0 && pull.weight > 0 && mutual(length2(k, i), length2(1-k, j), sides[1-k].area[ends[1-k]]) {
				p.pulls = append(p.pulls, pull)
			}
		}
	}
	return nil
}

// noise estimates the standard deviation of the fixed side's noise. The floor
// includes curvature, and the pulls' gaps include misfit, so both bound it.
func (p *pairing) noise(x []vec.V, floor float64) float64 {
	gaps := make([]float64, len(p.pulls), len(p.pulls)+1)
	for i := range p.pulls {
		gaps[i] = p.pulls[i].gap(x)
	}
	return min(floor, 1.48*shape.Median(append(gaps, 0)))
}

// beyondNoise says whether enough vertices lie further from the fixed side than
// noise, and the flatness of its triangles, would leave those of a perfect fit.
func (p *pairing) beyondNoise(x []vec.V, floor float64) bool {
	limit, beyond := noiseLimit*p.noise(x, floor)+leastGap, 0
	for _, pull := range p.pulls {
		if !pull.backward && pull.gap(x) > limit+p.fixed.bulge(p.forward[pull.corners[0]].Point) {
			beyond++
		}
	}
	return float64(beyond) > leastMisfit*float64(len(x))
}
