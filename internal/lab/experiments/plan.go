package main

import (
	"math/rand/v2"
	"slices"

	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

// sizes are counts of points. Bounding the methods by size and not by the clock
// gives every machine the same rows.
type sizes struct {
	seeds int
	// The generated shapes, and the samples of the real pairs.
	outline, clusters, smallSurface, largeSurface, sample int
	// largestPair is the largest real pair that is also registered whole.
	largestPair int
	// The most that each method is given.
	paperLimit, kernelLimit, icpLimit, denseLimit int
}

var (
	fullSizes = sizes{
		seeds: 5, outline: 100, clusters: 5000, smallSurface: 1500, largeSurface: 6000, sample: 1000, largestPair: 200_000,
		paperLimit: 25_000, kernelLimit: 5000, icpLimit: 25_000, denseLimit: 2000,
	}
	quickSizes = sizes{
		seeds: 5, outline: 60, clusters: 500, smallSurface: 200, largeSurface: 600, sample: 200, largestPair: 200,
		paperLimit: 600, kernelLimit: 500, icpLimit: 600, denseLimit: 200,
	}
)

// An experiment compares methods on groups of pairs.
type experiment struct {
	title   string
	groups  []group
	methods []method
}

// plan lists the experiments, in the paper's order.
func plan(size sizes, dataDir string) ([]experiment, error) {
	small := func(r *rand.Rand, _ linalg.Matrix) synth.Warp { return synth.Analytic(r, 2, 3, 0.05) }
	large := func(r *rand.Rand, _ linalg.Matrix) synth.Warp { return synth.Analytic(r, 2, 4, 0.4) }
	surfaces := []group{
		generate("surface", synth.Surface, size.smallSurface, synth.BumpBlend, size.seeds).plotted("bump-blended"),
		generate("surface", synth.Surface, size.largeSurface, synth.BumpBlend, size.seeds),
	}
	var samples, whole []group
	if dataDir != "" {
		var err error
		if samples, whole, err = realPairs(dataDir, size); err != nil {
			return nil, err
		}
	}

	published := paperMethod("`paper`", 55, size.paperLimit)
	others := append([]method{auto()}, baselines(size)...)
	everyone := slices.Concat([]method{published, published.guarded()}, others)

	const ablationIterations = 100
	var ablation []method
	for _, degree := range []int{1, 2, 5, 10} {
		ablation = append(ablation, fixedDegree(degree, ablationIterations, size.paperLimit))
	}
	continuation := paperMethod("`paper`, degrees 1 to 10", ablationIterations, size.paperLimit)

	return []experiment{
		{
			"Small 2D analytic deformations",
			[]group{
				generate("outline", synth.Outline, size.outline, small, size.seeds).plotted("small-outline"),
				generate("clusters", synth.Clusters, 3*size.outline, small, size.seeds),
			}, everyone,
		},
		{
			"Large 2D analytic deformations",
			[]group{
				generate("outline", synth.Outline, size.outline, large, size.seeds).plotted("large-outline"),
				generate("clusters", synth.Clusters, size.clusters, large, 1).plotted("large-clusters"),
			}, everyone,
		},
		{
			"Bump-blended 3D deformations",
			surfaces, everyone,
		},
		{"Samples of real pairs", samples, everyone},
		{"Whole real pairs", whole, everyone},
		{
			"Degree continuation",
			[]group{surfaces[0].plotted("degrees")},
			slices.Concat(ablation, []method{continuation, continuation.guarded()}),
		},
	}, nil
}
