package finish

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/geom/shape"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/parallel"
)

// An elastic is the energy Σ w‖xⱼ − xᵢ − ½(Rᵢ + Rⱼ)e‖² over a mesh's edges: as rigid
// as possible (Sorkine and Alexa, 2007), from a rest shape that has been stretched.
type elastic struct {
	starts    []int32 // vertex i has links[starts[i]:starts[i+1]]
	links     []link
	edges     []vec.V // e, for each link
	rotations []vec.M
	spreads   []vec.M // Σ w(xⱼ − xᵢ)eᵀ, for each vertex
}

type link struct {
	to     int32
	weight float64
}

// newElastic takes the mesh at rest, and where the fit so far has put it.
func newElastic(rest mesh, x []vec.V, mirrored bool) *elastic {
	n := len(rest.points)
	e := &elastic{starts: make([]int32, n+1), rotations: make([]vec.M, n), spreads: make([]vec.M, n)}
	g, places := rest.graph(), make([]int, n) // of the latest link to each vertex, from 1
	links := 3*len(rest.triangles) + n/8      // an open mesh has some more
	scales := make([]float64, 0, links)
	e.links, e.edges = make([]link, 0, links), make([]vec.V, 0, links)
	for i, y := range rest.points {
		first, round := len(e.links), g.round(i)
		for k, j := range round {
			if places[j] <= first {
				edge := rest.points[j].Minus(y)
				scales = append(scales, x[j].Minus(x[i]).Length()/(edge.Length()+1e-100))
				if mirrored { // no rotation would do
					edge.X = -edge.X
				}
				e.links, e.edges = append(e.links, link{to: j}), append(e.edges, edge)
				places[j] = len(e.links)
			}
			a, b := y.Minus(rest.points[round[k^1]]), rest.points[j].Minus(rest.points[round[k^1]])
			if j < int32(i) { // both ends must get the same bits
				a, b = b, a
			}
			e.links[places[j]-1].weight += a.Dot(b) / (2*a.Cross(b).Length() + 1e-100) // ½ cot
		}
		e.starts[i+1] = int32(len(e.links))
	}
	scale := shape.Median(scales)
	for k := range e.links {
		e.links[k].weight, e.edges[k] = max(leastCotangent, min(mostCotangent, e.links[k].weight)), e.edges[k].Times(scale)
	}
	e.gather(x, 0, n)
	for i := range n {
		spread := e.smoothSpread(i)
		e.rotations[i] = spread.NearestRotation(firstRotation(&spread), 20)
	}
	e.keepStretch(x)
	return e
}

// firstRotation returns the half turn, or none, from which the climb to m's rotation is shortest.
func firstRotation(m *vec.M) vec.M {
	best := vec.Identity()
	for _, signs := range []vec.V{{X: 1, Y: -1, Z: -1}, {X: -1, Y: 1, Z: -1}, {X: -1, Y: -1, Z: 1}} {
		if r := (vec.M{X: vec.V{X: signs.X}, Y: vec.V{Y: signs.Y}, Z: vec.V{Z: signs.Z}}); r.Dot(m) > best.Dot(m) {
			best = r
		}
	}
	return best
}

func (e *elastic) gather(x []vec.V, lo, hi int) {
	for i := lo; i < hi; i++ {
		var spread vec.M
		for k := e.starts[i]; k < e.starts[i+1]; k++ {
			spread.AddOuter(x[e.links[k].to].Minus(x[i]).Times(e.links[k].weight), e.edges[k])
		}
		e.spreads[i] = spread
	}
}

// smoothSpread adds half the neighbours', so that a rotation cannot crease the surface for free.
func (e *elastic) smoothSpread(i int) vec.M {
	spread := e.spreads[i]
	for _, l := range e.links[e.starts[i]:e.starts[i+1]] {
		spread.Add(0.5, &e.spreads[l.to])
	}
	// A ring is flat. Its cofactors supply the normal, with the same best rotation.
	if size := math.Sqrt(spread.Dot(&spread) / 2); size > 1e-100 {
		cofactors := spread.Cofactors()
		spread.Add(1/size, &cofactors)
	}
	return spread
}

