package verdict

import (
	"math"

	"github.com/acpd-go/acpd/internal/fit/contact"
	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/shape"
	"github.com/acpd-go/acpd/linalg"
)

// Figures sum up a fit. The floor is the gap that noise and sampling would leave
// of a perfect one.
type Figures struct {
	// Score compares fits of one pair, whatever made them. Higher is better.
	Score float64
	// Agreement, from 0 to 1, is how well the sets meet where each is the other's
	// nearest part, on the worse side.
	Agreement float64
	// Excess is the typical gap there, in floors.
	Excess float64
	// Strain is the RMS change in the logarithm of short lengths, about its mean.
	Strain float64
	// Pointwise says that the sets have no normals to go by, and so meet easily.
	Pointwise bool

	sides  [2]side // the fixed and the moving set
	plane  bool
	radius float64       // of the smaller set
	places linalg.Matrix // where a few moving points went
}

// A side gives shares of one set's points.
type side struct {
	agreement float64 // of those that are mutual, meet it
	overlap   float64 // lie over the other set, and not beyond its edge
	onward    float64 // carry its surface on, a little beyond its edge
	match     float64 // lie on it, to within the floor
	copies    float64 // have a point of it much nearer than sampling would put one
	astray    float64 // lie over it, but by far more than any fit should leave
}

const (
	queries = 1000 // points of each set that are looked at
	places  = 64
	// tolerance, in radii, is a gap that is no fault, however low the floor.
	tolerance = 0.02
	// floorExcess is the most that right fits of fresh samples show.
	floorExcess = 1.3
	// slightStrain is too little to turn one shape into another.
	slightStrain = 0.1
)

// A survey is how some points of each set meet the other set.
type survey struct {
	lopsided         bool         // one surface is so much the sparser that it cannot show the other's detail
	meetings         [2][]meeting // of the fixed and of the moving points
	stretches        []float64    // factors by which short lengths have grown
	floors           [2]float64   // the gap that a perfect fit would leave each side
	spacing, radius  float64
	places           linalg.Matrix
	plane, pointwise bool
}

type meeting struct {
	contact.Contact
	distance, reach float64
	// mutual says that the nearest point of the other set has nothing much nearer
	// in this one. The back of an object is not mutual with a scan of its front.
	mutual bool
}

// onward reports whether the point lies a few samples further along the surface
// on which the other set ends.
func (c meeting) onward() bool {
	return c.Alike > 0.9 && c.Gap < c.distance/4 && c.distance > 2*c.reach && c.distance < 6*c.reach
}

// Measure returns the figures of a fit. It takes a few milliseconds, whatever the
// size of the sets. A map that overflows gets the worst.
func Measure(p sets.Pair, f em.Fit) Figures {
	look := surveyPoints
	if contact.Shaped(p) {
		look = surveyShapes
	}
	s, err := look(p, f)
	if err != nil {
		return Figures{Score: math.Inf(-1), Excess: math.Inf(1)}
	}
	return s.sum()
}

func (s survey) sum() Figures {
	g := Figures{Pointwise: s.pointwise, plane: s.plane, radius: s.radius, places: s.places}
	_, g.Strain = strain(s.stretches)
	var gaps []float64
	for i, list := range s.meetings {
		side, floor := &g.sides[i], s.floors[i]
		wide := max(2*floor, tolerance*s.radius)
		var total, mutual, agreed float64
		for _, c := range list {
			total += c.Weight
		}
		for _, c := range list {
			w, q := c.Weight/total, c.distance/s.spacing
			side.match += w * c.Match(2*floor)
			side.copies += w * math.Exp(-50*q*q)
			if !c.Faces {
				if c.onward() {
					side.onward += w
				}
				continue
			}
			if side.overlap += w; c.Gap > 3*wide {
				side.astray += w
			}
			if c.mutual {
				gaps, mutual, agreed = append(gaps, c.Gap/floor), mutual+w, agreed+w*c.Match(wide)
			}
		}
		side.agreement = agreed / (mutual + 1e-300)
		g.Score += (side.match + side.copies) / 2
	}
	g.Agreement = s.agreement(g.sides)
	if g.Excess = math.Inf(1); gaps != nil {
		g.Excess = 1.48 * shape.Median(gaps)
	}
	g.Score -= g.Strain / 3
	return g
}

// agreement is the worse side's, if both can speak for themselves.
func (s survey) agreement(sides [2]side) float64 {
	inner, outer := sides[0], sides[1]
	if inner.overlap < outer.overlap {
		inner, outer = outer, inner
	}
	switch {
	case !s.pointwise && inner.overlap > 0.95 && outer.overlap < 0.5: // most of what meets a patch is its surroundings
		return inner.agreement
	case s.lopsided:
		return (inner.agreement + outer.agreement) / 2
	}
	return min(inner.agreement, outer.agreement)
}

// strain returns the geometric mean of some stretches, and their logarithms' RMS
// distance from its logarithm.
func strain(stretches []float64) (scale, rms float64) {
	var mean, square float64
	for _, v := range stretches {
		v = math.Log(max(1e-6, min(v, 1e6)))
		mean, square = mean+v/float64(len(stretches)), square+v*v/float64(len(stretches))
	}
	return math.Exp(mean), math.Sqrt(max(0, square-mean*mean))
}
