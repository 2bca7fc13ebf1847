package plot

import (
	"fmt"
	"io"
	"math"
	"unicode/utf8"
)

// Chart is a line chart.
type Chart struct {
	Title  string
	X, Y   Axis
	Series []Series
}

// Series is one line, through (X[i], Y[i]). A value that is not finite breaks
// the line. A series with a name is in the legend.
type Series struct {
	Name string
	X, Y []float64
}

// WriteSVG writes the chart as a figure of its own.
func (ch Chart) WriteSVG(w io.Writer) error {
	const width, height, margin = 760, 420, 14
	for _, s := range ch.Series {
		if len(s.X) != len(s.Y) {
			return fmt.Errorf("series %q has %d x values and %d y values", s.Name, len(s.X), len(s.Y))
		}
	}
	var c canvas
	ch.draw(&c, box{margin, margin, width - 2*margin, height - 2*margin})
	return c.finish(w, width, height)
}

// stroke returns the look of series i. Dashes tell the lines apart without colour.
func stroke(i int) (colour, attributes string) {
	colours := []string{blue, vermilion, green, purple, orange, skyBlue, ink}
	dashes := []string{"none", "8 3", "2 3", "9 3 2 3"}
	colour = colours[i%len(colours)]
	return colour, fmt.Sprintf(`stroke="%s" stroke-width="2" stroke-dasharray="%s"`, colour, dashes[i%len(dashes)])
}

// draw fills b with the chart, its title, labels and legend.
func (ch Chart) draw(c *canvas, b box) {
	const left, top, bottom = 66, 26, 40
	const mostVertices, mostDots = 1000, 30
	area := box{b.x + left, b.y + top, b.width - left - ch.legendWidth(), b.height - top - bottom}
	xs, ys := ch.scales(area)
	pageX := func(place float64) float64 { return area.x + area.width*xs.share(place) }
	pageY := func(place float64) float64 { return area.bottom() - area.height*ys.share(place) }

	c.text(b.x, b.y+14, heading, ch.Title)
	for _, t := range xs.ticks {
		c.line(pageX(t.place), area.y, pageX(t.place), area.bottom(), `stroke="`+gridInk+`"`)
		c.text(pageX(t.place), area.bottom()+16, faint+centred, t.label)
	}
	for _, t := range ys.ticks {
		c.line(area.x, pageY(t.place), area.right(), pageY(t.place), `stroke="`+gridInk+`"`)
		c.text(area.x-6, pageY(t.place)+4, faint+flush, t.label)
	}
	c.frame(area)
	c.text(area.x+area.width/2, b.bottom()-4, plain+centred, ch.X.Label)
	c.text(-area.y-area.height/2, b.x+11, plain+centred+` transform="rotate(-90)"`, ch.Y.Label)

	legendY := area.y + 10
	for i, s := range ch.Series {
		n := min(len(s.X), mostVertices)
		at := func(k int) (x, y float64) {
			k = int(int64(k) * int64(len(s.X)-1) / int64(max(1, n-1)))
			return pageX(xs.place(s.X[k])), pageY(ys.place(s.Y[k]))
		}
		colour, attributes := stroke(i)
		c.polyline(n, at, attributes)
		if n <= mostDots {
			c.dots(area, n, at, colour, 6, 1)
		}
		if s.Name != "" {
			c.line(area.right()+12, legendY, area.right()+40, legendY, attributes)
			c.text(area.right()+46, legendY+4, plain, shorten(s.Name, longestName))
			legendY += 20
		}
	}
}

const longestName = 32

func (ch Chart) legendWidth() float64 {
	width := 12.0 // room for the last label of the x axis
	for _, s := range ch.Series {
		if s.Name != "" {
			width = max(width, 46+glyphWidth*float64(min(longestName, utf8.RuneCountInString(s.Name))))
		}
	}
	return width
}

// scales fits the axes to the points that can be drawn.
func (ch Chart) scales(area box) (xs, ys scale) {
	inf := math.Inf(1)
	lowX, highX, lowY, highY, whole := inf, -inf, inf, -inf, true
	for _, s := range ch.Series {
		for i := range s.X {
			if x, y := ch.X.place(s.X[i]), ch.Y.place(s.Y[i]); finite(x) && finite(y) {
				lowX, highX, lowY, highY = min(lowX, x), max(highX, x), min(lowY, y), max(highY, y)
				whole = whole && x == math.Trunc(x)
			}
		}
	}
	return ch.X.fit(lowX, highX, max(2, int(area.width/60)), whole), ch.Y.fit(lowY, highY, max(2, int(area.height/28)), false)
}
