package plot

import (
	"cmp"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/linalg"
)

const fixedColour, movingColour = blue, vermilion

// bounds is a box in the space of the points.
type bounds struct{ low, high []float64 }

// shape is a set, its points that are not strays, and the box round those.
type shape struct {
	linalg.Matrix
	bulk linalg.Matrix
	bounds
}

func shapeOf(p linalg.Matrix) shape {
	bulk, d := normalize.Bulk(p), p.Cols
	b := bounds{slices.Clone(bulk.Row(0)), slices.Clone(bulk.Row(0))}
	for i, v := range bulk.Data {
		b.low[i%d], b.high[i%d] = min(b.low[i%d], v), max(b.high[i%d], v)
	}
	return shape{p, bulk, b}
}

// with returns the box round b and a shape.
func (b bounds) with(s shape) bounds {
	b = bounds{slices.Clone(b.low), slices.Clone(b.high)}
	for k := range b.low {
		b.low[k], b.high[k] = min(b.low[k], s.low[k]), max(b.high[k], s.high[k])
	}
	return b
}

// between returns the value that lies a share of the way along axis k.
func (b bounds) between(k int, share float64) float64 { return b.low[k] + share*(b.high[k]-b.low[k]) }

// size returns the longest side.
func (b bounds) size() (longest float64) {
	for k := range b.low {
		longest = max(longest, b.high[k]-b.low[k])
	}
	return longest
}

// normalize moves points so that b would lie round 0, with a longest side of 1.
// Strays come no further out than single precision can square.
func (b bounds) normalize(p linalg.Matrix) {
	const furthest = 1e9
	size := max(b.size(), math.SmallestNonzeroFloat64)
	for i, v := range p.Data {
		p.Data[i] = clamp((v-b.between(i%p.Cols, 0.5))/size, -furthest, furthest)
	}
}

// grid returns a grid of square cells that covers a 2D box, with about the given
// number of lines across its longer side. Each line is steps points in a row.
func (b bounds) grid(lines, steps int) linalg.Matrix {
	cell := max(b.high[0]-b.low[0], b.high[1]-b.low[1]) / float64(lines-1)
	if cell == 0 {
		cell = 1
	}
	var cells [2]float64
	for k := range cells {
		cells[k] = max(1, math.Ceil((b.high[k]-b.low[k])/cell-1e-6))
	}
	var coords []float64
	for across := range 2 {
		along := 1 - across
		for line := 0.0; line <= cells[across]; line++ {
			for step := range steps {
				var p [2]float64
				p[across] = b.between(across, 0.5) + cell*(line-cells[across]/2)
				p[along] = b.between(along, 0.5) + cell*cells[along]*(float64(step)/float64(steps-1)-0.5)
				coords = append(coords, p[:]...)
			}
		}
	}
	return linalg.Matrix{Rows: len(coords) / 2, Cols: 2, Data: coords}
}

// view shows two coordinates in a panel, at one scale.
type view struct {
	box
	axes   [2]int // the coordinates that run right and up
	center [2]float64
	zoom   float64 // pixels a unit; infinite if there is nothing but a point to show
}

// view returns the closest view that shows all of b.
func (b bounds) view(panel box, axes [2]int) view {
	padding := min(panel.width, panel.height) / 14
	v := view{box: panel, axes: axes, zoom: math.Inf(1)}
	for i, room := range []float64{panel.width, panel.height} {
		k := axes[i]
		v.center[i] = b.between(k, 0.5)
		v.zoom = min(v.zoom, (room-2*padding)/(b.high[k]-b.low[k]))
	}
	return v
}

// project returns a point's place on the page, or NaN if it is outside the panel.
func (v view) project(p []float64) (x, y float64) {
	zoom := min(v.zoom, math.MaxFloat64)
	x, y = zoom*(p[v.axes[0]]-v.center[0]), zoom*(p[v.axes[1]]-v.center[1])
	if math.Abs(x) > v.width/2 || math.Abs(y) > v.height/2 {
		return math.NaN(), math.NaN()
	}
	return v.x + v.width/2 + x, v.y + v.height/2 - y
}

