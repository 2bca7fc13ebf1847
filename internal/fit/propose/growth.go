package propose

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/linalg"
)

// Growth matches two whole shapes by their distances D along the surface, which a
// change of pose keeps (entropic Gromov–Wasserstein matching). It starts round a
// seed and spreads, so each limb is reached from the trunk that it hangs on.
// Lengths are in the mean of D.
const (
	growthCells = 104
	keptGrowths = 3
	seedRadius  = 0.45
	seedBlur    = 0.08 // how far a seed's rigid motion may miss
	growthBlur  = 0.06 // the difference in D that a pair can bear
	// Cells count by exp(−D/nearness), which forgives a shortcut where two limbs touch.
	nearness     = 0.25
	handedWeight = 12
	mostMass     = 1.2 // that a column may take while the match grows, over its own
	lastSteps    = 4   // with every cell owed just its mass
	featureCost  = 4.0 // the log odds against a pair, for each unit of squared distance between features
	sameGrowth   = 0.1 // matches within this RMS distance, in radii, are one
)

// A seed is a match, and the rigid motion round it.
type seed struct {
	model.Placement
	pose similarity
}

// cells stand in for a body.
type cells struct {
	*body
	centroids, normals []vec.V // a normal is short where the surface bends within the cell
	mass               []float64
	d                  linalg.Matrix
	// Cell i's direction towards k, as a complex number in its tangent plane, times
	// exp(−2Dᵢₖ): the real part, then the imaginary.
	z [2]linalg.Matrix
}

func newCells(b *body, count int) *cells {
	c := &cells{body: b, centroids: make([]vec.V, count), normals: make([]vec.V, count), mass: make([]float64, count), d: linalg.NewMatrix(count, count)}
	region := b.Regions(count)
	members := make([]float64, count)
	for i, j := range region {
		w := b.Area[i] * b.Weight(i)
		c.centroids[j], c.normals[j] = c.centroids[j].Add(w, b.points[i]), c.normals[j].Add(w, b.normals[i])
		c.mass[j], members[j] = c.mass[j]+w, members[j]+1
	}
	var total float64
	for j, m := range c.mass {
		c.centroids[j], c.normals[j], total = c.centroids[j].Times(1/m), c.normals[j].Times(1/m), total+m
	}
	for i := range count {
		c.mass[i] /= total
		for k := range count {
			c.d.Set(i, k, float64(b.geodesics[i][k]))
		}
	}
	return c
}

func (c *cells) meanDistance() (mean float64) {
	for i, w := range c.mass {
		mean += w * kernel.Dot(c.d.Row(i), c.mass)
	}
	return mean
}

// finish puts the distances in a unit, and finds the directions from their slopes.
func (c *cells) finish(unit float64) {
	n := len(c.mass)
	c.z = [2]linalg.Matrix{linalg.NewMatrix(n, n), linalg.NewMatrix(n, n)}
	for i := range n {
		axis := c.normals[i].Add(1e-9, c.body.normals[i]).Unit()
		u := axis.Across()
		v, size := axis.Cross(u), 1e-300
		for k := range n {
			c.d.Row(i)[k] /= unit
			var towards vec.V
			for _, arc := range c.graph.Arcs(i) {
				drop := float64(c.geodesics[k][i]-c.geodesics[k][arc.To]) / float64(arc.Length*arc.Length+1e-30)
				towards = towards.Add(drop, c.points[arc.To].Minus(c.points[i]))
			}
			re, im := towards.Dot(u), towards.Dot(v)
			if length := math.Sqrt(re*re + im*im); k != i && length > 0 {
				fade := math.Exp(-2 * c.d.At(i, k))
				c.z[0].Row(i)[k], c.z[1].Row(i)[k], size = fade*re/length, fade*im/length, size+c.mass[k]*fade*fade
			}
		}
		for k := range n {
			c.z[0].Row(i)[k] *= c.normals[i].Length() / math.Sqrt(size)
			c.z[1].Row(i)[k] *= c.normals[i].Length() / math.Sqrt(size)
		}
	}
}

