// Package pp reads and writes the picked points of MeshLab.
package pp

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/landmark"
	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/number"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
	"github.com/acpd-go/acpd/pointio/internal/scan"
)

// maxDepth bounds the decoder's stack of open elements. MeshLab's go three deep.
const maxDepth = 100

// layout is the file's text, less the coordinates of its active points.
type layout struct {
	model.Opaque
	emit.Template
}

var declaredEncoding = regexp.MustCompile(`^(<\?xml[^>]*encoding\s*=\s*["'])[^"'>]*`)

// Read reads a whole file.
func Read(s *scan.Source, c *model.Contents) error {
	doc, err := landmark.ReadDocument(s)
	if err != nil {
		return err
	}
	if declaredEncoding.Match(doc.Text) {
		doc.Text = declaredEncoding.ReplaceAll(doc.Text, []byte("${1}UTF-8")) // whatever it was, it has been decoded
	}
	decoder := xml.NewDecoder(bytes.NewReader(doc.Text))
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	for depth := 0; ; {
		start := int(decoder.InputOffset())
		if rest := doc.Text[start:]; len(rest) > scan.MaxLine && bytes.IndexByte(rest[1:scan.MaxLine], '<') < 0 {
			return doc.At(start).Errorf("a tag or text longer than the limit of %d MiB", scan.MaxLine>>20)
		}
		token, err := decoder.Token()
		end := int(decoder.InputOffset())
		if err == io.EOF {
			break
		} else if syntax := new(xml.SyntaxError); errors.As(err, &syntax) {
			return doc.At(end).Errorf("not valid XML: %.100s", syntax.Msg)
		} else if err != nil {
			return doc.At(end).Errorf("%.100v", err)
		}
		switch tag := token.(type) {
		case xml.EndElement:
			depth--
		case xml.StartElement:
			switch depth++; {
			case depth == 1 && tag.Name.Local != "PickedPoints":
				err = doc.At(start).Errorf("the document is %s, not MeshLab's PickedPoints", phrase.Excerpt(tag.Name.Local))
			case depth > maxDepth:
				err = doc.At(start).Errorf("elements nested deeper than the limit of %d", maxDepth)
			case tag.Name.Local == "point":
				err = readPoint(doc, tag, start, end)
			case tag.Name.Local == "DocumentData":
				c.KeepPrivate("the date, user and name of the mesh")
			}
			if err != nil {
				return err
			}
		}
	}
	doc.Fill(c)
	c.Layout = &layout{Template: doc.Template()}
	return nil
}

// readPoint reads the tag that lies between two offsets.
func readPoint(doc *landmark.Document, tag xml.StartElement, start, end int) error {
	point := landmark.Point{Placed: true, Selected: true, Visible: true}
	var spans [3][2]int // of the coordinates, inside their quotes
	at := start
	for _, attribute := range tag.Attr {
		// The decoder does not say where values are, but a valid tag has no other quotes.
		open := at + bytes.IndexAny(doc.Text[at:end], `"'`) + 1
		at = open + bytes.IndexByte(doc.Text[open:end], doc.Text[open-1]) + 1
		name, text := attribute.Name.Local, attribute.Value
		switch axis := slices.Index([]string{"x", "y", "z"}, name); {
		case axis >= 0:
			v, kind, _ := number.ReadCell([]byte(text))
			if kind == number.WordCell || spans[axis][0] > 0 {
				return doc.At(open).Errorf("%s=%s: a point must have one number for %[1]s", name, phrase.Excerpt(text))
			}
			point.Position[axis], spans[axis] = v, [2]int{open, at - 1}
		case name == "name":
			point.Label = text
		case name == "active":
			active, err := strconv.ParseBool(strings.TrimSpace(text))
			if point.Placed = active; err != nil {
				return doc.At(open).Errorf("active=%s is neither 1 nor 0", phrase.Excerpt(text))
			}
		}
	}
	if axis := slices.Index(spans[:], [2]int{}); axis >= 0 && point.Placed {
		return doc.At(start).Errorf("the point has no %s", model.AxisName(axis, 3))
	}
	point.Placed = point.Placed && model.Finite(point.Position[:])
	for axis := 0; point.Placed && axis < 3; axis++ {
		doc.Cut(spans[axis][0], spans[axis][1], emit.CoordinateHole, 3*len(doc.Points)+axis)
	}
	return doc.Add(start, point)
}
