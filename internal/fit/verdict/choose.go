package verdict

import (
	"math"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/geom/spatial"
)

const (
	// margin is the least difference of scores that is more than chance.
	margin = 0.05
	// elsewhere is the RMS distance, in radii, beyond which two fits are different answers.
	elsewhere = 0.25
)

// An Entry is a fit that competes to be the result.
type Entry struct {
	em.Fit
	Figures
	// Departures counts what it sets aside of the pose as given. Each costs a margin
	// against a fit that gives another answer, or two if it is merely less bad.
	Departures int
	// Handicap, in margins, is what else speaks against it, or for it if negative.
	Handicap int
}

func (e Entry) merit(apart bool) float64 {
	cost := float64(e.Handicap)
	if apart {
		if cost += float64(e.Departures); !e.Snug() {
			cost += float64(e.Departures)
		}
	}
	if e.Locked { // the score cannot tell an exact fit from a close one
		cost -= 0.5
	}
	return e.Score - margin*cost
}

// apart reports whether two fits are different answers.
func (e Entry) apart(other Entry) bool {
	if e.places.Rows == 0 || other.places.Rows == 0 {
		return true
	}
	return math.Sqrt(spatial.Distance2(e.places.Data, other.places.Data)/float64(e.places.Rows)) > elsewhere*other.radius
}

// Beats reports whether e is to be preferred to another fit of the same sets.
func (e Entry) Beats(other Entry) bool {
	apart := e.apart(other)
	return e.merit(apart) > other.merit(apart)
}

// Best returns the first of the entries that none beats.
func Best(entries []Entry) Entry {
	best := entries[0]
	for _, e := range entries[1:] {
		if e.Beats(best) {
			best = e
		}
	}
	return best
}

// Rivals reports whether e is another answer than best, and about as good.
func (e Entry) Rivals(best Entry) bool {
	return e.Score > best.Score-margin && e.Snug() && e.Strain < best.Strain+slightStrain && e.apart(best)
}
