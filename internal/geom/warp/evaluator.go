package warp

import (
	"sync"

	"github.com/acpd-go/acpd/internal/geom/taylor"
	"github.com/acpd-go/acpd/internal/num/kernel"
)

// An evaluator carries one tile of points through stages. It holds the buffers
// of one goroutine.
type evaluator struct {
	dim       int
	points    []float64             // the tile, moved in place
	outside   [taylor.TileSize]bool // whether a point has been beyond any stage's data
	jacobians []float64             // d² rows: the derivative of all the stages so far

	features, inputs, images, bend []float64
	factor, product                []float64 // d² rows
	inputSlopes                    []float64
	near                           []neighbour

	// These are for a mesh stage, and made when first needed.
	inner *evaluator
	feet  []foot
}

// spare holds evaluators between calls, for their buffers cost more than mapping a few points.
var spare = sync.Pool{New: func() any { return new(evaluator) }}

func newEvaluator(dim int, stages []Stage) *evaluator {
	e := spare.Get().(*evaluator)
	e.prepare(dim, stages)
	return e
}

// release gives up evaluators, of which some may be nil.
func release(evaluators ...*evaluator) {
	for _, e := range evaluators {
		if e != nil {
			spare.Put(e)
		}
	}
}

// prepare sizes the buffers for some stages.
func (e *evaluator) prepare(dim int, stages []Stage) {
	if e.dim != dim {
		*e = evaluator{
			dim: dim, inputSlopes: make([]float64, dim),
			points: newTile(dim), inputs: newTile(dim), images: newTile(dim), bend: newTile(dim),
		}
	}
	for _, s := range stages {
		if s.mesh == nil && len(e.features) < s.poly.Len()*taylor.TileSize {
			e.features = newTile(s.poly.Len())
		}
	}
}

func newTile(rows int) []float64 { return make([]float64, rows*taylor.TileSize) }

func (e *evaluator) needJacobians() {
	if rows := e.dim * e.dim; e.jacobians == nil {
		e.jacobians, e.factor, e.product = newTile(rows), newTile(rows), newTile(rows)
	}
}

// move carries the n points through the stages.
func (e *evaluator) move(stages []Stage, n int) {
	clear(e.outside[:])
	for _, s := range stages {
		e.step(s, n, nil)
	}
}

// differentiate is move, and also fills e.jacobians.
func (e *evaluator) differentiate(stages []Stage, n int) {
	e.needJacobians()
	d := e.dim
	if len(stages) == 0 {
		clear(e.jacobians)
		for k := range d {
			for i := range n {
				e.jacobians[(k*d+k)*n+i] = 1
			}
		}
		return
	}
	e.step(stages[0], n, e.jacobians)
	for _, s := range stages[1:] {
		e.step(s, n, e.factor)
		clear(e.product[:d*d*n])
		for row := range d * d {
			out := e.product[row*n:][:n]
			for k := range d {
				left, right := e.factor[(row-row%d+k)*n:][:n], e.jacobians[(k*d+row%d)*n:][:n]
				for i := range out {
					out[i] += left[i] * right[i]
				}
			}
		}
		e.jacobians, e.product = e.product, e.jacobians
	}
}

// step carries the n points through one stage, and writes its Jacobians unless
// that tile is nil.
func (e *evaluator) step(s Stage, n int, jacobians []float64) {
	if s.mesh != nil {
		e.correct(s.mesh, n, jacobians)
		e.points, e.images = e.images, e.points
		return
	}
	var clamped [taylor.TileSize]bool
	r, inputs := s.region, e.points
	if r != nil && r.Input.mark(clamped[:], e.points, n) {
		inputs = e.inputs
		for k := range e.dim {
			for i, v := range e.points[k*n:][:n] {
				inputs[k*n+i], _ = r.Input.at(k, v)
			}
		}
	}
	s.poly.FeatureRows(e.features, inputs, n)
	s.poly.Values(e.images, e.features, n)
	if jacobians != nil {
		s.poly.Jacobians(jacobians, e.features, n)
	}
	if r != nil {
		e.findBend(r, inputs, n)
		r.Bend.mark(clamped[:], e.bend, n)
		for i, acts := range clamped[:n] {
			if acts {
				e.outside[i] = true
				e.extend(r, i, n, jacobians)
			}
		}
	}
	if s.levels != nil {
		e.overlay(s.levels, n, jacobians)
	}
	if s.spline != nil {
		e.addSpline(s.spline, n, jacobians)
	}
	e.points, e.images = e.images, e.points
}

// findBend sets e.bend to e.images − Linear·inputs.
func (e *evaluator) findBend(r *Region, inputs []float64, n int) {
	d := e.dim
	copy(e.bend, e.images[:d*n])
	kernel.MulAdd(d, n, d, -1, r.Linear.Data, d, inputs, n, e.bend, n)
}

// extend replaces the polynomial's image and Jacobian at point i by those of its
// continuation.
func (e *evaluator) extend(r *Region, i, n int, jacobians []float64) {
	d := e.dim
	if jacobians != nil {
		for k := range d {
			_, e.inputSlopes[k] = r.Input.at(k, e.points[k*n+i])
		}
	}
	for j := range d {
		image, slope := r.Bend.at(j, e.bend[j*n+i])
		for k, linear := range r.Linear.Row(j) {
			image += linear * e.points[k*n+i]
			if jacobians != nil {
				entry := &jacobians[(j*d+k)*n+i]
				*entry = linear + slope*e.inputSlopes[k]*(*entry-linear)
			}
		}
		e.images[j*n+i] = image
	}
}
