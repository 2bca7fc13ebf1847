package global

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/fit/refit"
	"github.com/acpd-go/acpd/internal/fit/start"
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

// origin is where candidates set out from.
type origin struct {
	f        *sam.Map
	scale    float64 // the rigidity prior holds the map to this
	residual float64
}

// origin returns the start, in the pyramid's coordinates.
func (r *run) origin(ctx context.Context, from start.Start) (origin, error) {
	p := from.Pose
	if r.trivial && r.Fixed.Landmarks.Rows == 0 {
		p.Scale, p.Shift = 1, make([]float64, r.axes.Rows)
	}
	p.Rotation = p.Rotation.Mul(r.axes)
	return r.startAt(ctx, p, from.Trusted)
}

// startAt starts from a pose. From a trusted one, σ starts small enough to keep it.
func (r *run) startAt(ctx context.Context, p pose.Pose, trusted bool) (_ origin, err error) {
	s := origin{scale: p.Scale}
	if s.f, err = sam.New(1, p.Coefficients()); err != nil || r.trivial {
		return s, err
	}
	l := r.level(rough)
	if !trusted {
		// The RMS distance over all pairs of two sets of about unit radius.
		s.residual = blindStart * math.Sqrt(1+p.Scale*p.Scale+spatial.Distance2(p.Shift, make([]float64, len(p.Shift))))
		return s, nil
	}
	inward, outward, err := gaps(ctx, s.f, l)
	s.residual = trustedStart * max(min(inward, outward), 1e-3)
	return s, err
}

// landmarks returns the moving and the fixed ones, in the pyramid's coordinates.
func (r *run) landmarks() (y, x linalg.Matrix) {
	return r.Moving.Landmarks.Mul(r.axes), r.Fixed.Landmarks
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
