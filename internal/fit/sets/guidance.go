package sets

import (
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/linalg"
)

// Guidance is what the user has said of some points, besides where they are.
type Guidance struct {
	// Weights are positive, with a mean of 1, or nil if all points count alike.
	Weights []float64
	// Features may have no columns. Over both sets each column varies alike, and
	// two points drawn at random are a mean squared distance of 2 apart.
	Features linalg.Matrix
}

// Weight returns how much a point counts.
func (g *Guidance) Weight(i int) float64 {
	if g.Weights == nil {
		return 1
	}
	return g.Weights[i]
}

// Unlike returns the squared distance between the features of point i and those
// of point j of another set, or 0 without features.
func (g *Guidance) Unlike(i int, other *Guidance, j int) float64 {
	if g.Features.Cols == 0 {
		return 0
	}
	return spatial.Distance2(g.Features.Row(i), other.Features.Row(j))
}

func (g *Guidance) pick(rows []int32) Guidance {
	picked := Guidance{Features: pick(g.Features, rows)}
	if g.Weights != nil {
		picked.Weights = choose(g.Weights, rows)
	}
	return picked
}

func (in Input) guidance(rows []int32, scale featureScale) Guidance {
	g := Guidance{Features: scale.apply(pick(in.Features, rows))}
	if in.Weights == nil {
		return g
	}
	g.Weights = choose(in.Weights, rows)
	top, mean := slices.Max(g.Weights), 0.0
	for i, w := range g.Weights {
		g.Weights[i] = max(w/top, 1e-12)
		mean += g.Weights[i] / float64(len(rows))
	}
	for i := range g.Weights {
		g.Weights[i] /= mean
	}
	return g
}

// featureScale lists the columns that vary, and so can tell points apart.
type featureScale []featureColumn

type featureColumn struct {
	column       int
	mean, spread float64
}

func newFeatureScale(x, y linalg.Matrix) (scale featureScale) {
	both := linalg.Matrix{Rows: x.Rows + y.Rows, Cols: x.Cols, Data: slices.Concat(x.Data, y.Data)}.T()
	for k := range both.Rows {
		if e := normalize.Measure(linalg.Matrix{Rows: both.Cols, Cols: 1, Data: both.Row(k)}); e.Radius > 0 {
			scale = append(scale, featureColumn{k, e.Center[0], e.Radius})
		}
	}
	return scale
}

func (scale featureScale) apply(m linalg.Matrix) linalg.Matrix {
	if len(scale) == 0 {
		return linalg.Matrix{}
	}
	out, share := linalg.NewMatrix(m.Rows, len(scale)), 1/math.Sqrt(float64(len(scale)))
	for i := range m.Rows {
		for k, c := range scale {
			out.Set(i, k, share*max(-1e3, min(1e3, (m.At(i, c.column)-c.mean)/c.spread)))
		}
	}
	return out
}
