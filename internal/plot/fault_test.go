package plot

import (
	"bytes"
	"math"
	"slices"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

func TestEachCauseStandsAlone(t *testing.T) {
	causes, advice := Causes([]string{"it is far (0.25), and it is bent. Try this, and that", "it is odd. Try this, and that", "bare"})
	if !slices.Equal(causes, []string{"it is far (0.25)", "it is bent", "it is odd", "bare"}) || !slices.Equal(advice, []string{"Try this, and that"}) {
		t.Errorf("causes %q, advice %q", causes, advice)
	}
}

// withLump adds to the fixed set a part, at some z, that the fit has missed.
func withLump(r Registration, z float64) Registration {
	lump := synth.Affine(linalg.Identity(3), []float64{0, 0, z}).Apply(synth.Surface(synth.Rand(6), 200))
	r.Fixed, r.Verdict, r.Reasons = synth.Join(r.Fixed, lump), "poor", []string{"why"}
	return r
}

func TestDistanceColoursWhatTheFitMissed(t *testing.T) {
	const n = 2000
	_, data := page(t, withLump(exact(ellipsoid(n), scaled(1, 1, 1)), 3))
	for i := range n + 200 {
		want := missedRamp[0]
		if i >= n {
			want = missedRamp[len(missedRamp)-1]
		}
		if got := data.Missed.Colours[3*i:][:3]; !bytes.Equal(got, want[:]) {
			t.Fatalf("fixed point %d has the colour %v, want %v", i, got, want)
		}
	}
}

func TestTheScaleOfDistanceFollowsTheTemplateAndItsUnitsAlone(t *testing.T) {
	template := ellipsoid(5000) // a tenth of its radius is 0.216
	for factor, want := range map[float64]string{1: "≥ 0.5", 0.4: "≥ 0.5", 3: "≥ 0.5", 1100: "≥ 500", 0.0009: "≥ 5e-4"} {
		good := exact(template, scaled(factor, factor, factor))
		for _, r := range []Registration{good, withLump(good, 3*factor)} {
			if _, data := page(t, r); data.Distance.High != want || data.Missed.High != want {
				t.Errorf("a %s fit at %g times the size: the tops are %q and %q, want %q", r.Verdict, factor, data.Distance.High, data.Missed.High, want)
			}
		}
	}
}

func TestAPageOpensOnItsFault(t *testing.T) {
	good := exact(ellipsoid(2000), scaled(1, 1, 1))
	turned, strained := exact(good.Moving, scaled(-1, -1, 1)), exact(good.Moving, func(_ int, v float64) (float64, float64) { return math.Exp(v), math.Exp(v) })
	turned.Reasons, strained.Reasons = []string{"why"}, []string{"why"}
	for name, c := range map[string]struct {
		Registration
		colouring string
	}{"good": {good, byOrigin}, "turned": {turned, byOrigin}, "strained": {strained, byStretch}, "missed": {withLump(good, 2), byDistance}} {
		if _, data := page(t, c.Registration); data.Colouring != c.colouring {
			t.Errorf("%s opens on %s, want %s", name, data.Colouring, c.colouring)
		}
	}
	for _, z := range []float64{2, -2} {
		if _, data := page(t, withLump(good, z)); data.Axes != [2]int{0, 1} || data.FromBehind != (z < 0) {
			t.Errorf("a fault at z = %g: axes %v, from behind: %v", z, data.Axes, data.FromBehind)
		}
	}
}
