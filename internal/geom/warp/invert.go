package warp

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/taylor"
	"github.com/acpd-go/acpd/linalg"
)

const (
	seededAttempts = 4 // start from the nearest seeds in turn; later ones at random
	maxAttempts    = 48
	// A point is inverted if its image misses by under this share of the size
	// of the fitted points' images.
	tolerance = 1e-9
)

// Invert returns a preimage of each point, and the rows for which it found none.
// Those get the point whose image came closest. Where the map folds, it looks
// for a preimage among the fitted points first.
func (c Chain) Invert(ctx context.Context, points linalg.Matrix, threads int) (linalg.Matrix, []int, error) {
	guide := c.newGuide()
	out, failed := linalg.NewMatrix(points.Rows, c.Dim()), make([]bool, points.Rows)
	out, err := finished(out, c.tiles(ctx, points, threads, func(e *evaluator) func(lo, hi int) {
		inverter := newInverter(e, guide)
		return func(lo, hi int) {
			n := c.To.load(inverter.tile, points, lo, hi)
			inverter.run(ctx, failed[lo:hi], n)
			c.From.store(out, lo, hi, inverter.tile)
		}
	}))
	if err != nil {
		return linalg.Matrix{}, nil, err
	}
	var rows []int
	for i, bad := range failed {
		if bad {
			rows = append(rows, i)
		}
	}
	return out, rows, nil
}

// A job is the inversion of one point of a tile.
type job struct {
	search
	goal []float64 // the point to invert
	// Seeds are judged by how near they come to landmark: goal, with the patches
	// so far undone, as those may press together parts that were far apart.
	landmark []float64
	seeds    []int // the nearest, as far as they have been needed
	best     []float64
	bestCost float64
	starts   []vector // among patches, those already tried
}

// An inverter inverts tiles of points. It holds the buffers of one goroutine.
type inverter struct {
	*solver
	*guide
	tile     []float64
	jobs     [taylor.TileSize]job
	open     []*job
	searches []*search
	random   rand.PCG
	view     int // the entry of trail in which the jobs' landmarks lie
	found    [patchAttempts]spatial.Neighbour
	wrapped  map[int]*inverter // of the stages within each mesh
}

func newInverter(e *evaluator, g *guide) *inverter {
	v := &inverter{solver: newSolver(e), guide: g, tile: newTile(e.dim)}
	for i := range v.jobs {
		j, m := &v.jobs[i], linalg.NewMatrix(6, e.dim)
		j.target, j.point, j.step, j.goal, j.best, j.landmark = m.Row(0), m.Row(1), m.Row(2), m.Row(3), m.Row(4), m.Row(5)
	}
	return v
}

// run inverts the first len(failed) points of the tile in place. It undoes the
// stages one by one, since each bends far less than the chain, and then polishes
// the answers on the whole chain.
func (v *inverter) run(ctx context.Context, failed []bool, n int) {
	jobs := v.jobs[:len(failed)]
	for i := range jobs {
		j := &jobs[i]
		for k := range j.goal {
			j.goal[k] = v.tile[k*n+i]
		}
		copy(j.best, j.goal)
	}
	v.lookFrom(len(v.stages), jobs)
	for k := len(v.stages) - 1; k >= 0 && ctx.Err() == nil; k-- {
		if v.undo(ctx, k, jobs); v.stages[k].levels != nil || v.stages[k].mesh != nil {
			v.lookFrom(k, jobs)
		}
	}
	v.searches = v.searches[:0]
	for i := range jobs {
		j := &jobs[i]
		copy(j.target, j.goal)
		// A lone stage that has been undone exactly needs no polish.
		if exact := len(v.stages) == 1 && j.miss == 0 && slices.Equal(j.point, j.best); !exact {
			copy(j.point, j.best)
			v.searches = append(v.searches, &j.search)
		}
	}
	v.solve(v.stages, v.searches)
	for i := range jobs {
		failed[i] = !v.arrived(&jobs[i])
		for k, y := range jobs[i].point {
			v.tile[k*n+i] = y
		}
	}
}

// lookFrom makes the jobs' best points, which lie before the given stage, their
// landmarks.
func (v *inverter) lookFrom(stage int, jobs []job) {
	v.view = stage
	for i := range jobs {
		copy(jobs[i].landmark, jobs[i].best)
		jobs[i].seeds = jobs[i].seeds[:0]
	}
}

func (v *inverter) arrived(j *job) bool { return j.miss <= tolerance*v.size+1e-13*length(j.target) }

