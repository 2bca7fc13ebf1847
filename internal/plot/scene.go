package plot

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/linalg"
)

// Registration is what the pictures of a registration show. They draw samples of
// large sets, in their first three coordinates, and leave far strays out.
type Registration struct {
	FixedName, MovingName string
	// The sets are finite, not empty, and of one dimension, with a point in each row.
	Fixed, Moving, Registered linalg.Matrix
	// Flipped says that Moving's x and y have the other sign in the fixed set's frame.
	Flipped   bool
	Map       Map
	Residuals []float64
	Verdict   string // empty if there is none
	// Only the page shows the reasons for the verdict, and a summary: lines of a label, a tab and a text.
	Reasons []string
	Summary string
	Links   []Link // to the page's neighbours
	Scale   Scale  // if it is zero, that of Moving
}

// Link is a text, and the relative address that it leads to.
type Link struct{ Text, Address string }

// Map carries any points as it carried Moving to Registered.
type Map interface {
	Apply(linalg.Matrix) (linalg.Matrix, error)
	Jacobians(linalg.Matrix) ([]float64, error) // d×d for each point, row by row
}

// scene is the samples that one picture draws, in at most three coordinates.
type scene struct {
	fixed, before, after shape
	source               linalg.Matrix // the rows of before and after, as the map takes them
	broughtNear          bool          // before is not where the moving set was
}

// sample takes the same rows of all sets of one length.
func sample(p linalg.Matrix, most int) linalg.Matrix { return normalize.Thin(p, most, 0) }

func (r Registration) scene(most int) scene {
	s := scene{source: sample(r.Moving, most)}
	before := firstThree(s.source)
	if r.Flipped {
		flip(before)
	}
	s.fixed, s.before, s.after = shapeOf(firstThree(sample(r.Fixed, most))), shapeOf(before), shapeOf(firstThree(sample(r.Registered, most)))
	s.bringNear()
	return s
}

// firstThree returns a copy of the first three columns, or of all there are.
func firstThree(p linalg.Matrix) linalg.Matrix {
	out := linalg.NewMatrix(p.Rows, min(p.Cols, 3))
	for i := range p.Rows {
		copy(out.Row(i), p.Row(i))
	}
	return out
}

func flip(p linalg.Matrix) {
	for i := range p.Rows {
		row := p.Row(i)
		row[0], row[1] = -row[0], -row[1]
	}
}

// bringNear gives a moving set that started far away, or in other units, the
// place and size that it ends with. As it was, the sets would be two specks.
func (s *scene) bringNear() {
	const farApart, otherUnits = 4, 5
	from, to := s.before.bounds, s.after.bounds
	scale := to.size() / from.size()
	if !finite(scale) || scale == 0 {
		return
	}
	near := s.fixed.with(s.before).size() < farApart*max(s.fixed.size(), from.size())
	if s.broughtNear = !near || max(scale, 1/scale) > otherUnits; !s.broughtNear {
		return
	}
	for i, v := range s.before.Data {
		k := i % s.before.Cols
		s.before.Data[i] = to.between(k, 0.5) + scale*(v-from.between(k, 0.5))
	}
	s.before = shapeOf(s.before.Matrix)
}

// viewpoints returns the coordinates that run right and up in the view that
// shows most of the sets, and in the next best.
func (s scene) viewpoints() (best, next [2]int) {
	if s.fixed.Cols < 3 {
		return [2]int{0, 1}, [2]int{0, 1}
	}
	// Spread is how much a view along each axis hides. In a near tie, z is the depth.
	spread := [3]float64{2e-2, 1e-2, 0}
	for _, set := range []shape{s.fixed, s.before} {
		bulk, size := set.bulk, max(set.size(), math.SmallestNonzeroFloat64)
		centre := spatial.Centroid(bulk)
		for k := range spread {
			sum := 0.0
			for i := range bulk.Rows {
				sum += math.Abs(bulk.At(i, k)-centre[k]) / size
			}
			spread[k] += sum / float64(bulk.Rows)
		}
	}
	depths := []int{0, 1, 2}
	slices.SortFunc(depths, func(a, b int) int { return cmp.Compare(spread[a], spread[b]) })
	along := [3][2]int{{1, 2}, {0, 2}, {0, 1}}
	best, next = along[depths[0]], along[depths[1]]
	if next[0] == best[1] || next[1] == best[0] { // the axis that they share keeps its direction
		next[0], next[1] = next[1], next[0]
	}
	return best, next
}

// caption names a set, and says how much of it is drawn.
func caption(name string, points, most int) string {
	switch {
	case points == 1:
		return name + " (1 point)"
	case points > most:
		return fmt.Sprintf("%s (%d of %d points)", name, most, points)
	}
	return fmt.Sprintf("%s (%d points)", name, points)
}

// dimensionNote is empty if the pictures show every coordinate.
func (r Registration) dimensionNote() string {
	if r.Fixed.Cols <= 3 {
		return ""
	}
	return fmt.Sprintf("the first 3 of %d coordinates", r.Fixed.Cols)
}

var verdictColours = map[string]string{"good": "#1a7340", "doubtful": "#9a6400", "poor": "#b3261e"}

func (r Registration) verdictColour() string { return cmp.Or(verdictColours[r.Verdict], ink) }
