package local

import (
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
)

// A matcher pairs cells by their distances along the shapes, which a change of
// pose keeps (entropic Gromov–Wasserstein matching). It never changes.
type matcher struct {
	x, y *cells
	// The distances within each set, over their mean; and exp(−nearness·those), which
	// heeds near cells and so forgives a shortcut where two limbs touch.
	far, near [2]linalg.Matrix
	unlike    []float64 // the cost of each pair's features and landmarks, or nil
}

// The blurs are the differences in distance, over its mean, that a pair can bear.
const (
	farSteps    = 8
	farBlur     = 0.04
	nearSteps   = 4
	nearBlur    = 0.02
	nearness    = 4.0
	matchPasses = 10
)

func newMatcher(x, y *cells, marksX, marksY []vec.V) *matcher {
	dx, dy := x.distances, y.distances
	m := &matcher{x: x, y: y, far: [2]linalg.Matrix{dx, dy}}
	for side, c := range []*cells{x, y} {
		d, mean := m.far[side], 1e-300
		for i, w := range c.mass {
			mean += w * kernel.Dot(d.Row(i), c.mass)
		}
		m.near[side] = linalg.NewMatrix(d.Rows, d.Cols)
		for i := range d.Data {
			d.Data[i] /= mean
			m.near[side].Data[i] = math.Exp(-nearness * d.Data[i])
		}
	}
	if x.features.Cols == 0 && len(marksX) == 0 {
		return m
	}
	m.unlike = make([]float64, len(y.points)*len(x.points))
	for i := range y.points {
		for j := range x.points {
			m.unlike[i*len(x.points)+j] = featureCost * spatial.Distance2(y.features.Row(i), x.features.Row(j))
		}
	}
	for l := range marksX {
		fromX, fromY := dx.Row(x.nearest(marksX[l])), dy.Row(y.nearest(marksY[l]))
		for i, a := range fromY {
			for j, b := range fromX {
				m.unlike[i*len(fromX)+j] += (a - b) * (a - b) / (0.1 * 0.1) / float64(len(marksX))
			}
		}
	}
	return m
}

// featureCost is the log odds against a pair, for each unit of squared distance between their features.
const featureCost = 4.0

func (c *cells) nearest(p vec.V) (at int) {
	for i, q := range c.points {
		if q.Minus(p).Length2() < c.points[at].Minus(p).Length2() {
			at = i
		}
	}
	return at
}

// match returns a soft target for each moving cell, starting from where they are guessed to lie.
func (m *matcher) match(guess []vec.V) (targets []vec.V) {
	rows, cols := len(m.y.points), len(m.x.points)
	plan, cost, half := linalg.NewMatrix(rows, cols), linalg.NewMatrix(rows, cols), linalg.NewMatrix(rows, cols)
	for i, y := range guess {
		for j, x := range m.x.points {
			cost.Set(i, j, x.Minus(y).Length2()/(2*blindSigma*blindSigma))
		}
	}
	m.balance(plan, cost)
	for step := range farSteps + nearSteps {
		d, blur := m.far, farBlur
		if step >= farSteps {
			d, blur = m.near, nearBlur
		}
		// Σₖₗ (Dᵢₖ − D′ⱼₗ)² Pₖₗ, less the terms in i alone, which balancing undoes.
		for j := range cols {
			var sum float64
			for l, v := range d[0].Row(j) {
				sum += v * v * m.x.mass[l]
			}
			cost.Data[j] = sum / (blur * blur)
		}
		for i := 1; i < rows; i++ {
			copy(cost.Row(i), cost.Row(0))
		}
		clear(half.Data)
		kernel.MulAdd(rows, cols, rows, 1, d[1].Data, rows, plan.Data, cols, half.Data, cols)
		kernel.MulAdd(rows, cols, cols, -2/(blur*blur), half.Data, cols, d[0].Data, cols, cost.Data, cols)
		m.balance(plan, cost)
	}
	targets = make([]vec.V, rows)
	for i := range targets {
		total := 1e-300
		for j, p := range plan.Row(i) {
			targets[i], total = targets[i].Add(p, m.x.points[j]), total+p
		}
		targets[i] = targets[i].Times(1 / total)
	}
	return targets
}

// balance sets plan to exp(−cost), scaled towards the cells' masses (Sinkhorn).
func (m *matcher) balance(plan, cost linalg.Matrix) {
	if m.unlike != nil {
		kernel.Axpy(1, m.unlike, cost.Data)
	}
	for i := range cost.Rows {
		row := cost.Row(i)
		least := slices.Min(row)
		for j, c := range row {
			row[j] = max(least-c, -60)
		}
	}
	kernel.Exp(plan.Data, cost.Data)
	u, v, sums := make([]float64, plan.Rows), slices.Clone(m.x.mass), make([]float64, plan.Cols)
	for range matchPasses {
		clear(sums)
		for i := range u {
			u[i] = m.y.mass[i] / kernel.Dot(plan.Row(i), v)
			kernel.Axpy(u[i], plan.Row(i), sums)
		}
		for j := range v {
			v[j] = m.x.mass[j] / sums[j]
		}
	}
	for i := range u {
		row := plan.Row(i)
		for j := range row {
			row[j] *= u[i] * v[j]
		}
	}
}
