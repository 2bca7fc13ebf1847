// Package mrk reads and writes the markups of 3D Slicer, in .mrk.json files.
package mrk

import (
	"cmp"
	"slices"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/landmark"
	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
	"github.com/acpd-go/acpd/pointio/internal/scan"
)

// layout is the file's text, less the fields that depend on the points or the frame.
type layout struct {
	model.Opaque
	emit.Template
	fields     []field
	frame      model.Frame // that of the first point, into which the others are read
	hasShapes  bool        // some markup is a plane or a box
	hasFixed   bool        // one of those has no control points
	hasResults bool        // some measurement has a value
}

// field is a markup's coordinateSystem, or else an array of numbers.
type field struct {
	text  []byte      // as it came, or nil
	frame model.Frame // the markup's
	array
	row int // the point that the array holds, or -1
}

// array is the meaning of some numbers.
type array struct {
	length int
	signed int    // so many at the start change sign with the frame
	place  [3]int // where a point's coordinates are
}

var (
	vector    = array{3, 2, [3]int{0, 1, 2}}
	rotation  = array{length: 9, signed: 6}
	placement = array{16, 8, [3]int{3, 7, 11}}
)

type reader struct {
	*landmark.Document
	*layout
	cloud   *model.Contents
	markups *model.Column // the one that each point belongs to, from 1
	count   int
	units   string
	mixed   bool // the markups are not all in one frame
}

// Read reads the control points of every markup, one after another.
func Read(s *scan.Source, c *model.Contents) error {
	doc, err := landmark.ReadDocument(s)
	if err != nil {
		return err
	}
	root, err := parse(doc.Text)
	if err != nil {
		return doc.At(root.start).Errorf("not valid JSON: %v", err)
	}
	var markups value
	if root.members([]member{{"markups", &markups}}); !markups.startsWith('[') {
		return doc.At(root.start).Errorf(`no list of "markups", so this is not a markups file of 3D Slicer`)
	}
	r := reader{Document: doc, layout: new(layout), cloud: c, markups: model.NewColumn("markup", model.Other, model.I32)}
	if err := markups.each(r.readMarkup); err != nil {
		return err
	}
	doc.Fill(c)
	if r.count > 1 {
		c.Points.Columns = append(c.Points.Columns, r.markups)
	}
	if r.mixed {
		s.Warnf("has markups in RAS and in LPS; read them all in the first one's, %s", cmp.Or(r.frame, model.LPS))
	}
	if r.units != "" && r.units != "mm" {
		s.Warnf("its unit is %s, not mm; the numbers are taken as they stand", phrase.Excerpt(r.units))
	}
	if r.units == "um" {
		c.Space.Unit = 1e-3
	}
	if r.hasFixed {
		c.KeepPrivate("the planes and boxes that have no control points")
	}
	r.layout.Template, c.Layout, c.Frame, c.ForSlicer = doc.Template(), r.layout, r.frame, true
	return nil
}

func (r *reader) readMarkup(markup value) error {
	var kind, system, units, points, display, measurements, centre, normal, orientation, base, object value
	markup.members([]member{
		{"type", &kind}, {"coordinateSystem", &system}, {"coordinateUnits", &units}, {"controlPoints", &points}, {"display", &display},
		{"measurements", &measurements}, {"center", &centre}, {"normal", &normal}, {"orientation", &orientation}, {"baseToNode", &base},
		{"objectToBase", &object},
	})
	if !markup.startsWith('{') || !points.isEmpty() && !points.startsWith('[') {
		return r.At(markup.start).Errorf(`a markup must be an object with a list of "controlPoints"`)
	}
	if r.count++; points.isEmpty() {
		r.hasFixed = r.hasFixed || centre.text != nil || base.text != nil
		return nil // nothing in it moves, so its own frame stays right
	}
	frame := model.Frame(strings.ToUpper(system.String()))
	if frame != model.Unstated && frame != model.LPS && frame != model.RAS {
		return r.At(system.start).Errorf("the coordinateSystem is %s; only LPS and RAS can be read", phrase.Excerpt(system.String()))
	}
	if units.startsWith('[') {
		units = units.next(1) // a code, its scheme and its meaning
	}
	first, unit := len(r.Points), cmp.Or(units.String(), "mm")
	if first == 0 {
		r.frame, r.units = frame, unit
	} else if unit != r.units {
		return r.At(markup.start).Errorf("this markup is in %s, but the first in %s; save them apart", phrase.Excerpt(unit), phrase.Excerpt(r.units))
	}
	r.mixed = r.mixed || differ(frame, r.frame)
	if system.text == nil {
		system.start = markup.start + 1
	}
	r.cut(system, field{frame: frame})
	if err := points.each(func(point value) error { return r.readPoint(point, frame) }); err != nil {
		return err
	}

	// A plane or a box repeats its centre, which is often a control point.
	r.cutArray(centre, vector, frame, r.rowAt(centre, vector, frame, first))
	r.cutArray(base, placement, frame, r.rowAt(base, placement, frame, first))
	r.cutArray(object, placement, frame, -1)
	r.cutArray(normal, vector, frame, -1)
	r.cutArray(orientation, rotation, frame, -1)
	r.hasShapes = r.hasShapes || centre.text != nil || base.text != nil
	if kind.text != nil && kind.String() != "Fiducial" {
		r.cloud.KeepPrivate("the curves and other shapes that the points make up")
	}
	if display.text != nil {
		r.cloud.KeepPrivate("the display settings")
	}
	return measurements.each(func(measurement value) error {
		var result value
		if measurement.members([]member{{"value", &result}}); !result.isEmpty() {
			r.hasResults = true
			r.cloud.KeepPrivate("the measurements")
		}
		return nil
	})
}