// depth returns how near the viewer a point is, in pixels.
func (v view) depth(p []float64) float64 {
	if len(p) < 3 || !finite(v.zoom) {
		return 0
	}
	k := 3 - v.axes[0] - v.axes[1]
	if (v.axes[1]+1)%3 == k { // right × up points at the viewer
		return v.zoom * p[k]
	}
	return -v.zoom * p[k]
}

// scatter draws two sets. Fixed dots are the larger, so that a moving point that
// has found its partner shows inside it.
func (v view) scatter(c *canvas, fixed, moving shape) {
	size := min(4, max(1.6, 40/math.Sqrt(float64(max(fixed.Rows, moving.Rows)))))
	c.dots(v.box, fixed.Rows, func(i int) (x, y float64) { return v.project(fixed.Row(i)) }, fixedColour, 1.8*size, 0.75)
	c.dots(v.box, moving.Rows, func(i int) (x, y float64) { return v.project(moving.Row(i)) }, movingColour, size, 1)
}

// dot is a point on the page.
type dot struct {
	x, y, depth float64
	colour      rgb
}

// paint draws a set as a solid, with dots just large enough to cover it. What
// lies behind them is left out, but for folds, which are drawn on top.
func (v view) paint(c *canvas, p shape, colours []rgb) {
	const cell = 6 // pixels
	var dots []dot
	covered := map[[2]int]bool{}
	for i := range p.Rows {
		if x, y := v.project(p.Row(i)); finite(x) && finite(y) {
			dots = append(dots, dot{x, y, v.depth(p.Row(i)), colours[i]})
			covered[[2]int{int(x / cell), int(y / cell)}] = true
		}
	}
	spacing := cell * math.Sqrt(float64(len(covered))/float64(max(1, len(dots))))
	diameter := clamp(1.4*spacing*float64(p.Cols-1), 3, v.width/28) // in 3D, half face away
	slices.SortStableFunc(dots, func(a, b dot) int { return cmp.Compare(a.x, b.x) })
	groups := map[rgb][]dot{}
	var order []rgb
	for i, d := range dots {
		if d.colour == foldColour || !hidden(dots, i, 0.8*diameter) {
			if groups[d.colour] == nil && d.colour != foldColour {
				order = append(order, d.colour)
			}
			groups[d.colour] = append(groups[d.colour], d)
		}
	}
	depth := func(colour rgb) float64 { return groups[colour][len(groups[colour])/2].depth }
	slices.SortStableFunc(order, func(a, b rgb) int { return cmp.Compare(depth(a), depth(b)) })
	c.beginDots(v.box, diameter, 1)
	for _, colour := range append(order, foldColour) {
		group := groups[colour]
		c.addDots(v.box, len(group), func(i int) (x, y float64) { return group[i].x, group[i].y }, colour.String())
	}
	c.endDots()
}

// hidden reports whether dots[i] has another within reach that is nearer the
// viewer by more than a slope would explain. The dots are in order of x.
func hidden(dots []dot, i int, reach float64) bool {
	d := dots[i]
	for _, way := range []int{-1, 1} {
		for j := i + way; j >= 0 && j < len(dots) && math.Abs(dots[j].x-d.x) < reach; j += way {
			if o := dots[j]; o.depth > d.depth+reach {
				if apart := math.Hypot(o.x-d.x, o.y-d.y); apart < reach && o.depth > d.depth+reach+2*apart {
					return true
				}
			}
		}
	}
	return false
}

// label frames the panel and names its axes.
func (v view) label(c *canvas) {
	c.frame(v.box)
	names := []string{"x", "y", "z"}
	c.text(v.right()-5, v.bottom()-4, faint+flush, names[v.axes[0]])
	c.text(v.x+5, v.y+13, faint, names[v.axes[1]])
}

// ruler draws a bar of a round length.
func (v view) ruler(c *canvas) {
	if length := roundStep(18 / v.zoom); finite(length * v.zoom) {
		end := v.x + 6 + length*v.zoom
		c.line(v.x+6, v.bottom()-7, end, v.bottom()-7, `stroke="`+faintInk+`" stroke-width="1.5"`)
		c.text(end+4, v.bottom()-3, faint, number(length))
	}
}
