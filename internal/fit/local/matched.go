package local

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/parallel"
)

const (
	matchCells  = 128
	keptMatches = 2
	// Matches within sameMatch radii of each other are one.
	sameMatch = 0.1
	// Long axes are already together if their cosine is over sameAxis.
	sameAxis = 0.85
)

// matched returns patches drawn to the best few geodesic matches. Distances cannot
// tell left from right, but patches cannot reach a match of the wrong hand.
func (p *problem) matched(ctx context.Context, x, y *cells, given vec.M, scale float64) ([]*attempt, error) {
	var few [2]*cells
	if err := parallel.For(ctx, p.config.Threads, 2, func(_, i int) { few[i] = [2]*cells{x, y}[i].merged(matchCells) }); err != nil {
		return nil, err
	}
	m, turns := newMatcher(few[0], few[1], p.marksX, p.marksY), p.poses(x, y, given)
	matches := make([][]vec.V, len(turns))
	if err := parallel.For(ctx, p.config.Threads, len(turns), func(_, i int) {
		guess, from, to := make([]vec.V, len(m.y.points)), y.mean(), x.mean()
		for k, q := range m.y.points {
			guess[k] = to.Add(scale, turns[i].Apply(q.Minus(from)))
		}
		matches[i] = m.match(guess)
	}); err != nil {
		return nil, err
	}
	type trial struct {
		*attempt
		targets []vec.V
		cost    float64
	}
	var trials []trial
	for i, targets := range matches {
		if slices.ContainsFunc(trials, func(t trial) bool { return m.y.apart(t.targets, targets) < sameMatch }) {
			continue
		}
		hands := []vec.M{turns[i]}
		if p.config.Mirror {
			hands = append(hands, vec.M{X: turns[i].X.Times(-1), Y: turns[i].Y, Z: turns[i].Z})
		}
		for _, like := range hands {
			a := p.begin(rigidField(p.coarse, m.y, targets, scale, like), &given, nil)
			trials = append(trials, trial{attempt: a, targets: targets})
		}
	}
	if err := parallel.For(ctx, p.config.Threads, len(trials), func(_, i int) {
		t := &trials[i]
		t.cost = math.Log(t.drag(m.y, t.targets, sameMatch)) + t.turnCost()
	}); err != nil {
		return nil, err
	}
	slices.SortStableFunc(trials, func(a, b trial) int { return cmp.Compare(a.cost, b.cost) })
	var best []*attempt
	for _, t := range trials[:min(len(trials), keptMatches)] {
		best = append(best, t.attempt)
	}
	return best, nil
}

// poses returns the turns from which to match: the given one, and if that may be
// wrong, those that lay the long axes together. Each is rolled by quarters.
func (p *problem) poses(x, y *cells, given vec.M) (turns []vec.M) {
	poses, long := []vec.M{given}, y.longAxis()
	if p.config.AnyTurn {
		from, to := given.Apply(long), x.longAxis()
		if from.Dot(to) < 0 {
			to = to.Times(-1)
		}
		onto := vec.Turn(from.Cross(to).Times(2 / (1 + from.Dot(to))))
		aligned := onto.Mul(&given)
		if from.Dot(to) < sameAxis {
			poses = append(poses, aligned)
		}
		across := vec.V{Z: 1}
		if p.y.Dim == 3 {
			across = long.Across()
		}
		quarter := vec.Turn(across.Times(2))
		half := quarter.Mul(&quarter)
		poses = append(poses, aligned.Mul(&half))
	}
	if p.y.Dim == 2 {
		return poses
	}
	roll := vec.Turn(long.Times(2))
	for _, pose := range poses {
		for range 4 {
			turns, pose = append(turns, pose), pose.Mul(&roll)
		}
	}
	return turns
}
