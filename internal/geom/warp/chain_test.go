package warp

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

var ctx = context.Background()

func must[T linalg.Matrix | *sam.Map | []bool | []float64](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func plainChain(dim int, stages ...Stage) Chain {
	frame := Frame{make([]float64, dim), 1}
	return Chain{Kind: "nonrigid", From: frame, To: frame, Stages: stages}
}

// bentChain fits a map of each degree in turn to a random bend of the points. It
// also returns where the bare polynomials carry them.
func bentChain(r *rand.Rand, points linalg.Matrix, amount float64, degrees ...int) (Chain, linalg.Matrix) {
	c := plainChain(points.Cols)
	for _, degree := range degrees {
		m := must(sam.Fit(ctx, points, synth.Bend(r, points.Cols, amount).Apply(points), nil, degree, 1))
		c.Stages = append(c.Stages, NewStage(m, points))
		points = must(m.Apply(points))
	}
	return c, points
}

func scaled(points linalg.Matrix, factor float64) linalg.Matrix {
	out := points.Clone()
	for i := range out.Data {
		out.Data[i] *= factor
	}
	return out
}

// eachShape runs a test on sets of up to unit size, flat ones among them.
func eachShape(t *testing.T, test func(t *testing.T, r *rand.Rand, points linalg.Matrix, degree int)) {
	r := synth.Rand(1)
	tilt := linalg.Matrix{Rows: 2, Cols: 3, Data: []float64{0.6, 0.8, 0, 0.48, -0.36, 0.8}}
	for _, c := range []struct {
		name   string
		points linalg.Matrix
		degree int
	}{
		{"line", scaled(synth.Cloud(r, 100, 1), 0.3), 8},
		{"disc", scaled(synth.Cloud(r, 700, 2), 0.3), 10},
		{"surface", synth.Surface(r, 1500), 10},
		{"plane", scaled(synth.Cloud(r, 300, 2), 0.3).Mul(tilt), 6},
		{"5D", scaled(synth.Cloud(r, 300, 5), 0.2), 3},
	} {
		t.Run(c.name, func(t *testing.T) { test(t, synth.Rand(2), c.points, c.degree) })
	}
}

func TestFittedPointsKeepTheirBits(t *testing.T) {
	eachShape(t, func(t *testing.T, r *rand.Rand, points linalg.Matrix, degree int) {
		c, want := bentChain(r, points, 0.2, 0, 1, 2, degree)
		for _, threads := range []int{1, 2, 5} {
			if got := must(c.Apply(ctx, points, threads)); !slices.Equal(got.Data, want.Data) {
				t.Errorf("%d threads: off by %g", threads, synth.RMSE(got, want))
			}
		}
		if slices.Contains(must(c.Outside(ctx, points, 0)), true) {
			t.Error("a fitted point is outside")
		}
	})
}

func TestNeighboursFollowTheBend(t *testing.T) {
	r := synth.Rand(3)
	points, others, bend := synth.Surface(r, 2000), synth.Surface(r, 2000), synth.Bend(r, 3, 0.2)
	c := plainChain(3, NewStage(must(sam.Fit(ctx, points, bend.Apply(points), nil, 8, 0)), points))
	if e := synth.Error(must(c.Apply(ctx, others, 0)), bend.Apply(others)); !(e < 1e-4) {
		t.Errorf("error %g", e)
	}
	if slices.Contains(must(c.Outside(ctx, others, 0)), true) {
		t.Error("a point of the same surface is outside")
	}
}

// Across a gently curved sheet, the data leaves a fit free to be very steep.
func TestThinSheetStaysTame(t *testing.T) {
	r := synth.Rand(8)
	sheet := scaled(synth.Cloud(r, 400, 3), 0.3)
	for i := range sheet.Rows {
		sheet.Set(i, 2, 0.02*math.Sin(2*sheet.At(i, 0))*sheet.At(i, 1))
	}
	c, _ := bentChain(r, sheet, 0.2, 4)
	far := synth.Cloud(r, 500, 3)
	if growth := synth.Radius(must(c.Apply(ctx, far, 0))) / synth.Radius(far); !(growth < 1.5) {
		t.Errorf("the spread grows by %g", growth)
	}
}

// Fitting noise makes the polynomial explode just off its data, corners of the
// box included.
func TestGrowthIsLinear(t *testing.T) {
	eachShape(t, func(t *testing.T, r *rand.Rand, points linalg.Matrix, degree int) {
		noisy := synth.Bend(r, points.Cols, 0.2).Apply(points)
		for i := range noisy.Data {
			noisy.Data[i] += 0.01 * r.NormFloat64()
		}
		c := plainChain(points.Cols, NewStage(must(sam.Fit(ctx, points, noisy, nil, degree, 0)), points))
		for _, factor := range []float64{1, 4, 1e6} {
			far := scaled(synth.Cloud(r, 500, points.Cols), factor*synth.Radius(points))
			if growth := synth.Radius(must(c.Apply(ctx, far, 0))) / synth.Radius(far); !(growth > 0.5 && growth < 1.5) {
				t.Errorf("at %g radii the spread changes by %g", factor, growth)
			}
			if factor == 1e6 && slices.Contains(must(c.Outside(ctx, far, 0)), false) {
				t.Error("a far point is inside")
			}
		}
	})
}

func TestJacobiansMatchDifferences(t *testing.T) {
	eachShape(t, func(t *testing.T, r *rand.Rand, points linalg.Matrix, degree int) {
		d := points.Cols
		for _, degrees := range [][]int{nil, {degree}, {1, 3, degree}} {
			c, _ := bentChain(r, points, 0.2, degrees...)
			c.From, c.To = Frame{points.Row(0), 2}, Frame{points.Row(1), 3}
			checkJacobians(t, c, synth.Cloud(r, 300, d)) // inside, fading and beyond
		}
	})
}

func checkJacobians(t *testing.T, c Chain, probes linalg.Matrix) {
	t.Helper()
	const h = 1e-6
	d := c.Dim()
	jacobians, determinants := must(c.Jacobians(ctx, probes, 0)), must(c.Determinants(ctx, probes, 0))
	for i := range probes.Rows {
		ahead, behind := scaled(linalg.Identity(d), h), scaled(linalg.Identity(d), -h)
		for j := range ahead.Data {
			ahead.Data[j] += probes.At(i, j%d)
			behind.Data[j] += probes.At(i, j%d)
		}
		want, behind := must(c.Apply(ctx, ahead, 1)), must(c.Apply(ctx, behind, 1))
		for j, v := range behind.Data {
			want.Data[j] = (want.Data[j] - v) / (2 * h)
		}
		got := linalg.Matrix{Rows: d, Cols: d, Data: jacobians.Row(i)}
		if !(synth.RMSE(got, want.T()) < 1e-7*length(want.Data)) || !(math.Abs(determinants[i]/want.Det()-1) < 1e-6) {
			t.Fatalf("%d stages, at %v: got %v and %g, want %v and %g", len(c.Stages), probes.Row(i), got, determinants[i], want.T(), want.Det())
		}
	}
}

func TestMapIsContinuouslyDifferentiable(t *testing.T) {
	r := synth.Rand(4)
	c, _ := bentChain(r, synth.Outline(r, 300), 0.2, 5)
	c.Stages[0].region.Bend.High[0] = 0 // so that this clamp acts too
	checkSmooth(t, c)
}

// Along a line through every zone, halving the step halves the largest change of
// the image and of the Jacobian. At a jump it would not.
func checkSmooth(t *testing.T, c Chain) {
	t.Helper()
	largestChange := func(method func(context.Context, linalg.Matrix, int) (linalg.Matrix, error), count int) (change float64) {
		line := linalg.NewMatrix(count, 2)
		for i := range count {
			s := 4*float64(i)/float64(count) - 2
			copy(line.Row(i), []float64{s, 0.7 * s})
		}
		values := must(method(ctx, line, 0))
		for i, v := range values.Data[values.Cols:] {
			change = max(change, math.Abs(v-values.Data[i]))
		}
		return change
	}
	for _, method := range []func(context.Context, linalg.Matrix, int) (linalg.Matrix, error){c.Apply, c.Jacobians} {
		if ratio := largestChange(method, 40_000) / largestChange(method, 20_000); !(ratio < 0.55) {
			t.Errorf("the largest change falls only to %g", ratio)
		}
	}
}

func TestStageOfOnePoint(t *testing.T) {
	// p(y) = y²/2 has slope 1.5 at 1.5.
	m := must(sam.New(2, linalg.Matrix{Rows: 1, Cols: 3, Data: []float64{0, 0, 1}}))
	c := plainChain(1, NewStage(m, linalg.Matrix{Rows: 1, Cols: 1, Data: []float64{1.5}}))
	got := must(c.Apply(ctx, linalg.Matrix{Rows: 2, Cols: 1, Data: []float64{1.5, 1001.5}}, 0)).Data
	if got[0] != 1.125 || !(math.Abs(got[1]-1501.125) < 0.01) {
		t.Errorf("got %v", got)
	}
}

func TestExtremeInput(t *testing.T) {
	r := synth.Rand(5)
	c, _ := bentChain(r, synth.Surface(r, 500), 0.2, 2, 6)
	huge := scaled(synth.Cloud(r, 20, 3), 1e300)
	images := must(c.Apply(ctx, huge, 0))
	if e := synth.Error(scaled(images, 1e-300), scaled(huge, 1e-300).Mul(c.Linear().T())); !(e < 1e-12) {
		t.Errorf("far images are %g from linear", e)
	}
	if e := synth.Error(scaled(mustInvert(t, c, images), 1e-300), scaled(huge, 1e-300)); !(e < 1e-12) {
		t.Errorf("far preimages are off by %g", e)
	}

	c.From.Scale, c.To.Scale = 1e-200, 1e-100
	_, applyErr := c.Apply(ctx, huge, 0)
	_, _, invertErr := c.Invert(ctx, huge, 0)
	c.To.Scale = 1e200
	_, determinantErr := c.Determinants(ctx, huge, 0)
	for _, err := range []error{applyErr, invertErr, determinantErr} {
		if err == nil || !strings.Contains(err.Error(), "row 0 overflows") {
			t.Errorf("got %v, want an overflow", err)
		}
	}
}

func TestAfterFlip(t *testing.T) {
	r := synth.Rand(6)
	for d := 1; d <= 3; d++ {
		points := synth.Cloud(r, 50, d)
		c, _ := bentChain(r, points, 0.2, 3)
		c.From = Frame{points.Row(0), 2}
		flipped := points.Clone()
		for i := range flipped.Data {
			if i%d < 2 {
				flipped.Data[i] *= -1
			}
		}
		after := c.AfterFlip()
		if !slices.Equal(must(after.Apply(ctx, flipped, 0)).Data, must(c.Apply(ctx, points, 0)).Data) {
			t.Errorf("dimension %d: the images differ", d)
		}
	}
}

func TestDataSurroundsTheFittedPoints(t *testing.T) {
	r := synth.Rand(7)
	points := tube(r, 500, 3)
	bent, _ := bentChain(r, points, 0.1, 3)
	for _, c := range []Chain{bent, plainChain(3, NewPatches(tangents(points, 100, dent)))} {
		c.From = Frame{[]float64{10, 20, 30}, 2}
		data := c.AfterFlip().Data().T()
		for k, want := range [][2]float64{{-12, -8}, {-20.2, -19.8}, {29.8, 30.2}} {
			below, above := want[0]-slices.Min(data.Row(k)), slices.Max(data.Row(k))-want[1]
			if !(min(below, above) > 0 && max(below, above) < 0.5) {
				t.Errorf("axis %d has margins of %g and %g", k, below, above)
			}
		}
	}
	if data := plainChain(3).AfterFlip().Data(); data.Rows > 0 {
		t.Errorf("a linear chain has the data %v", data)
	}
}

func TestCancellation(t *testing.T) {
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	_, applyErr := plainChain(2).Apply(cancelled, linalg.Identity(2), 0)
	_, _, invertErr := plainChain(2).Invert(cancelled, linalg.Identity(2), 0)
	if !errors.Is(applyErr, context.Canceled) || !errors.Is(invertErr, context.Canceled) {
		t.Errorf("got %v and %v", applyErr, invertErr)
	}
}

func BenchmarkChain(b *testing.B) {
	r := synth.Rand(1)
	c, _ := bentChain(r, synth.Surface(r, 5000), 0.2, 10)
	points := synth.Surface(r, 100_000)
	images := must(c.Apply(ctx, points, 0))
	perPoint(b, "Apply", points.Rows, func() { must(c.Apply(ctx, points, 0)) })
	perPoint(b, "Invert", points.Rows, func() { mustInvert(b, c, images) })
}

func perPoint(b *testing.B, name string, points int, method func()) {
	b.Run(name, func(b *testing.B) {
		for range b.N {
			method()
		}
		b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(points), "ns/point")
	})
}
