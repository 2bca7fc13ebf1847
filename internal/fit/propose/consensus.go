package propose

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/parallel"
)

// What two matches say of each other.
const (
	rigidly     = 4  // one rigid motion makes both
	isometric   = 1  // they keep the distance along the surface
	contradicts = -4 // no bending makes both
)

const (
	// Of so many seeds, the best are grown into sets that agree, and over whole shapes.
	seedCount, setSeeds, wholeSeeds = 48, 16, 10
	sweeps                          = 3
	// So many sets are proposed, if they are for poses alone and if for patches too.
	keptPoses, keptParts = 6, 4
	sameSet              = 0.7 // the share of their nodes on which two agree, if they are one
)

// A consensus holds what each local match says of each other one, and the sets that agree.
type consensus struct {
	*scene
	says  [][]int8
	seeds []int
	sets  [][]match
}

// agreed returns a consensus for each handedness and scale. It finds them only once.
func (s *Source) agreed(ctx context.Context) ([]*consensus, error) {
	p := s.Problem
	if s.consensus != nil || !Searches(p) || p.Fixed.Surface.Normals == nil || p.Moving.Surface.Normals == nil {
		return s.consensus, nil
	}
	s.consensus = []*consensus{}
	for _, reflection := range reflections(p) {
		for _, scale := range scales(p.Pair, scaled(p)) {
			scene, err := newScene(ctx, p, reflection, scale)
			if scene != nil && err == nil {
				var c *consensus
				c, err = scene.agree(ctx)
				s.consensus = append(s.consensus, c)
			}
			if err != nil {
				return nil, err
			}
		}
	}
	return s.consensus, nil
}

func (s *scene) agree(ctx context.Context) (c *consensus, err error) {
	kept := keptPoses
	if s.CanPatch() {
		kept = keptParts
		err = cmp.Or(
			s.large.measure(ctx, s.labels, s.labels, s.Threads),
			s.small.measure(ctx, s.nodes, max(s.nodes, s.small.count(s.pitch)), s.Threads))
	}
	if err == nil {
		c, err = s.relate(ctx)
	}
	if err == nil {
		c.seeds = c.findSeeds()
		c.sets, err = c.best(ctx, kept)
	}
	return c, err
}

// Poses proposes the rigid motions that most local matches agree on. Unlike the
// principal axes, they need only a part of each set to be in the other.
func (s *Source) Poses(ctx context.Context) ([]model.Candidate, error) {
	all, err := s.agreed(ctx)
	var poses []similarity
	for _, c := range all {
		for _, set := range c.sets {
			poses = append(poses, c.pose(set))
		}
	}
	found, failed := candidates(s.Problem, poses)
	return found, cmp.Or(err, failed)
}

// MorePoses proposes the rigid motion round each of many matches. Where little
// overlaps, a near symmetry may be better supported than the truth.
func (s *Source) MorePoses(ctx context.Context) ([]model.Candidate, error) {
	all, err := s.agreed(ctx)
	var poses []similarity
	for _, c := range all {
		for _, seed := range c.seeds[:min(len(c.seeds), seedCount/len(all))] {
			poses = append(poses, c.pose(c.around(seed)))
		}
	}
	found, failed := candidates(s.Problem, poses)
	return found, cmp.Or(err, failed)
}

// Parts proposes patches that follow the local matches that agree along the surface.
func (s *Source) Parts(ctx context.Context) (found []model.Candidate, err error) {
	if !s.CanPatch() {
		return nil, nil
	}
	all, err := s.agreed(ctx)
	for _, c := range all {
		for _, set := range c.sets {
			found = append(found, c.patches(set))
		}
	}
	return found, err
}

// Wholes proposes targets for all of a shape, grown from the best local matches, if
// the sets have like areas at their scale.
func (s *Source) Wholes(ctx context.Context) (found []model.Candidate, err error) {
	if !s.CanPatch() {
		return nil, nil
	}
	all, err := s.agreed(ctx)
	for _, c := range all {
		if math.Abs(math.Log(c.y.scale/equalAreas(s.Pair))) > likeScale {
			continue
		}
		starts := make([]seed, min(len(c.seeds), wholeSeeds))
		for i := range starts {
			starts[i] = seed{c.placement(c.matches[c.seeds[i]]), c.pose(c.around(c.seeds[i]))}
		}
		more, err := c.grow(ctx, starts)
		if err != nil {
			return nil, err
		}
		found = append(found, more...)
	}
	return found, err
}

