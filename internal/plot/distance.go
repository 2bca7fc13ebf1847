package plot

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/linalg"
)

// The two sets have a ramp each, so that a gap shows which of them is alone there.
var (
	distanceRamp = ramp{{208, 208, 208}, {240, 200, 80}, {230, 120, 30}, {180, 35, 60}, {90, 20, 120}}
	missedRamp   = ramp{{208, 208, 208}, {130, 205, 225}, {50, 150, 210}, {20, 85, 180}, {5, 30, 110}}
)

// A Scale sets the top of the colours for distance. It comes from a template
// alone, never from a fit, so that all pages of one template compare.
type Scale struct{ top, radius float64 }

// ScaleOf returns a scale on which the template's own sampling looks calm.
func ScaleOf(template linalg.Matrix) (Scale, error) {
	const shareOfRadius, spacings = 0.1, 3
	set := shapeOf(sample(template, pagePoints).Clone())
	radius := set.radius()
	set.normalize(set.Matrix)
	tree, err := spatial.New(context.Background(), set.Matrix, 1)
	if err != nil {
		return Scale{}, err
	}
	return Scale{min(radius, max(shareOfRadius*radius, spacings*tree.Spacing()*set.size())), radius}, nil
}

func (s shape) radius() float64 { return spatial.Radius(s.bulk, spatial.Centroid(s.bulk)) }

// limit returns the top as a round value in the units of a registered set. Only
// a size that is off by five times or more counts as a change of units.
func (s Scale) limit(registered shape) float64 {
	top := s.top
	if digits := math.Log10(registered.radius()) - math.Log10(s.radius); finite(digits) {
		top *= math.Pow(10, math.Trunc(digits+math.Copysign(math.Log10(2), digits)))
	}
	return roundStep(clamp(top, 1e-300, 1e300))
}

// paintDistance keys distances from 0 to a limit, at which the colours stop.
func paintDistance(distances []float64, key ramp, limit, steps float64) painting {
	p := painting{colours: make([]rgb, len(distances)), key: key, low: "0", high: "≥ " + number(limit)}
	for i, v := range distances {
		if p.colours[i] = key.at(v/limit, steps); v > limit/3 {
			p.vivid = append(p.vivid, i)
		}
	}
	return p
}

// distancesTo returns the distance from each point to the nearest of a set.
func distancesTo(set, points linalg.Matrix) ([]float64, error) {
	const most = 1 << 20 // their spacing is far below any scale's top
	set, points = sample(set, most).Clone(), points.Clone()
	frame := shapeOf(sample(set, pagePoints)).with(shapeOf(points))
	frame.normalize(set)
	frame.normalize(points)
	tree, err := spatial.New(context.Background(), set, 1)
	if err != nil {
		return nil, err
	}
	distances := make([]float64, points.Rows)
	for i := range distances {
		distances[i] = math.Sqrt(tree.Nearest(points.Row(i)).Distance2) * frame.size()
	}
	return distances, nil
}
