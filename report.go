package acpd

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/verdict"
)

// Verdict says whether a fit can be trusted. It judges the fit, not how much of
// the sets overlap.
type Verdict string

const (
	VerdictGood     Verdict = "good"
	VerdictDoubtful Verdict = "doubtful" // it may be wrong, or another fit is as good
	VerdictPoor     Verdict = "poor"     // it is most likely wrong
)

// Report says how well a registration fits and how much it distorts.
type Report struct {
	Verdict Verdict `json:"verdict"`
	// Reasons says in plain words why the verdict is not good, and what to try.
	Reasons []string `json:"reasons"`
	// Doubts has a short code for each reason, for programs: "gaps", "left-behind",
	// "strain", "folded", "collapsed", "triangles", "mirror", "landmarks", "ambiguous",
	// "handful" or "budget". Codes keep their meaning, and later releases may add others.
	Doubts []string `json:"doubts"`
	// Agreement, from 0 to 1, is how closely the sets meet where they overlap,
	// beside what their noise and sampling allow.
	Agreement float64 `json:"agreement"`
	// Strain is the RMS change in the logarithm of distances between neighbours,
	// apart from a change of scale.
	Strain float64 `json:"strain"`
	// Mirrored says that the map turns the moving set into its mirror image.
	Mirrored bool `json:"mirrored"`
	// SuspectLandmarks lists the rows, from 0, of landmark pairs that were set aside.
	SuspectLandmarks []int `json:"suspect_landmarks"`

	// Before compares the sets as they were given, and After once registered.
	Before Separation `json:"before"`
	After  Separation `json:"after"`
	// ToSurface is After, measured to the closest point on the other set's triangles
	// if it has any. It is nil unless there is a mesh in three dimensions, and in a
	// [Result.Summary] of one with over 131,072 triangles.
	ToSurface *Separation `json:"to_surface,omitempty"`
	// FlippedTriangles of the moving mesh now face against their neighbours, and
	// CrushedTriangles have under a twentieth of their share of the area.
	FlippedTriangles int `json:"flipped_triangles"`
	CrushedTriangles int `json:"crushed_triangles"`
	// MovingMatched and FixedMatched are the shares of each set that found a
	// partner: a point of the other within three residuals, or within half the
	// other's typical spacing if that is more.
	MovingMatched float64 `json:"moving_matched"`
	FixedMatched  float64 `json:"fixed_matched"`
	// The range of the Jacobian's determinant over the moving points. It is the
	// local change of volume, any change of units included.
	MinDeterminant float64 `json:"min_determinant"`
	MaxDeterminant float64 `json:"max_determinant"`
	// Folded is the share of moving points at which the map turns space inside out,
	// or back again if it is Mirrored.
	Folded float64 `json:"folded"`
	// PoorFit is set when over a quarter of each set lies further from the other
	// than sampling explains, and further than 3% of the fixed set's radius. A
	// right fit of sets that overlap in part may set it, so go by Verdict.
	PoorFit bool `json:"poor_fit"`
	// Sampled is set when the figures come from samples of the sets.
	Sampled bool `json:"sampled"`
}

// Separation holds the distances from each point of one set to the nearest
// point of the other, in both directions.
type Separation struct {
	MovingToFixed Distances `json:"moving_to_fixed"`
	FixedToMoving Distances `json:"fixed_to_moving"`
}

// Distances sums up a list of distances, in the fixed set's units.
type Distances struct {
	Mean   float64 `json:"mean"`
	Median float64 `json:"median"`
	RMS    float64 `json:"rms"`
	Max    float64 `json:"max"`
}

// Report judges the registration on every point.
func (r *Result) Report(ctx context.Context) (*Report, error) {
	return r.report(ctx, math.MaxInt, math.MaxInt)
}

// Summary is [Result.Report] in bounded time. It measures from at most 2,000
// points of each set to at most 131,072 of the other, so on larger sets its
// distances include that sample's spacing.
func (r *Result) Summary(ctx context.Context) (*Report, error) { return r.report(ctx, 2000, 1<<17) }

func (r *Result) report(ctx context.Context, queries, targets int) (*Report, error) {
	if err := r.check(); err != nil {
		return nil, err
	}
	judge := r.judge()
	judge.Queries, judge.Targets = queries, targets
	chain := r.Best.Transform().chain
	gaps, err := judge.Compare(ctx, r.fixed.matrix(), flipped(r.moving, chain.FromRAS != chain.ToRAS), r.Points.matrix())
	if err != nil {
		return nil, err
	}
	before, after := gaps[0], gaps[1]
	report := &Report{
		Before:        Separation{Distances(before.Inward.Distances), Distances(before.Outward.Distances)},
		After:         Separation{Distances(after.Inward.Distances), Distances(after.Outward.Distances)},
		MovingMatched: after.Inward.Matched,
		FixedMatched:  after.Outward.Matched,
		PoorFit:       after.Inward.Poor && after.Outward.Poor,
		Sampled:       max(r.fixed.Len(), r.moving.Len()) > queries,
	}
	d, err := judge.Distortion(ctx, chain, r.moving.matrix(), r.mayMirror)
	if err != nil {
		return nil, err
	}
	report.MinDeterminant, report.MaxDeterminant, report.Folded, report.Mirrored = d.Low, d.High, d.Folded, d.Mirrored

	var findings verdict.Findings
	if r.findings != nil {
		findings = *r.findings
	} else if findings, err = judge.Examine(ctx, chain, r.fixed.matrix(), r.moving.matrix()); err != nil {
		return nil, err
	}
	if err := r.reportOnMeshes(ctx, report, queries, targets); err != nil {
		return nil, err
	}
	findings.Folded = d.Folded
	findings.Triangles, findings.Spoilt = len(r.triangles[1]), report.FlippedTriangles+report.CrushedTriangles
	grade, doubts := findings.Verdict(r.untried)
	report.Verdict = [...]Verdict{VerdictGood, VerdictDoubtful, VerdictPoor}[grade]
	for _, doubt := range doubts {
		report.Doubts, report.Reasons = append(report.Doubts, doubt.Code), append(report.Reasons, doubt.Reason)
	}
	report.Agreement, report.Strain, report.SuspectLandmarks = findings.Agreement, findings.Strain, slices.Clone(findings.Suspects)
	return report, nil
}

func (r *Result) judge() verdict.Judge {
	return verdict.Judge{Residual: r.Best.Residual, Threads: r.Best.frames.threads}
}

func (r *Result) check() error {
	if r == nil || r.fixed.Len() == 0 || r.Points.Dim != r.moving.Dim || r.Points.Len() != r.moving.Len() {
		return fmt.Errorf("%w: the result is not as Register returned it", ErrInput)
	}
	return r.Points.check("registered set")
}
