package start

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/refit"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/parallel"
)

const (
	// ChanceMatch is how well a pose may match that has nothing to do with the right one.
	ChanceMatch = 0.3

	finalists   = 3
	trialDegree = 3
	// Widths, in radii of the smaller set, at which poses are first and last compared.
	blindWidth, roughWidth = 0.3, 0.07
	samePose               = 0.25 // RMS distance, in those radii
	// favour is how much better a pose must match than one that is nearer to
	// what was given: in place, unturned, in the same units, unmirrored.
	favour = 0.03
	nearly = 0.9 // of another pose's match, which may be as good
)

// An attempt is a pose on its way through the search.
type attempt struct {
	settler
	seeded bool // it set out from a pose that was given, and is kept unless it is hopeless
	merit  float64
}

// searcher holds what the attempts of one search share.
type searcher struct {
	scene
	config Config
	given  placement // the sets as they lie
	marks  [][2]vec.V
}

func newSearcher(ctx context.Context, p sets.Pair, c Config) (*searcher, error) {
	x, y, err := p.Surfaces(ctx, c.Threads)
	if err != nil {
		return nil, err
	}
	s := &searcher{scene: newScene(x, y), config: c, given: placementOf(InPlace(p).Pose)}
	s.given.scale = max(1e-6, min(1e6, p.Moving.Frame.Scale/p.Fixed.Frame.Scale)) // however far apart they lie
	for i := range p.Fixed.Landmarks.Rows {
		s.marks = append(s.marks, [2]vec.V{vec.Of(p.Fixed.Landmarks.Row(i)), vec.Of(p.Moving.Landmarks.Row(i))})
	}
	return s, nil
}

// Search returns a few distinct poses at which much of the sets meet, the best
// first, and at least one. If the pair is [Pinned] it only refines the seeds. If
// not, it tries the sets in place, and every turn and shift too. The pair must be
// [contact.Shaped].
func Search(ctx context.Context, p sets.Pair, seeds []Start, c Config) ([]Start, error) {
	s, err := newSearcher(ctx, p, c)
	if err != nil {
		return nil, err
	}
	if s := InPlace(p); s.Trusted && p.Fixed.Landmarks.Rows == 0 {
		seeds = []Start{s}
	}
	var tried []*attempt
	for _, seed := range seeds {
		f := placementOf(seed.Pose)
		tried = append(tried, s.attempt(s.level(f.scale, 48, 300), f, true))
	}
	if !Pinned(p) {
		more, err := s.propose(ctx, c.hands(), true)
		if err != nil {
			return nil, err
		}
		tried = append(tried, more...)
	}

	if tried, err = s.sift(ctx, tried, finalists); err != nil {
		return nil, err
	}
	starts := make([]Start, len(tried))
	for i, a := range tried {
		starts[i] = Start{Pose: a.pose(p.Dim()), Trusted: true, Match: a.match, tried: a}
	}
	return starts, nil
}

// MirrorFitsBetter reports whether the whole mirror image of the moving set lies
// on the fixed set, and clearly better than the set does at its best pose.
func MirrorFitsBetter(ctx context.Context, p sets.Pair, best Start, c Config) (bool, error) {
	const lies, clearly = 0.8, 0.1
	if best.Match > 0.9-clearly {
		return false, nil
	}
	s, err := newSearcher(ctx, p, c)
	if err != nil || s.Pointwise { // which match too easily
		return false, err
	}
	tried, err := s.propose(ctx, []vec.M{mirror}, false)
	if err == nil {
		tried, err = s.sift(ctx, tried, 1)
	}
	return err == nil && tried[0].match > max(lies, best.Match+clearly), err
}

// sift looks more and more closely at fewer and fewer attempts.
func (s *searcher) sift(ctx context.Context, tried []*attempt, finalists int) ([]*attempt, error) {
	threads := s.config.Threads
	for _, round := range []struct {
		run   func(*attempt, *equations)
		kept  int
		least float64 // of the best merit
	}{{s.glance, len(tried) / 4, 0}, {s.approach, finalists, 0.6}, {s.bend, finalists, 0}} {
		buffers := make([]equations, parallel.Workers(threads, len(tried)))
		if err := parallel.For(ctx, threads, len(tried), func(worker, i int) { round.run(tried[i], &buffers[worker]) }); err != nil {
			return nil, err
		}
		tried = s.best(tried, max(finalists, round.kept))
		least := round.least * tried[0].merit
		tried = slices.DeleteFunc(tried, func(a *attempt) bool { return a.merit < least })
	}
	return tried, nil
}

