package warp

import (
	"math"

	"github.com/acpd-go/acpd/internal/geom/taylor"
	"github.com/acpd-go/acpd/linalg"
)

const (
	maxEvaluations = 40
	// A step under this share of the region is the last: the error after it is
	// about its square.
	lastStep = 1e-9
	// A search that must cut its step below this has met a fold.
	minShare = 1.0 / 512
	// A Jacobian is singular if a pivot is this much smaller than its entries.
	singular = 1e-13
	// No patch reaches this far, so a tile's padding costs nothing there.
	nowhere = 1e6
)

// A search is the damped Newton iteration for one point.
type search struct {
	target, point, step []float64
	share               float64 // of step that is being tried
	miss                float64 // the distance from the image of point to target
	hasty               bool    // it gives up at the first step that fails
}

// A solver runs up to a tile of searches side by side.
type solver struct {
	*evaluator
	pending  []*search
	residual []float64
	jacobian linalg.Matrix
	system   linalg.Matrix // d×(d+1)
}

func newSolver(e *evaluator) *solver {
	d := e.dim
	return &solver{evaluator: e, residual: make([]float64, d), jacobian: linalg.NewMatrix(d, d), system: linalg.NewMatrix(d, d+1)}
}

// solve moves each search's point until the stages carry it to the target, or
// as near as they can from there.
func (s *solver) solve(stages []Stage, searches []*search) {
	for _, p := range searches {
		p.share, p.miss = 0, math.Inf(1)
		clear(p.step)
	}
	size, patched := 1.0, false
	if len(stages) > 0 {
		size, patched = stages[0].size(), stages[0].levels != nil
	}
	s.pending = append(s.pending[:0], searches...)
	for round := 0; round < maxEvaluations && len(s.pending) > 0; round++ {
		n := taylor.Padded(len(s.pending))
		for i := range n {
			p := s.pending[min(i, len(s.pending)-1)]
			for k, v := range p.point {
				if s.points[k*n+i] = v + p.share*p.step[k]; i >= len(s.pending) && patched {
					s.points[k*n+i] = nowhere
				}
			}
		}
		s.differentiate(stages, n)
		left := s.pending[:0]
		for i, p := range s.pending {
			if s.advance(p, i, n, size) {
				left = append(left, p)
			}
		}
		s.pending = left
	}
}

// advance judges the trial at place i of the tile, and reports whether to go on.
func (s *solver) advance(p *search, i, n int, size float64) bool {
	for k, v := range p.target {
		s.residual[k] = v - s.points[k*n+i]
	}
	miss := length(s.residual)
	if !(miss < p.miss) {
		p.share /= 2
		return p.share >= minShare && !p.hasty
	}
	for k, v := range p.step {
		p.point[k] += p.share * v
	}
	for j := range s.jacobian.Data {
		s.jacobian.Data[j] = s.jacobians[j*n+i]
	}
	regular := s.findStep(p.step)
	p.miss = miss
	if p.share = min(1, 4*p.share); p.share == 0 {
		p.share = 1
	}
	step := length(p.step)
	if !(step <= lastStep*size+1e-14*length(p.point)) {
		return step <= math.MaxFloat64
	}
	if regular {
		for k, v := range p.step {
			p.point[k] += v
		}
		p.miss = 0
	}
	return false
}

// findStep solves jacobian·step = residual, and reports whether the Jacobian is
// regular. If not, it takes a short step that does nearly the best possible.
func (s *solver) findStep(step []float64) (regular bool) {
	d, size := s.dim, length(s.jacobian.Data)
	for i, r := range s.residual {
		row := s.system.Row(i)
		for k, v := range s.jacobian.Row(i) {
			row[k] = v
		}
		row[d] = r
	}
	if eliminate(step, s.system, singular*size) {
		return true
	}
	// Levenberg's step: (JᵀJ + μ)·step = Jᵀ·residual.
	clear(s.system.Data)
	for i := range d {
		row := s.system.Row(i)
		row[i] = 1e-8
		for k, r := range s.residual {
			factor := s.jacobian.At(k, i) / size / size
			for j, v := range s.jacobian.Row(k) {
				row[j] += factor * v
			}
			row[d] += factor * r
		}
	}
	if !eliminate(step, s.system, 0) {
		clear(step)
	}
	return false
}

// eliminate solves the system [A b], which it overwrites, unless a pivot is no
// larger than least.
func eliminate(x []float64, system linalg.Matrix, least float64) bool {
	a, d, w := system.Data, system.Rows, system.Cols
	for k := range d {
		pivot := k
		for i := k + 1; i < d; i++ {
			if math.Abs(a[i*w+k]) > math.Abs(a[pivot*w+k]) {
				pivot = i
			}
		}
		if !(math.Abs(a[pivot*w+k]) > least) {
			return false
		}
		inverse := 1 / a[pivot*w+k]
		for j := k; j < w; j++ {
			v := a[pivot*w+j] * inverse
			a[pivot*w+j] = a[k*w+j]
			a[k*w+j] = v
		}
		for i := k + 1; i < d; i++ {
			for j := k + 1; j < w; j++ {
				a[i*w+j] -= a[i*w+k] * a[k*w+j]
			}
		}
	}
	for k := d - 1; k >= 0; k-- {
		x[k] = a[k*w+d]
		for j := k + 1; j < d; j++ {
			x[k] -= a[k*w+j] * x[j]
		}
	}
	return true
}

// length returns the Euclidean norm, even where its square is out of range.
func length(x []float64) float64 {
	var sum float64
	for _, v := range x {
		sum += v * v
	}
	if sum > 1e-290 && sum < 1e290 {
		return math.Sqrt(sum)
	}
	sum = 0
	for _, v := range x {
		sum = math.Hypot(sum, v)
	}
	return sum
}
