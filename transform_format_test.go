package acpd

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
)

// portedTransform follows docs/transform-format.md, and uses none of the library.
type portedTransform struct {
	Dim      int
	From, To struct {
		Center []float64
		Scale  float64
	}
	Stages []portedStage
}

type portedStage struct {
	Degree       int
	Coefficients []float64
	Region       *struct {
		Linear      []float64
		Input, Bend portedClamp
	}
	Patches []portedLevel
	Spline  portedSpline
	Mesh    *portedMesh
}

type portedLevel struct {
	Radius, Threshold float64
	Centers, Maps     []float64
}

// blend returns the level's value at v over a coarser one, and its sum of weights.
func (l portedLevel) blend(v, coarser []float64) (blend []float64, total float64) {
	d := len(v)
	blend = make([]float64, d)
	for j := range len(l.Centers) / d {
		u, squared := []float64{1}, 0.0
		for k, g := range l.Centers[j*d:][:d] {
			u = append(u, v[k]-g)
			squared += (v[k] - g) * (v[k] - g)
		}
		w := math.Pow(max(0, 1-squared/(l.Radius*l.Radius)), 4)
		blend, total = portedMulAdd(blend, w, l.Maps[j*d*(d+1):][:d*(d+1)], u), total+w
	}
	b := l.Threshold * math.Pow(max(0, 1-total/l.Threshold), 2)
	for k := range blend {
		blend[k] = (blend[k] + b*coarser[k]) / (total + b)
	}
	return blend, total
}

type portedClamp struct{ Low, High, Fade []float64 }

func (c portedClamp) apply(v []float64) []float64 {
	out := slices.Clone(v)
	for k, x := range v {
		if x > c.High[k] {
			t := min(1, (x-c.High[k])/c.Fade[k])
			out[k] = c.High[k] + c.Fade[k]*t*(1-t/2)
		} else if x < c.Low[k] {
			t := min(1, (c.Low[k]-x)/c.Fade[k])
			out[k] = c.Low[k] - c.Fade[k]*t*(1-t/2)
		}
	}
	return out
}

// portedTerms returns the terms whose exponents have the given sum.
func portedTerms(u []float64, sum int) (terms []float64) {
	if len(u) == 0 && sum == 0 {
		return []float64{1}
	}
	for e := sum; e >= 0 && len(u) > 0; e-- {
		for _, rest := range portedTerms(u[1:], sum-e) {
			terms = append(terms, math.Pow(u[0], float64(e))/math.Gamma(float64(e+1))*rest)
		}
	}
	return terms
}

// portedMulAdd returns base + factor·matrix·v.
func portedMulAdd(base []float64, factor float64, matrix, v []float64) []float64 {
	out := slices.Clone(base)
	for i, a := range matrix {
		out[i/len(v)] += factor * a * v[i%len(v)]
	}
	return out
}

func (f portedTransform) apply(y []float64) (x []float64, outside bool) {
	v := make([]float64, f.Dim)
	for k := range v {
		v[k] = (y[k] - f.From.Center[k]) / f.From.Scale
	}
	v, outside = portedStages(f.Stages, v)
	for k := range v {
		v[k] = f.To.Center[k] + f.To.Scale*v[k]
	}
	return v, outside
}

func portedStages(stages []portedStage, v []float64) (x []float64, outside bool) {
	for _, s := range stages {
		if s.Mesh != nil {
			image, beyond := s.Mesh.correct(v)
			v, outside = image, outside || beyond
			continue
		}
		p := func(u []float64) []float64 {
			var phi []float64
			for sum := range s.Degree + 1 {
				phi = append(phi, portedTerms(u, sum)...)
			}
			return portedMulAdd(make([]float64, len(u)), 1, s.Coefficients, phi)
		}
		if s.Region == nil {
			image, total := s.Spline.add(p(v), v), 1.0
			for level := len(s.Patches) - 1; level >= 0; level-- {
				image, total = s.Patches[level].blend(v, image)
			}
			v, outside = image, outside || total == 0
			continue
		}
		u := s.Region.Input.apply(v)
		bend := portedMulAdd(p(u), -1, s.Region.Linear, u)
		clamped := s.Region.Bend.apply(bend)
		outside = outside || !slices.Equal(u, v) || !slices.Equal(bend, clamped)
		v = portedMulAdd(clamped, 1, s.Region.Linear, v)
	}
	return v, outside
}

