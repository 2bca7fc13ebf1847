package export

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/linalg"
)

func load(t *testing.T, inverse bool, fields string) Warp {
	t.Helper()
	transform := new(acpd.Transform)
	if err := transform.UnmarshalJSON([]byte(`{"format": "acpd-transform", "version": 2, ` + fields + `}`)); err != nil {
		t.Fatal(err)
	}
	w, err := NewWarp(transform, inverse)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

// parabola is (x, y) ↦ (x + 5, y + x²/4) for |x| ≤ 2 and |y| ≤ 1.
const parabola = `"model": "nonrigid", "dim": 2, "from": {"center": [0, 0], "scale": 1}, "to": {"center": [5, 0], "scale": 1},
	"stages": [{"degree": 2, "coefficients": [0,1,0,0,0,0, 0,0,1,0.5,0,0], "region": {"linear": [1,0,0,1],
	"input": {"low": [-2,-1], "high": [2,1], "fade": [0.1,0.1]}, "bend": {"low": [-9,-9], "high": [9,9], "fade": [1,1]}}}]`

// quarterTurn is (x, y, z) ↦ (10 − 2y, 20 + 2(x − 1), 30 + 2z), between sides in the given frames.
func quarterTurn(from, to string) string {
	return fmt.Sprintf(`"model": "similarity", "dim": 3, "from": {"center": [1,0,0], "scale": 1, "space": %q}, "to": {"center": [10,20,30], "scale": 2, "space": %q},
		"stages": [{"degree": 1, "coefficients": [0,0,-1,0, 0,1,0,0, 0,0,0,1]}]`, from, to)
}

// reload writes a field, and returns its grid and a row of displacements for each node.
func reload(t *testing.T, f *Field) (Grid, linalg.Matrix) {
	t.Helper()
	var file bytes.Buffer
	if err := f.Write(context.Background(), &file); err != nil {
		t.Fatal(err)
	}
	g, err := ReadGrid(bytes.NewReader(file.Bytes()), f.Dim())
	if err != nil {
		t.Fatal(err)
	}
	packed, header := file.Bytes(), 352
	if f.format == NRRD {
		_, packed, _ = bytes.Cut(packed, []byte("\n\n"))
		header = 0
	}
	r, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		t.Fatal(err)
	}
	data, err := io.ReadAll(r)
	values := linalg.NewMatrix(g.Nodes(), g.Dim())
	if err != nil || len(data) != header+8*len(values.Data) {
		t.Fatalf("%d bytes for %v: %v", len(data), g, err)
	}
	for i := range values.Data {
		values.Data[i] = math.Float64frombits(binary.LittleEndian.Uint64(data[header+8*i:]))
	}
	if f.format == NIfTI {
		values = linalg.Matrix{Rows: g.Dim(), Cols: g.Nodes(), Data: values.Data}.T()
	}
	return g, values
}

func TestFieldsHoldTheWarpInLPS(t *testing.T) {
	oblique, err := ReadGrid(strings.NewReader(strings.Replace(nrrdLPS, "(10,-20,30)", "(512165.538,4413128.831,30)", 1)), 3)
	if err != nil {
		t.Fatal(err)
	}
	sign := map[string]float64{"LPS": 1, "RAS": -1}
	for from, in := range sign {
		for to, out := range sign {
			for n := range 4 {
				inverse, format := n >= 2, FieldFormat(n%2)
				f, err := load(t, inverse, quarterTurn(from, to)).Field(oblique, format)
				if err != nil {
					t.Fatal(err)
				}
				g, values := reload(t, f)
				for i := range values.Rows {
					// Spelled out, to hold the file to its order of nodes.
					x := []float64{g.Origin[0] - 3*float64(i/4%5), g.Origin[1] + 2*float64(i%4), g.Origin[2] - 4*float64(i/20)}
					y := []float64{x[0] + values.At(i, 0), x[1] + values.At(i, 1), x[2] + values.At(i, 2)}
					if inverse {
						x, y = y, x
					}
					if want := []float64{out * (10 - 2*in*x[1]), out * (20 + 2*(in*x[0]-1)), 30 + 2*x[2]}; !near(y, want, 1e-6) {
						t.Fatalf("%s to %s, inverse %v, format %d: %v goes to %v, want %v", from, to, inverse, format, x, y, want)
					}
				}
			}
		}
	}
}

func TestGridSurroundsTheDataAndStatesItsError(t *testing.T) {
	for inverse, corners := range map[bool][2][]float64{false: {{-2, -1}, {2, 1}}, true: {{3, -1}, {7, 2}}} {
		f, err := load(t, inverse, parabola).FieldAround(0.25, NRRD)
		if err != nil {
			t.Fatal(err)
		}
		g, _ := reload(t, f)
		for k := range 2 {
			below, above := corners[0][k]-g.Origin[k], g.Origin[k]+0.25*float64(g.Size[k]-1)-corners[1][k]
			if min(below, above) < 0.2 || max(below, above) > 1 {
				t.Errorf("inverse %v: margins of %g and %g on axis %d", inverse, below, above, k)
			}
		}
		// A chord of length h is h²/16 from the parabola at its middle.
		if want := 0.25 * 0.25 / 16; math.Abs(f.Error.Fitted-want) > 1e-6 || f.Error.Anywhere <= want {
			t.Errorf("inverse %v: %+v, want %g in the region and more at its edge", inverse, f.Error, want)
		}
	}
}

