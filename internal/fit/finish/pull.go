package finish

import (
	"math"

	"github.com/acpd-go/acpd/internal/geom/surface"
	"github.com/acpd-go/acpd/internal/geom/vec"
)

// A pull draws a place on the moving mesh towards a target.
type pull struct {
	corners [3]int
	shares  [3]float64
	target  vec.V
	weight  float64
	kind    kind
	axis    vec.V
	// backward says that a fixed point sought the mesh, and not the reverse.
	backward bool
}

// A kind says in which directions a pull is firm.
type kind uint8

const (
	toPlane kind = iota // along its axis
	toLine              // across its axis
	toPoint
)

func onVertex(v int) pull { return pull{corners: [3]int{v, v, v}, shares: [3]float64{1}} }

func (s *side) onTriangle(q surface.Point) pull {
	return pull{corners: s.triangles[q.Triangle], shares: q.Weights}
}

func (p *pull) residual(x []vec.V) vec.V {
	return p.target.Add(-p.shares[0], x[p.corners[0]]).Add(-p.shares[1], x[p.corners[1]]).Add(-p.shares[2], x[p.corners[2]])
}

// gap returns the residual's length in the directions in which the pull is firm.
func (p *pull) gap(x []vec.V) float64 {
	if p.kind == toLine {
		return p.residual(x).Cross(p.axis).Length()
	}
	return math.Abs(p.residual(x).Dot(p.axis))
}

// addTo adds a pull's stiffness and force to the system, at the scale σ. Each corner
// takes its share of the stiffness, which bounds the coupled one from above.
func (p *pull) addTo(s *system, x []vec.V, sigma, meanArea float64) {
	r := p.residual(x)
	stiffness := vec.Identity()
	if p.kind == toPoint {
		stiffness = stiffness.Times(p.weight * sigma * sigma)
	} else {
		// A pair may slide, unless it is further apart than its sampling explains.
		axial := r.Dot(p.axis)
		slide2 := axial * axial
		if p.kind == toPlane {
			slide2 = max(0, r.Length2()-slide2)
		}
		along, across := 1.0, leastGrip+(1-leastGrip)*slide2/(slide2+meanArea)
		if p.kind == toLine {
			along, across = across, along
		}
		w := p.weight / (1 + r.Length2()/(outlier*outlier*sigma*sigma))
		stiffness = stiffness.Times(w * across)
		stiffness.AddOuter(p.axis, p.axis.Times(w*(along-across)))
	}
	force := stiffness.Apply(r)
	for k, share := range p.shares {
		if v := p.corners[k]; share > 0 {
			s.blocks[v].Add(share, &stiffness)
			s.force[v] = s.force[v].Add(share, force)
		}
	}
}