// portedImages evaluates a file, and counts the points that are outside.
func portedImages(t *testing.T, file []byte, p Points) (images Points, outside int) {
	t.Helper()
	var port portedTransform
	if err := json.Unmarshal(file, &port); err != nil {
		t.Fatal(err)
	}
	images.Dim = p.Dim
	for i := range p.Len() {
		x, is := port.apply(p.At(i))
		images.Coords = append(images.Coords, x...)
		if is {
			outside++
		}
	}
	return images, outside
}

func TestTransformFormatAsDocumented(t *testing.T) {
	transforms := []*Transform{patchedTransform(t, 2, 60, 60), patchedTransform(t, 3, 150), meshedTransform(t, 2), meshedTransform(t, 3)}
	for dim := 1; dim <= 4; dim++ {
		transforms = append(transforms, bentTransform(t, dim, 1, 2, 5), withSpline(t, bentTransform(t, dim, 2)))
	}
	for i, tr := range transforms {
		probes := probesFor(tr, 200)
		want, wantOutside := portedImages(t, savedTransform(t, tr), probes)
		if e := synth.Error(imagesUnder(t, tr, probes).matrix(), want.matrix()); !(e < 1e-13) {
			t.Errorf("transform %d: off by %g", i, e)
		}
		if got, err := tr.Outside(probes); got != wantOutside || got == 0 || got == probes.Len() {
			t.Errorf("transform %d: %d outside (error %v), want %d, and some on each side", i, got, err, wantOutside)
		}
	}
}

func TestTransformExampleInTheDocs(t *testing.T) {
	_, example, _ := strings.Cut(string(transformFixture(t, "docs/transform-format.md")), "```json")
	example, _, _ = strings.Cut(example, "```")
	got := imagesUnder(t, loadedTransform(t, []byte(example)), Points{2, []float64{3, 4}})
	if !slices.Equal(got.Coords, []float64{7, 22}) {
		t.Errorf("got %v", got.Coords)
	}
}

// Every release must read these files alike. Never regenerate them.
func TestTransformFrozenFiles(t *testing.T) {
	for name, wantRAS := range map[string]bool{"testdata/transform-v1": false, "testdata/transform-v2": true, "testdata/transform-v3": false} {
		file := transformFixture(t, name+".json")
		tr := loadedTransform(t, file)
		var values struct {
			Points, Images []float64
			Outside        int
		}
		if err := json.Unmarshal(transformFixture(t, name+".values.json"), &values); err != nil {
			t.Fatal(err)
		}
		points, want := Points{3, values.Points}, Points{3, values.Images}
		ported, portedOutside := portedImages(t, file, points)
		for _, images := range []Points{imagesUnder(t, tr, points), ported} {
			if e := synth.Error(images.matrix(), want.matrix()); !(e < 1e-13) {
				t.Errorf("%s: the images are off by %g", name, e)
			}
		}
		if got, err := tr.Outside(points); got != values.Outside || portedOutside != values.Outside {
			t.Errorf("%s: %d outside (error %v), and %d as documented; want %d", name, got, err, portedOutside, values.Outside)
		}
		if from, to := tr.RAS(); from != wantRAS || to {
			t.Errorf("%s: RAS is %v, %v", name, from, to)
		}
		if !bytes.Equal(savedTransform(t, tr), bytes.Join(bytes.Fields(file), nil)) {
			t.Errorf("%s changes when saved again", name)
		}
	}
}

func transformFixture(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}
