package match

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/sets"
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
	steps    int
	last     posterior
	pull     model.Pull

	u, v        linalg.Matrix // see weigh
	given, sums linalg.Matrix // see posterior
	kernel      linalg.Matrix
	unshrunk    linalg.Matrix
}

// Open takes the pair's samples.
func (k TwoWay) Open(_ context.Context, p model.Problem, from model.Candidate) (Matcher, error) {
	t := &twoWay{TwoWay: k, variance: firstVariance(p, from, k.Sigma)}
	t.x, t.y = p.Samples(k.Size)
	if t.x.Normals == nil || t.y.Normals == nil {
		t.Normals = 0
	}
	w, d, m, n := p.Workspace(), p.Dim(), t.y.Len(), t.x.Len()
	width := d + t.x.Features.Cols + 2
	if t.Normals > 0 {
		width += 6
	}
	t.u, t.v, t.kernel = w.Matrix(m, width), w.Matrix(width, n), w.Matrix(m, n)
	t.given, t.sums = w.Matrix(2*(d+2), n), w.Matrix(m, 2*(d+2))
	t.last, t.unshrunk = posterior{rho: w.Matrix(m, 1).Data, targets: w.Matrix(m, d)}, w.Matrix(m, d)
	return t, nil
}

func (t *twoWay) Match(_ context.Context, m model.Mover) (Result, error) {
	moved, err := m.Move(t.y, t.Normals > 0)
	if err != nil {
		return Result{}, err
	}
	d, before := moved.Points.Cols, t.variance
	if t.steps++; t.steps > 1 {
		next := scatter(moved.Points, t.last.targets, t.last.rho, t.last.squares) / sum(t.last.rho) / float64(d)
		t.variance = max(next, twoWayFloor*twoWayFloor*min(1, moved.Scale*moved.Scale))
	}
	t.weigh(moved)
	t.posterior(math.Pow(t.variance, float64(d)/2))
	t.last.unshrink(t.unshrunk)
	pull := t.pull.Towards(t.y, moved.Points, t.unshrunk, t.last.rho, 1)
	return Result{
		Data:   model.Data{Pulls: []model.Pull{pull}, Variance: t.variance, Count: min(t.x.Len(), t.y.Len())},
		Images: moved.Points, Residual: em.Residual(d, t.variance), Cooling: t.variance < stillCooling*before,
	}, nil
}

// weigh sets the kernel to bⱼ exp(−‖uᵢ − vⱼ‖²/2), where u and v hold places, features and normals.
func (t *twoWay) weigh(moved sets.Moved) {
	u, v, k := t.u, t.v, t.kernel
	// Two more coordinates add −‖u‖²/2 − ‖v‖²/2 to u·v.
	t.embed(t.y, moved, func(i int, row []float64, square float64) {
		to := u.Data[i*u.Cols:][:u.Cols]
		to[copy(to, row)], to[len(row)+1] = 1, -square/2
	})
	t.embed(t.x, sets.Moved{Points: t.x.Points, Normals: t.x.Normals}, func(j int, row []float64, square float64) {
		for c, value := range append(row, -square/2, 1) {
			v.Data[c*v.Cols+j] = value
		}
	})
	clear(k.Data)
	kernel.MulAdd(k.Rows, k.Cols, u.Cols, 1, u.Data, u.Cols, v.Data, k.Cols, k.Data, k.Cols)
	kernel.Exp(k.Data, k.Data)
}

// A block is some more coordinates for each point, and the factor to take them by.
type block struct {
	linalg.Matrix
	factor float64
}

// embed visits each point's place, features and nnᵀ, in their units, and their squared norm.
func (t *twoWay) embed(s *sets.Sample, at sets.Moved, visit func(i int, row []float64, square float64)) {
	blocks := [2]block{{at.Points, 1 / math.Sqrt(t.variance)}, {s.Features, 1 / math.Sqrt(sets.FeatureVariance(t.x, t.y))}}
	row, length := make([]float64, 0, t.u.Cols), math.Sqrt(math.Sqrt(2*t.Normals))
	for i := range s.Len() {
		row = row[:0]
		for k := range blocks {
			b := &blocks[k]
			for _, value := range b.Data[i*b.Cols:][:b.Cols] {
				row = append(row, b.factor*value)
			}
		}
		if t.Normals > 0 {
			n := at.Normals[i].Times(length)
			row = append(row, n.X*n.X, n.Y*n.Y, n.Z*n.Z, math.Sqrt2*n.X*n.Y, math.Sqrt2*n.X*n.Z, math.Sqrt2*n.Y*n.Z)
		}
		var square float64
		for _, value := range row {
			square += value * value
		}
		visit(i, row, square)
	}
}

// posterior sums P, given the σᵈ that the kernel lacks.
func (t *twoWay) posterior(unit float64) {
	k, d, rows, cols := t.kernel, t.x.Points.Cols, t.y.Len(), t.x.Len()
	// Each fixed point gives (x, ‖x‖², 1), times b and times b/V. Until then, the last row holds V.
	width, given, sums := d+2, t.given.Data, t.sums.Data
	a, b, v := t.y.Mass, t.x.Mass, t.given.Row(2*width-1)
	clear(v)
	kernel.MulAdd(1, cols, rows, 1/float64(rows), a, rows, k.Data, cols, v, cols)
	for j := range cols {
		plain, square := b[j]/float64(cols), 0.0
		shared := plain / (unit + v[j] + 1e-300)
		give := func(c int, value float64) { given[c*cols+j], given[(width+c)*cols+j] = plain*value, shared*value }
		for c, value := range t.x.Points.Data[j*d:][:d] {
			give(c, value)
			square += value * value
		}
		give(d, square)
		give(d+1, 1)
	}
	clear(sums)
	kernel.MulAddT(rows, 2*width, cols, 1, k.Data, cols, given, cols, sums, 2*width)
	p := &t.last
	p.squares = 0
	for i := range rows {
		own, total := sums[2*width*i:][:width], sums[2*width*i+width:][:width]
		inverse := 1 / (unit + own[d+1] + 1e-300)
		for c, value := range own {
			total[c] += inverse * value
		}
		p.rho[i], p.squares = a[i]*total[d+1]+1e-300, p.squares+a[i]*total[d]
		for c := range d {
			p.targets.Data[i*d+c] = total[c] / (total[d+1] + 1e-300)
		}
	}
}

// unshrink sets z to the targets, moved apart until they spread as widely as the
// fixed points that they are means of.
func (p *posterior) unshrink(z linalg.Matrix) {
	mass, mean := sum(p.rho), make([]float64, z.Cols)
	kernel.MulAdd(1, z.Cols, z.Rows, 1/mass, p.rho, z.Rows, p.targets.Data, z.Cols, mean, z.Cols)
	center2 := mass * kernel.Dot(mean, mean)
	growth := math.Sqrt(max(1, min(4, (p.squares-center2)/(max(0, squares(p.targets, p.rho)-center2)+1e-300))))
	for c, center := range mean {
		for i := c; i < len(z.Data); i += z.Cols {
			z.Data[i] = center + growth*(p.targets.Data[i]-center)
		}
	}
}
