package plot

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

// axisMap moves each coordinate by itself, and returns the slope there.
type axisMap func(k int, v float64) (image, slope float64)

func (m axisMap) Apply(p linalg.Matrix) (linalg.Matrix, error) {
	out := linalg.NewMatrix(p.Rows, p.Cols)
	for i, v := range p.Data {
		out.Data[i], _ = m(i%p.Cols, v)
	}
	return out, nil
}

func (m axisMap) Jacobians(p linalg.Matrix) ([]float64, error) {
	out := make([]float64, len(p.Data)*p.Cols)
	for i, v := range p.Data {
		_, out[i*p.Cols+i%p.Cols] = m(i%p.Cols, v)
	}
	return out, nil
}

func scaled(factors ...float64) axisMap {
	return func(k int, v float64) (float64, float64) { return factors[k] * v, factors[k] }
}

func wavy(_ int, v float64) (float64, float64) { return v + 0.1*math.Sin(5*v), 1 + 0.5*math.Cos(5*v) }

// exact is a perfect fit.
func exact(moving linalg.Matrix, m axisMap) Registration {
	fixed, _ := m.Apply(moving)
	return Registration{FixedName: "a<b", MovingName: "c", Fixed: fixed, Moving: moving, Registered: fixed, Map: m, Residuals: []float64{1, 0.1, 0}, Verdict: "good"}
}

// layers returns the dots of each layer, in pixels from the corner of its panel.
func (d document) layers(t *testing.T) (layers [][]dot) {
	for _, g := range d.Groups {
		var dots []dot
		for _, p := range g.Paths {
			var at dot
			fmt.Sscanf(p.Stroke, "#%02x%02x%02x", &at.colour[0], &at.colour[1], &at.colour[2])
			for _, step := range strings.Split(p.D, "m")[1:] {
				var dx, dy int
				if _, err := fmt.Sscanf(step, "%d%dh0", &dx, &dy); err != nil {
					t.Fatal(step, err)
				}
				at.x, at.y = at.x+float64(dx)/dotSteps, at.y+float64(dy)/dotSteps
				dots = append(dots, at)
			}
		}
		layers = append(layers, dots)
	}
	return layers
}

// The layers of a 3D picture. The first six are fixed and moving, by turns.
const originBefore, originAfter, stretchLayer = 6, 7, 8

// page returns a page's text and the data in it.
func page(t *testing.T, r Registration) (text string, data pageData) {
	t.Helper()
	var b bytes.Buffer
	if err := r.WritePage(&b, make([]float64, r.Moving.Rows)); err != nil {
		t.Fatal(err)
	}
	_, rest, _ := strings.Cut(b.String(), `id="data">`)
	rest, _, _ = strings.Cut(rest, "<")
	if err := json.Unmarshal([]byte(rest), &data); err != nil {
		t.Fatal(err)
	}
	for _, set := range [][]byte{data.Fixed, data.Before, data.After} {
		for i := 0; i < len(set); i += 4 {
			if v := math.Float32frombits(binary.LittleEndian.Uint32(set[i:])); !finite(float64(v)) {
				t.Fatalf("a coordinate is %v", v)
			}
		}
	}
	return b.String(), data
}

func TestPicturesAreSmallAndCompleteInAnyDimension(t *testing.T) {
	for dim, own := range map[int]string{1: "Map", 2: "Warped grid", 3: "Stretch", 5: "the first 3 of 5 coordinates"} {
		for n, count := range map[int]string{1: "1 point", 40_000: "2000 of 40000 points"} {
			if n > 1 && dim != 3 && testing.Short() {
				continue
			}
			t.Run(fmt.Sprintf("d=%d/n=%d", dim, n), func(t *testing.T) {
				r := exact(synth.Cloud(synth.Rand(3), n, dim), wavy)
				d := render(t, r.WriteSVG)
				for _, text := range []string{own, "After", "Residual", "good fit", "a<b (" + count + ")"} {
					d.find(t, text)
				}
				thumbnail := render(t, r.WriteThumbnail)
				long := strings.Repeat("<", 10_000)
				r.FixedName, r.MovingName, r.Summary, r.Reasons = long, long, long, strings.Fields(strings.Repeat(long+" ", 100))
				if text, _ := page(t, r); d.size > 300_000 || thumbnail.size > 40_000 || len(text) > 3e6 {
					t.Errorf("%d bytes in the picture, %d in the thumbnail and %d in the page", d.size, thumbnail.size, len(text))
				}
			})
		}
	}
}

func TestPicturesCopeWithAnyScaleAndShape(t *testing.T) {
	surface := synth.Surface(synth.Rand(4), 50)
	for _, size := range [][]float64{{1e-300, 1e-300, 1e-300}, {1e300, 1e300, 1e300}, {1, 1, 0}, {0, 1, 0}, {0, 0, 0}} {
		moving, _ := scaled(size...).Apply(surface)
		for _, r := range []Registration{exact(moving, scaled(1, 2, 1)), exact(surface, scaled(size...))} {
			render(t, r.WriteSVG)
			render(t, r.WriteThumbnail)
			page(t, r)
		}
	}
}