// Contenders returns those poses from [Search] that may yet win: the first, the
// second if it matched nearly as well, and one as given that holds a whole set.
func Contenders(poses []Start) (kept []Start) {
	const whole = 0.75
	for i, s := range poses {
		if i <= 1 && s.Match >= nearly*poses[0].Match || s.AsGiven() && s.tried.held > whole {
			kept = append(kept, s)
		}
	}
	return kept
}

// AsGiven reports whether [Search] found the pose near one that it was given.
func (s Start) AsGiven() bool { return s.tried != nil && s.tried.seeded }

func (s *searcher) attempt(l *level, f placement, seeded bool) *attempt {
	return &attempt{seeded: seeded, settler: settler{level: l, placement: f, stiffness: s.config.Stiffness, landmarks: s.marks, gap: 1, distance: 1}}
}

func (s *searcher) same(f, g *placement) bool {
	// Where the moving set is the larger, only the part that meets the fixed one matters.
	points := s.Y.Points[:min(16, len(s.Y.Points))]
	return f.mirrors() == g.mirrors() && f.apart(g, points) < samePose*f.scale*s.y.radius
}

// anneal makes steps as the width falls.
func (a *attempt) anneal(from, to float64, steps int, e *equations) {
	for i := range steps {
		a.step(from*math.Pow(to/from, float64(i)/float64(steps-1)), e)
	}
}

func (s *searcher) glance(a *attempt, e *equations) {
	unit := s.unit(a.scale)
	a.anneal(blindWidth*unit, 1.5*roughWidth*unit, 4, e)
}

func (s *searcher) approach(a *attempt, e *equations) {
	unit := s.unit(a.scale)
	a.level, a.links = a.asking(a.scale, 100), nil
	a.anneal(1.5*roughWidth*unit, 0.7*roughWidth*unit, 4, e)
}

// bend tries a pose with as much of the model's freedom as is cheap.
func (s *searcher) bend(a *attempt, e *equations) {
	unit := s.unit(a.scale)
	a.level, a.links = s.level(a.scale, 250, len(s.X.Points)+len(s.Y.Points)), nil
	s.free(a, trialDegree)
	a.anneal(1.5*roughWidth*unit, min(roughWidth*unit, max(3*s.Floor(a.scale), 0.01*unit)), 7, e)
}

// free lets an attempt bend up to a degree, or as far as the model allows.
func (s *searcher) free(a *attempt, degree int) {
	switch s.config.Freedom {
	case refit.Similar:
		a.scaled = true
	case refit.Free:
		a.scaled = math.Abs(math.Log(a.scale/s.given.scale)) > 1e-9 // it is a guess
		a.placement = a.withDegree(s.X.Dim, em.FeasibleDegree(s.X.Dim, min(degree, s.config.MaxDegree), min(len(s.X.Points), len(s.Y.Points))/4))
	}
}

// best returns so many distinct attempts, by their merit, and the seeded ones.
func (s *searcher) best(tried []*attempt, n int) (kept []*attempt) {
	for _, a := range tried {
		a.merit = a.match
		for _, departs := range []bool{
			a.mirrors(), Start{Pose: a.pose(s.X.Dim)}.TurnedFrom(Start{Pose: s.given.pose(s.X.Dim)}),
			math.Abs(math.Log(a.scale/s.given.scale)) > 0.1, !s.same(&a.placement, &s.given),
		} {
			if departs {
				a.merit *= 1 - favour
			}
		}
		if a.seeded {
			a.merit *= 1 + favour
		}
	}
	slices.SortStableFunc(tried, func(a, b *attempt) int { return cmp.Compare(b.merit, a.merit) })
	for _, a := range tried {
		if i := slices.IndexFunc(kept, func(k *attempt) bool { return s.same(&k.placement, &a.placement) }); i >= 0 {
			if a.seeded && !kept[i].seeded && a.match > nearly*kept[i].match {
				kept[i] = a // a symmetric shape could otherwise drift
			}
			kept[i].seeded = kept[i].seeded || a.seeded
		} else if len(kept) < n || a.seeded {
			kept = append(kept, a)
		}
	}
	return kept
}
