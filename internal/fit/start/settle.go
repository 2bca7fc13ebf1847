package start

import (
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/contact"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
)

const (
	// The unknowns of a step are a turn, a shift, a growth, and then the bend's coefficients.
	poseUnknowns = 7
	// stepSize, in radii, damps a step: what the data leaves open stays as it is.
	stepSize         = 0.1
	landmarkAccuracy = 0.02 // in radii
	// priorDoubt is how many coefficients' worth of belief usualBend has.
	priorDoubt = 1
	batchRows  = 128
)

// usualBend is the standard deviation of the bend's derivatives of each order,
// until the data shows what it is.
var usualBend = [stiffDegree + 1]float64{0, 0.03, 0.05, 0.1, 0.2}

// A settler moves a placement downhill by two-way ICP, point to plane. Only
// contacts that face each other pull, so parts with no partner are left alone.
type settler struct {
	*level
	placement
	scaled    bool // the scale is free
	stiffness float64
	landmarks [][2]vec.V // fixed and moving
	spread    [stiffDegree + 1]float64

	// What the last step saw before it moved.
	match    float64 // the mean over both sets, at the step's width
	gap      float64 // the weighted RMS
	distance float64

	links []link
}

// step makes one Gauss–Newton step, in which contacts count up to about width.
func (s *settler) step(width float64, e *equations) {
	dim := s.X.Dim
	if s.links == nil {
		s.links = make([]link, s.fixed.queries+s.moving.queries)
	}
	e.reset(poseUnknowns+dim*max(0, len(s.bend)-1), len(s.bend))
	pivot, unit := s.posed(s.y.center), s.unit(s.scale)
	if s.x.radius <= unit {
		pivot = s.x.center
	}
	pull := func(at, offset, along vec.V, weight float64) {
		row, arm := e.next(), at.Minus(pivot).Times(1/unit)
		along = along.Times(math.Sqrt(weight))
		turn := arm.Cross(along)
		row[0], row[1], row[2], row[3], row[4], row[5], row[6] = turn.X, turn.Y, turn.Z, along.X, along.Y, along.Z, 0
		if s.scaled {
			row[6] = arm.Dot(along)
		}
		if row[len(row)-1] = offset.Dot(along); s.basis != nil {
			back, terms := s.turn.Back(along).Times(s.scale), e.terms[1:]
			for k, v := range []float64{back.X, back.Y, back.Z}[:dim] {
				to := row[poseUnknowns+k*len(terms):][:len(terms)]
				for t, term := range terms {
					to[t] = v * term
				}
			}
		}
	}
	pullAllWays := func(at, offset vec.V, weight float64) {
		for _, axis := range []vec.V{{X: 1}, {Y: 1}, {Z: 1}}[:dim] {
			pull(at, offset, axis, weight)
		}
	}

	var total, gaps, distances float64
	var matched, asked [2]float64
	spacing := max(s.fixed.cover, s.X.Spacing, s.scale*s.Y.Spacing)
	s.meet(&s.placement, s.links, e.terms, func(query int, at vec.V, c contact.Contact) {
		which := min(1, query/s.moving.queries)
		matched[which], asked[which] = matched[which]+c.Weight*c.Match(width), asked[which]+c.Weight
		fall := 1 + c.Gap*c.Gap/(width*width)
		w := c.Weight * c.Alike / (fall * fall) / 2 // each contact is seen from both sides
		if !c.Faces || w < 1e-3*c.Weight {
			return
		}
		total, gaps, distances = total+w, gaps+w*c.Gap*c.Gap, distances+w*c.Offset.Length2()
		if s.Pointwise {
			pullAllWays(at, c.Offset, w)
			return
		}
		if pull(at, c.Offset, c.Normal, w); s.Guided() { // features hold along the surface too
			pullAllWays(at, c.Offset, w*min(1, width*width/(9*spacing*spacing)))
		}
	})
	s.match = (matched[0]/asked[0] + matched[1]/asked[1]) / 2
	if total == 0 {
		return
	}
	s.gap, s.distance = math.Sqrt(gaps/total), math.Sqrt(distances/total)
	noise := max(s.gap*s.gap, width*width/9)
	for _, l := range s.landmarks {
		u, _ := s.bent(l[1], vec.V{}, e.terms)
		at := s.posed(l[1].Plus(u))
		pullAllWays(at, l[0].Minus(at), noise/(landmarkAccuracy*landmarkAccuracy*unit*unit))
	}
	s.solve(e, noise, pivot, unit)
}