// nearest returns the cell of a place.
func (c *cells) nearest(p vec.V) (at int) {
	for i, q := range c.centroids {
		if q.Minus(p).Length2() < c.centroids[at].Minus(p).Length2() {
			at = i
		}
	}
	return at
}

// A grower holds what all growths share. Its rows are the set with the longer
// distances, which has fewer shortcuts.
type grower struct {
	*scene
	rows, columns *cells
	unit          float64
	w, wd         linalg.Matrix // the rows' exp(−D/nearness), and that times D
	// told has a row for each column l: D′ⱼₗ, D′ⱼₗ², and both parts of Z′ⱼₗ, for all j.
	told   linalg.Matrix
	unlike linalg.Matrix // the cost of each pair's features and landmarks
}

func (s *scene) newGrower() *grower {
	n := min(growthCells, s.nodes, s.labels)
	g := &grower{scene: s, rows: newCells(s.y, n), columns: newCells(s.x, n)}
	if g.rows.meanDistance() < g.columns.meanDistance() {
		g.rows, g.columns = g.columns, g.rows
	}
	g.unit = g.rows.meanDistance()
	g.rows.finish(g.unit)
	g.columns.finish(g.unit)
	g.w, g.wd, g.told, g.unlike = linalg.NewMatrix(n, n), linalg.NewMatrix(n, n), linalg.NewMatrix(n, 4*n), linalg.NewMatrix(n, n)
	for i := range n {
		for k := range n {
			w, d, row := math.Exp(-g.rows.d.At(i, k)/nearness), g.columns.d.At(k, i), g.told.Row(i)
			g.w.Row(i)[k], g.wd.Row(i)[k] = w, w*g.rows.d.At(i, k)
			row[k], row[n+k], row[2*n+k], row[3*n+k] = d, d*d, g.columns.z[0].At(k, i), g.columns.z[1].At(k, i)
			g.unlike.Set(i, k, featureCost*g.rows.Unlike(i, &g.columns.Guidance, k))
		}
	}
	g.addLandmarks()
	return g
}

// addLandmarks has partners lie equally far from each, to within a tenth.
func (g *grower) addLandmarks() {
	const most = 32
	count := g.Fixed.Landmarks.Len()
	for l := 0; l < count; l += 1 + count/most {
		a, b := g.y.points[g.Moving.Landmarks.Home[l]], g.x.points[g.Fixed.Landmarks.Home[l]]
		if g.rows.body == g.x {
			a, b = b, a
		}
		fromRows, fromColumns := g.rows.d.Row(g.rows.nearest(a)), g.columns.d.Row(g.columns.nearest(b))
		for i, d := range fromRows {
			for j, e := range fromColumns {
				g.unlike.Row(i)[j] += 100 * (d - e) * (d - e) / float64(min(count, most))
			}
		}
	}
}

// grow returns the best few matches that differ, as targets.
func (s *scene) grow(ctx context.Context, seeds []seed) (found []model.Candidate, err error) {
	type result struct {
		targets []vec.V
		cost    float64
	}
	g, results := s.newGrower(), make([]result, len(seeds))
	work := make([]*growth, parallel.Workers(s.Threads, len(seeds)))
	err = parallel.For(ctx, s.Threads, len(seeds), func(worker, i int) {
		if work[worker] == nil {
			work[worker] = g.newGrowth()
		}
		results[i].cost = work[worker].from(seeds[i])
		results[i].targets = work[worker].targets()
	})
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(results, func(a, b result) int { return cmp.Compare(a.cost, b.cost) })
	moving, back := g.rows, s.reflection.Times(1/s.y.scale)
	if moving.body != s.y {
		moving = g.columns
	}
	rest := make([]vec.V, len(moving.mass))
	for i, p := range moving.centroids {
		rest[i] = back.Apply(p)
	}
	from := s.Moving.At(vec.Matrix(rest, s.Dim()))
	for i := range from.Home {
		from.Home[i] = int32(i)
	}
	for _, r := range results {
		to := vec.Matrix(r.targets, s.Dim())
		if len(found) == keptGrowths || slices.ContainsFunc(found, func(c model.Candidate) bool {
			return spatial.Distance2(c.Targets.To.Data, to.Data) < sameGrowth*sameGrowth*float64(to.Rows)
		}) {
			continue
		}
		c, err := fitted(rest, r.targets, moving.mass, equalAreas(s.Pair), s.reflection, s.Dim()).candidate(s.Problem)
		if err != nil {
			return nil, err
		}
		c.Wary, c.Targets = false, &model.Targets{From: from, To: to, Weights: moving.mass}
		found = append(found, c)
	}
	return found, nil
}

