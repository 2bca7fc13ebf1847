package acpd_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/internal/lab/synth"
)

func interpolate(t *testing.T, fixed, moving matrix) *acpd.Transform {
	t.Helper()
	tr, err := acpd.Interpolate(context.Background(), points(fixed), points(moving))
	if err != nil {
		t.Fatal(err)
	}
	return tr
}

func TestInterpolateMeetsItsPairsAndInverts(t *testing.T) {
	for dim := 1; dim <= 4; dim++ {
		r := synth.Rand(1)
		moving, probes := synth.Cloud(r, 40, dim), synth.Cloud(r, 100, dim)
		fixed := scaled(synth.Bend(r, dim, 0.05).Apply(moving), 30, 1e3, 0, -5, 2)
		tr := interpolate(t, fixed, moving)
		wantNear(t, apply(t, tr, moving), fixed, 1e-9)
		back, err := tr.Invert(apply(t, tr, probes))
		if err != nil {
			t.Fatal(err)
		}
		wantNear(t, back, probes, 1e-8)
	}
}

func TestInterpolateDoesNotBendWithoutNeed(t *testing.T) {
	r := synth.Rand(2)
	affine, probes := synth.Affine(synth.Cloud(r, 3, 3), []float64{1, 2, 3}), scaled(synth.Cloud(r, 50, 3), 10)
	for _, n := range []int{4, 30} {
		moving := synth.Cloud(r, n, 3)
		wantNear(t, apply(t, interpolate(t, affine.Apply(moving), moving), probes), affine.Apply(probes), 1e-10)
	}
}

// The natural cubic spline through (−1, 0), (0, 1), (1, 3) is known in closed form.
func TestInterpolateIsTheNaturalSplineOnALine(t *testing.T) {
	tr := interpolate(t, rows(1, 0, 1, 3), rows(1, -1, 0, 1))
	wantNear(t, apply(t, tr, rows(1, -2, -0.5, 0.5, 2)), rows(1, -0.75, 0.40625, 1.90625, 5.25), 1e-12)
}

func TestInterpolateNamesWhatIsWrong(t *testing.T) {
	square, many := rows(2, 0, 0, 1, 0, 0, 1, 1, 1), synth.Cloud(synth.Rand(3), 2001, 2)
	for cause, pair := range map[string][2]matrix{
		"empty":                          {{Cols: 2}, square},
		"not finite":                     {square, rows(2, 0, math.NaN())},
		"dimensions differ":              {rows(1, 1, 2, 3, 4), square},
		"pair up":                        {square, rows(2, 0, 0, 1, 0, 0, 1)},
		"from 3 to 2000 pairs":           {rows(2, 0, 0, 1, 0), rows(2, 0, 0, 1, 0)},
		"not 2001":                       {many, many},
		"moving landmarks: rows 1 and 3": {square, rows(2, 0, 0, 1, 0, 0, 1, 1, 1e-9)},
		"fixed landmarks: rows 0 and 1":  {rows(2, 5, 5, 5, 5, 5, 5, 5, 5), square},
		"lie flat":                       {square, rows(2, 0, 0, 1, 1, 2, 2, 4, 4)},
	} {
		if _, err := acpd.Interpolate(context.Background(), points(pair[0]), points(pair[1])); !errors.Is(err, acpd.ErrInput) || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want ErrInput with %q", err, cause)
		}
	}
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if _, err := acpd.Interpolate(ctx, points(square), points(square)); err != context.Canceled {
		t.Errorf("cancelled: got %v", err)
	}
}
