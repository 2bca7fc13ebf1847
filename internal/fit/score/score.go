// Package score rates any candidate of the default method by one number, whatever
// made it: minus the logarithm of how likely it is, for each point.
package score

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
)

// A Term is one part of the score. Lower is better in each.
type Term int

// The first terms say how the sets meet, and the rest what the map has assumed.
const (
	Gap         Term = iota // the mean logarithm of the gaps, for each direction that they span
	Copies                  // minus the share of points that lie on one of the other set
	Normals                 // the logarithm of the mean of 1 − n·n′
	Unexplained             // that of the share that lies off the other set, away from its rim
	Bump                    // that of the worst region's mean gap, in noise floors
	Alone                   // that of the share that has no partner
	Density                 // minus what partners' densities tell of each other
	Features                // the mean logarithm of how unlike partners are
	Landmarks               // and of how far off those are
	Strain                  // its logarithm
	Freedom                 // the root of the map's unknowns for each point
	Sparse                  // the same in a sparse set, where each point is judged by its neighbours
	Effort                  // Strain, not its logarithm, times Freedom: unknowns cost more the further they stray
	Departure               // from where the sets lie; it levels off, since any far pose is as likely
	Displaced               // the logarithm of the same, if they are said to be in place
	Rotation                // from the given pose; a reflection counts as the most
	termCount
)

// Terms holds a number for each term.
type Terms [termCount]float64

// Names are the terms'.
var Names = [termCount]string{"gap", "copies", "normals", "unexplained", "bump", "alone", "density", "features", "landmarks", "strain", "freedom", "sparse", "effort", "departure", "displaced", "rotation"}

// Weights are adjusted from a fit to many cases, as internal/lab/candidates makes one.
// Those of features and landmarks are chosen, since too few cases have any.
var Weights = Terms{
	Gap: 1, Copies: 4, Normals: 0.7, Unexplained: 1.25, Bump: 0.8, Alone: 0.5, Density: 1, Features: 3, Landmarks: 0.5,
	Strain: 0.15, Freedom: 1, Sparse: 1.8, Effort: 15, Departure: 2.3, Displaced: 1.5, Rotation: 0.3,
}

// Total returns the score under some weights.
func (t *Terms) Total(weights *Terms) float64 { return kernel.Dot(t[:], weights[:]) }

// Lengths are in radii of the smaller set.
const (
	// Gaps under leastGap count alike, or a few exact matches would decide. So do
	// those over mostGap, or drawing in parts that have no partner would pay.
	leastGap, mostGap = 0.0015, 0.1
	// A point lies off the other set from offGap, or offFloors noise floors if that is more.
	offGap, offFloors = 0.03, 3
	// A gap of closeGap, or closeFloors, is no fault.
	closeGap, closeFloors = 0.02, 2
	bumpFloors            = 6   // that a region's mean gap may reach by chance
	copyGap               = 0.1 // in spacings
	// Shares and strains under these count alike.
	leastShare, leastStrain = 0.01, 0.02
	// Sets that hardly meet contradict nothing, and must not gain by that: their shares
	// start from apartShare, which fades over scantOverlap.
	apartShare, scantOverlap = 0.5, 0.2
	// usualMove is how far sets that lie in place need to move, and usualNudge if they are said to.
	usualMove, usualNudge = 0.1, 0.02

	placeCount = 256 // points at which a map's strain and place are taken
	// In a set of up to sparseCount points, a map can bend to meet each one.
	sparseCount = 500
)

// Detail says how closely a candidate is looked at. Only scores of one detail compare.
type Detail struct{ Points, Choosers int }

// A Rating is a candidate's score, and the figures behind it.
type Rating struct {
	Terms Terms
	// Total is the score, and Merit the same but for where the sets lay.
	Total, Merit float64

	Excess      float64 // the typical gap, in noise floors
	Roundness   float64 // the variance of offsets across the surface, over that along it
	Agreement   float64 // from 0 to 1: how closely the points that are not alone meet
	Disaccord   float64 // the mean of 1 − n·n′ over those
	Alone       [2]float64
	Unexplained [2]float64 // shares of the moving set and of the fixed one
	Correlation float64    // of the logarithms of partners' densities
	Strain      float64    // the RMS change in the logarithm of short lengths, about its mean
	Growth      float64    // the factor of that mean

	Places linalg.Matrix // where a few moving points went
}

// Worst is the rating of a map that overflows.
var Worst = Rating{Total: math.Inf(1), Merit: math.Inf(1), Excess: math.Inf(1), Alone: [2]float64{1, 1}, Unexplained: [2]float64{1, 1}}

// Rate returns a candidate's rating.
func Rate(ctx context.Context, p model.Problem, m model.Map, d Detail) (Rating, error) {
	x, y := p.Samples(sets.Spread(d.Points))
	p, done := p.Borrow()
	defer done()
	moved, err := p.Workspace().Move(m, y, true)
	var r Rating
	if err == nil {
		err = r.assumptions(p, m)
	}
	if err != nil {
		return Worst, nil
	}
	if y.Whole && y.Len() <= sparseCount { // so a point is judged halfway to where its neighbours would take it
		followed := y.ByNeighbours(moved.Points)
		for i, v := range moved.Points.Data {
			followed.Data[i] = (followed.Data[i] + v) / 2
		}
		moved.Points = followed
	}
	moved.Scale = r.Growth
	g := p.Workspace().Pairing.Reset(p.Pair, x, y, d.Choosers, 1, p.Threads)
	if err := g.Search(ctx, moved); err != nil {
		return r, err
	}
	r.meeting(p, g)
	r.Total, r.Merit = r.Terms.Total(&Weights), kernel.Dot(r.Terms[:Departure], Weights[:Departure])
	if math.IsNaN(r.Total) {
		return Worst, nil
	}
	return r, nil
}

// Apart returns the RMS distance, in radii, between where two maps take the moving
// set. It is infinite if either's places are unknown.
func Apart(a, b linalg.Matrix) float64 {
	if a.Rows == 0 || a.Rows != b.Rows {
		return math.Inf(1)
	}
	return math.Sqrt(spatial.Distance2(a.Data, b.Data) / float64(a.Rows))
}

// Places returns a Rating's, for a map that has none.
func Places(p model.Problem, m model.Mover) (linalg.Matrix, error) {
	moved, err := m.Move(p.Moving.Sample(sets.Spread(placeCount)), false)
	return moved.Points, err
}
