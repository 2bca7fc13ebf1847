package acpd_test

import (
	"context"
	"math"
	"testing"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

type matrix = linalg.Matrix

var methods = []acpd.Method{acpd.MethodAuto, acpd.MethodPaper}

func points(m matrix) acpd.Points { return acpd.Points{Dim: m.Cols, Coords: m.Data} }

func matrixOf(p acpd.Points) matrix { return matrix{Rows: p.Len(), Cols: p.Dim, Data: p.Coords} }

// bent returns points of a surface, a smooth deformation, and their images.
func bent(seed uint64, n int) (moving matrix, bend synth.Warp, truth matrix) {
	r := synth.Rand(seed)
	bend, moving = synth.Bend(r, 3, 0.12), synth.Surface(r, n)
	return moving, bend, bend.Apply(moving)
}

// register shuffles the fixed rows first, and checks that the result is finite.
func register(t testing.TB, fixed, moving matrix, options ...acpd.Option) *acpd.Result {
	t.Helper()
	res, err := acpd.Register(context.Background(), points(synth.Shuffled(synth.Rand(99), fixed)), points(moving), options...)
	if err != nil {
		t.Fatal(err)
	}
	for i, v := range append([]float64{res.Best.Residual}, res.Points.Coords...) {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			t.Fatalf("value %d of the result is %g", i-1, v)
		}
	}
	return res
}

// skipIfShort marks a slow test of accuracy, which shows the race detector nothing new.
func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("slow")
	}
}

// wantNear checks the RMSE over the truth's radius.
func wantNear(t testing.TB, got acpd.Points, truth matrix, limit float64) {
	t.Helper()
	if e := synth.Error(matrixOf(got), truth); e <= limit {
		t.Logf("error %.2g", e)
	} else {
		t.Errorf("error %.2g, want at most %g", e, limit)
	}
}

// where returns the rows of p whose point in guide passes a test.
func where(p, guide matrix, keep func(point []float64) bool) matrix {
	var rows []int
	for i := range guide.Rows {
		if keep(guide.Row(i)) {
			rows = append(rows, i)
		}
	}
	return synth.Pick(p, rows)
}

func scaled(p matrix, scale float64, offset ...float64) matrix {
	p = p.Clone()
	for i := range p.Data {
		p.Data[i] *= scale
		if offset != nil {
			p.Data[i] += offset[i%p.Cols]
		}
	}
	return p
}

func noisy(seed uint64, p matrix, deviation float64) matrix {
	out := scaled(synth.Cloud(synth.Rand(seed), p.Rows, p.Cols), deviation)
	for i, v := range p.Data {
		out.Data[i] += v
	}
	return out
}

func rows(dim int, coords ...float64) matrix {
	return matrix{Rows: len(coords) / dim, Cols: dim, Data: coords}
}

func apply(t testing.TB, tr *acpd.Transform, p matrix) acpd.Points {
	t.Helper()
	out, err := tr.Apply(points(p))
	if err != nil {
		t.Fatal(err)
	}
	return out
}
