package start

import (
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/linalg"
)

const (
	// farOff is the distance, in radii, beyond which a map misses a landmark.
	farOff = 0.25
	// mostTried bounds the landmarks whose removal is tried, to those furthest off.
	mostTried = 12
)

// Suspects returns up to two lists of landmark rows that a similarity fitted to
// the others misses: the two rows whose removal helps it most, and the one. They
// are misplaced, or else on a part that has moved.
func Suspects(p sets.Pair, c Config) (lists [][]int) {
	n := p.Fixed.Landmarks.Rows
	if n <= max(3, p.Dim()) {
		return nil
	}
	all, _ := misfits(p, nil, c)
	rows := make([]int, n)
	for i := range rows {
		rows[i] = i
	}
	slices.SortStableFunc(rows, func(a, b int) int { return int(math.Copysign(1, all[b]-all[a])) })
	rows = rows[:min(n, mostTried)]
	slices.Sort(rows)

	var ones, twos [][]int
	for k, a := range rows {
		ones = append(ones, []int{a})
		for _, b := range rows[k+1:] {
			if n-2 >= max(3, p.Dim()) {
				twos = append(twos, []int{a, b})
			}
		}
	}
	for _, choices := range [][][]int{twos, ones} {
		var best []int
		least := math.Inf(1)
		for _, aside := range choices {
			if off, rest := misfits(p, aside, c); rest < least {
				if best, least = aside, rest; slices.ContainsFunc(aside, func(row int) bool { return off[row] <= farOff }) {
					best = nil
				}
			}
		}
		if best != nil {
			lists = append(lists, best)
		}
	}
	return lists
}

// misfits returns how far each landmark lies from the pose that suits those not
// set aside, and the sum of their squares.
func misfits(p sets.Pair, aside []int, c Config) (off []float64, rest float64) {
	off = make([]float64, p.Fixed.Landmarks.Rows)
	rest = math.Inf(1)
	starts, _ := Centered(p).OnLandmarks(Without(p, aside), c) // a failure leaves none
	for _, s := range starts {
		if d, sum := s.misses(p, aside); sum < rest {
			off, rest = d, sum
		}
	}
	return off, rest
}

func (s Start) misses(p sets.Pair, aside []int) (off []float64, rest float64) {
	off = distances(s.Apply(p.Moving.Landmarks), p.Fixed.Landmarks)
	for row, d := range off {
		if !slices.Contains(aside, row) {
			rest += d * d
		}
	}
	return off, rest
}

func distances(a, b linalg.Matrix) []float64 {
	d := make([]float64, a.Rows)
	for i := range d {
		d[i] = math.Sqrt(spatial.Distance2(a.Row(i), b.Row(i)))
	}
	return d
}

// Missed returns the rows of the landmarks that a map leaves far off.
func Missed(p sets.Pair, move func(linalg.Matrix) (linalg.Matrix, error)) (rows []int) {
	if p.Fixed.Landmarks.Rows == 0 {
		return nil
	}
	moved, err := move(p.Moving.Landmarks)
	for row := range p.Fixed.Landmarks.Rows {
		if err != nil || !(spatial.Distance2(moved.Row(row), p.Fixed.Landmarks.Row(row)) < farOff*farOff) {
			rows = append(rows, row)
		}
	}
	return rows
}

// Without returns the pair less some rows of its landmarks.
func Without(p sets.Pair, rows []int) sets.Pair {
	less := func(s sets.Set) *sets.Set {
		kept := linalg.Matrix{Cols: s.Landmarks.Cols}
		for row := range s.Landmarks.Rows {
			if !slices.Contains(rows, row) {
				kept.Rows, kept.Data = kept.Rows+1, append(kept.Data, s.Landmarks.Row(row)...)
			}
		}
		s.Landmarks = kept
		return &s
	}
	return sets.Pair{Fixed: less(*p.Fixed), Moving: less(*p.Moving)}
}

// Pinned reports whether the pair has enough landmarks to give its pose.
func Pinned(p sets.Pair) bool { return p.Fixed.Landmarks.Rows >= p.Dim() }

// OnLandmarks keeps of s only what the landmarks leave open. If the moving set
// may be reflected it returns that pose too, the one that suits them better first.
func (s Start) OnLandmarks(p sets.Pair, c Config) (starts []Start, err error) {
	y, x := p.Moving.Landmarks, p.Fixed.Landmarks
	if starts = []Start{s}; c.Mirror {
		starts = append(starts, s)
		starts[1].Rotation = s.Rotation.Mul(pose.Mirror(p.Dim()))
	}
	if y.Rows == 0 {
		return starts, nil
	}
	weights := make([]float64, y.Rows)
	for i := range weights {
		weights[i] = 1
	}
	for i := range starts {
		if starts[i].Pose, err = pose.Fit(y, x, weights, c.scaled() && y.Rows > 2, starts[i].Pose); err != nil {
			return nil, err
		}
		starts[i].Trusted = s.Trusted || Pinned(p)
	}
	if c.Mirror && y.Rows > y.Cols { // fewer suit both alike
		_, plain := starts[0].misses(p, nil)
		if _, mirrored := starts[1].misses(p, nil); mirrored < plain/2 {
			slices.Reverse(starts)
		}
	}
	return starts, nil
}
