package plot

import (
	"bytes"
	"encoding/xml"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
)

// document is a figure, parsed again.
type document struct {
	Texts []struct {
		X    float64 `xml:"x,attr"`
		Y    float64 `xml:"y,attr"`
		Text string  `xml:",chardata"`
	} `xml:"text"`
	Paths  []path `xml:"path"`
	Groups []struct {
		Paths []path `xml:"path"`
	} `xml:"g"`
	size int
}

type path struct {
	Stroke string `xml:"stroke,attr"`
	D      string `xml:"d,attr"`
}

func render(t *testing.T, write func(io.Writer) error) (d document) {
	t.Helper()
	var b bytes.Buffer
	if err := write(&b); err != nil {
		t.Fatal(err)
	}
	if err := xml.Unmarshal(b.Bytes(), &d); err != nil {
		t.Fatal(err)
	}
	if bad := regexp.MustCompile(`NaN|Inf|%!|\d{15}`).Find(b.Bytes()); bad != nil {
		t.Errorf("the figure holds %s", bad)
	}
	d.size = b.Len()
	return d
}

func (d document) find(t *testing.T, text string) (x, y float64) {
	t.Helper()
	for _, e := range d.Texts {
		if e.Text == text {
			return e.X, e.Y
		}
	}
	t.Fatalf("no text %q among %v", text, d.Texts)
	return 0, 0
}

// vertices returns the x and y values of each path of a colour.
func (d document) vertices(colour string) (paths [][2][]float64) {
	vertex := regexp.MustCompile(`[ML](\S+) ([-\d.]+)`)
	for _, p := range d.Paths {
		if p.Stroke != colour {
			continue
		}
		var path [2][]float64
		for _, match := range vertex.FindAllStringSubmatch(p.D, -1) {
			for k := range path {
				v, _ := strconv.ParseFloat(match[k+1], 64)
				path[k] = append(path[k], v)
			}
		}
		paths = append(paths, path)
	}
	return paths
}

func TestChartPutsValuesAtTheirLabels(t *testing.T) {
	d := render(t, Chart{Y: Axis{Log: true}, Series: []Series{{X: []float64{20, 40, 50, 60}, Y: []float64{1e-6, 0.01, 0, 0.1}}}}.WriteSVG)
	line := d.vertices(blue)[0]
	if len(line[0]) != 3 {
		t.Fatalf("%d vertices, want the 3 that a log axis can show", len(line[0]))
	}
	for i, labels := range [][2]string{{"20", "1e-6"}, {"40", "0.01"}, {"60", "0.1"}} {
		x, _ := d.find(t, labels[0])
		_, y := d.find(t, labels[1])
		if math.Abs(line[0][i]-x) > 0.2 || math.Abs(line[1][i]-y) > 5 {
			t.Errorf("%v is drawn at %g, %g and labelled at %g, %g", labels, line[0][i], line[1][i], x, y)
		}
	}
}

func TestChartCopesWithAnyValues(t *testing.T) {
	long := synth.Cloud(synth.Rand(1), 100_000, 1).Data
	for _, values := range [][]float64{nil, {0}, {3, 3}, {-1, math.NaN(), math.Inf(1)}, {1e-300, 1e300}, {5e6, 5e6 + 1e-9}, {-1e-320, 1e-320}, long} {
		for _, log := range []bool{false, true} {
			d := render(t, Chart{X: Axis{Log: log}, Y: Axis{Log: log}, Series: []Series{{X: values, Y: values}}}.WriteSVG)
			if len(d.Texts) < 4 || len(d.Texts) > 40 || d.size > 30_000 {
				t.Errorf("%.3v, log %v: %d labels in %d bytes", values[:min(3, len(values))], log, len(d.Texts), d.size)
			}
		}
	}
	if (Chart{Series: []Series{{X: []float64{1}}}}).WriteSVG(io.Discard) == nil {
		t.Error("a series with no y values was accepted")
	}
}

func TestTextStaysText(t *testing.T) {
	const text = `<b a="1">&é</b>`
	d := render(t, Chart{Title: text + "1", X: Axis{Label: text + "2"}, Series: []Series{{Name: text + "\x00\xff"}}}.WriteSVG)
	for _, end := range []string{"1", "2", "\ufffd\ufffd"} {
		d.find(t, text+end)
	}
}

func TestLongNamesAreShortenedInTheMiddle(t *testing.T) {
	d := render(t, Chart{Series: []Series{{Name: "start" + strings.Repeat("é", 500) + "end"}}}.WriteSVG)
	d.find(t, "start"+strings.Repeat("é", 11)+"…"+strings.Repeat("é", 12)+"end")
}