func TestStraysAndOtherUnitsDoNotShrinkTheShapeAndAFitOverlaps(t *testing.T) {
	const n = 300
	moving := synth.Join(synth.Surface(synth.Rand(4), n), linalg.Matrix{Rows: 2, Cols: 3, Data: []float64{1e6, 1e6, 1e6, -1e9, 1e9, 1e9}})
	shifted := func(_ int, v float64) (float64, float64) { return 5e6 + v*v*v/9 + v, v*v/3 + 1 }
	for _, m := range []axisMap{wavy, scaled(1000, 1200, 900), shifted} {
		layers := render(t, exact(moving, m).WriteSVG).layers(t)
		for i := 0; i < originBefore; i += 2 {
			low, high := math.Inf(1), math.Inf(-1)
			for _, d := range layers[i+1] {
				low, high = min(low, d.x), max(high, d.x)
			}
			if count := len(layers[i+1]); count > n || count < n-5 || high-low < panelWidth/4 {
				t.Errorf("layer %d: %d dots over %g pixels", i+1, count, high-low)
			}
			if overlap := slices.EqualFunc(layers[i], layers[i+1], func(a, b dot) bool { return a.x == b.x && a.y == b.y }); overlap != (i > 0) {
				t.Errorf("layer %d: the sets overlap: %v", i, overlap)
			}
		}
	}
}

func TestBeforeIsInTheFixedSetsFrame(t *testing.T) {
	r := exact(synth.Surface(synth.Rand(4), 100), scaled(-1, -1, 1))
	r.Flipped = true
	if _, data := page(t, r); !bytes.Equal(data.Before, data.Fixed) {
		t.Error("sets that differ only in their frames are drawn apart")
	}
}

// ellipsoid is symmetric, so that no distance shows which way round it lies.
func ellipsoid(n int) linalg.Matrix {
	r, p := synth.Rand(5), linalg.NewMatrix(n, 3)
	for i := range n {
		z, angle := 2*r.Float64()-1, 2*math.Pi*r.Float64()
		copy(p.Row(i), []float64{3 * math.Sqrt(1-z*z) * math.Cos(angle), 2 * math.Sqrt(1-z*z) * math.Sin(angle), z})
	}
	return p
}

func TestOriginShowsEveryTurnAndMirrorOfASymmetricShape(t *testing.T) {
	for flips := range 8 {
		sign := func(k int) float64 { return float64(1 - flips>>k&1*2) }
		layers := render(t, exact(ellipsoid(1000), scaled(sign(0), sign(1), sign(2))).WriteSVG).layers(t)
		difference := 0.0 // between the colours at one place of the two panels
		for _, d := range layers[originAfter] {
			nearest := slices.MinFunc(layers[originBefore], func(a, b dot) int {
				return int(1000 * (math.Hypot(a.x-d.x, a.y-d.y) - math.Hypot(b.x-d.x, b.y-d.y)))
			})
			for k := range d.colour {
				difference += math.Abs(float64(d.colour[k])-float64(nearest.colour[k])) / float64(3*len(layers[originAfter]))
			}
		}
		if (difference > 10) != (flips != 0) {
			t.Errorf("flips %03b: the colours differ by %.1f of 255", flips, difference)
		}
	}
}

func TestStretchIsAlongTheSetAndApartFromScale(t *testing.T) {
	line := linalg.NewMatrix(2500, 3)
	for i := range line.Rows {
		line.Row(i)[0] = float64(i/2) / 1249 // each point twice
	}
	// The slope along the line is 7eˣ, and 7√e in its middle.
	logs, _, err := logStretches(line, axisMap(func(k int, v float64) (float64, float64) { return 0, 7 * math.Exp(v+9*float64(k)) }))
	if err != nil {
		t.Fatal(err)
	}
	for i, got := range logs {
		if want := line.At(i, 0) - 0.5; math.Abs(got-want) > 1e-3 {
			t.Fatalf("row %d: %g, want %g", i, got, want)
		}
	}
}

func TestOnlyFoldsAreBlack(t *testing.T) {
	for _, hand := range []float64{1, -1} {
		for _, crease := range []float64{2.5, 9} {
			d := render(t, exact(ellipsoid(1000), func(k int, v float64) (float64, float64) {
				if v > crease {
					return hand * (2*crease - v), -hand
				}
				return hand * v, hand
			}).WriteSVG)
			black := 0
			for _, dot := range d.layers(t)[stretchLayer] {
				if dot.colour == foldColour {
					black++
				} else if dot.colour != stretchRamp[2] {
					t.Fatalf("a map that keeps lengths is drawn in %v", dot.colour)
				}
			}
			if want := 1000 * max(0, 3-crease) / 6; math.Abs(float64(black)-want) > want/4 {
				t.Errorf("hand %g, crease at %g: %d black dots, want about %.0f", hand, crease, black, want)
			}
		}
	}
}

func TestTextStaysTextInThePage(t *testing.T) {
	const markup = `</script><!--<b a="{script}">&é`
	r := exact(synth.Surface(synth.Rand(4), 10), wavy)
	plain, _ := page(t, r)
	r.FixedName, r.MovingName, r.Verdict, r.Summary, r.Reasons = markup, markup, markup, markup, []string{markup}
	text, data := page(t, r)
	if strings.Count(text, "<") != strings.Count(plain, "<") || data.FixedName != markup+" (10 points)" || data.Reasons[0] != markup {
		t.Errorf("the texts became %q and %q, or markup", data.FixedName, data.Reasons)
	}
}
