package pairing_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/internal/fit/model"
	"github.com/acpd-go/acpd/internal/fit/pairing"
	"github.com/acpd-go/acpd/internal/fit/sets"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/lab/fixture"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

func paired(j fixture.Job, m model.Mover, rivals int) *pairing.Pairing {
	x, y := j.Samples(sets.Spread(4000))
	g := new(pairing.Pairing).Reset(j.Problem.Pair, x, y, 4000, rivals, 2)
	if err := g.Search(context.Background(), fixture.Must(m.Move(y, true))); err != nil {
		panic(err)
	}
	return g
}

func TestWithoutNormalsPartnersAreTheNearestInOrder(t *testing.T) {
	r := synth.Rand(1)
	j := fixture.New(synth.Pair{Fixed: synth.Cloud(r, 300, 5), Moving: synth.Cloud(r, 200, 5)}, fixture.Defaults())
	g := paired(j, j.Still(), 3)
	for i, c := range g.Choices {
		own, other := g.Moved.Points, g.X.Points
		if i >= g.Inward {
			own, other = other, own
		}
		var all []float64
		for k := range other.Rows {
			all = append(all, spatial.Distance2(own.Row(int(c.Own)), other.Row(k)))
		}
		slices.Sort(all)
		for k := range 3 {
			if got := g.Pair(i, k).Distance2; math.Abs(got-all[k]) > 1e-12 {
				t.Fatalf("choice %d, rival %d: %g, want %g", i, k, got, all[k])
			}
		}
	}
}

func TestPointsBeyondAnEdgeAreAlone(t *testing.T) {
	r := synth.Rand(2)
	j := fixture.New(synth.Pair{Fixed: synth.Cut(synth.Surface(r, 4000), []float64{1, 0, 0}, 0.5), Moving: synth.Surface(r, 4000)}, fixture.Defaults())
	g := paired(j, j.Still(), 1)
	var alone [2]float64
	for i, c := range g.Choices {
		if c.Alone {
			alone[min(1, i/g.Inward)] += c.Share
		}
	}
	if math.Abs(alone[0]-0.47) > 0.05 || alone[1] > 0.03 {
		t.Errorf("%.2f of the whole and %.2f of its half are alone", alone[0], alone[1])
	}
}

func TestNoiseIsThatAcrossTheSurface(t *testing.T) {
	const sigma = 0.004
	r := synth.Rand(3)
	fixed := synth.Surface(r, 4000)
	for i := range fixed.Data {
		fixed.Data[i] += sigma * r.NormFloat64()
	}
	j := fixture.New(synth.Pair{Fixed: fixed, Moving: synth.Surface(r, 4000)}, fixture.Defaults())
	noise := paired(j, j.Still(), 1).Noise()
	if got := math.Sqrt(noise.Across) * j.Fixed.Frame.Scale; math.Abs(got/sigma-1) > 0.2 || noise.Along < 2*noise.Across {
		t.Errorf("σ is %g across the surface, want %g; %+v", got, sigma, noise)
	}
}

// The moving wall's front lies nearer to the fixed one's back than to its front.
func TestSignedNormalsKeepTheSidesOfAThinWallApart(t *testing.T) {
	r := synth.Rand(4)
	wall := func(at float64) (in sets.Input) {
		in.Points, in.Normals = linalg.NewMatrix(3000, 3), linalg.NewMatrix(3000, 3)
		for i := range 3000 {
			side := float64(i%2*2 - 1)
			copy(in.Points.Row(i), []float64{r.Float64(), r.Float64(), at + 0.012*side})
			in.Normals.Set(i, 2, side)
		}
		return in
	}
	j := fixture.Job{Problem: fixture.Prepare(wall(0), wall(0.016), fixture.Defaults())}
	g, opposed := paired(j, j.Still(), 1), 0
	for i := range g.Choices {
		if g.Pair(i, 0).Cos < 0 {
			opposed++
		}
	}
	if opposed > len(g.Choices)/50 {
		t.Errorf("%d of %d pairs have opposed normals", opposed, len(g.Choices))
	}
}