// A growth is one match under way. Its rows are in order of their distance from the seed.
type growth struct {
	*grower
	order            []int
	plan, cost, hand linalg.Matrix
	heard            linalg.Matrix // plan·told
	w, wd            linalg.Matrix
	z                [2]linalg.Matrix
	products         linalg.Matrix
}

func (g *grower) newGrowth() *growth {
	n := len(g.rows.mass)
	square := func() linalg.Matrix { return linalg.NewMatrix(n, n) }
	return &growth{g, make([]int, n), square(), square(), square(), linalg.NewMatrix(n, 4*n), square(), square(), [2]linalg.Matrix{square(), square()}, linalg.NewMatrix(2*n, 2*n)}
}

// from grows a match, and returns its cost ⟨C, P⟩.
func (g *growth) from(s seed) float64 {
	n, center := len(g.order), g.y.points[s.Point]
	// The seed's motion, between the bodies as they stand.
	motion := similarity{s.pose.rotation.Mul(&g.reflection), 1, s.pose.shift}
	if g.rows.body == g.x {
		center, motion = s.Image, carrying(motion.shift, vec.V{}, motion.rotation.T(), 1)
	}
	distance := g.rows.d.Row(g.rows.nearest(center))
	g.arrange(distance)
	within := func(radius float64) int {
		count, _ := slices.BinarySearchFunc(g.order, radius, func(i int, r float64) int { return cmp.Compare(distance[i], r) })
		return count
	}
	active, radius := within(seedRadius), seedRadius
	for at, i := range g.order[:active] {
		p, normal := motion.apply(g.rows.centroids[i]), motion.rotation.Apply(g.rows.normals[i])
		for j, q := range g.columns.centroids {
			cost := q.Minus(p).Length2() / (2 * seedBlur * seedBlur * g.unit * g.unit)
			if g.Outward() {
				cost -= 3 * normal.Dot(g.columns.normals[j])
			}
			g.cost.Row(at)[j] = cost
		}
	}
	g.balance(active, mostMass)
	clear(g.hand.Data)
	for step, left := 0, lastSteps; left > 0; step++ {
		radius += 0.15 * (1 + float64(step)/6)
		next, cap := within(radius), mostMass
		if active == n {
			left, cap = left-1, 0
		}
		g.price(active, next, step%2 == 0 && g.Outward())
		g.balance(next, cap)
		active = next
	}
	return kernel.Dot(g.cost.Data, g.plan.Data)
}

func (g *growth) arrange(distance []float64) {
	for i := range g.order {
		g.order[i] = i
	}
	slices.SortStableFunc(g.order, func(a, b int) int { return cmp.Compare(distance[a], distance[b]) })
	for _, m := range [][2]linalg.Matrix{{g.w, g.grower.w}, {g.wd, g.grower.wd}, {g.z[0], g.rows.z[0]}, {g.z[1], g.rows.z[1]}} {
		for a, i := range g.order {
			to, from := m[0].Row(a), m[1].Row(i)
			for b, k := range g.order {
				to[b] = from[k]
			}
		}
	}
}

