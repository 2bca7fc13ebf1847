package acpd

import (
	"context"

	"github.com/acpd-go/acpd/linalg"
)

// Match is the likeliest partner of one moving point.
type Match struct {
	Fixed    int     // the partner's row in the fixed set, or −1 if [Result.OneToOne] gives none
	Distance float64 // between the two, in the fixed set's units
	// Confidence, from 0 to 1, is the probability of this partner against the
	// other fixed points nearby and against there being none.
	Confidence float64
}

// Matches returns one Match for each moving row: the fixed point nearest to where it
// went, of those whose weight is not 0.
func (r *Result) Matches(ctx context.Context) ([]Match, error) {
	if err := r.check(); err != nil {
		return nil, err
	}
	matches := make([]Match, r.Points.Len())
	fixed, fixedRow := weighty(r.fixed, r.weights[0])
	err := r.judge().Match(ctx, r.Points.matrix(), fixed, func(row, fixed int, distance, confidence float64) {
		matches[row] = Match{fixedRow(fixed), distance, confidence}
	})
	if err != nil {
		return nil, err
	}
	return matches, nil
}

// OneToOne is [Result.Matches] with no fixed row given twice, as for cells seen
// in two recordings. It chooses the pairs together, for the least sum of squared
// distances. A pair is at most three residuals apart, or half the fixed set's
// spacing if that is more, and a point of weight 0 is in none. A moving row
// without a partner has Fixed −1.
func (r *Result) OneToOne(ctx context.Context) ([]Match, error) {
	if err := r.check(); err != nil {
		return nil, err
	}
	matches := make([]Match, r.Points.Len())
	for i := range matches {
		matches[i].Fixed = -1
	}
	fixed, fixedRow := weighty(r.fixed, r.weights[0])
	registered, movingRow := weighty(r.Points, r.weights[1])
	err := r.judge().OneToOne(ctx, registered, fixed, func(row, fixed int, distance, confidence float64) {
		matches[movingRow(row)] = Match{fixedRow(fixed), distance, confidence}
	})
	if err != nil {
		return nil, err
	}
	return matches, nil
}

// weighty returns the points whose weight is not 0, and the way back to their rows.
func weighty(p Points, weights []float64) (kept linalg.Matrix, row func(int) int) {
	if weights == nil {
		return p.matrix(), func(i int) int { return i }
	}
	var rows []int
	for i, w := range weights {
		if w > 0 {
			rows, kept.Data = append(rows, i), append(kept.Data, p.At(i)...)
		}
	}
	kept.Rows, kept.Cols = len(rows), p.Dim
	return kept, func(i int) int { return rows[i] }
}
