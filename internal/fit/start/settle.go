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
)

// A settler moves a placement downhill by two-way ICP, point to plane. Only
// contacts that face each other pull, so parts with no partner are left alone.
type settler struct {
	*level
	placement
	scaled    bool // the scale is free
	stiffness float64
	landmarks [][2]vec.V // fixed and moving
	prior     prior

	// What the last step saw before it moved.
	match    float64 // the mean over both sets, at the step's width
	held     float64 // the same for the set that matched better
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
		w /= 1 + 4*c.Doubt/(width*width)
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
	if s.held = max(matched[0]/asked[0], matched[1]/asked[1]); total == 0 {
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
	system := system{noise: noise, stiffness: s.stiffness}
	system.a, system.b = e.finish()
	for i := range poseUnknowns {
		system.a.Data[i*system.a.Cols+i] += noise / (stepSize * stepSize * unit * unit)
	}
	system.bend, system.orders, system.norms = s.coefficients()
	var d []float64
	if s.basis == nil {
		d, _ = system.solve(s.prior)
	} else {
		d, s.prior = system.likeliest(s.prior)
	}
	if d == nil {
		return
	}
	turn, growth := vec.Turn(vec.Of(d[0:3]).Times(1/unit)), math.Exp(max(-0.1, min(0.1, d[6]/unit)))
	s.shift = pivot.Plus(vec.Of(d[3:6])).Add(growth, turn.Apply(s.shift.Minus(pivot)))
	s.turn, s.scale = turn.Mul(&s.turn), s.scale*growth
	if s.basis != nil {
		kernel.Axpy(1, d[poseUnknowns:], system.bend)
		s.bend = slices.Concat([]vec.V{{}}, vec.Rows(linalg.Matrix{Rows: s.X.Dim, Cols: len(s.bend) - 1, Data: system.bend}.T()))
	}
}
