package plot

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"io"
	"math"
	"strings"

	"github.com/acpd-go/acpd/linalg"
)

var (
	//go:embed page.html
	pageHTML string
	//go:embed page.js
	pageScript string
)

const (
	pagePoints = 30_000 // of each set: a pair takes 64 bytes
	pageShades = 64
	// With 6 bytes for an escaped character, the texts stay under 400 KB.
	longestText, mostReasons = 2000, 12
)

// pageData is all that page.js is told. It puts every text in the page as text.
type pageData struct {
	FixedName, MovingName     string
	FixedColour, MovingColour string
	Verdict, VerdictColour    string
	Reasons, Advice           []string
	Links                     []Link
	Colouring                 string // the one that the page opens on
	FromBehind                bool   // it opens on the far side
	Summary                   string
	BeforeNote, DimensionNote string
	Flat                      bool       // there is nothing to turn
	Axes                      [2]int     // the coordinates that run right and up at first
	Extent                    [2]float64 // of the sets along those, in Units
	Unit                      float64
	// Three little-endian float32s a point, in Units from the middle of the sets.
	Fixed, Before, After      []byte
	Origin, Stretch, Distance pagePainting
	Missed                    pagePainting // the fixed set, by distance
}

type pagePainting struct {
	Colours   []byte // red, green and blue for each point
	Key       []string
	Low, High string
	Folds     bool
}

// WritePage writes a web page of under 3 MB, which needs no other file, to turn
// and zoom the sets, slide from before to after, and colour them. Distances has
// each registered point's distance from the fixed set.
func (r Registration) WritePage(w io.Writer, distances []float64) error {
	s := r.scene(pagePoints)
	origin, err := paintOrigin(s.before, pageShades)
	if err != nil {
		return err
	}
	stretch, err := paintStretch(s.source, r.Map, pageShades)
	if err != nil {
		return err
	}
	frame := s.fixed.with(s.before).with(s.after)
	distance, missed, err := r.paintDistances(distances)
	if err != nil {
		return err
	}

	data := pageData{
		FixedName:   caption(shorten(r.FixedName, longestText), r.Fixed.Rows, pagePoints),
		MovingName:  caption(shorten(r.MovingName, longestText), r.Moving.Rows, pagePoints),
		FixedColour: fixedColour, MovingColour: movingColour,
		Verdict: r.Verdict, VerdictColour: r.verdictColour(), Links: r.Links, Colouring: byOrigin, Summary: shorten(r.Summary, 2*longestText),
		BeforeNote: s.beforeNote(), DimensionNote: r.dimensionNote(),
		Flat: r.Fixed.Cols < 3, Unit: min(frame.size(), math.MaxFloat64),
		Fixed: pack(frame, s.fixed), Before: pack(frame, s.before), After: pack(frame, s.after),
		Origin: origin.packed(), Stretch: stretch.packed(), Distance: distance.packed(), Missed: missed.packed(),
	}
	data.Axes, _ = s.viewpoints()
	for i, k := range data.Axes {
		if k < s.fixed.Cols {
			data.Extent[i] = clamp((frame.high[k]-frame.low[k])/frame.size(), 0, 1)
		}
	}
	if len(r.Reasons) > 0 {
		f := plainest(fault{byDistance, s.fixed, missed.vivid}, fault{byDistance, s.after, distance.vivid}, fault{byStretch, s.after, stretch.vivid})
		data.Colouring, data.FromBehind = f.colouring, f.behind(data.Axes)
	}
	causes, advice := Causes(r.Reasons)
	data.Reasons, data.Advice = fewAndShort(causes), fewAndShort(advice)
	text, err := json.Marshal(data) // it escapes <, so no text can end the element
	if err != nil {
		return err
	}
	// Browsers hash a script with its line ends as \n, whatever a checkout made of them.
	script := strings.ReplaceAll(pageScript, "\r\n", "\n")
	digest := sha256.Sum256([]byte(script))
	_, err = strings.NewReplacer("{data}", string(text), "{script}", script, "{digest}", base64.StdEncoding.EncodeToString(digest[:])).WriteString(w, pageHTML)
	return err
}

// paintDistances paints the page's samples of both sets, on one scale.
func (r Registration) paintDistances(distances []float64) (moving, fixed painting, err error) {
	if r.Scale == (Scale{}) {
		if r.Scale, err = ScaleOf(r.Moving); err != nil {
			return moving, fixed, err
		}
	}
	limit := r.Scale.limit(shapeOf(sample(r.Registered, pagePoints)))
	there := sample(linalg.Matrix{Rows: len(distances), Cols: 1, Data: distances}, pagePoints).Data
	back, err := distancesTo(r.Registered, sample(r.Fixed, pagePoints))
	return paintDistance(there, distanceRamp, limit, pageShades), paintDistance(back, missedRamp, limit, pageShades), err
}

func fewAndShort(texts []string) []string {
	short := []string{}
	for _, text := range texts[:min(len(texts), mostReasons)] {
		short = append(short, shorten(text, longestText))
	}
	return short
}

func pack(frame bounds, set shape) []byte {
	p := set.Clone()
	frame.normalize(p)
	packed := make([]byte, 12*p.Rows)
	for i := range p.Rows {
		for k, v := range p.Row(i) {
			binary.LittleEndian.PutUint32(packed[12*i+4*k:], math.Float32bits(float32(v)))
		}
	}
	return packed
}

func (p painting) packed() pagePainting {
	out := pagePainting{Low: p.low, High: p.high, Folds: p.folds}
	for _, c := range p.colours {
		out.Colours = append(out.Colours, c[:]...)
	}
	for _, c := range p.key {
		out.Key = append(out.Key, c.String())
	}
	return out
}
