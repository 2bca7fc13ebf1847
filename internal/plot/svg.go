// Package plot draws line charts as SVG, and a registration as SVG or as a page.
//
// Figures have a white background, a size that does not grow with the data, and
// colours from Okabe and Ito's palette, which colour-blind readers can tell apart.
package plot

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"slices"
)

const (
	blue       = "#0072b2"
	vermilion  = "#d55e00"
	green      = "#009e73"
	purple     = "#cc79a7"
	orange     = "#e69f00"
	skyBlue    = "#56b4e9"
	ink        = "#222222"
	faintInk   = "#666666"
	frameInk   = "#bbbbbb"
	gridInk    = "#e6e6e6"
	fontSize   = 13
	glyphWidth = 0.58 * fontSize // a generous average, for laying out text
)

// box is a rectangle on the page, where y runs down.
type box struct{ x, y, width, height float64 }

func (b box) right() float64  { return b.x + b.width }
func (b box) bottom() float64 { return b.y + b.height }

// canvas gathers the elements of a figure.
type canvas struct{ bytes.Buffer }

func (c *canvas) printf(format string, args ...any) { fmt.Fprintf(c, format, args...) }

// text writes a string with its baseline at y. Attributes are not escaped.
func (c *canvas) text(x, y float64, attributes, text string) {
	if text == "" {
		return
	}
	c.printf(`<text x="%.1f" y="%.1f" %s>`, x, y, attributes)
	xml.EscapeText(c, []byte(text)) // a buffer never fails
	c.printf("</text>\n")
}

// Attributes of text.
const (
	plain   = `fill="` + ink + `"`
	heading = plain + ` font-weight="bold" font-size="15"`
	faint   = `fill="` + faintInk + `" font-size="12"`
	centred = ` text-anchor="middle"`
	flush   = ` text-anchor="end"`
)

func (c *canvas) line(x1, y1, x2, y2 float64, attributes string) {
	c.printf(`<path d="M%.1f %.1fL%.1f %.1f" %s/>`+"\n", x1, y1, x2, y2, attributes)
}

func (c *canvas) frame(b box) {
	c.printf(`<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" fill="none" stroke="%s"/>`+"\n", b.x, b.y, b.width, b.height, frameInk)
}

// polyline joins n places on the page, and lifts the pen at those that are not finite.
func (c *canvas) polyline(n int, at func(i int) (x, y float64), attributes string) {
	c.printf(`<path fill="none" stroke-linejoin="round" %s d="`, attributes)
	verb := 'M'
	for i := range n {
		if x, y := at(i); finite(x) && finite(y) {
			c.printf("%c%.1f %.1f", verb, x, y)
			verb = 'L'
		} else {
			verb = 'M'
		}
	}
	c.printf("\"/>\n")
}

// dots draws round dots at the places that are finite.
func (c *canvas) dots(b box, n int, at func(i int) (x, y float64), colour string, diameter, opacity float64) {
	c.beginDots(b, diameter, opacity)
	c.addDots(b, n, at, colour)
	c.endDots()
}

// To keep the file small, a dot is a stroke of no length, placed in whole
// dotSteps of a pixel from the one before. The first starts from the corner of b.
const dotSteps = 2

func (c *canvas) beginDots(b box, diameter, opacity float64) {
	c.printf(`<g transform="translate(%.2f %.2f) scale(%g)" fill="none" stroke-width="%.1f" stroke-opacity="%g" stroke-linecap="round">`+"\n",
		b.x, b.y, 1.0/dotSteps, dotSteps*diameter, opacity)
}

func (c *canvas) endDots() { c.printf("</g>\n") }

func (c *canvas) addDots(b box, n int, at func(i int) (x, y float64), colour string) {
	var places [][2]int
	for i := range n {
		if x, y := at(i); finite(x) && finite(y) {
			places = append(places, [2]int{int(math.Round(dotSteps * (x - b.x))), int(math.Round(dotSteps * (y - b.y)))})
		}
	}
	if len(places) == 0 {
		return
	}
	const band = 10 // along one, most steps have a single digit
	slices.SortFunc(places, func(p, q [2]int) int { return cmp.Or(p[1]/band-q[1]/band, p[0]-q[0], p[1]-q[1]) })
	c.printf(`<path stroke="%s" d="`, colour)
	var last [2]int
	for _, p := range slices.Compact(places) {
		c.printf("m%d% dh0", p[0]-last[0], p[1]-last[1])
		last = p
	}
	c.printf("\"/>\n")
}

// finish writes the elements as a document of the given size.
func (c *canvas) finish(w io.Writer, width, height float64) error {
	_, err := fmt.Fprintf(w, `<svg xmlns="http://www.w3.org/2000/svg" width="%.0f" height="%.0f" viewBox="0 0 %.0[1]f %.0[2]f" `+
		`font-family="Helvetica, Arial, sans-serif" font-size="%d">`+"\n"+
		`<rect width="100%%" height="100%%" fill="white"/>`+"\n%s</svg>\n", width, height, fontSize, c.Bytes())
	return err
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// shorten cuts the middle out of a text of over limit characters.
func shorten(text string, limit int) string {
	r := []rune(text)
	if len(r) <= limit {
		return text
	}
	return string(r[:limit/2]) + "…" + string(r[len(r)-(limit-1)/2:])
}
