package start

import (
	"context"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/linalg"
)

const (
	// StiffStrain is the strain beyond which a stiff fit is out of its depth.
	StiffStrain  = 0.1
	stiffDegree  = 4
	stiffQueries = 1200
	stiffSteps   = 10
	coolingSteps = 4
)

// Stiff finishes a pose that [Search] found. It bends the moving set no more than
// the parts that meet call for, so that those with no partner follow them.
func Stiff(ctx context.Context, p sets.Pair, from Start, c Config, j *em.Journal) (em.Fit, error) {
	s, err := newSearcher(ctx, p, c)
	if err != nil {
		return em.Fit{}, err
	}
	a, fit := *from.tried, em.Fit{Of: new(em.Candidate)}
	s.free(&a, stiffDegree)
	queries := stiffQueries
	if a.basis == nil { // rows are short
		queries *= 2
	} else if s.Pointwise { // each query makes three
		queries /= 2
	}
	a.level, a.links = a.asking(a.scale, queries), nil
	var e equations
	last := min(3*s.Floor(a.scale), roughWidth*s.unit(a.scale))
	first := max(last, min(3*a.gap, roughWidth*s.unit(a.scale)))
	for n := range stiffSteps {
		if err := ctx.Err(); err != nil {
			return fit, err
		}
		before := a.gap
		a.step(first*math.Pow(last/first, min(1, float64(n)/coolingSteps)), &e)
		f, err := a.taylor(p.Dim())
		if err != nil {
			return fit, err
		}
		fit.Move = f.Apply
		fit.State = em.State{Degree: f.Degree(), Residual: a.distance, Stages: func() []warp.Stage { return []warp.Stage{warp.NewStage(f, fitted(p.Moving))} }}
		if err := j.Record(&fit); err != nil || c.Finished(fit) || n > coolingSteps && a.gap > 0.99*before {
			return fit, err
		}
	}
	return fit, nil
}

// fitted returns the points beyond which a stiff fit is only a guess.
func fitted(s *sets.Set) linalg.Matrix {
	return linalg.Matrix{Rows: s.Pool.Rows + s.Islands.Rows, Cols: s.Pool.Cols, Data: slices.Concat(s.Pool.Data, s.Islands.Data)}
}
