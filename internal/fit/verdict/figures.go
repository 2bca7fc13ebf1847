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
	overlap float64 // lie over the other set, and not beyond its edge
	match   float64 // lie on it, to within the floor
	copies  float64 // have a point of it much nearer than sampling would put one
	off     float64 // lie over it, but by far more than the floor
	astray  float64 // and by far more than any fit should leave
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
	distance float64
	// mutual says that the nearest point of the other set has nothing much nearer
	// in this one. The back of an object is not mutual with a scan of its front.
	mutual bool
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
	var agreements [2]float64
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
				continue
			}
			if side.overlap += w; c.Gap > 5*floor {
				side.off += w
			}
			if c.Gap > 3*wide {
				side.astray += w
			}
			if c.mutual {
				gaps, mutual, agreed = append(gaps, c.Gap/floor), mutual+w, agreed+w*c.Match(wide)
			}
		}
		agreements[i] = agreed / (mutual + 1e-300)
		g.Score += (side.match + side.copies) / 2
	}
	if g.Agreement = min(agreements[0], agreements[1]); s.lopsided {
		g.Agreement = (agreements[0] + agreements[1]) / 2
	}
	if g.Excess = math.Inf(1); gaps != nil {
		g.Excess = 1.48 * shape.Median(gaps)
	}
	// Clutter lies off the other set too, but only a wrong fit leaves parts of both there.
	g.Score = g.Score*math.Pow(1-min(1, g.sides[0].off, g.sides[1].off), 3) - g.Strain/3
	return g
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

// Contained reports whether all of one set lies on the other's surface.
func (g Figures) Contained() bool {
	return !g.Pointwise && max(g.sides[0].match, g.sides[1].match) > 0.8
}

// Copies reports whether the sets seem to hold the same points.
func (g Figures) Copies() bool { return max(g.sides[0].copies, g.sides[1].copies) > 0.3 }

// Stranded returns the share of each set that seems left behind, like a limb that
// was not followed, or 0. Such parts are alike in size, which clutter is not, and
// are not just the far sides of parts beyond the other set's edge.
func (g Figures) Stranded() float64 {
	x, y := g.sides[0], g.sides[1]
	share, beyond := min(x.astray, y.astray), 1-(x.overlap+y.overlap)/2
	if share > max(0.025, max(x.astray, y.astray)/3, beyond/3) {
		return share
	}
	return 0
}

// Snug reports whether the parts that overlap meet well, and none is left behind.
func (g Figures) Snug() bool {
	return g.Stranded() == 0 && (g.Agreement > 0.65 || g.Pointwise && g.Agreement > leastAgreement)
}

// AtFloor reports whether both sets lie on each other as closely as their noise
// and sampling allow, and with so little strain that no other start could do better.
func (g Figures) AtFloor() bool {
	limit := 0.35
	if g.plane || g.Pointwise { // one curve bends onto another all too easily
		limit = slightStrain
	}
	x, y := g.sides[0], g.sides[1]
	return g.Snug() && g.Excess < floorExcess && g.Strain < limit && min(x.overlap, y.overlap) > 0.95 && max(x.astray, y.astray) < 0.03
}
