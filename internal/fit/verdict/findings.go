package verdict

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/score"
	"github.com/acpd-go/acpd/internal/geom/shape"
)

const (
	// Elsewhere is the RMS distance, in radii, beyond which two fits are different answers.
	Elsewhere = 0.3
	// NoRival is the lead of a fit that has none.
	NoRival = math.MaxFloat64
	// mostSuspects is how many landmarks a fit may contradict and still be believed.
	mostSuspects = 2
)

// Findings are all that a verdict rests on.
type Findings struct {
	score.Rating
	// Lead is how much lower the score is than that of the best different answer, and
	// MirrorLead than that of the mirror image, if that was not allowed.
	Lead, MirrorLead float64
	Folded           float64 // the share of the moving points at which the map turns space inside out
	// Spoilt of the moving mesh's Triangles are flipped or crushed.
	Spoilt, Triangles int

	Exact      bool // all of one set's points have found their own copies
	Patches    bool // the map has them
	Mirrors    bool // the map is meant to
	Pointwise  bool // the sets have no normals
	Count      int
	Handful    bool // a set has too few points to show a shape, and no landmarks stand in
	Unsearched bool // a set has too many for every way to pair a handful to be tried
	Collapsed  bool // the moving set has shrunk to a speck of the fixed one
	Hurried    bool // the time ran out while there was more than polishing to do

	Suspects []int // the rows of the landmarks that were set aside
	Missed   int   // landmarks that were not, and that the map leaves far off
}

// Find returns the findings that one fit gives by itself.
func Find(p model.Problem, c model.Candidate, r score.Rating) (Findings, error) {
	f := Findings{
		Rating: r, Lead: NoRival, MirrorLead: NoRival, Exact: c.Complete, Patches: c.Fit.Patches > 0, Pointwise: !p.HasNormals(), Count: p.Count(),
		Mirrors:    p.Start != nil && c.Mirrors(),
		Handful:    p.Count() < shape.Handful && p.Fixed.Landmarks.Len() < p.Dim(),
		Unsearched: max(p.Fixed.Pool.Rows, p.Moving.Pool.Rows) >= shape.Handful,
		Collapsed:  r.Growth < min(1, p.SameUnits())/10,
	}
	misses, err := p.Misses(c)
	for row, miss := range misses {
		if !(miss < model.FarOff) {
			f.Suspects = append(f.Suspects, row)
		}
	}
	if n := len(f.Suspects); !c.Wary || n > min(mostSuspects, len(misses)/2) {
		f.Suspects, f.Missed = nil, n
	}
	return f, err
}

// Examine returns the findings for a finished map, whatever made it.
func Examine(ctx context.Context, p model.Problem, m model.Map) (Findings, error) {
	r, err := score.Rate(ctx, p, m, score.Detail{Points: shape.MaxPoints, Choosers: 1000})
	if err != nil {
		return Findings{}, err
	}
	return Find(p, model.NewCandidate(m, 0), r)
}
