package acpd

import (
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
	Stages []struct {
		Degree       int
		Coefficients []float64
		Region       *struct {
			Linear      []float64
			Input, Bend portedClamp
		}
	}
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

// portedMulAdd returns base + sign·matrix·v.
func portedMulAdd(base []float64, sign float64, matrix, v []float64) []float64 {
	out := slices.Clone(base)
	for i, a := range matrix {
		out[i/len(v)] += sign * a * v[i%len(v)]
	}
	return out
}

func (f portedTransform) apply(y []float64) (x []float64, outside bool) {
	v := make([]float64, f.Dim)
	for k := range v {
		v[k] = (y[k] - f.From.Center[k]) / f.From.Scale
	}
	for _, s := range f.Stages {
		p := func(u []float64) []float64 {
			var phi []float64
			for sum := range s.Degree + 1 {
				phi = append(phi, portedTerms(u, sum)...)
			}
			return portedMulAdd(make([]float64, f.Dim), 1, s.Coefficients, phi)
		}
		if s.Region == nil {
			v = p(v)
			continue
		}
		u := s.Region.Input.apply(v)
		bend := portedMulAdd(p(u), -1, s.Region.Linear, u)
		clamped := s.Region.Bend.apply(bend)
		outside = outside || !slices.Equal(u, v) || !slices.Equal(bend, clamped)
		v = portedMulAdd(clamped, 1, s.Region.Linear, v)
	}
	for k := range v {
		v[k] = f.To.Center[k] + f.To.Scale*v[k]
	}
	return v, outside
}

func TestTransformFormatAsDocumented(t *testing.T) {
	for dim := 1; dim <= 4; dim++ {
		tr := bentTransform(t, dim, 1, 2, 5)
		var port portedTransform
		if err := json.Unmarshal(savedTransform(t, tr), &port); err != nil {
			t.Fatal(err)
		}
		probes, want, wantOutside := probesFor(tr, 200), Points{Dim: dim}, 0
		for i := range probes.Len() {
			x, outside := port.apply(probes.At(i))
			want.Coords = append(want.Coords, x...)
			if outside {
				wantOutside++
			}
		}
		if e := synth.Error(imagesUnder(t, tr, probes).matrix(), want.matrix()); !(e < 1e-13) {
			t.Errorf("dimension %d: off by %g", dim, e)
		}
		if got, err := tr.Outside(probes); got != wantOutside || got == 0 || got == probes.Len() {
			t.Errorf("dimension %d: %d outside (error %v), want %d, and some on each side", dim, got, err, wantOutside)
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

// Every release must read this file alike. Never regenerate it.
func TestTransformVersion1File(t *testing.T) {
	tr := loadedTransform(t, transformFixture(t, "testdata/transform-v1.json"))
	var values struct {
		Points, Images []float64
		Outside        int
	}
	if err := json.Unmarshal(transformFixture(t, "testdata/transform-v1.values.json"), &values); err != nil {
		t.Fatal(err)
	}
	points, images := Points{3, values.Points}, Points{3, values.Images}
	if e := synth.Error(imagesUnder(t, tr, points).matrix(), images.matrix()); !(e < 1e-13) {
		t.Errorf("the images are off by %g", e)
	}
	if got, err := tr.Outside(points); got != values.Outside {
		t.Errorf("%d outside (error %v), want %d", got, err, values.Outside)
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
