// Package tps reads and writes the landmarks and curves of tpsDig and its kin.
package tps

import (
	"bytes"
	"math"
	"slices"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/number"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
	"github.com/acpd-go/acpd/pointio/internal/scan"
)

// layout is the file's text, less the points that are not missing.
type layout struct {
	emit.Template
	specimens     []specimen // those that have points
	curves        *model.Column
	decimalCommas bool // tpsDig follows the custom of its computer
	hasScale      bool
	hasChains     bool // outlines as chain codes or radii, which are not points
}

type reader struct {
	*scan.Source
	*layout
	cloud    *model.Contents
	specimen *specimen // nil before the first
	curve    int       // the specimen's curves so far
	promised int       // and those that it should have
	inChain  bool
	decoded  bool // some line was not UTF-8
}

// Read reads the landmarks and then the curves of each specimen in turn.
func Read(s *scan.Source, c *model.Contents) error {
	if err := s.BeginText(); err != nil {
		return err
	}
	r := &reader{Source: s, layout: &layout{curves: model.NewColumn("curve", model.Other, model.I32)}, cloud: c}
	for line, ok := r.nextLine(); ok; line, ok = r.nextLine() {
		r.EndLine(line)
		if err := r.readLine(line); err != nil {
			return err
		}
	}
	if err := r.endSpecimen(); err != nil {
		return err
	}
	c.Layout, c.Specimens, c.Points.Columns = r.layout, len(r.specimens), model.AxisColumns(c.Dim, model.F64)
	return nil
}

func (r *reader) nextLine() ([]byte, bool) {
	line, ok := r.NextLine()
	line, foreign := scan.AsUTF8(bytes.TrimPrefix(line, []byte(scan.ByteOrderMark))) // files are often joined end to end
	if foreign >= 0 && !r.decoded {
		r.decoded = true
		r.WarnOfCodePage(r.Line)
	}
	return line, ok
}

// readLine reads a line outside the lists of points, and any list that it starts.
func (r *reader) readLine(line []byte) error {
	before, after, isKeyword := bytes.Cut(line, []byte{'='})
	key, text := strings.ToUpper(string(bytes.TrimSpace(before))), string(bytes.TrimSpace(after))
	if !isKeyword {
		words := scan.Words(line)
		switch {
		case r.inChain || key == "":
		case number.KindOf(words.Next()) == number.NumberCell:
			return r.Errorf("%s is not among the points that an LM= or POINTS= line counts", phrase.Excerpt(key))
		default:
			r.cloud.KeepPrivate("the comments")
		}
		return nil
	}
	r.inChain = false
	if r.specimen == nil && (key == "POINTS" || key == "CURVES" || key == "OUTLINES") {
		return r.Errorf("%s= comes before any LM= line", key)
	}
	switch note := slices.Index(noteKeys[:], key); {
	case key == "LM" || key == "LM3":
		if err := r.endSpecimen(); err != nil {
			return err
		}
		r.specimen, r.curve, r.promised = new(specimen), 0, 0
		return r.readPoints(text, key == "LM3")
	case key == "CURVES" || key == "OUTLINES":
		n, err := r.RowCount(text, "curves")
		r.promised = min(r.promised+n, scan.MaxPoints)
		return err
	case key == "POINTS":
		r.curve++
		return r.readPoints(text, false)
	case key == "CHAIN" || strings.HasPrefix(key, "RADII"):
		r.curve, r.inChain, r.hasChains = r.curve+1, true, true
		r.cloud.KeepPrivate("the outlines given as chain codes or radii")
	case note >= 0 && r.specimen != nil && len(text) <= maxNote:
		r.specimen.notes[note] = text
		r.hasScale = r.hasScale || note == scaleNote
	default:
		r.cloud.KeepPrivate("the comments")
	}
	return nil
}

func (r *reader) endSpecimen() error {
	if r.curve < r.promised {
		return r.Errorf("a specimen ends after %d of the %d curves that it promises", r.curve, r.promised)
	}
	if r.specimen != nil && r.specimen.rows > 0 {
		r.specimens = append(r.specimens, *r.specimen)
	}
	return nil
}

// readPoints reads a list of some length, which has a line for each point.
func (r *reader) readPoints(count string, spatial bool) error {
	n, err := r.RowCount(count, "points")
	for got := 0; err == nil && got < n; {
		line, ok := r.nextLine()
		switch {
		case !ok:
			return r.CutShort(got, n, "points")
		case bytes.IndexByte(line, '=') >= 0:
			return r.Errorf("the list ends after %d of the %d points that it promises", got, n)
		case len(bytes.TrimSpace(line)) == 0:
			r.EndLine(line)
		default:
			got++
			err = r.readPoint(line, spatial)
		}
	}
	return err
}

func (r *reader) readPoint(line scan.Words, spatial bool) error {
	c, rest := r.cloud, line
	point := make([]float64, 0, 4)
	for word := rest.Next(); len(word) > 0 && len(point) < cap(point); word = rest.Next() {
		v, kind, mark := number.ReadCell(word)
		if kind == number.WordCell {
			return r.Errorf("%s is not a number", phrase.Excerpt(word))
		}
		point, r.decimalCommas = append(point, v), r.decimalCommas || mark == ','
	}
	if c.Dim == 0 {
		c.Dim = min(max(len(point), 2), 3) // some programs put 3D points under LM=
	}
	if len(point) != c.Dim || spatial && c.Dim != 3 {
		return r.Errorf("%s is not one point; all must have two coordinates, or all three", phrase.Excerpt(bytes.TrimSpace(line)))
	}
	if marksMissing(point) || !model.Finite(point) {
		r.EndLine(line)
		point = []float64{math.NaN(), math.NaN(), math.NaN()}[:c.Dim]
	} else {
		r.AddHole(emit.PointHole, r.curves.Values())
		r.EndLine(nil)
	}
	c.Coords = append(c.Coords, point...)
	r.curves.Add(float64(r.curve))
	r.specimen.rows++
	return r.CheckRows(r.curves.Values(), "points")
}

// marksMissing knows tpsDig's -1 -1, and the like that people type. Other
// negative coordinates are real: aligned shapes lie about the origin.
func marksMissing(point []float64) bool {
	return slices.Min(point) == slices.Max(point) && (point[0] == -1 || point[0] == -999 || point[0] == -9999)
}
