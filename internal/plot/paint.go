package plot

import (
	"fmt"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/linalg"
)

// rgb is a colour in sRGB.
type rgb [3]uint8

func (c rgb) String() string { return fmt.Sprintf("#%02x%02x%02x", c[0], c[1], c[2]) }

// foldColour marks where the map turns space inside out. No ramp comes near it.
var foldColour rgb

// A ramp is colours at even steps.
type ramp []rgb

var stretchRamp = ramp{{0, 70, 150}, {86, 170, 225}, {208, 208, 208}, {240, 150, 70}, {180, 35, 15}}

// at returns the colour a share of the way along, in so many steps from end to end.
func (r ramp) at(share, steps float64) (c rgb) {
	place := math.Round(steps*clamp(share, 0, 1)) / steps * float64(len(r)-1)
	i := min(int(place), len(r)-2)
	for k := range c {
		c[k] = uint8(math.Round(float64(r[i][k]) + (place-float64(i))*(float64(r[i+1][k])-float64(r[i][k]))))
	}
	return c
}

// clamp takes NaN to the middle.
func clamp(v, low, high float64) float64 {
	if math.IsNaN(v) {
		return (low + high) / 2
	}
	return max(low, min(v, high))
}

// A painting is a colour for each point of a set, and their key.
type painting struct {
	colours   []rgb
	key       ramp
	low, high string // what its ends stand for
	folds     bool
	vivid     []int // the points at which it shows a fault
}

// paintOrigin colours points by where they are along their principal axes, each
// in so many steps from its middle to its end. The longest runs from blue to
// yellow, which colour-blind readers see too; the next from green to red, and
// the last from dark to light. No turn or mirror leaves these in place.
func paintOrigin(p shape, steps float64) (painting, error) {
	bulk := p.bulk
	centre := spatial.Centroid(bulk)
	radius := max(spatial.Radius(bulk, centre), math.SmallestNonzeroFloat64)
	moments := linalg.NewMatrix(p.Cols, p.Cols)
	for i := range bulk.Rows {
		for j, u := range bulk.Row(i) {
			for k, v := range bulk.Row(i) {
				moments.Row(j)[k] += (u - centre[j]) / radius * ((v - centre[k]) / radius) / float64(bulk.Rows)
			}
		}
	}
	axes, err := linalg.NewSVD(moments)
	if err != nil {
		return painting{}, err
	}
	// An even spread ends at √3 deviations. The noise across a flat set gets no colours.
	const reach, thinnest = 1.6, 0.04
	colours := make([]rgb, p.Rows)
	for i := range colours {
		var t [3]float64
		for k, variance := range axes.Values {
			for j, v := range p.Row(i) {
				t[k] += axes.V.At(j, k) * (v - centre[j]) / radius
			}
			n := math.Ceil(steps / float64(k+1))
			t[k] = math.Round(n*clamp(t[k]/(reach*max(math.Sqrt(variance), thinnest)), -1, 1)) / n
		}
		colours[i] = oklab(0.67+0.09*t[0]+0.1*t[2], 0.11*t[1], 0.17*t[0])
	}
	return painting{colours: colours}, nil
}

// oklab converts from Ottosson's Oklab, in which equal steps look equal.
func oklab(lightness, a, b float64) (c rgb) {
	l, m, s := lightness+0.3963*a+0.2158*b, lightness-0.1056*a-0.0639*b, lightness-0.0895*a-1.2915*b
	l, m, s = l*l*l, m*m*m, s*s*s
	for k, linear := range [3]float64{4.0767*l - 3.3077*m + 0.231*s, -1.2684*l + 2.6098*m - 0.3413*s, -0.0042*l - 0.7034*m + 1.7076*s} {
		c[k] = uint8(math.Round(255 * math.Pow(clamp(linear, 0, 1), 1/2.2)))
	}
	return c
}

// mostStretch ends the key of every picture, so that they compare.
const mostStretch = 2

// paintStretch colours points by how the map m stretches the set there. A rigid
// fit is plain grey.
func paintStretch(points linalg.Matrix, m Map, steps float64) (painting, error) {
	logs, folded, err := logStretches(points, m)
	if err != nil {
		return painting{}, err
	}
	p := painting{make([]rgb, len(logs)), stretchRamp, fmt.Sprint("≤÷", mostStretch), fmt.Sprint("≥×", mostStretch), slices.Contains(folded, true), nil}
	for i, v := range logs {
		if p.colours[i] = stretchRamp.at(0.5+v/math.Log(mostStretch)/2, 2*steps); folded[i] {
			p.colours[i] = foldColour
		}
		if folded[i] || math.Abs(v) > math.Log(mostStretch) {
			p.vivid = append(p.vivid, i)
		}
	}
	return p, nil
}
