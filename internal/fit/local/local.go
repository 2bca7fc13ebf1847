// Package local fits Taylor patches: many small affine maps on the moving shape,
// tied along it and blended into one smooth map.
package local

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/fit/em"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/fit/start"
)

// Config holds the settings of a fit.
type Config struct {
	em.Config
	Stiffness float64 // multiplies every prior
	Always    bool    // keep patches whether or not the data supports them
	AnyTurn   bool    // the given pose may be wrong by any turn
	Mirror    bool    // and by a reflection
}

const (
	// On n points, patches lower the score by up to luck/n by fitting the sampling.
	luck = 55.0
	// Where a shape has truly been stretched, patches gain up to doubt by sliding some
	// of the stretch away. If they divide the strain by relief, it was not true.
	doubt  = 0.25
	relief = 3.0
	// With a patch to each point, any two sets meet, but only at more than tornStrain.
	tornStrain = 0.4
)

// Fit returns patches that fit better than the smooth map, or else that map.
// The given pose is the one to prefer where the shapes leave a choice.
func Fit(ctx context.Context, pair sets.Pair, given start.Start, smooth em.Fit, config Config, j *em.Journal) (em.Fit, error) {
	// The smooth map is fitted to the bulk, and says little of an object far from it.
	config.Always = config.Always || pair.Moving.Islands.Rows > 0
	exact := smooth.Complete || smooth.Iteration > 0 && smooth.Residual < config.Tolerance
	if !pair.HasSurfaces() || exact && !config.Always {
		return smooth, nil
	}
	plain, err := newProblem(ctx, pair, config)
	if err != nil || plain == nil {
		return smooth, err
	}
	over, err := plain.over(smooth)
	if err != nil {
		return smooth, err
	}
	before, err := over.unmoved(j).measure(ctx, over.view(rounds[len(rounds)-1].points), config.Threads)
	if err != nil {
		return smooth, err
	}

	origins, err := chooseOrigins(ctx, plain, over, given, before)
	if err != nil || origins == nil {
		return smooth, err
	}
	finalists, err := race(ctx, origins, before, config, j)
	for i, a := range finalists {
		if a.gain(before) > plain.chance(before) || config.Always && i == len(finalists)-1 {
			return a.fit, nil
		}
	}
	return smooth, err
}

// chance is the gain that proves nothing. It is more where the smooth map's gaps
// were themselves scant evidence, which only a large set can show.
func (p *problem) chance(smooth misfit) float64 {
	if p.count() >= fewPoints && !smooth.leavesParts() && smooth.structure < 2*someStructure {
		return 3 * luck / float64(p.count())
	}
	return luck / float64(p.count())
}

// gain is how much better the attempt is than the smooth map.
func (a *attempt) gain(smooth misfit) float64 {
	if a.strain > max(smooth.strain, tornStrain*tornStrain) {
		return 0
	}
	if a.overSmooth() { // patches on the smooth map can only add to its strain
		if smooth.clump > muchClump && relief*a.clump < smooth.clump {
			return math.Inf(1) // a small part has come home, which a mean hardly shows
		}
		return smooth.gaps - a.gaps
	}
	if !smooth.leavesParts() && a.structure > noStructure {
		return 0 // where the smooth map is near the floor, only an explanation of everything is better
	}
	gain := smooth.score() - a.score() - doubt*max(0, min(1, relief-smooth.strain/(a.strain+1e-12)))
	if smooth.partial() && !a.partial {
		gain += partialCost
	}
	return gain
}
