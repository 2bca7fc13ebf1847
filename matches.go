package acpd

import "context"

// Match is the likeliest partner of one moving point.
type Match struct {
	Fixed    int     // the row of the fixed point nearest to the registered point
	Distance float64 // between the two, in the fixed set's units
	// Confidence, from 0 to 1, is the probability of this partner against the
	// other fixed points nearby and against there being none.
	Confidence float64
}

// Matches returns one Match for each moving row.
func (r *Result) Matches(ctx context.Context) ([]Match, error) {
	if err := r.check(); err != nil {
		return nil, err
	}
	matches := make([]Match, r.Points.Len())
	err := r.judge().Match(ctx, r.Points.matrix(), r.fixed.matrix(), func(row, fixed int, distance, confidence float64) {
		matches[row] = Match{fixed, distance, confidence}
	})
	if err != nil {
		return nil, err
	}
	return matches, nil
}