func (s *scene) relate(ctx context.Context) (*consensus, error) {
	n := len(s.matches)
	c, all := &consensus{scene: s, says: make([][]int8, n)}, make([]int8, n*n)
	for i := range c.says {
		c.says[i] = all[i*n:][:n]
	}
	err := parallel.For(ctx, s.Threads, s.nodes, func(_, a int) {
		for b := range a {
			c.relateNodes(a, b)
		}
	})
	for i, row := range c.says {
		for j, v := range row[:i] {
			all[j*n+i] = v
		}
	}
	return c, err
}

// relateNodes compares each match of one node with each of an earlier one.
func (c *consensus) relateNodes(a, b int) {
	h, bends := float32(c.pitch), c.small.geodesics != nil
	offset := c.small.points[b].Minus(c.small.points[a])
	length, slack := float32(offset.Length()), 1.2*c.pitch+0.25*offset.Length()
	// A set that has a rim may have a shorter way beyond it.
	least := func(of *body, i, j int32, straight, along float32) float32 {
		return max(straight, min(along, float32(of.scale)*(of.Inland[i]+of.Inland[j])))
	}
	var along, leastAlong float32
	if bends {
		along = c.small.geodesics[a][b]
		leastAlong = least(c.small, int32(a), int32(b), length, along)
	}
	others, shortest, longest := c.matches[b*perNode:][:perNode], float64(length-h), float64(length+h)
	sameLength := func(square float64) bool { return square < longest*longest && square > shortest*math.Abs(shortest) }
	for i := a * perNode; i < (a+1)*perNode; i++ {
		m, row := &c.matches[i], c.says[i][b*perNode:][:perNode]
		from, expected := c.large.points[m.label], m.rotation.Apply(offset)
		for j := range others {
			o := &others[j]
			other := c.large.points[o.label].Minus(from)
			otherLength2 := other.Length2()
			// The test that fails most often comes first.
			if expected.Minus(other).Length2() < slack*slack && sameLength(otherLength2) && m.rotation.Dot(&o.rotation) > 2.53 && // 1 + 2 cos 40°
				o.rotation.Apply(offset).Minus(other).Length2() < slack*slack {
				row[j] = rigidly
			}
			if !bends {
				row[j] += contradicts * oneIf(!sameLength(otherLength2))
				continue
			}
			otherAlong := c.large.geodesics[m.label][o.label]
			tolerance := 1.2*h + 0.06*min(along, otherAlong)
			otherLeast := least(c.large, m.label, o.label, float32(math.Sqrt(otherLength2)), otherAlong)
			clash := oneIf(leastAlong > otherAlong+1.5*tolerance) | oneIf(min(otherAlong, otherLeast) > along+1.5*tolerance)
			if along < 4*h {
				clash |= oneIf(m.rotation.Dot(&o.rotation) < 1)
			}
			clash &= oneIf(row[j] == 0)
			row[j] += clash*contradicts + (1-clash)*isometric*oneIf(otherAlong < along+tolerance)*oneIf(otherAlong > along-tolerance)
		}
	}
}

// oneIf compiles to no branch.
func oneIf(ok bool) int8 {
	if ok {
		return 1
	}
	return 0
}

// findSeeds returns the matches that most others agree with rigidly, of which no two agree.
func (c *consensus) findSeeds() (seeds []int) {
	order, support := make([]int, len(c.says)), make([]int, len(c.says))
	for i, row := range c.says {
		count := 0
		for _, v := range row {
			count += int(v+rigidly) >> 3 // 1 from rigidly up
		}
		order[i], support[i] = i, count
	}
	slices.SortStableFunc(order, func(a, b int) int { return support[b] - support[a] })
	for _, i := range order {
		if len(seeds) < seedCount && !slices.ContainsFunc(seeds, func(seed int) bool { return c.says[seed][i] >= rigidly }) {
			seeds = append(seeds, i)
		}
	}
	return seeds
}

// around returns a match, and those that agree with it rigidly.
func (c *consensus) around(seed int) []match {
	set := []match{c.matches[seed]}
	for i, v := range c.says[seed] {
		if v >= rigidly {
			set = append(set, c.matches[i])
		}
	}
	return set
}