// price sets the cost of the first rows from the plan of the active ones:
//
//	Cᵢⱼ = Σₖₗ wᵢₖ(Dᵢₖ − D′ⱼₗ)²Pₖₗ / (blur² Σₖ wᵢₖmₖ) − handedWeight·χᵢⱼ.
//
// Distances cannot tell left from right, but χ = |ZPZ′ᴴ| − |ZPZ′ᵀ| can: it is positive
// where the directions round two cells run the same way.
func (g *growth) price(active, rows int, handed bool) {
	n := len(g.order)
	clear(g.heard.Data[:active*4*n])
	kept := make([]float64, active) // of each row's mass
	for k := range kept {
		least, heard := 0.01*g.rows.mass[g.order[k]], g.heard.Row(k)
		for l, p := range g.plan.Row(k) {
			if p > least {
				kernel.Axpy(p, g.told.Data[l*4*n:][:4*n], heard)
				kept[k] += p
			}
		}
	}
	if handed {
		clear(g.products.Data)
		for part, z := range g.z {
			kernel.MulAdd(rows, 2*n, active, 1, z.Data, n, g.heard.Data[2*n:], 4*n, g.products.Data[part*2*n*n:], 2*n)
		}
		for i := range rows {
			re, im := g.products.Row(i), g.products.Row(n+i)
			for j := range n {
				rr, ri, ir, ii := re[j], re[n+j], im[j], im[n+j]
				g.hand.Data[i*n+j] = math.Sqrt((rr+ii)*(rr+ii)+(ir-ri)*(ir-ri)) - math.Sqrt((rr-ii)*(rr-ii)+(ir+ri)*(ir+ri))
			}
		}
	}
	clear(g.cost.Data)
	kernel.MulAdd(rows, n, active, -2, g.wd.Data, n, g.heard.Data, 4*n, g.cost.Data, n)
	kernel.MulAdd(rows, n, active, 1, g.w.Data, n, g.heard.Data[n:], 4*n, g.cost.Data, n)
	for at, i := range g.order[:rows] {
		weight, own := 1e-300, 0.0
		w, wd, d := g.w.Row(at), g.wd.Row(at), g.rows.d.Row(i)
		for k, m := range kept {
			weight, own = weight+m*w[k], own+m*wd[k]*d[g.order[k]]
		}
		row, hand, unlike, scale := g.cost.Row(at), g.hand.Row(at), g.unlike.Row(i), 1/(weight*growthBlur*growthBlur)
		for j, c := range row {
			row[j] = (c+own)*scale - handedWeight*hand[j] + unlike[j]
		}
	}
}

// balance sets the plan's first rows to exp(−cost), scaled to their masses (Sinkhorn).
// A column takes at most cap times its own, or with cap at 0 just that.
func (g *growth) balance(rows int, cap float64) {
	const passes = 8
	n := len(g.order)
	for i := range rows {
		least, plan := math.Inf(1), g.plan.Row(i)
		for _, c := range g.cost.Row(i) {
			if c < least {
				least = c
			}
		}
		for j, c := range g.cost.Row(i) {
			plan[j] = least - c
			if plan[j] < -60 {
				plan[j] = -60
			}
		}
	}
	kernel.Exp(g.plan.Data[:rows*n], g.plan.Data[:rows*n])
	u, v, sums := make([]float64, rows), slices.Clone(g.columns.mass), make([]float64, n)
	for pass := 0; ; pass++ {
		clear(sums)
		for i := range u {
			u[i] = g.rows.mass[g.order[i]] / kernel.Dot(g.plan.Row(i), v)
			kernel.Axpy(u[i], g.plan.Row(i), sums)
		}
		if pass == passes {
			break
		}
		for j, m := range g.columns.mass {
			v[j] = m / sums[j]
			if cap > 0 {
				v[j] = min(m, cap*v[j])
			}
		}
	}
	for i := range u {
		row := g.plan.Row(i)
		for j := range row {
			row[j] *= u[i] * v[j]
		}
	}
}

// targets returns a soft one for each moving cell.
func (g *growth) targets() []vec.V {
	targets, totals := make([]vec.V, len(g.order)), make([]float64, len(g.order))
	for at, i := range g.order {
		for j, p := range g.plan.Row(at) {
			if g.rows.body == g.y {
				targets[i], totals[i] = targets[i].Add(p, g.columns.centroids[j]), totals[i]+p
			} else {
				targets[j], totals[j] = targets[j].Add(p, g.rows.centroids[i]), totals[j]+p
			}
		}
	}
	for i := range targets {
		targets[i] = targets[i].Times(1 / (totals[i] + 1e-300))
	}
	return targets
}
