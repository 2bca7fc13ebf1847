package finish

import (
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/shape"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/internal/num/parallel"
)

// pin returns x with m's pinned vertices back where they began, and the others
// blended into them.
func (j *job) pin(ctx context.Context, chain warp.Chain, m mesh, x []vec.V) ([]vec.V, error) {
	if !slices.Contains(m.pinned, true) {
		return x, nil
	}
	shift := vec.Of(chain.From.Center).Minus(vec.Of(chain.To.Center)).Times(1 / chain.To.Scale)
	moved := slices.Clone(x)
	for v, is := range m.pinned {
		if is {
			moved[v] = shift.Add(chain.From.Scale/chain.To.Scale, m.points[v])
		}
	}
	if !inRange(moved) {
		return nil, errFarApart
	}
	return moved, j.blend(ctx, m, x, moved, m.pinned)
}

// easedSay returns m's say, fading towards its pinned vertices, so that their
// neighbours are not torn from them to meet the fixed side.
func (m mesh) easedSay() []float64 {
	if !slices.Contains(m.pinned, true) {
		return m.say
	}
	g, held, next := m.graph(), make([]float64, len(m.say)), make([]float64, len(m.say))
	for range pinRounds {
		for v := range next {
			next[v] = 0
			for _, u := range g.round(v) {
				next[v] += held[u] / float64(len(g.round(v)))
			}
			if m.pinned[v] {
				next[v] = 1
			}
		}
		held, next = next, held
	}
	for v, say := range m.say {
		next[v] = say * math.Pow(1-held[v], pinRounds)
	}
	return next
}

// A level is a sample of the held vertices.
type level struct {
	index    *shape.Index
	vertices []int32
}

// blend moves the vertices that are not held, from x, as the held ones near them
// have moved, and less the further off they lie.
//
// That is Shepard's interpolation with weights of distance⁻⁴. Ever sparser samples
// stand in for the far vertices, so that it is smooth where two held regions are
// equally near, and takes only a few neighbours from each.
func (j *job) blend(ctx context.Context, m mesh, x, moved []vec.V, held []bool) error {
	var vertices []int32
	for v, is := range held {
		if is {
			vertices = append(vertices, int32(v))
		}
	}
	if len(vertices) == 0 || len(vertices) == len(held) {
		return nil
	}
	levels := newLevels(m.points, vertices)
	reach := blendPerMove*largestMove(x, moved) + leastReach*m.spacing()
	return parallel.Ranges(ctx, j.Threads, len(x), chunk, func(lo, hi int) {
		buffer := make([]spatial.Neighbour, blendPoints)
		var hint int32
		for v := lo; v < hi; v++ {
			if held[v] {
				continue
			}
			var nearest2 float64
			hint, nearest2 = levels[0].index.Nearest(m.points[v], hint)
			if !(nearest2 < reach*reach) {
				continue
			}
			var move vec.V
			total, count := 1e-300, 1.0 // of the held vertices that each stands for
			for _, l := range levels {
				near, last2 := l.index.Neighbours(buffer, m.points[v]), math.Inf(1)
				if len(near) < len(l.vertices) {
					last2 = near[len(near)-1].Distance2
				}
				for _, n := range near {
					u, w := l.vertices[n.Index], (nearest2+1e-100)/(n.Distance2+1e-100)-nearest2/(last2+1e-100)
					move, total = move.Add(count*w*w, moved[u].Minus(x[u])), total+count*w*w
				}
				count *= blendPoints / 2
			}
			lack := 1 - nearest2/(reach*reach)
			moved[v] = x[v].Add(lack*lack/total, move)
		}
	})
}

// newLevels thins some of the points evenly, again and again, down to a handful.
func newLevels(points []vec.V, vertices []int32) (levels []level) {
	for {
		sample := make([]vec.V, len(vertices))
		for i, v := range vertices {
			sample[i] = points[v]
		}
		l := level{shape.NewIndex(sample), vertices}
		if levels = append(levels, l); len(vertices) <= blendPoints {
			return levels
		}
		vertices = nil
		for place := 0; place < len(sample); place += blendPoints / 2 {
			vertices = append(vertices, l.vertices[l.index.Order()[place]])
		}
	}
}