// keepStretch adds to the rest shape the stretch that the fit has found, as far
// as it is smooth. So a stout body stays stout, and a web between limbs is undone.
func (e *elastic) keepStretch(x []vec.V) {
	n := len(x)
	strains, trust := make([]vec.M, n), make([]float64, n)
	for i := range n {
		var moment, change vec.M
		lo, hi := e.starts[i], e.starts[i+1]
		miss := func(k int32) vec.V { return e.rotations[i].Back(x[e.links[k].to].Minus(x[i])).Minus(e.edges[k]) }
		for k := lo; k < hi; k++ {
			moment.AddOuter(e.edges[k].Times(e.links[k].weight), e.edges[k])
			change.AddOuter(miss(k).Times(e.links[k].weight), e.edges[k])
		}
		unit := vec.Identity()
		size := moment.Dot(&unit) + 1e-100
		moment, change = moment.Times(1/size), change.Times(1/size)
		moment.Add(0.01, &unit) // a ring is flat
		inverse := inverted(&moment)
		strain := change.Mul(&inverse)
		transpose := strain.T()
		strain.Add(1, &transpose)
		strain = strain.Times(0.5)
		var left float64
		for k := lo; k < hi; k++ {
			left += e.links[k].weight * miss(k).Length2() / size
		}
		trust[i] = math.Pow(1+left/(roughStrain*roughStrain), -2)
		strains[i] = strain.Times(trust[i])
	}
	nextStrains, nextTrust := make([]vec.M, n), make([]float64, n)
	for range strainRounds {
		for i := range n {
			links := e.links[e.starts[i]:e.starts[i+1]]
			strain, total := strains[i], trust[i]
			for _, l := range links {
				strain.Add(1, &strains[l.to])
				total += trust[l.to]
			}
			share := 1 / float64(1+len(links))
			nextStrains[i], nextTrust[i] = strain.Times(share), total*share
		}
		strains, trust, nextStrains, nextTrust = nextStrains, nextTrust, strains, trust
	}
	for i := range n {
		for k := e.starts[i]; k < e.starts[i+1]; k++ {
			j, edge := e.links[k].to, e.edges[k]
			e.edges[k] = edge.Add(0.5/(trust[i]+1e-100), strains[i].Apply(edge)).Add(0.5/(trust[j]+1e-100), strains[j].Apply(edge))
		}
	}
}

// inverted returns the inverse of a symmetric positive definite matrix.
func inverted(m *vec.M) vec.M {
	cofactors := m.Cofactors()
	return cofactors.Times(1 / m.Det())
}

// addTo steps the rotations towards their best, and adds the energy's force.
func (e *elastic) addTo(ctx context.Context, s *system, x []vec.V, threads int) error {
	for _, pass := range []func(lo, hi int){
		func(lo, hi int) { e.gather(x, lo, hi) },
		func(lo, hi int) {
			for i := lo; i < hi; i++ {
				spread := e.smoothSpread(i)
				e.rotations[i] = spread.NearestRotation(e.rotations[i], 1)
			}
		},
		func(lo, hi int) {
			for i := lo; i < hi; i++ {
				for k := e.starts[i]; k < e.starts[i+1]; k++ {
					l := e.links[k]
					want := e.rotations[i].Apply(e.edges[k]).Plus(e.rotations[l.to].Apply(e.edges[k]))
					s.force[i] = s.force[i].Add(s.tension*l.weight, x[l.to].Minus(x[i]).Add(-0.5, want))
				}
			}
		},
	} {
		if err := parallel.Ranges(ctx, threads, len(x), chunk, pass); err != nil {
			return err
		}
	}
	return nil
}
