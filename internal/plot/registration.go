package plot

import (
	"io"
	"slices"

	"github.com/acpd-go/acpd/linalg"
)

const (
	pageWidth   = 840
	pageMargin  = 14
	gutter      = 12
	panelWidth  = (pageWidth - 2*pageMargin - 2*gutter) / 3.0
	panelHeight = 220
	headroom    = 24   // above a panel, for its title
	mostPoints  = 2000 // of a set in one panel
	// Dots of one colour are written together, so few colours make a small file.
	svgShades = 6
)

// panel returns the place of one of the three panels of a row.
func panel(column int, top float64) box {
	return box{pageMargin + float64(column)*(panelWidth+gutter), top + headroom, panelWidth, panelHeight}
}

func title(c *canvas, b box, text, note string) {
	c.text(b.x, b.y-8, heading, text)
	c.text(b.right(), b.y-8, faint+flush, note)
}

// WriteSVG writes, in under 300 KB, the sets before and after, the moving set
// coloured by origin and by stretch, and the residual of each iteration. In 1D
// the map's graph stands for the colours.
func (r Registration) WriteSVG(w io.Writer) error {
	var c canvas
	r.legend(&c)
	rows := []func(*canvas, scene, float64) error{r.drawSets, r.drawColours}
	if r.Fixed.Cols == 1 {
		rows = []func(*canvas, scene, float64) error{r.drawLine}
	}
	s, top := r.scene(mostPoints), 36.0
	for _, draw := range rows {
		if err := draw(&c, s, top); err != nil {
			return err
		}
		top += headroom + panelHeight + gutter/2
	}

	curve := Series{Y: r.Residuals}
	for i := range r.Residuals {
		curve.X = append(curve.X, float64(i+1))
	}
	area := box{pageMargin, top, pageWidth - 2*pageMargin, 150}
	Chart{Title: "Residual", X: Axis{Label: "iteration"}, Y: Axis{Label: "fixed set's units", Log: true}, Series: []Series{curve}}.draw(&c, area)
	return c.finish(w, pageWidth, area.bottom()+pageMargin/2)
}

// WriteThumbnail writes a small SVG of the result: both sets, and the moving one
// coloured by origin.
func (r Registration) WriteThumbnail(w io.Writer) error {
	const side, most = 160, 1000
	var c canvas
	s := r.scene(most)
	if r.Fixed.Cols == 1 {
		Chart{Series: []Series{cumulative(s.fixed), cumulative(s.after)}}.draw(&c, box{0, 0, 2 * side, side})
		return c.finish(w, 2*side, side)
	}
	origin, err := paintOrigin(s.before, svgShades)
	if err != nil {
		return err
	}
	axes, _ := s.viewpoints()
	b := s.fixed.with(s.after)
	b.view(box{0, 0, side, side}, axes).scatter(&c, s.fixed, s.after)
	b.view(box{side, 0, side, side}, axes).paint(&c, s.after, origin.colours)
	return c.finish(w, 2*side, side)
}

func (r Registration) legend(c *canvas) {
	const entryWidth, longestName = 362, 28
	for i, entry := range []struct {
		name, colour string
		points       int
	}{{r.FixedName, fixedColour, r.Fixed.Rows}, {r.MovingName, movingColour, r.Moving.Rows}} {
		x := pageMargin + float64(i)*entryWidth
		c.printf(`<circle cx="%g" cy="20" r="5" fill="%s"/>`+"\n", x+5, entry.colour)
		c.text(x+16, 24.5, plain, caption(shorten(entry.name, longestName), entry.points, mostPoints))
	}
	if r.Verdict != "" {
		c.text(pageWidth-pageMargin, 24.5, `font-weight="bold" fill="`+r.verdictColour()+`"`+flush, r.Verdict+" fit")
	}
}

func (s scene) beforeNote() string {
	if s.broughtNear {
		return "brought near, and to scale"
	}
	return ""
}

