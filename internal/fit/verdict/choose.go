package verdict

import (
	"math"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/geom/spatial"
)

const (
	// Margin is the least difference of scores that is more than chance. A fit
	// pays it for each thing given that it overrules: the pose, or a landmark.
	Margin = 0.05
	// elsewhere is the RMS distance, in radii, beyond which two fits are different answers.
	elsewhere = 0.25
)

// An Entry is a fit that competes to be the result.
type Entry struct {
	em.Fit
	Figures
	// Overruled counts the things given that it sets aside, less those that it bears out.
	Overruled int
}

func (e Entry) merit() float64 {
	merit := e.Score - Margin*float64(e.Overruled)
	if e.Locked { // the score cannot tell an exact fit from a close one
		merit += Margin / 2
	}
	return merit
}

// Beats reports whether e is to be preferred to another fit of the same sets.
func (e Entry) Beats(other Entry) bool { return e.merit() > other.merit() }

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
	if e.places.Rows == 0 || best.places.Rows == 0 || e.Score < best.Score-Margin || !e.Snug() {
		return false
	}
	return math.Sqrt(spatial.Distance2(e.places.Data, best.places.Data)/float64(e.places.Rows)) > elsewhere*best.radius
}