// A choice has a match for each node, or −1, and the sum of what they say of each other.
type choice struct {
	of    []int
	worth int
}

// gather adds to a seed the best-supported match, one to a node, and then picks each again.
func (c *consensus) gather(seed int) choice {
	chosen, support := choice{of: make([]int, c.nodes)}, make([]int16, len(c.matches))
	for node := range chosen.of {
		chosen.of[node] = -1
	}
	count := func(i int, sign int16) {
		for j, v := range c.says[i] {
			support[j] += sign * int16(v)
		}
	}
	best := func(node, than int) int {
		for i := node * perNode; i < (node+1)*perNode; i++ {
			if support[i] > 0 && (than < 0 || support[i] > support[than]) {
				than = i
			}
		}
		return than
	}
	for next := seed; next >= 0; {
		chosen.of[next/perNode] = next
		count(next, 1)
		next = -1
		for node, i := range chosen.of {
			if i < 0 {
				next = best(node, next)
			}
		}
	}
	for range sweeps {
		for node, old := range chosen.of {
			chosen.of[node] = best(node, -1)
			if old >= 0 && chosen.of[node] != old {
				count(old, -1)
			}
			if now := chosen.of[node]; now >= 0 && now != old {
				count(now, 1)
			}
		}
	}
	for _, i := range chosen.of {
		if i >= 0 {
			chosen.worth += int(support[i])
		}
	}
	return chosen
}

// best returns so many sets of matches that differ, the best supported first.
func (c *consensus) best(ctx context.Context, count int) (sets [][]match, err error) {
	seeds := c.seeds[:min(len(c.seeds), setSeeds)]
	choices := make([]choice, len(seeds))
	err = parallel.For(ctx, c.Threads, len(seeds), func(_, i int) { choices[i] = c.gather(seeds[i]) })
	slices.SortStableFunc(choices, func(a, b choice) int { return b.worth - a.worth })
	var kept []choice
	for _, a := range choices {
		if len(kept) == count || a.worth == 0 || slices.ContainsFunc(kept, func(b choice) bool { return c.alike(a, b) }) {
			continue
		}
		var set []match
		for _, i := range a.of {
			if i >= 0 {
				set = append(set, c.matches[i])
			}
		}
		kept, sets = append(kept, a), append(sets, set)
	}
	return sets, err
}

// alike reports whether b has most of a's nodes in about the same place.
func (c *consensus) alike(a, b choice) bool {
	same, all := 0, 0
	for node, i := range a.of {
		if i < 0 {
			continue
		}
		all++
		if j := b.of[node]; j >= 0 && c.large.points[c.matches[i].label].Minus(c.large.points[c.matches[j].label]).Length() < 3*c.pitch {
			same++
		}
	}
	return float64(same) > sameSet*float64(all)
}

// pose returns the similarity that meets most of some matches.
func (s *scene) pose(set []match) (pose similarity) {
	from, to, weights := make([]vec.V, len(set)), make([]vec.V, len(set)), make([]float64, len(set))
	for i, m := range set {
		at := s.placement(m)
		from[i], to[i], weights[i] = s.y.Points[at.Point], at.Image, 1
	}
	pose.rotation = s.placement(set[0]).Rotation
	for range 5 {
		pose = fitted(from, to, weights, s.y.scale, pose.rotation, s.Dim())
		for i := range weights {
			weights[i] = 1 / (1 + pose.apply(from[i]).Minus(to[i]).Length2()/(s.pitch*s.pitch))
		}
	}
	return pose
}

// patches returns a candidate that follows some matches, and is drawn to them.
func (s *scene) patches(set []match) model.Candidate {
	placements, from, to := make([]model.Placement, len(set)), make([]vec.V, len(set)), make([]vec.V, len(set))
	weights := make([]float64, len(set))
	for i, m := range set {
		placements[i] = s.placement(m)
		from[i], to[i], weights[i] = s.y.Points[placements[i].Point], placements[i].Image, 1
	}
	c := model.NewCandidate(model.FromPlacements(s.Problem, placements, s.y.scale), s.pitch)
	c.Targets = &model.Targets{From: s.Moving.At(vec.Matrix(from, s.Dim())), To: vec.Matrix(to, s.Dim()), Weights: weights}
	c.Partial, c.Wary = true, true
	return c
}