// drawSets draws both sets before and after, and then a warped grid or a second view.
func (r Registration) drawSets(c *canvas, s scene, top float64) error {
	best, next := s.viewpoints()
	draw := func(column int, axes [2]int, moving shape, name, note string) {
		v := s.fixed.with(moving).view(panel(column, top), axes)
		title(c, v.box, name, note)
		v.scatter(c, s.fixed, moving)
		v.label(c)
		v.ruler(c)
	}
	draw(0, best, s.before, "Before", s.beforeNote())
	draw(1, best, s.after, "After", r.dimensionNote())
	if r.Fixed.Cols > 2 {
		draw(2, next, s.after, "After", "from another side")
		return nil
	}

	const lines, steps = 15, 40
	warped, err := r.Map.Apply(shapeOf(s.source).grid(lines, steps))
	if err != nil {
		return err
	}
	v := shapeOf(warped).with(s.after).view(panel(2, top), best)
	title(c, v.box, "Warped grid", "")
	for first := 0; first < warped.Rows; first += steps {
		c.polyline(steps, func(i int) (x, y float64) { return v.project(warped.Row(first + i)) }, `stroke="#999999" stroke-width="0.8"`)
	}
	v.scatter(c, shape{}, s.after)
	v.label(c)
	v.ruler(c)
	return nil
}

// drawColours draws the moving set alone, in the ways that show a wrong fit.
func (r Registration) drawColours(c *canvas, s scene, top float64) error {
	origin, err := paintOrigin(s.before, svgShades)
	if err != nil {
		return err
	}
	stretch, err := paintStretch(s.source, r.Map, svgShades)
	if err != nil {
		return err
	}
	axes, _ := s.viewpoints()
	draw := func(column int, set shape, p painting, name, note string) {
		v := set.view(panel(column, top), axes)
		title(c, v.box, name, note)
		v.paint(c, set, p.colours)
		v.label(c)
	}
	draw(0, s.before, origin, "Origin", "where each point started")
	draw(1, s.after, origin, "Origin", "and where it went")
	draw(2, s.after, stretch, "Stretch", "")
	stretch.drawKey(c, panel(2, top))
	return nil
}

// drawKey draws the key at the right of a panel's title.
func (p painting) drawKey(c *canvas, b box) {
	const swatches, width, labelWidth = 2*svgShades + 1, 6, 32
	left, y := b.right()-labelWidth-swatches*width, b.y-8
	c.text(left-4, y, faint+flush, p.low)
	for i := range swatches {
		c.printf(`<path fill="%v" d="M%.0f %.0fh%dv-9h-%[4]dz"/>`+"\n", p.key.at(float64(i)/(swatches-1), swatches-1), left+float64(i*width), y, width)
	}
	c.text(b.right()-labelWidth+4, y, faint, p.high)
	if p.folds {
		c.printf(`<circle cx="%.1f" cy="%.1f" r="4" fill="%v"/>`+"\n", b.x+78, y-4, foldColour)
		c.text(b.x+85, y, faint, "folds")
	}
}

// drawLine draws each set's cumulative distribution, which coincide after a good
// fit, and the graph of the map.
func (r Registration) drawLine(c *canvas, s scene, top float64) error {
	const steps = 100
	bounds := shapeOf(s.source)
	from := linalg.NewMatrix(steps, 1)
	for i := range from.Data {
		from.Data[i] = bounds.between(0, float64(i)/(steps-1))
	}
	to, err := r.Map.Apply(from)
	if err != nil {
		return err
	}
	x, y := Axis{Label: "x"}, Axis{Label: "share of points below x"}
	for column, chart := range []Chart{
		{"Before", x, y, []Series{cumulative(s.fixed), cumulative(shapeOf(s.source))}},
		{"After", x, y, []Series{cumulative(s.fixed), cumulative(s.after)}},
		{"Map", Axis{Label: "moving x"}, Axis{Label: "fixed x"}, []Series{{X: from.Data, Y: to.Data}}},
	} {
		chart.draw(c, box{panel(column, top).x, top, panelWidth, headroom + panelHeight})
	}
	return nil
}

func cumulative(p shape) Series {
	s := Series{X: slices.Clone(p.bulk.Data)}
	slices.Sort(s.X)
	for i := range s.X {
		s.Y = append(s.Y, (float64(i)+0.5)/float64(len(s.X)))
	}
	return s
}