// undo replaces each job's best point by its preimage under one stage, or by the
// closest that several attempts find.
func (v *inverter) undo(ctx context.Context, stage int, jobs []job) {
	v.open = v.open[:0]
	for i := range jobs {
		j := &jobs[i]
		copy(j.target, j.best)
		v.open = append(v.open, j)
	}
	attempts, patched := maxAttempts, v.stages[stage].levels != nil
	if v.stages[stage].isAffine() {
		attempts = 1
	}
	meshed := v.stages[stage].mesh != nil
	if meshed {
		attempts = meshAttempts
	}
	for attempt := 0; attempt < attempts && len(v.open) > 0; attempt++ {
		v.searches = v.searches[:0]
		if meshed {
			v.startAtMesh(ctx, stage, attempt)
		}
		for _, j := range v.open {
			if patched {
				if v.startAtPatch(j, stage, attempt); !v.admitStart(j, stage, attempt) {
					j.miss = math.Inf(1)
					continue
				}
			} else if !meshed && !v.startAtSeed(j, stage, attempt) {
				v.guess(j, stage, attempt)
			}
			v.searches = append(v.searches, &j.search)
		}
		v.solve(v.stages[stage:stage+1], v.searches)
		v.open = slices.DeleteFunc(v.open, func(j *job) bool {
			j.hasty = false
			cost, done := j.miss, v.arrived(j)
			if done && patched {
				cost, done = v.judgePreimage(j, stage, attempt)
			}
			if attempt == 0 || cost < j.bestCost {
				copy(j.best, j.point)
				j.bestCost = cost
			}
			return done || j.bestCost < 0 && attempt >= patchAttempts-1
		})
	}
}

// admitStart reports whether to search from a job's point. With a preimage in hand,
// only one among the data is better. So the start must be near the data, and on
// another part of it than the earlier ones, which would end as they did.
func (v *inverter) admitStart(j *job, stage, attempt int) bool {
	const apart, nearly = 0.25, 0.25 // shares of the radius and of the threshold
	l, y := &v.stages[stage].levels[0], vectorAt(j.point, v.dim, 1)
	// On the data a patch's guess is so good that no step fails. Patience is for
	// the gaps, and one search of those is enough.
	if j.hasty = 0 < attempt && attempt < patchAttempts; attempt == 0 {
		j.starts = j.starts[:0]
	} else if j.bestCost < 0 {
		for _, earlier := range j.starts {
			if gap := y.minus(earlier); gap.dot(gap) < apart*apart*l.radius*l.radius {
				return false
			}
		}
		weight := 0.0
		v.near = l.within(v.near, y)
		for _, n := range v.near {
			weight += n.weight()
		}
		if weight < nearly*l.threshold {
			return false
		}
	}
	j.starts = append(j.starts, y)
	return true
}

// startAtSeed starts a job from its next nearest seed, if there is one to try.
func (v *inverter) startAtSeed(j *job, stage, attempt int) bool {
	if attempt >= seededAttempts || v.trail[stage].Rows == 0 || v.stages[stage].isAffine() {
		return false
	}
	if attempt == len(j.seeds) {
		j.seeds = append(j.seeds, nearest(v.trail[v.view], j.landmark, v.size, j.seeds))
	}
	if j.seeds[attempt] < 0 {
		return false
	}
	copy(j.point, v.trail[stage].Row(j.seeds[attempt]))
	if v.gentle[stage] {
		v.shift(j, stage, v.trail[stage+1].Row(j.seeds[attempt]))
	}
	return true
}

// shift moves a job's point, which the stage carries to image, so that it would
// reach the target if the stage were linear.
func (v *inverter) shift(j *job, stage int, image []float64) {
	for i := range j.point {
		for k, factor := range v.inverses[stage].Row(i) {
			j.point[i] += factor * (j.target[k] - image[k])
		}
	}
}

// guess starts a job by guessing the stage's bend at the answer, which its clamp
// bounds, and undoing the linear part. The guess depends on the attempt alone.
func (v *inverter) guess(j *job, stage, attempt int) {
	s, bend := v.stages[stage], j.step
	v.random.Seed(uint64(attempt), uint64(stage))
	for k := range bend {
		if s.region == nil {
			bend[k] = s.poly.Coef.At(k, 0)
			if attempt > seededAttempts { // a spline's bend has no bounds, but its frame has unit size
				bend[k] += float64(v.random.Uint64())/(1<<63) - 1
			}
			continue
		}
		c, share := s.region.Bend, 0.5
		if attempt > 0 {
			share = float64(v.random.Uint64()) / (1 << 64)
		}
		bend[k] = c.Low[k] - c.Fade[k]/2 + share*(c.High[k]-c.Low[k]+c.Fade[k])
	}
	clear(j.point)
	v.shift(j, stage, bend)
}

// nearest returns the row of points that is closest to x, apart from skip, or
// -1 if none is within reach.
func nearest(points linalg.Matrix, x []float64, reach float64, skip []int) int {
	best, least := -1, reach*reach
	for i := range points.Rows {
		var squared float64
		for k, v := range points.Data[i*len(x):][:len(x)] {
			squared += (v - x[k]) * (v - x[k])
		}
		if squared < least && !slices.Contains(skip, i) {
			best, least = i, squared
		}
	}
	return best
}