func TestSearchFindsTheWorstOfManyCells(t *testing.T) {
	f, err := load(t, false, parabola).FieldAround(0.01, NRRD)
	if err != nil {
		t.Fatal(err)
	}
	// The map bends most where the clamp ends: |f″| = (2 + fade/2)/2/fade there.
	if want := 0.01 * 0.01 / 8 * 10.25; math.Abs(f.Error.Anywhere/want-1) > 0.02 {
		t.Errorf("%+v, want %g", f.Error, want)
	}
}

func TestGridsThatCannotBeWrittenAreRefused(t *testing.T) {
	w := load(t, false, parabola)
	for _, spacing := range []float64{1e-4, 1e-30, 5e-324} {
		if _, err := w.FieldAround(spacing, NRRD); !errors.Is(err, ErrTooLarge) {
			t.Errorf("spacing %g: %v", spacing, err)
		}
	}
	for phrase, g := range map[string]Grid{
		"sheared":          {[]int{3, 3}, []float64{0, 0}, linalg.Matrix{Rows: 2, Cols: 2, Data: []float64{1, 0, 0.1, 1}}},
		"32,767":           {[]int{40_000, 2}, []float64{0, 0}, linalg.Identity(2)},
		"single slice":     {[]int{3, 1}, []float64{0, 0}, linalg.Identity(2)},
		"single precision": {[]int{3, 3}, []float64{1e50, 0}, linalg.Identity(2)},
	} {
		if _, err := w.Field(g, NIfTI); err == nil || !strings.Contains(err.Error(), phrase) {
			t.Errorf("got %v, want %q", err, phrase)
		}
		if _, err := w.Field(g, NRRD); err != nil {
			t.Errorf("%s, as NRRD: %v", phrase, err)
		}
	}
}

func TestMatricesAsTextAndForITK(t *testing.T) {
	for _, c := range []struct {
		inverse    bool
		from, to   string
		text, form string
	}{
		{false, "LPS", "LPS", "0 -2 0 10\n2 0 0 18\n0 0 2 30\n0 0 0 1\n", "0 -2 0 2 0 0 0 0 2 10 18 30"},
		{false, "RAS", "LPS", "0 -2 0 10\n2 0 0 18\n0 0 2 30\n0 0 0 1\n", "0 2 0 -2 0 0 0 0 2 10 18 30"},
		{false, "LPS", "RAS", "0 -2 0 10\n2 0 0 18\n0 0 2 30\n0 0 0 1\n", "0 2 0 -2 0 0 0 0 2 -10 -18 30"},
		{true, "RAS", "LPS", "0 0.5 0 -9\n-0.5 0 0 5\n0 0 0.5 -15\n0 0 0 1\n", "0 -0.5 0 0.5 0 0 0 0 0.5 9 -5 -15"},
	} {
		m, err := load(t, c.inverse, quarterTurn(c.from, c.to)).Matrix()
		var text, form strings.Builder
		if err != nil || m.WriteText(&text) != nil || m.WriteITK(&form) != nil {
			t.Fatal(err)
		}
		_, parameters, _ := strings.Cut(form.String(), "AffineTransform_double_3_3\nParameters: ")
		if !near(numbers(text.String()), numbers(c.text), 1e-12) || !near(numbers(parameters), numbers(c.form), 1e-12) {
			t.Errorf("%+v: got\n%s%s", c, &text, &form)
		}
	}
	flat := strings.Replace(quarterTurn("LPS", "LPS"), "0,0,0,1]", "0,0,0,0]", 1)
	if _, err := load(t, true, flat).Matrix(); !errors.Is(err, acpd.ErrNotInvertible) {
		t.Errorf("the inverse of a flat matrix: %v", err)
	}
}

// numbers returns those that a text starts with.
func numbers(text string) (values []float64) {
	for r := strings.NewReader(text); ; {
		var v float64
		if _, err := fmt.Fscan(r, &v); err != nil {
			return values
		}
		values = append(values, v)
	}
}

func TestAGapBetweenPatchesDoesNotCountAsData(t *testing.T) {
	// Two patches, at x = 10 and 14 in RAS, pull apart. Each is alone within 1 of its centre.
	const parted = `"model": "nonrigid", "dim": 2, "from": {"center": [10, 0], "scale": 2, "space": "RAS"}, "to": {"center": [0, 7], "scale": 3},
		"stages": [{"degree": 1, "coefficients": [-1,1,0, 0,0,1]}, {"degree": 1, "coefficients": [0,1,0, 0,0,1],
		"patches": [{"radius": 1.5, "threshold": 0.03, "centers": [-1,0, 1,0], "maps": [-1.2,1,0, 0,0,1, 1.2,1,0, 0,0,1]}]}]`
	for inverse, want := range map[bool][]float64{false: {-10, 0, -14, 0}, true: {-3.6, 7, 3.6, 7}} {
		w := load(t, inverse, parted)
		if centres, err := w.centres(); err != nil || !near(centres.Data, want, 1e-9) {
			t.Errorf("inverse %v: the centres are %v, want %v (%v)", inverse, centres.Data, want, err)
		}
		f, err := w.FieldAround(0.4, NRRD)
		if err != nil {
			t.Fatal(err)
		}
		if e := f.Error; e.Fitted < 0.01 || e.OnData > 1e-6 || e.Share > 1e-6 {
			t.Errorf("inverse %v: the errors are %+v", inverse, e)
		}
	}
}
