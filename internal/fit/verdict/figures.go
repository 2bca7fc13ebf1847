package verdict

import (
	"math"

	"github.com/acpd-go/acpd/internal/fit/contact"
	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/shape"
	"github.com/acpd-go/acpd/linalg"
)

// Figures sum up a fit. Pairs of values are for the fixed and the moving set.
type Figures struct {
	// Score compares fits of one pair, whatever made them. Higher is better.
	Score float64
	// Overlap is the share of each set that lies over the other, and not beyond its edge.
	Overlap [2]float64
	// Agreement, from 0 to 1, is how well the sets meet where each is the other's nearest part.
	Agreement float64
	// Excess is their typical gap there over what noise and sampling would leave.
	Excess float64
	// Strain is the RMS change in the logarithm of short lengths, about its mean.
	Strain float64

	Match, Near, Wide, Far, Copy, Mutual, MFar, WAgree, WFar, WMFar, LogGap [2]float64
	Floor, Unit, Radius, MedStrain                                          float64
	Pointwise                                                               bool

	places linalg.Matrix // where a few moving points went
}

const (
	queries = 1000 // points of each set that are looked at
	places  = 64
)

// A survey is how some points of each set meet the other set.
type survey struct {
	meetings        [2][]meeting // of the fixed and of the moving points
	stretches       []float64    // factors by which short lengths have grown
	floors          [2]float64   // the gap that a perfect fit would leave each side
	spacing, radius float64
	places          linalg.Matrix
	pointwise       bool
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
	g := Figures{Agreement: 1, places: s.places, Floor: s.floors[0], Unit: s.spacing, Radius: s.radius, Pointwise: s.pointwise}
	_, g.Strain = strain(s.stretches)
	var gaps []float64
	for side, list := range s.meetings {
		var total, agreed float64
		floor := s.floors[side]
		wide := max(2*floor, 0.02*s.radius)
		for _, c := range list {
			total += c.Weight
		}
		for _, c := range list {
			w := c.Weight / total
			match := c.Match(2 * floor)
			if c.Faces {
				g.Overlap[side] += w
				if c.Gap > 5*floor {
					g.Far[side] += w
				}
				if c.Gap > 3*wide {
					g.WFar[side] += w
				}
			}
			if c.mutual && c.Faces {
				gaps = append(gaps, c.Gap/floor)
				g.Mutual[side] += w
				agreed += w * match
				g.WAgree[side] += w * c.Match(wide)
				if c.Gap > 5*floor {
					g.MFar[side] += w
				}
				if c.Gap > 3*wide {
					g.WMFar[side] += w
				}
				g.LogGap[side] += w * math.Log(c.Gap*c.Gap/(floor*floor)+0.1) / 2
			}
			near := c.distance * c.distance / (s.spacing * s.spacing)
			g.Match[side] += w * match
			g.Wide[side] += w * c.Match(wide)
			g.Near[side] += w * math.Exp(-2*near)
			g.Copy[side] += w * math.Exp(-50*near)
		}
		g.Agreement = min(g.Agreement, agreed/(g.Mutual[side]+1e-300))
		g.WAgree[side] /= g.Mutual[side] + 1e-300
		g.LogGap[side] /= g.Mutual[side] + 1e-300
		g.Score += (g.Match[side] + g.Near[side] + g.Copy[side]) / 2
	}
	if gaps != nil {
		g.Excess = 1.48 * shape.Median(gaps)
	}
	g.Score = g.Score*math.Pow(1-min(1, g.Far[0], g.Far[1]), 3) - g.Strain/3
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
func (g Figures) Contained() bool { return !g.Pointwise && max(g.Match[0], g.Match[1]) > 0.8 }

// AtFloor reports whether both sets lie on each other as closely as their noise
// and sampling allow, so that no other start could do better.
func (g Figures) AtFloor() bool {
	agreed := 0.65
	if g.Pointwise {
		agreed = 0.9
	}
	return min(g.Overlap[0], g.Overlap[1]) > 0.95 && g.Agreement > agreed && max(g.WFar[0], g.WFar[1]) < 0.03 && g.Strain < 0.35
}
