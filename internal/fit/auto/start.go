package auto

import (
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/refit"
	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

const (
	blindStart       = 0.3  // the first residual, over the RMS distance of all pairs
	trustedStart     = 3    // the same from a trusted pose, over the mean gap between the sets
	landmarkAccuracy = 0.02 // in radii
)

// start is where candidates set out from.
type start struct {
	f        *sam.Map
	scale    float64 // the rigidity prior holds the map to this
	residual float64
}

// starts returns one start, or the most promising of many orientations.
func (r *run) starts(ctx context.Context) ([]start, error) {
	if _, err := r.level(ctx, rough); err != nil {
		return nil, err
	}
	if r.AnyRotation && !r.trivial() {
		return r.searchOrientations(ctx)
	}
	p := pose.Identity(r.axes.Rows)
	p.Rotation = r.axes
	inPlace := false
	if r.InPlace && !r.trivial() {
		const limit = 1e3 // sets further apart, or more unlike in size, are not in place at all
		scale := r.From.Scale / r.To.Scale
		shift := normalize.Into(r.To, linalg.Matrix{Rows: 1, Cols: r.axes.Rows, Data: r.From.Center}).Data
		if inPlace = max(scale, 1/scale, slices.Max(shift), -slices.Min(shift)) < limit; inPlace {
			p.Scale, p.Shift = scale, shift
		}
	}
	s, err := r.startAt(ctx, p, inPlace)
	return []start{s}, err
}

// startAt starts from a pose, as far as the landmarks leave it open. From a
// trusted pose, σ starts small enough to keep it.
func (r *run) startAt(ctx context.Context, p pose.Pose, trusted bool) (_ start, err error) {
	if n := r.FixedLandmarks.Rows; n > 0 {
		y, x := r.landmarks()
		if p, err = pose.Fit(y, x, ones(n), r.Freedom != refit.Rigid && n > 2, p); err != nil {
			return start{}, err
		}
		trusted = trusted || n >= y.Cols
	}
	s := start{scale: p.Scale}
	if s.f, err = sam.New(1, p.Coefficients()); err != nil || r.trivial() {
		return s, err
	}
	l := r.levels[rough]
	if !trusted {
		// The RMS distance over all pairs of two sets of about unit radius.
		s.residual = blindStart * math.Sqrt(1+p.Scale*p.Scale+spatial.Distance2(p.Shift, make([]float64, len(p.Shift))))
		return s, nil
	}
	inward, outward, err := r.gaps(ctx, s.f, l)
	s.residual = trustedStart * max(min(inward, outward), 1e-3)
	return s, err
}

// landmarks returns the moving and the fixed ones, in the pyramid's coordinates.
func (r *run) landmarks() (y, x linalg.Matrix) {
	return normalize.Into(r.From, r.MovingLandmarks).Mul(r.axes), normalize.Into(r.To, r.FixedLandmarks)
}

// landmarkPull weighs the landmarks as much as all the data until σ falls to
// their assumed accuracy, and less from then on.
func (r *run) landmarkPull(f *sam.Map, variance float64) (refit.Pull, error) {
	y, x := r.landmarks()
	moved, err := f.Apply(y)
	if err != nil {
		return refit.Pull{}, err
	}
	return pullTowards(y, moved, x, ones(y.Rows), min(1, variance/(landmarkAccuracy*landmarkAccuracy))), nil
}

func ones(n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = 1
	}
	return values
}
