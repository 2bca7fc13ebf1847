package plot

import (
	"slices"
	"strings"
)

// Causes parts a verdict's reasons into single causes, and what to try about them.
// A reason lists its causes in its first sentence.
func Causes(reasons []string) (causes, advice []string) {
	for _, reason := range reasons {
		first, rest, _ := strings.Cut(reason, ". ")
		causes = append(causes, strings.Split(first, ", and ")...)
		if rest != "" && !slices.Contains(advice, rest) {
			advice = append(advice, rest)
		}
	}
	return causes, advice
}

// The colourings that a page can open on, as page.html names them.
const (
	byOrigin   = "Origin"
	byStretch  = "Stretch"
	byDistance = "Distance"
)

// fault is the points that a painting picks out.
type fault struct {
	colouring string
	set       shape
	rows      []int
}

func (f fault) share() float64 { return float64(len(f.rows)) / float64(f.set.Rows) }

// plainest returns the fault that covers most of its set. Where none shows, the
// doubt is about which part went where, and origin shows that.
func plainest(faults ...fault) fault {
	best, least := fault{colouring: byOrigin}, 0.02
	for _, f := range faults {
		if f.share() > least {
			best, least = f, f.share()
		}
	}
	return best
}

// behind reports whether most of a fault lies on the side that a view hides.
func (f fault) behind(axes [2]int) bool {
	if f.set.Cols < 3 {
		return false
	}
	v := view{axes: axes, zoom: 1}
	middle, hidden := v.depth([]float64{f.set.between(0, 0.5), f.set.between(1, 0.5), f.set.between(2, 0.5)}), 0
	for _, i := range f.rows {
		if v.depth(f.set.Row(i)) < middle {
			hidden++
		}
	}
	return 3*hidden > 2*len(f.rows)
}
