package match

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
)

// twoWayFloor, in radii, is the least σ: less would match the cells' sampling.
const twoWayFloor = 0.03

// TwoWay is a soft E-step in which each set explains the other, on few points.
// With masses a and b, and K = σ⁻ᵈ exp(−r²/2σ²),
//
//	Pᵢⱼ = ½ aᵢ bⱼ Kᵢⱼ (1/Uᵢ + 1/Vⱼ),  Uᵢ = 1 + Σ bⱼKᵢⱼ,  Vⱼ = 1 + Σ aᵢKᵢⱼ.
//
// Neither set can then hide in a part of the other.
type TwoWay struct {
	Size  sets.Size
	Sigma float64 // the first, in radii
	// Normals multiplies K by exp(−Normals·‖nnᵀ − n′n′ᵀ‖²).
	Normals float64
}

type twoWay struct {
	TwoWay
	x, y     *sets.Sample
	variance float64
	kernel   linalg.Matrix
	fixed    linalg.Matrix // the fixed points, and a column of ones
	last     *posterior
}

// Open takes the pair's samples.
func (k TwoWay) Open(_ context.Context, p model.Problem, from model.Candidate) (Matcher, error) {
	t := &twoWay{TwoWay: k, variance: firstVariance(p, from, k.Sigma)}
	t.x, t.y = p.Samples(k.Size)
	if t.x.Normals == nil || t.y.Normals == nil {
		t.Normals = 0
	}
	t.kernel, t.fixed = linalg.NewMatrix(t.y.Len(), t.x.Len()), t.x.Points.T()
	return t, nil
}

func (t *twoWay) Match(_ context.Context, m model.Mover) (Result, error) {
	moved, err := m.Move(t.y, t.Normals > 0)
	if err != nil {
		return Result{}, err
	}
	d, before := moved.Points.Cols, t.variance
	if t.last != nil {
		next := scatter(moved.Points, t.last.targets, t.last.rho, t.last.squares) / sum(t.last.rho) / float64(d)
		t.variance = max(next, twoWayFloor*twoWayFloor*min(1, moved.Scale*moved.Scale))
	}
	t.weigh(moved)
	t.last = t.posterior(math.Pow(t.variance, float64(d)/2))
	pull := model.Towards(t.y, moved.Points, t.last.unshrunk(), t.last.rho, 1)
	return Result{
		Data:   model.Data{Pulls: []model.Pull{pull}, Variance: t.variance, Count: min(t.x.Len(), t.y.Len())},
		Images: moved.Points, Residual: em.Residual(d, t.variance), Cooling: t.variance < stillCooling*before,
	}, nil
}

// weigh sets the kernel to bⱼ exp(−‖uᵢ − vⱼ‖²/2), where u and v hold places, features and normals.
func (t *twoWay) weigh(moved sets.Moved) {
	embed := func(s *sets.Sample, points linalg.Matrix, normals []vec.V) linalg.Matrix {
		blocks := []block{{points, 1 / math.Sqrt(t.variance)}, {s.Features, 1 / math.Sqrt(sets.FeatureVariance(t.x, t.y))}}
		if t.Normals > 0 {
			blocks = append(blocks, block{tensors(normals), math.Sqrt(2 * t.Normals)})
		}
		return join(append(blocks, block{linalg.NewMatrix(points.Rows, 2), 0})...)
	}
	u, v := embed(t.y, moved.Points, moved.Normals), embed(t.x, t.x.Points, t.x.Normals)
	// Two more columns add −‖u‖²/2 − ‖v‖²/2 to u·v.
	for side, m := range []linalg.Matrix{u, v} {
		for i := range m.Rows {
			row := m.Row(i)
			row[m.Cols-1-side], row[m.Cols-2+side] = -kernel.Dot(row, row)/2, 1
		}
	}
	k := t.kernel
	clear(k.Data)
	kernel.MulAdd(k.Rows, k.Cols, u.Cols, 1, u.Data, u.Cols, v.T().Data, k.Cols, k.Data, k.Cols)
	kernel.Exp(k.Data, k.Data)
}

// tensors returns each nnᵀ, as a row of the same norm.
func tensors(normals []vec.V) linalg.Matrix {
	m := linalg.Matrix{Rows: len(normals), Cols: 6, Data: make([]float64, 0, 6*len(normals))}
	for _, n := range normals {
		m.Data = append(m.Data, n.X*n.X, n.Y*n.Y, n.Z*n.Z, math.Sqrt2*n.X*n.Y, math.Sqrt2*n.X*n.Z, math.Sqrt2*n.Y*n.Z)
	}
	return m
}

// posterior sums P, given the σᵈ that the kernel lacks. It keeps the fixed points' mean too.
func (t *twoWay) posterior(unit float64) *posterior {
	k, d, rows, cols := t.kernel, t.x.Points.Cols, t.y.Len(), t.x.Len()
	a, b, v := t.y.Mass, t.x.Mass, make([]float64, cols)
	kernel.MulAdd(1, cols, rows, 1/float64(rows), a, rows, k.Data, cols, v, cols)
	// Each fixed point gives (x, ‖x‖², 1), times b and times b/V.
	width := d + 2
	given, sums := linalg.NewMatrix(2*width, cols), linalg.NewMatrix(rows, 2*width)
	for j := range cols {
		x, mass := t.x.Points.Row(j), b[j]/float64(cols)
		for half, w := range [2]float64{mass, mass / (unit + v[j] + 1e-300)} {
			column := given.Data[half*width*cols+j:]
			for c, value := range x {
				column[c*cols] = w * value
			}
			column[d*cols], column[(d+1)*cols] = w*kernel.Dot(x, x), w
		}
	}
	kernel.MulAddT(rows, 2*width, cols, 1, k.Data, cols, given.Data, cols, sums.Data, 2*width)
	p := &posterior{rho: make([]float64, rows), targets: linalg.NewMatrix(rows, d)}
	for i := range rows {
		own, total := sums.Row(i)[:width], sums.Row(i)[width:]
		inverse := 1 / (unit + own[d+1] + 1e-300)
		for c, value := range own {
			total[c] += inverse * value
		}
		p.rho[i], p.squares = a[i]*total[d+1]+1e-300, p.squares+a[i]*total[d]
		for c := range d {
			p.targets.Data[i*d+c] = total[c] / (total[d+1] + 1e-300)
		}
	}
	return p
}

// unshrunk returns the targets, moved apart until they spread as widely as the
// fixed points that they are means of.
func (p *posterior) unshrunk() linalg.Matrix {
	z, mass := p.targets.Clone(), sum(p.rho)
	mean := make([]float64, z.Cols)
	kernel.MulAdd(1, z.Cols, z.Rows, 1/mass, p.rho, z.Rows, z.Data, z.Cols, mean, z.Cols)
	center2 := mass * kernel.Dot(mean, mean)
	growth := math.Sqrt(max(1, min(4, (p.squares-center2)/(max(0, squares(z, p.rho)-center2)+1e-300))))
	for i, v := range z.Data {
		z.Data[i] = mean[i%z.Cols] + growth*(v-mean[i%z.Cols])
	}
	return z
}
