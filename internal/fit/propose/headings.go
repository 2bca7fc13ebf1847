package propose

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/geom/vec"
)

// Headings is Axes for poses that rotate about one axis: it goes round in equal steps.
func (s *Source) Headings(context.Context) ([]model.Candidate, error) {
	return headings(s.Problem, reflections(s.Problem))
}

// MirroredHeadings returns those of the mirror image alone.
func (s *Source) MirroredHeadings(context.Context) ([]model.Candidate, error) {
	return headings(s.Problem, []vec.M{mirror})
}

func headings(p model.Problem, reflections []vec.M) ([]model.Candidate, error) {
	const steps = 18
	var poses []similarity
	for _, reflection := range reflections {
		for i := 0; i < steps && Searches(p); i++ {
			rotation := p.Axis.Rotation(2 * math.Pi * float64(i) / steps)
			if reflection == mirror {
				rotation = rotation.Mul(p.Axis.Mirror(p.Dim()))
			}
			poses = append(poses, similarity{rotation: vec.MatrixOf(rotation.Data), scale: 1})
		}
	}
	return candidates(p, poses)
}
