package start

import (
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/contact"
	"github.com/acpd-go/acpd/internal/fit/refit"
	"github.com/acpd-go/acpd/internal/geom/vec"
	"github.com/acpd-go/acpd/internal/num/parallel"
)

const votedPoses = 12

var mirror = vec.M{X: vec.V{X: -1}, Y: vec.V{Y: 1}, Z: vec.V{Z: 1}}

func (c Config) hands() []vec.M {
	if c.Mirror {
		return []vec.M{vec.Identity(), mirror}
	}
	return []vec.M{vec.Identity()}
}

// scales returns the sizes at which to try the moving set: in the same units, and
// as large as the fixed set.
func (s *searcher) scales() []float64 {
	if s.config.Freedom == refit.Rigid {
		return []float64{1}
	}
	alike := s.x.radius / s.y.radius
	switch ratio := math.Abs(math.Log(alike / s.given.scale)); {
	case ratio < 0.1:
		return []float64{s.given.scale}
	case ratio > math.Log(20): // other units, and either set may be only half there
		return []float64{alike, 0.75 * alike, alike / 0.75}
	}
	return []float64{s.given.scale, alike}
}

// propose returns the poses that a blind search sets out from.
func (s *searcher) propose(ctx context.Context, hands []vec.M, voting bool) ([]*attempt, error) {
	scales := s.scales()
	if !voting { // the sets are taken to be whole
		scales = []float64{scales[0]}
		if s.config.scaled() {
			scales[0] = s.x.radius / s.y.radius
		}
	}
	lists := make([][]*attempt, len(hands)*len(scales))
	err := parallel.For(ctx, s.config.Threads, len(lists), func(_, i int) {
		scale, hand := scales[i%len(scales)], hands[i/len(scales)]
		l, voted := s.level(scale, 48, 300), []placement(nil)
		if min(len(s.X.Points), len(s.Y.Points)) < contact.Handful {
			voted = s.triangles(scale, hand)
		} else if voting {
			voted = s.vote(scale, hand)
		}
		for _, f := range voted {
			if len(lists[i]) < votedPoses && !slices.ContainsFunc(lists[i], func(a *attempt) bool { return s.same(&a.placement, &f) }) {
				lists[i] = append(lists[i], s.attempt(l, f, false))
			}
		}
		for _, f := range append(s.alignments(scale, hand), carrying(s.y.center, s.x.center, hand, scale)) {
			lists[i] = append(lists[i], s.attempt(l, f, false))
		}
	})
	return slices.Concat(lists...), err
}
