package score

import (
	"math"

	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/pairing"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/linalg"
)

// meeting sets the terms that say how the sets meet.
func (r *Rating) meeting(p model.Problem, g *pairing.Pairing) {
	unit, floor, span := min(1, r.Growth), p.Floor(r.Growth), float64(p.Span())
	least, most := leastGap*unit, max(mostGap*unit, 1.5*g.X.Spacing, 1.5*r.Growth*g.Y.Spacing)
	off, near := max(offGap*unit, offFloors*floor), max(closeGap*unit, closeFloors*floor)
	spacing := min(g.X.Spacing, r.Growth*g.Y.Spacing)
	var normals, facing, paired float64
	var densities moments
	for i := range g.Choices {
		pair, share, side := g.Pair(i, 0), g.Choices[i].Share, min(1, i/g.Inward)
		gap2, disaccord := pair.Gap*pair.Gap, min(1, 1-pair.Cos)
		r.Terms[Gap] += share / 2 * span * math.Log((min(gap2, most*most)+least*least)/(most*most)) / 2
		unseen := g.Unseen(i, &pair)
		if !unseen || !g.Choices[i].Alone && pair.Cos > 0 { // else there is no normal to agree with
			normals, facing = normals+share*disaccord, facing+share
		}
		if q := pair.Distance2 / (copyGap * copyGap * spacing * spacing); q < 20 {
			r.Terms[Copies] -= share / 2 * math.Exp(-q/2)
		}
		if pair.Unlike > 0 {
			r.Terms[Features] += share / 2 * math.Log1p(pair.Unlike) / 2
		}
		if !unseen {
			r.Unexplained[side] += share * gap2 / (gap2 + off*off)
		}
		if g.X.Density != nil {
			densities.add(share/2, g.X.Density[pair.Fixed], g.Y.Density[pair.Moving])
		}
		if g.Choices[i].Alone {
			r.Alone[side] += share
			continue
		}
		// Normals are good to about 30°.
		alike := min(1, max(0, pair.Cos)*pair.Cos/0.75)
		paired, r.Disaccord = paired+share, r.Disaccord+share*disaccord
		r.Agreement += share * alike * math.Exp(-gap2/(2*near*near))
	}
	noise := g.Noise()
	r.Excess, r.Agreement, r.Disaccord = math.Sqrt(noise.Across)/floor, r.Agreement/(paired+1e-300), r.Disaccord/(paired+1e-300)
	r.Roundness = noise.Across / (noise.Along + 1e-300)
	r.Correlation = max(0, min(0.99, densities.correlation()))
	least = leastShare + apartShare*math.Exp(-paired/scantOverlap)
	r.Terms[Normals] = math.Log(normals/(facing+1e-300) + least)
	r.Terms[Unexplained] = math.Log((r.Unexplained[0]+r.Unexplained[1])/2 + least)
	r.Terms[Alone] = math.Log((r.Alone[0]+r.Alone[1])/2 + 2*leastShare)
	r.Terms[Bump] = math.Log1p(math.Pow(bump(g)/(bumpFloors*floor), 2)) / 2
	r.Terms[Density] = math.Log(1-r.Correlation*r.Correlation) / 2
}

// bump returns the longest mean gap of a region, on the side where that is least. A
// small dent hardly shows in a mean over all. Choices that follow each other lie together.
func bump(g *pairing.Pairing) float64 {
	const region = 8 // points
	if !g.HasNormals() {
		return 0
	}
	var worst [2]float64
	for first := 0; first+region <= len(g.Choices); first += region {
		var sum vec.V
		for i := first; i < first+region; i++ {
			if p := g.Pair(i, 0); !g.Choices[i].Alone && p.Cos > 0.5 {
				sum = sum.Add(p.Gap/region, p.Normal)
			}
		}
		side := min(1, first/g.Inward)
		worst[side] = max(worst[side], sum.Length())
	}
	return min(worst[0], worst[1])
}

// assumptions sets the terms that look at the map alone.
func (r *Rating) assumptions(p model.Problem, m model.Map) (err error) {
	r.Places, err = Places(p, m)
	if err != nil {
		return err
	}
	rest := p.Moving.Sample(sets.Spread(placeCount))
	r.Growth, r.Strain = StrainOf(rest, r.Places)
	r.Terms[Strain] = math.Log(r.Strain + leastStrain)
	r.Terms[Freedom] = math.Sqrt(min(1, m.Freedom()/float64(p.Count())))
	if p.Moving.Pool.Rows <= sparseCount {
		r.Terms[Freedom], r.Terms[Sparse] = 0, r.Terms[Freedom]
	}
	r.Terms[Effort] = r.Strain * r.Terms[Freedom]

	r.Terms[Departure] = 1
	if still, near := p.AsTheyLie(); near {
		move := Apart(still.Apply(rest.Points), r.Places)
		r.Terms[Departure] = move * move / (move*move + usualMove*usualMove)
		if p.InPlace {
			r.Terms[Displaced] = math.Log1p(move / usualNudge)
		}
	}
	r.Terms[Rotation] = 1
	if !m.Mirrors() {
		fit, err := pose.Fit(rest.Points, r.Places, rest.Mass, false, pose.Identity(p.Dim()))
		if err != nil {
			return err
		}
		versine := spatial.Distance2(fit.Rotation.Data, linalg.Identity(p.Dim()).Data) / 4 // 1 − cos
		r.Terms[Rotation] = versine / (versine + 0.5)
	}

	misses, err := p.Misses(m)
	for _, miss := range misses { // one that is misplaced costs only so much
		q := min(miss, 2*model.FarOff) / (2 * model.LandmarkAccuracy)
		r.Terms[Landmarks] += math.Log1p(q*q) / float64(len(misses))
	}
	return err
}

// StrainOf returns the geometric mean of the factors by which a sample's links have
// grown, and their logarithms' RMS distance from its logarithm.
func StrainOf(rest *sets.Sample, moved linalg.Matrix) (growth, strain float64) {
	var mean, square float64
	links := rest.Links()
	for _, l := range links {
		a, b := int(l[0]), int(l[1])
		ratio2 := spatial.Distance2(moved.Row(a), moved.Row(b)) / (spatial.Distance2(rest.Points.Row(a), rest.Points.Row(b)) + 1e-300)
		v := math.Log(max(1e-12, min(ratio2, 1e12))) / 2
		mean, square = mean+v/float64(len(links)), square+v*v/float64(len(links))
	}
	return math.Exp(mean), math.Sqrt(max(0, square-mean*mean))
}

// moments are those of two values, under weights that sum to 1.
type moments struct{ u, v, uu, vv, uv float64 }

func (m *moments) add(w, u, v float64) {
	*m = moments{m.u + w*u, m.v + w*v, m.uu + w*u*u, m.vv + w*v*v, m.uv + w*u*v}
}

// correlation is near 0 if either hardly varies.
func (m *moments) correlation() float64 {
	const least = 1e-3
	return (m.uv - m.u*m.v) / math.Sqrt((m.uu-m.u*m.u+least)*(m.vv-m.v*m.v+least))
}