func (r *reader) readPoint(v value, frame model.Frame) error {
	var id, label, description, node, position, status, orientation, selected, visible, locked value
	v.members([]member{
		{"id", &id}, {"label", &label}, {"description", &description}, {"associatedNodeID", &node}, {"position", &position},
		{"positionStatus", &status}, {"orientation", &orientation}, {"selected", &selected}, {"visibility", &visible}, {"locked", &locked},
	})
	numbers := position.numbers(vector.length)
	if !v.startsWith('{') || numbers == nil && !position.isEmpty() {
		return r.At(max(v.start, position.start)).Errorf("a control point must have a position of three numbers, or none")
	}
	state := strings.ToLower(cmp.Or(strings.TrimSpace(status.String()), "defined"))
	if !slices.Contains([]string{"defined", "undefined", "preview", "missing"}, state) {
		return r.At(status.start).Errorf("%s is not a positionStatus", phrase.Excerpt(state))
	}
	point := landmark.Point{
		ID: id.String(), Label: label.String(), Description: description.String(), Node: node.String(),
		Placed:   state == "defined" && numbers != nil && model.Finite(numbers),
		Selected: selected.String() != "false", Visible: visible.String() != "false", Locked: locked.String() == "true",
	}
	row := -1
	if point.Placed {
		point.Position, row = model.Vector(vector.turned(numbers, frame, r.frame)), len(r.Points)
	}
	r.cutArray(position, vector, frame, row)
	r.cutArray(orientation, rotation, frame, -1)
	r.markups.Add(float64(r.count))
	return r.Add(v.start, point)
}

// rowAt returns the point, from some row on, that an array holds too, or -1.
func (r *reader) rowAt(v value, a array, frame model.Frame, first int) int {
	numbers := a.turned(v.numbers(a.length), frame, r.frame)
	for row := first; numbers != nil && row < len(r.Points); row++ {
		p := r.Points[row].Position
		gap := model.Vector{p[0] - numbers[a.place[0]], p[1] - numbers[a.place[1]], p[2] - numbers[a.place[2]]}
		if r.Points[row].Placed && gap.Length() <= 1e-9*p.Length() { // Slicer's arithmetic may have rounded it
			return row
		}
	}
	return -1
}

func (r *reader) cutArray(v value, a array, frame model.Frame, row int) {
	if numbers := v.numbers(a.length); numbers != nil && model.Finite(numbers) {
		r.cut(v, field{frame: frame, array: a, row: row})
	}
}

func (r *reader) cut(v value, f field) {
	r.Cut(v.start, v.end(), emit.FieldHole, len(r.fields))
	f.text = v.text
	r.fields = append(r.fields, f)
}

func differ(a, b model.Frame) bool { return (a == model.RAS) != (b == model.RAS) }

// turned takes numbers from one frame to another, in place.
func (a array) turned(numbers []float64, from, to model.Frame) []float64 {
	for i := 0; differ(from, to) && i < min(a.signed, len(numbers)); i++ {
		numbers[i] = 0 - numbers[i] // never −0
	}
	return numbers
}
