package local

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/geom/shape"
	"github.com/acpd-go/acpd/internal/geom/vec"
)

// A misfit sums up what a map leaves between the sets, on one view.
type misfit struct {
	// gaps is the mean logarithm of the distance to the other set, both ways and
	// mostly across the surface. Logarithms prefer a close fit of the shared parts
	// to stretching one set over the other.
	gaps float64
	// strain is the variance of the logarithms of the factors by which edges have grown.
	strain float64
	// excess is the typical gap over what noise and sampling would leave.
	excess float64
	// structure is how much more the gaps vary between regions than within them,
	// on the side where that is least. Noise gives 1 to 2.
	structure float64
	// clump is the mean gap of the worst region, likewise, in floors.
	clump float64
	// overlap is the lesser share of a set that is not beyond the other's edge.
	overlap float64
}

const (
	// Gaps under leastGap, in radii, and strains under leastStrain count alike.
	leastGap    = 0.003
	leastStrain = 0.017
	// So do gaps over mostGap, or drawing in parts that have no partner would pay.
	mostGap = 0.05
	// alongShare is how much a gap along the surface counts, which is mostly sampling.
	alongShare   = 0.1
	strainWeight = 0.1

	noStructure   = 1.5
	someStructure = 2.2
	muchClump     = 10.0
	muchExcess    = 1.1
	fullOverlap   = 0.95
	partOverlap   = 0.93
)

// score compares maps. Lower is better.
func (m misfit) score() float64 {
	return m.gaps + strainWeight*math.Log(m.strain+leastStrain*leastStrain)
}

// leavesDetail reports whether there is anything for patches to explain.
func (m misfit) leavesDetail() bool { return m.structure > someStructure || m.leavesParts() }

// leavesParts reports whether whole parts may be out of place.
func (m misfit) leavesParts() bool { return m.clump > muchClump || m.excess > muchExcess }

// covers reports whether each set lies over the other. If not, they are partial, or
// the map has slid along them.
func (m misfit) covers() bool { return m.overlap > fullOverlap }

// partial reports whether much of a set seems to have no partner.
func (m misfit) partial() bool { return m.overlap < partOverlap }

func (a *attempt) measure(ctx context.Context, v *view, threads int) (misfit, error) {
	return a.measureBlend(ctx, v, a.blend(v.y), threads)
}

func (a *attempt) measureBlend(ctx context.Context, v *view, b *blend, threads int) (m misfit, err error) {
	g := a.newPairing(v)
	g.follow(a.field, b)
	if err := g.search(ctx, threads, 1); err != nil {
		return m, err
	}
	const perRegion = 8 // points, at least
	regions, region := max(2, min(len(a.coarse.centers), min(len(v.x), len(v.y))/perRegion)), a.coarse.region
	if regions < len(a.coarse.centers) {
		region, _ = a.y.Coarsen(regions)
	}
	sides := [2]analysis{{groups: make([]group, regions)}, {groups: make([]group, regions)}}
	most := max(mostGap, a.x.Spacing, a.y.Spacing)
	var logs, weights [2]float64
	facing := []float64{math.Inf(1)}
	for i := range g.near {
		iy, ix := g.pair(i, g.near[i][0])
		r, n := g.residual(iy, ix)
		if a.pointwise {
			n = r.Unit()
		}
		gap, side, weight := r.Dot(n), 0, a.y.Weight(iy)
		if i >= len(v.y) {
			side, weight = 1, a.x.Weight(ix)
		}
		logs[side] += weight * (math.Log(min(most*most, gap*gap+alongShare*r.Length2()+leastGap*leastGap))/2 + a.y.Unlike(iy, &a.x.Guidance, ix))
		if weights[side] += weight; g.shared(i) {
			facing = append(facing, math.Abs(gap))
			sides[side].add(region[iy], n.Times(gap))
		}
	}
	floor := max(a.x.Floor, a.scale*a.y.Floor, min(a.x.Spacing, a.scale*a.y.Spacing)/50) // exact planes have none of their own
	if a.pointwise && !a.x.Solid {                                                       // the gaps of flat sets lie along them, and are their spacing
		floor = max(floor, 1.5*min(a.x.Spacing, a.scale*a.y.Spacing))
	}
	return misfit{
		gaps:      (logs[0]/weights[0]+logs[1]/weights[1])/2 + a.landmarkGaps(),
		strain:    strain(a.edges, g.moved),
		excess:    1.48 * shape.Median(facing) / floor,
		structure: min(sides[0].ratio(), sides[1].ratio()),
		clump:     min(sides[0].worst(), sides[1].worst()) / floor,
		overlap:   min(sides[0].count/float64(len(v.y)), sides[1].count/float64(len(v.x))),
	}, nil
}

// landmarkGaps is half the mean logarithm of the landmarks' misses, from 0.
func (a *attempt) landmarkGaps() (mean float64) {
	images := make([]vec.V, len(a.marksY))
	a.images(images, a.blend(a.marksY))
	for i, image := range images {
		mean += math.Log1p(image.Minus(a.marksX[i]).Length2()/(4*landmarkAccuracy*landmarkAccuracy)) / 4 / float64(len(images))
	}
	return mean
}

func strain(edges []tie, moved []vec.V) float64 {
	var mean, square float64
	for _, t := range edges {
		l := math.Log(moved[t.a].Minus(moved[t.b]).Length2()/(4*t.half.Length2())+1e-12) / 2
		mean, square = mean+l/float64(len(edges)), square+l*l/float64(len(edges))
	}
	return max(0, square-mean*mean)
}

// An analysis of variance.
type analysis struct {
	groups         []group
	squares, count float64
}

type group struct {
	sum   vec.V
	count float64
}

func (a *analysis) add(to int32, v vec.V) {
	a.groups[to] = group{a.groups[to].sum.Plus(v), a.groups[to].count + 1}
	a.squares, a.count = a.squares+v.Length2(), a.count+1
}

// worst is the longest of the means, shrunk where they are of few values.
func (a *analysis) worst() (length float64) {
	for _, g := range a.groups {
		length = max(length, g.sum.Length()/(g.count+2))
	}
	return length
}

// ratio is Fisher's F, for means of zero.
func (a *analysis) ratio() float64 {
	var between, groups float64
	for _, g := range a.groups {
		if g.count > 0 {
			between, groups = between+g.sum.Length2()/g.count, groups+1
		}
	}
	return between / max(1, groups) * max(1, a.count-groups) / max(a.squares-between, 1e-24)
}
