package finish

import (
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/surface"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/geom/warp"
)

// refine returns the chain with each vertex of rest fitted to the fixed side, or
// the chain itself if it leaves nothing but noise to fit.
func (j *job) refine(ctx context.Context, chain warp.Chain, rest mesh) (_ warp.Chain, changed bool, err error) {
	target := j.fixed.reduced(mostVertices)
	if len(rest.triangles) == 0 || len(target.points) == 0 {
		return chain, false, nil
	}
	d, err := j.begin(ctx, chain, rest)
	if err != nil || !inRange(d.start) {
		return chain, false, err
	}
	x, err := j.pin(ctx, chain, rest, d.start)
	if err != nil {
		return chain, false, err
	}
	x = slices.Clone(x)
	rest.say = rest.easedSay()
	p, err := newPairing(ctx, target, rest, x, j.Threads)
	if err != nil {
		return chain, false, err
	}
	landmarks, err := j.attachLandmarks(ctx, chain, p.moving.surface, rest.spacing())
	if err != nil {
		return chain, false, err
	}
	if err := p.update(ctx, x); err != nil || !p.beyondNoise(x, j.Floor) {
		return chain, false, err
	}
	mirrored, err := j.mirrors(ctx, chain, rest)
	if err != nil {
		return chain, false, err
	}
	if err := j.descend(ctx, p, newElastic(rest, x, mirrored), rest.hinges(), landmarks, x); err != nil || !inRange(x) {
		return chain, false, err
	}
	chain, err = j.commit(ctx, d, x)
	return chain, true, err
}

// descend lowers Σ pulls + tension·σ²·elastic over x, as σ falls towards the noise.
func (j *job) descend(ctx context.Context, p *pairing, e *elastic, hinges []hinge, landmarks []pull, x []vec.V) error {
	s, meanArea := newSystem(e, p.moving.pinned), sum(p.moving.area)/float64(len(x))
	var noise float64
	for i := range iterations {
		if i > 0 && i%pairEvery == 0 {
			if err := p.update(ctx, x); err != nil {
				return err
			}
			noise = p.noise(x, j.Floor)
		}
		sigma := max(noiseSigmas*noise, firstSigma*math.Pow(lastSigma/firstSigma, float64(i)/(iterations-1)))
		s.reset(tension * j.Stiffness * sigma * sigma)
		for _, pulls := range [][]pull{p.pulls, landmarks} {
			for k := range pulls {
				pulls[k].addTo(s, x, sigma, meanArea)
			}
		}
		if err := e.addTo(ctx, s, x, j.Threads); err != nil {
			return err
		}
		s.solve()
		for v, step := range s.step {
			x[v] = x[v].Plus(step)
		}
		for _, h := range hinges {
			h.open(x, s.pinned)
		}
	}
	return nil
}

// attachLandmarks ties each landmark on or beside the mesh at rest to its closest
// point there, from which it keeps the offset that the chain gives it.
func (j *job) attachLandmarks(ctx context.Context, chain warp.Chain, rest *surface.Surface, spacing float64) (pulls []pull, err error) {
	var ends []vec.V // of each offset
	for i := range j.movingLandmarks.Rows {
		y, target := vec.Of(j.movingLandmarks.Row(i)), vec.Of(j.fixedLandmarks.Row(i))
		if q, near := rest.ClosestWithin(y, spacing); near && !isStray(target) {
			p := pull{corners: rest.Triangles[q.Triangle], shares: q.Weights, target: target, weight: landmarkWeight, kind: toPoint}
			pulls, ends = append(pulls, p), append(ends, y, q.At)
		}
	}
	if ends, err = j.apply(ctx, chain.Stages, ends); err != nil {
		return nil, err
	}
	for i := range pulls {
		pulls[i].target = pulls[i].target.Minus(ends[2*i].Minus(ends[2*i+1]))
	}
	return pulls, nil
}

// mirrors says whether the chain turns most of a mesh into its mirror image.
func (j *job) mirrors(ctx context.Context, chain warp.Chain, m mesh) (bool, error) {
	sample := mesh{points: m.points, say: m.say, pinned: m.pinned}.reduced(chunk).points
	determinants, err := warp.Between(3, chain.Stages).Determinants(ctx, vec.Matrix(sample, 3), j.Threads)
	votes := 0.0
	for _, det := range determinants {
		votes += math.Copysign(1, det)
	}
	return votes < 0, err
}
