package warp

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/geom/spatial"
)

// patchAttempts searches start from the finest patches, nearest image first.
const patchAttempts = 8

// An atlas finds patches by the images of their centres, with a tree for each level.
type atlas []*spatial.Tree

func newAtlas(levels []level) (a atlas) {
	for _, l := range levels {
		images := make([]vector, len(l.patches))
		for j, p := range l.patches {
			images[j] = p.image
		}
		tree, _ := spatial.New(context.Background(), rowsOf(images, 3), 1) // only cancelling fails
		a = append(a, tree)
	}
	return a
}

// patchNear returns the patch of a level whose image is the nearest to target
// after rank others, and the offset from its centre that it carries to target.
func (v *inverter) patchNear(stage, level, rank int, target []float64) (index int, offset vector) {
	tree, x := v.atlases[stage][level], vectorAt(target, v.dim, 1)
	query := [3]float64{x.x, x.y, x.z}
	var found spatial.Neighbour
	if rank == 0 {
		found = tree.Nearest(query[:])
	} else {
		all := tree.Neighbours(v.found[:rank+1], query[:])
		found = all[len(all)-1]
	}
	index = int(tree.Rows[found.Index])
	p := &v.stages[stage].levels[level].patches[index]
	return index, p.slope.solve(x.minus(p.image))
}

// startAtPatch starts a job where some patch would have it.
func (v *inverter) startAtPatch(j *job, stage, attempt int) {
	levels := v.stages[stage].levels
	level, rank := 0, attempt
	if later := attempt - patchAttempts; later >= 0 {
		level, rank = (later+1)%len(levels), later/len(levels)%patchAttempts
	}
	index, offset := v.patchNear(stage, level, rank, j.target)
	if !(offset.dot(offset) <= math.MaxFloat64) {
		offset = vector{}
	}
	l := &levels[level]
	if attempt >= patchAttempts+len(levels) {
		v.random.Seed(uint64(attempt), uint64(stage))
		share := func() float64 { return float64(v.random.Uint64())/(1<<63) - 1 }
		offset = offset.plus(l.radius, vector{share(), share(), share()})
	}
	l.centers[index].plus(1, offset).put(j.point, v.dim, 1)
}

// judgePreimage returns a negative cost for the preimage that a job has found,
// lower the more it is among the data, and whether to look no further.
func (v *inverter) judgePreimage(j *job, stage, attempt int) (cost float64, done bool) {
	l, y := &v.stages[stage].levels[0], vectorAt(j.point, v.dim, 1)
	v.near = l.within(v.near, y)
	_, weight := l.sum(v.near, y)
	if weight >= l.threshold {
		return -1 - weight, true
	}
	_, offset := v.patchNear(stage, 0, 0, j.target)
	return -1 - weight, !(offset.dot(offset) < l.radius*l.radius)
}
