package local

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/em"
)

// A round of the race settles so many patches on so many points.
type round struct{ patches, points, steps int }

// More patches or points gain nothing steadily.
var rounds = [...]round{{120, 1000, 10}, {250, 2500, 8}, {500, 8000, 10}}

// perPatch is how many points it takes to pay for a further patch, which would
// otherwise follow the sampling.
const perPatch = 5

// closeBehind is how far behind, after the first round, an attempt may still win.
// Later rounds leave less doubt.
const closeBehind = 0.25

// race takes the origins through ever finer rounds, side by side, and drops the
// attempts that fall behind. It returns the last round's leaders.
func race(ctx context.Context, origins []origin, smooth misfit, config Config, j *em.Journal) ([]*attempt, error) {
	attempts := make([]*attempt, len(origins))
	for number, r := range rounds {
		tasks := make([]em.Task, len(attempts))
		each := config.Threads
		if len(tasks) > 1 {
			each = 1
		}
		for i := range tasks {
			tasks[i] = func(ctx context.Context, j *em.Journal) (_ bool, err error) {
				if number == 0 {
					if attempts[i], err = origins[i](ctx, j); err != nil {
						return false, err
					}
				}
				a := attempts[i]
				if a.journal = j; number == 1 { // finer patches may reach what the coarse gave up on
					a.spread = spread{}
				}
				return false, a.run(ctx, r, each)
			}
		}
		if _, err := j.SideBySide(ctx, config.Threads, tasks...); err != nil {
			return nil, err
		}
		if number == 0 && !config.Always {
			if attempts = slices.DeleteFunc(attempts, func(a *attempt) bool { return a.hopeless(smooth) }); len(attempts) == 0 {
				return nil, nil
			}
		}
		attempts = leaders(attempts, closeBehind/float64(number+1))
	}
	return attempts, nil
}

// leaders returns the best attempt that bends the moving set itself, and then the
// one on the smooth map, whose faults are different, less either if it is far behind.
func leaders(attempts []*attempt, behind float64) (best []*attempt) {
	slices.SortStableFunc(attempts, func(a, b *attempt) int { return cmp.Compare(a.standing(), b.standing()) })
	least := math.Inf(1)
	for _, over := range []bool{false, true} {
		if i := slices.IndexFunc(attempts, func(a *attempt) bool { return a.overSmooth() == over }); i >= 0 {
			best, least = append(best, attempts[i]), min(least, attempts[i].merit())
		}
	}
	return slices.DeleteFunc(best, func(a *attempt) bool { return a.merit() > least+behind })
}

// run makes a round, and measures what it leaves.
func (a *attempt) run(ctx context.Context, r round, threads int) (err error) {
	if patches := min(r.patches, a.count()/perPatch); patches > len(a.patches) && !a.spent() {
		a.field = a.refined(newLattice(a.y.Shape, patches))
	}
	v := a.view(r.points)
	b := a.blend(v.y)
	if err := a.settle(ctx, v, b, r.steps, threads); err != nil {
		return err
	}
	a.misfit, err = a.measureBlend(ctx, v, b, threads)
	return err
}

// hopeless reports whether the attempt has squeezed whole onto whole, where a
// smooth map lays part on part. If that map shows no fault, the attempt too must
// be at the floor, and without its strain. If it does, it must be about as close.
func (a *attempt) hopeless(smooth misfit) bool {
	switch {
	case !smooth.partial() || a.partial:
		return false
	case smooth.leavesParts():
		return a.excess > looser*max(1, smooth.excess)
	}
	return a.excess > muchExcess || a.strain > max(smooth.strain/relief, 2*rigidStrain*rigidStrain)
}

// looser allows for the first round's few patches.
const looser = 2.5

// merit is the score, with the cost of the attempt's assumption.
func (a *attempt) merit() float64 {
	if a.partial {
		return a.score() + partialCost
	}
	return a.score()
}

// standing breaks near ties among attempts that bend the moving set itself.
func (a *attempt) standing() float64 { return a.merit() + a.handicap + a.turnCost() }

// partialCost is that of leaving parts without partners: a torso fits very
// closely if its limbs are given up.
const partialCost = 0.35

// turnedCost is that of a quarter turn or a reflection, so that the given pose
// wins where a shape is symmetric.
const turnedCost = 0.1

func (a *attempt) turnCost() float64 {
	if a.given == nil {
		return 0
	}
	var cos float64
	for j := range a.turns {
		cos += (a.turns[j].Dot(a.given) - 1) / 2 / float64(len(a.turns))
	}
	return turnedCost * (1 - max(-1, cos))
}