// solve adds the priors to the equations, and takes the step.
func (s *settler) solve(e *equations, noise float64, pivot vec.V, unit float64) {
	a, b := e.finish()
	for i := range poseUnknowns {
		a.Data[i*a.Cols+i] += noise / (stepSize * stepSize * unit * unit)
	}
	old, orders, norms := s.coefficients()
	for i, order := range orders {
		at, hold := poseUnknowns+i, noise*s.stiffness*norms[i]/(s.spread[order]*s.spread[order])
		a.Data[at*a.Cols+at] += hold
		b.Data[at] -= hold * old[i]
	}
	factors, err := linalg.NewCholesky(a)
	if err != nil {
		return // the data outweighs the priors beyond rounding: there is nothing to gain
	}
	step, err := factors.Solve(b)
	if err != nil {
		return
	}
	d := step.Data
	turn, growth := vec.Turn(vec.Of(d[0:3]).Times(1/unit)), math.Exp(max(-0.1, min(0.1, d[6]/unit)))
	s.shift = pivot.Plus(vec.Of(d[3:6])).Add(growth, turn.Apply(s.shift.Minus(pivot)))
	s.turn, s.scale = turn.Mul(&s.turn), s.scale*growth
	if s.basis == nil {
		return
	}
	kernel.Axpy(1, d[poseUnknowns:], old)
	s.bend = slices.Concat([]vec.V{{}}, vec.Rows(linalg.Matrix{Rows: s.X.Dim, Cols: len(s.bend) - 1, Data: old}.T()))
	if inverse, err := factors.Solve(linalg.Identity(a.Rows)); err == nil {
		// MacKay's rule: each order's variance is its energy over the number of
		// its coefficients that the data, and not the prior, determines.
		var energy, determined [stiffDegree + 1]float64
		for i, order := range orders {
			at := poseUnknowns + i
			energy[order] += norms[i] * old[i] * old[i]
			determined[order] += 1 - noise*s.stiffness*norms[i]/(s.spread[order]*s.spread[order])*inverse.At(at, at)
		}
		for order, usual := range usualBend {
			s.spread[order] = min(3*usual, math.Sqrt((energy[order]+priorDoubt*usual*usual)/(max(0, determined[order])+priorDoubt)))
		}
	}
}

// coefficients lists the bend's, axis by axis and without the constant, with the
// order of each and its weight in the squared norm of that order's derivatives.
func (f *placement) coefficients() (values []float64, orders []int, norms []float64) {
	if f.basis == nil {
		return nil, nil, nil
	}
	for term := 1; term < len(f.bend); term++ {
		order, norm := 0, 1.0 // the multinomial coefficient
		for _, power := range f.basis.Index(term) {
			for k := range power {
				order++
				norm *= float64(order) / float64(k+1)
			}
		}
		orders, norms = append(orders, order), append(norms, norm)
	}
	dim, terms := f.basis.Dim(), len(orders)
	for range dim - 1 {
		orders, norms = append(orders, orders[:terms]...), append(norms, norms[:terms]...)
	}
	return vec.Matrix(f.bend[1:], dim).T().Data, orders, norms
}

// equations sums the normal equations of rows that end in their right side. Its
// buffers serve one step after another.
type equations struct {
	terms      []float64 // the features of the point in hand
	size, used int
	rows, gram []float64
	columns    []float64
}

func (e *equations) reset(unknowns, terms int) {
	sized := func(buffer []float64, n int) []float64 { return slices.Grow(buffer[:0], n)[:n] }
	e.size, e.used = unknowns+1, 0
	e.terms, e.gram = sized(e.terms, terms), sized(e.gram, e.size*e.size)
	e.rows, e.columns = sized(e.rows, batchRows*e.size), sized(e.columns, batchRows*e.size)
	clear(e.gram)
}

// next returns a row for the caller to fill.
func (e *equations) next() []float64 {
	if e.used == batchRows {
		e.flush()
	}
	e.used++
	return e.rows[(e.used-1)*e.size:][:e.size]
}

// flush adds the rows to the lower triangle of the Gram matrix.
func (e *equations) flush() {
	for r := range e.used {
		for k, v := range e.rows[r*e.size:][:e.size] {
			e.columns[k*batchRows+r] = v
		}
	}
	const band = 24
	for lo := 0; lo < e.size && e.used > 0; lo += band {
		hi := min(e.size, lo+band)
		kernel.MulAdd(hi-lo, hi, e.used, 1, e.columns[lo*batchRows:], batchRows, e.rows, e.size, e.gram[lo*e.size:], e.size)
	}
	e.used = 0
}

func (e *equations) finish() (a, b linalg.Matrix) {
	e.flush()
	n := e.size - 1
	a, b = linalg.NewMatrix(n, n), linalg.NewMatrix(n, 1)
	for i := range n {
		copy(a.Row(i), e.gram[i*e.size:])
	}
	copy(b.Data, e.gram[n*e.size:])
	return a, b
}
