package synth

import (
	"math"
	"reflect"
	"testing"

	"github.com/acpd-go/acpd/internal/geom/pose"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/linalg"
)

// near returns the share of a's rows that have a row of b within a distance.
func near(a, b linalg.Matrix, distance float64) (share float64) {
	for i := range a.Rows {
		for j := range b.Rows {
			if spatial.Distance2(a.Row(i), b.Row(j)) <= distance*distance {
				share += 1 / float64(a.Rows)
				break
			}
		}
	}
	return share
}

func TestTheTruthLiesOnTheFixedShape(t *testing.T) {
	const n = 1200
	for name, c := range map[string]struct {
		make      func() Pair
		low, high float64 // the share of the truth that the fixed set covers
	}{
		"limb":     {func() Pair { return BentLimb(Rand(1), n, 2) }, 0.97, 1},
		"mesh":     {func() Pair { return BentLimbMesh(Rand(1), n, 2) }, 0.97, 1},
		"figure":   {func() Pair { return Figure(Rand(1), n, 0.8) }, 0.97, 1},
		"dent":     {func() Pair { return Dent(Rand(1), n, 0.06) }, 0.97, 1},
		"apart":    {func() Pair { return Apart(Rand(1), 2*n, 0.3) }, 0.97, 1},
		"in place": {func() Pair { return InPlace(Rand(1), n, 0.3) }, 0.97, 1},
		"overlap":  {func() Pair { return Overlap(Rand(1), n, 0.7) }, 0.5, 0.75},
		"turned":   {func() Pair { return Turned(Rand(1), n, 2) }, 0.97, 1},
		"mirrored": {func() Pair { return Mirrored(Rand(1), n) }, 0.97, 1},
	} {
		p := c.make()
		if !reflect.DeepEqual(p, c.make()) {
			t.Errorf("%s: one seed gave two pairs", name)
		}
		if share := near(p.Truth, p.Fixed, 0.07); share < c.low || share > c.high+1e-9 {
			t.Errorf("%s: the fixed set covers %.2f of the truth", name, share)
		}
		if share := near(p.Truth, p.Fixed, 1e-6); share > 0.005 {
			t.Errorf("%s: %.3f of the truth are fixed points", name, share)
		}
		if before := p.Error(p.Moving); !(before > 0.04) || p.Error(p.Truth) != 0 {
			t.Errorf("%s: the error before registration is %g", name, before)
		}
	}
}

func TestJointKeepsLengthsAlongItsAxis(t *testing.T) {
	const steps = 1000
	axis := linalg.NewMatrix(steps+1, 3)
	for i := range axis.Rows {
		axis.Set(i, 0, 2*float64(i)/steps-1)
	}
	bent := Joint(0, math.Pi/4, math.Pi/2, math.Pi/2).Apply(axis)
	for i := range steps {
		if step := math.Sqrt(spatial.Distance2(bent.Row(i), bent.Row(i+1))); math.Abs(step*steps-2) > 1e-5 {
			t.Fatalf("step %d has length %g", i, step)
		}
	}
	// A quarter circle of radius ½, and then straight on.
	if want := []float64{0.5, 0, 1.5 - math.Pi/4}; spatial.Distance2(bent.Row(steps), want) > 1e-24 {
		t.Errorf("the end is at %v, want %v", bent.Row(steps), want)
	}
}

func TestLimbMeshIsClosedAndFacesOutwards(t *testing.T) {
	p, triangles := limbMesh(Rand(1), 500)
	edges, volume := map[[2]int]int{}, 0.0
	for _, f := range triangles {
		for k := range 3 {
			edges[[2]int{f[k], f[(k+1)%3]}]++
		}
		volume += Pick(p, f[:]).Det() / 6
	}
	for e, count := range edges {
		if count != 1 || edges[[2]int{e[1], e[0]}] != 1 {
			t.Fatalf("edge %v is not shared by two triangles that agree", e)
		}
	}
	if euler := p.Rows - len(edges)/2 + len(triangles); euler != 2 || volume < 0.08 || volume > 0.12 {
		t.Errorf("Euler characteristic %d and volume %g", euler, volume)
	}
}

func TestTurnedTurnsByItsAngle(t *testing.T) {
	p, weights := Turned(Rand(2), 200, 2), make([]float64, 200)
	for i := range weights {
		weights[i] = 1
	}
	fit, err := pose.Fit(p.Moving, p.Truth, weights, false, pose.Identity(3))
	if err != nil {
		t.Fatal(err)
	}
	r := fit.Rotation
	if angle := math.Acos((r.At(0, 0) + r.At(1, 1) + r.At(2, 2) - 1) / 2); math.Abs(angle-2) > 0.1 {
		t.Errorf("it turned by %g", angle)
	}
}
