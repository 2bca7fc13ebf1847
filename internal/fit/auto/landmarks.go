package auto

import (
	"context"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/fit/start"
)

// mostSuspects is how many landmarks a fit may contradict and still be believed.
const mostSuspects = 2

// register fits without each list of suspect landmarks, then with them all, and
// then with none. It stops at a fit that bears out its suspicion.
func (r *run) register(ctx context.Context, p sets.Pair, j *em.Journal) (best answer, err error) {
	for i, aside := range append(start.Suspects(p, r.Config.Config), nil) {
		a, err := r.without(ctx, p, aside, j)
		if err != nil {
			return a, err
		}
		if i == 0 || a.Beats(best.Entry) {
			best = a
		}
		if j.Lead(best.Fit); a.plainlyRight() && len(a.suspects) == len(aside) {
			break
		}
	}
	all := make([]int, p.Fixed.Landmarks.Rows)
	for row := range all {
		all[row] = row
	}
	// A few landmarks cannot show which of them is wrong, but the shapes may.
	const few = 5
	if len(all) < 3 || !r.Search || best.Sound() && (len(all) > few || best.Strain < start.StiffStrain) {
		return best, nil
	}
	a, err := r.without(ctx, p, all, j)
	if n := len(a.suspects); n > 0 && n <= min(mostSuspects, len(all)/2) && a.plainlyRight() && !a.ambiguous && a.Score > best.Score {
		return a, err
	}
	return best, err
}

// without fits without some landmarks, of which those that it misses are suspect.
func (r *run) without(ctx context.Context, p sets.Pair, aside []int, j *em.Journal) (answer, error) {
	a, err := r.fit(ctx, start.Without(p, aside), j)
	if err != nil {
		return answer{}, err
	}
	for _, row := range start.Missed(p, a.Move) {
		if slices.Contains(aside, row) {
			a.suspects = append(a.suspects, row)
		} else {
			a.missed++
		}
	}
	a.Departures, a.Handicap = 0, len(aside)+len(a.suspects)+a.missed
	return a, nil
}

// plainlyRight reports whether the shapes alone vouch for a fit. Patches can also
// lay the wrong limbs on each other.
func (a answer) plainlyRight() bool {
	return a.Patches == 0 && (a.Complete || a.AtFloor() || a.Plain())
}
