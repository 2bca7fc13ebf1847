package plot

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/linalg"
)

// Registration is the picture of a registration: the sets before and after, and
// the residual of each iteration. In 1D it adds the map's graph, and in 2D a
// warped grid. From 3D on it has three views, of the first three coordinates.
//
// It draws samples of large sets, and leaves far strays out of the frame.
type Registration struct {
	FixedName, MovingName string
	// The sets are finite, not empty, and of one dimension, with a point in each row.
	Fixed, Moving, Registered linalg.Matrix
	// Warp carries any points as it carried Moving to Registered.
	Warp      func(linalg.Matrix) (linalg.Matrix, error)
	Residuals []float64
}

const (
	pageWidth  = 840
	pageMargin = 14
	gutter     = 12
	panelWidth = (pageWidth - 2*pageMargin - 2*gutter) / 3.0
	headroom   = 24   // above a panel, for its title
	mostPoints = 2000 // of a set in one panel
)

// panel returns the place of one of the three panels of a row.
func panel(column int, top, height float64) box {
	return box{pageMargin + float64(column)*(panelWidth+gutter), top + headroom, panelWidth, height}
}

func title(c *canvas, b box, text string) { c.text(b.x, b.y-8, heading, text) }

// WriteSVG writes the picture, in under 300 KB.
func (r Registration) WriteSVG(w io.Writer) error {
	var c canvas
	r.legend(&c)
	// One seed for all keeps the same rows of sets that hold the same points.
	for _, set := range []*linalg.Matrix{&r.Fixed, &r.Moving, &r.Registered} {
		*set = normalize.Thin(*set, mostPoints, 0)
	}
	draw := r.drawSpace
	switch r.Fixed.Cols {
	case 1:
		draw = r.drawLine
	case 2:
		draw = r.drawPlane
	}
	bottom, err := draw(&c, 36)
	if err != nil {
		return err
	}

	curve := Series{Y: r.Residuals}
	for i := range r.Residuals {
		curve.X = append(curve.X, float64(i+1))
	}
	area := box{pageMargin, bottom + gutter, pageWidth - 2*pageMargin, 180}
	Chart{Title: "Residual", X: Axis{Label: "iteration"}, Y: Axis{Label: "fixed set's units", Log: true}, Series: []Series{curve}}.draw(&c, area)
	return c.finish(w, pageWidth, area.bottom()+pageMargin/2)
}

func (r Registration) legend(c *canvas) {
	for i, entry := range []struct {
		name, colour string
		points       int
	}{{r.FixedName, fixedColour, r.Fixed.Rows}, {r.MovingName, movingColour, r.Moving.Rows}} {
		x := pageMargin + float64(i)*(pageWidth/2-pageMargin)
		count := fmt.Sprintf("%d points", entry.points)
		if entry.points == 1 {
			count = "1 point"
		} else if entry.points > mostPoints {
			count = fmt.Sprintf("%d of %s", mostPoints, count)
		}
		c.printf(`<circle cx="%g" cy="20" r="5" fill="%s"/>`+"\n", x+5, entry.colour)
		c.text(x+16, 24.5, plain, fmt.Sprintf("%s (%s)", shorten(entry.name, 32), count))
	}
}

// drawSpace draws three views before, and three after. Like its siblings, it
// returns where its panels end.
func (r Registration) drawSpace(c *canvas, top float64) (float64, error) {
	const height = 220
	views := [][2]int{{0, 1}, {0, 2}, {2, 1}}
	note := ""
	if r.Fixed.Cols > 3 {
		note = fmt.Sprintf(" (the first 3 of %d coordinates)", r.Fixed.Cols)
	}
	for row, moved := range []linalg.Matrix{r.Moving, r.Registered} {
		bounds, zoom := boundsOf(r.Fixed, moved), math.Inf(1)
		for column, axes := range views {
			zoom = min(zoom, bounds.view(panel(column, top, height), axes).zoom)
		}
		title(c, panel(0, top, height), []string{"Before" + note, "After"}[row])
		for column, axes := range views {
			v := bounds.view(panel(column, top, height), axes)
			v.zoom = zoom
			v.scatter(c, r.Fixed, moved)
		}
		top += headroom + height + gutter/2
	}
	return top, nil
}

func (r Registration) drawPlane(c *canvas, top float64) (float64, error) {
	const lines, steps = 15, 40
	grid := boundsOf(r.Moving).grid(lines, steps)
	warped, err := r.Warp(grid)
	if err != nil {
		return 0, err
	}
	place := func(column int, name string, sets ...linalg.Matrix) view {
		b := panel(column, top, panelWidth)
		title(c, b, name)
		return boundsOf(sets...).view(b, [2]int{0, 1})
	}
	place(0, "Before", r.Fixed, r.Moving).scatter(c, r.Fixed, r.Moving)
	place(1, "After", r.Fixed, r.Registered).scatter(c, r.Fixed, r.Registered)
	v := place(2, "Warped grid", warped, r.Registered)
	for first := 0; first < warped.Rows; first += steps {
		c.polyline(steps, func(i int) (x, y float64) { return v.project(warped.Row(first + i)) }, `stroke="#999999" stroke-width="0.8"`)
	}
	v.scatter(c, linalg.Matrix{}, r.Registered)
	return v.bottom(), nil
}

// drawLine draws each set's cumulative distribution, which coincide after a good
// fit, and the graph of the map.
func (r Registration) drawLine(c *canvas, top float64) (float64, error) {
	const height, steps = 250, 100
	bounds := boundsOf(r.Moving)
	from := linalg.NewMatrix(steps, 1)
	for i := range from.Data {
		from.Data[i] = bounds.between(0, float64(i)/(steps-1))
	}
	to, err := r.Warp(from)
	if err != nil {
		return 0, err
	}
	x, y := Axis{Label: "x"}, Axis{Label: "share of points below x"}
	for column, chart := range []Chart{
		{"Before", x, y, []Series{cumulative(r.Fixed), cumulative(r.Moving)}},
		{"After", x, y, []Series{cumulative(r.Fixed), cumulative(r.Registered)}},
		{"Map", Axis{Label: "moving x"}, Axis{Label: "fixed x"}, []Series{{X: from.Data, Y: to.Data}}},
	} {
		chart.draw(c, panel(column, top-headroom, height))
	}
	return top + height, nil
}

func cumulative(p linalg.Matrix) Series {
	s := Series{X: slices.Clone(normalize.Bulk(p).Data)}
	slices.Sort(s.X)
	for i := range s.X {
		s.Y = append(s.Y, (float64(i)+0.5)/float64(len(s.X)))
	}
	return s
}
