package warp

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/acpd-go/acpd/internal/taylor"
	"github.com/acpd-go/acpd/linalg"
)

const (
	seededAttempts = 4 // start from the nearest seeds in turn; later ones at random
	maxAttempts    = 24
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
			n := c.To.load(inverter.targets, points, lo, hi)
			inverter.run(ctx, failed[lo:hi], n)
			c.From.store(out, lo, hi, inverter.best)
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

// A guide tells where to start the searches of a chain.
type guide struct {
	stages []Stage
	// inverses holds the pseudo-inverse of each stage's linear part.
	inverses []linalg.Matrix
	// trail[k] is where the seeds are before stage k, and the last entry where
	// they end up. It is empty up to the first stage that has seeds.
	trail []linalg.Matrix
	size  float64
}

func (c Chain) newGuide() *guide {
	d := c.Dim()
	g := &guide{stages: c.Stages, trail: make([]linalg.Matrix, len(c.Stages)+1), size: 1}
	e := newEvaluator(d, c.Stages)
	for k, s := range c.Stages {
		inverse, err := linalg.LeastSquares(s.linear(), linalg.Identity(d))
		if err != nil {
			inverse = linalg.NewMatrix(d, d) // too small to invert
		}
		g.inverses = append(g.inverses, inverse)
		if g.trail[k].Rows == 0 && s.region != nil {
			g.trail[k] = s.region.Seeds
		}
		seeds := g.trail[k]
		g.trail[k+1] = linalg.NewMatrix(seeds.Rows, d)
		for lo := 0; lo < seeds.Rows; lo += taylor.TileSize {
			hi := min(seeds.Rows, lo+taylor.TileSize)
			e.step(s, taylor.Load(e.points, seeds, lo, hi), nil)
			taylor.Store(g.trail[k+1], lo, hi, e.points)
		}
	}
	if images := g.trail[len(c.Stages)]; images.Rows > 1 {
		g.size = length(centered(images).Data) / math.Sqrt(float64(images.Rows))
	}
	return g
}

// A job is the inversion of one point of a tile.
type job struct {
	search
	place    int
	seeds    []int // tried so far
	bestMiss float64
}

// An inverter inverts tiles of points. It holds the buffers of one goroutine.
type inverter struct {
	*solver
	*guide
	targets, best []float64 // tiles
	jobs          [taylor.TileSize]job
	open          []*job
	searches      []*search
	random        rand.PCG
}

func newInverter(e *evaluator, g *guide) *inverter {
	d := e.dim
	v := &inverter{solver: newSolver(e), guide: g, targets: newTile(d), best: newTile(d)}
	vectors := linalg.NewMatrix(3*len(v.jobs), d)
	for i := range v.jobs {
		v.jobs[i] = job{place: i, search: search{target: vectors.Row(3 * i), point: vectors.Row(3*i + 1), step: vectors.Row(3*i + 2)}}
	}
	return v
}

// run inverts the first len(failed) points of v.targets into v.best.
func (v *inverter) run(ctx context.Context, failed []bool, n int) {
	v.open = v.open[:0]
	for i := range failed {
		v.jobs[i].seeds, v.jobs[i].bestMiss = v.jobs[i].seeds[:0], math.Inf(1)
		v.open = append(v.open, &v.jobs[i])
	}
	for i := range v.best {
		v.best[i] = math.Inf(1) // stays where every attempt overflows
	}
	attempts := 1
	if slices.ContainsFunc(v.stages, func(s Stage) bool { return s.region != nil }) {
		attempts = maxAttempts
	}
	for attempt := 0; attempt < attempts && len(v.open) > 0 && ctx.Err() == nil; attempt++ {
		v.attempt(attempt, n)
		v.open = slices.DeleteFunc(v.open, func(j *job) bool {
			if j.miss < j.bestMiss {
				j.bestMiss = j.miss
				for k, y := range j.point {
					v.best[k*n+j.place] = y
				}
			}
			failed[j.place] = !(j.miss <= tolerance*v.size+1e-13*length(j.target))
			return !failed[j.place]
		})
	}
}

// attempt undoes the stages one by one for the open jobs, since each bends far
// less than the chain, and then polishes the answer on the whole chain.
func (v *inverter) attempt(attempt, n int) {
	v.searches = v.searches[:0]
	images := v.trail[len(v.stages)]
	seeded := attempt < min(seededAttempts, images.Rows)
	for _, j := range v.open {
		v.searches = append(v.searches, &j.search)
		v.loadTarget(j, n)
		copy(j.point, j.target)
		if seeded {
			j.seeds = append(j.seeds, nearest(images, j.target, j.seeds))
		}
	}
	for k := len(v.stages) - 1; k >= 0; k-- {
		for _, j := range v.open {
			copy(j.target, j.point)
			if seeded && v.trail[k].Rows > 0 {
				seed := j.seeds[attempt]
				v.start(j, k, v.trail[k].Row(seed), v.trail[k+1].Row(seed))
			} else {
				v.startAtRandom(j, k, attempt)
			}
		}
		v.solve(v.stages[k:k+1], v.searches)
	}
	if len(v.stages) != 1 {
		for _, j := range v.open {
			v.loadTarget(j, n)
		}
		v.solve(v.stages, v.searches)
	}
}

func (v *inverter) loadTarget(j *job, n int) {
	for k := range j.target {
		j.target[k] = v.targets[k*n+j.place]
	}
}

// start sets the job's point to its preimage under the linear part of a stage,
// shifted to carry from to to. The point may be from itself.
func (v *inverter) start(j *job, stage int, from, to []float64) {
	for i, y := range from {
		for k, factor := range v.inverses[stage].Row(i) {
			y += factor * (j.target[k] - to[k])
		}
		j.point[i] = y
	}
}

// startAtRandom guesses the stage's bend at the answer, which its clamp bounds.
// The first guess is the middle, and all depend on the attempt alone.
func (v *inverter) startAtRandom(j *job, stage, attempt int) {
	s, bend := v.stages[stage], j.step
	v.random.Seed(uint64(attempt), uint64(stage))
	for k := range bend {
		if s.region == nil {
			bend[k] = s.poly.Coef.At(k, 0)
			continue
		}
		c, share := s.region.Bend, 0.5
		if attempt != 0 && attempt != seededAttempts {
			share = float64(v.random.Uint64()) / (1 << 64)
		}
		bend[k] = c.Low[k] - c.Fade[k]/2 + share*(c.High[k]-c.Low[k]+c.Fade[k])
	}
	clear(j.point)
	v.start(j, stage, j.point, bend)
}

// nearest returns the row of points that is closest to x, apart from skip.
func nearest(points linalg.Matrix, x []float64, skip []int) int {
	best, least := 0, math.Inf(1)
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
