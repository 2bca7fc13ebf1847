package acpd

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/sam"
)

// chainedTransform fits a map of each degree to the warp, starting from the
// normalised points, and sets the chain between unlike frames.
func chainedTransform(t testing.TB, model Model, points linalg.Matrix, w synth.Warp, degrees ...int) *Transform {
	t.Helper()
	centers := synth.Cloud(synth.Rand(1), 2, points.Cols)
	c := warp.Chain{Kind: model.String(), From: warp.Frame{Center: centers.Row(0), Scale: 2}, To: warp.Frame{Center: centers.Row(1), Scale: 50}}
	if model == ModelRigid {
		c.To.Scale = c.From.Scale
	}
	for _, degree := range degrees {
		m, err := sam.Fit(context.Background(), points, w.Apply(points), nil, degree, 1)
		if err != nil {
			t.Fatal(err)
		}
		c.Stages = append(c.Stages, warp.NewStage(m, points))
		if points, err = m.Apply(points); err != nil {
			t.Fatal(err)
		}
	}
	return &Transform{chain: c}
}

func bentTransform(t testing.TB, dim int, degrees ...int) *Transform {
	r := synth.Rand(2)
	return chainedTransform(t, ModelNonrigid, synth.Cloud(r, 200, dim), synth.Bend(r, dim, 0.1), degrees...)
}

// patchedTransform follows a polynomial with a stage of each count of patches,
// which disagree with each other.
func patchedTransform(t testing.TB, dim int, counts ...int) *Transform {
	tr, r := bentTransform(t, dim, 1, 2), synth.Rand(5)
	for _, count := range counts {
		centers, maps := synth.Cloud(r, count, dim), synth.Cloud(r, count, dim*(dim+1))
		for i := range maps.Data {
			maps.Data[i] *= 0.03
		}
		for i, g := range centers.Data {
			row := maps.Data[i*(dim+1):]
			row[0] += g + 0.2*math.Sin(centers.At(i/dim, (i+1)%dim))
			row[1+i%dim]++
		}
		tr.chain.Stages = append(tr.chain.Stages, warp.NewPatches(centers, maps, 0.8))
	}
	return tr
}

// probesFor returns points inside a transform's regions, at their edges and far away.
func probesFor(tr *Transform, count int) Points {
	p, from := synth.Cloud(synth.Rand(3), count, tr.Dim()), tr.chain.From
	for i, v := range p.Data {
		p.Data[i] = from.Center[i%p.Cols] + from.Scale*v*6*float64(i/p.Cols)/float64(count)
	}
	return pointsOf(p)
}

func imagesUnder(t testing.TB, tr *Transform, p Points) Points {
	t.Helper()
	images, err := tr.Apply(p)
	if err != nil {
		t.Fatal(err)
	}
	return images
}

func TestTransformAffineOfAMirrorImage(t *testing.T) {
	mirror := synth.Turn(3, 0, 1, 0.5).Mul(linalg.Matrix{Rows: 3, Cols: 3, Data: []float64{-1, 0, 0, 0, 1, 0, 0, 0, 1}})
	for model, scale := range map[Model]float64{ModelRigid: 1, ModelSimilarity: 25} {
		tr := chainedTransform(t, model, synth.Cloud(synth.Rand(4), 20, 3), synth.Affine(mirror, []float64{1, 2, 3}), 1)
		a, ok := loadedTransform(t, savedTransform(t, tr)).Affine()
		if !ok || !(math.Abs(a.Scale-scale) < 1e-12) || !(synth.RMSE(Points{3, a.Matrix}.matrix(), mirror) < 1e-13) {
			t.Errorf("%v: got %+v, %v", model, a, ok)
		}
	}
}

func TestTransformAffineConvention(t *testing.T) {
	turn := synth.Turn(3, 0, 1, 0.5).Mul(synth.Turn(3, 1, 2, 1))
	grown := turn.Clone()
	for i := range grown.Data {
		grown.Data[i] *= 1.5
	}
	sheared := linalg.Matrix{Rows: 3, Cols: 3, Data: []float64{1, 2, 0, 0, 1, 0, 0.5, 0, -1}}
	for _, c := range []struct {
		model  Model
		matrix linalg.Matrix
		scale  float64
	}{{ModelRigid, turn, 1}, {ModelSimilarity, grown, 1.5 * 1.5 * 25}, {ModelAffine, sheared, 1}} {
		tr := chainedTransform(t, c.model, synth.Cloud(synth.Rand(4), 20, 3), synth.Affine(c.matrix, []float64{1, 2, 3}), 1, 1)
		a, ok := tr.Affine()
		if !ok || tr.Model() != c.model || !(math.Abs(a.Scale-c.scale) <= 1e-13*(c.scale-1)) {
			t.Fatalf("%v: got %v, %+v, %v", c.model, tr.Model(), a, ok)
		}
		probes, matrix := probesFor(tr, 30), Points{3, a.Matrix}.matrix()
		want := probes.matrix().Mul(matrix.T())
		for i, v := range want.Data {
			want.Data[i] = a.Scale*v + a.Translation[i%3]
		}
		if e := synth.Error(imagesUnder(t, tr, probes).matrix(), want); !(e < 1e-13) {
			t.Errorf("%v: x = sRy + t is off by %g", c.model, e)
		}
		if c.model != ModelAffine && !(synth.RMSE(matrix, turn.Mul(turn)) < 1e-13) {
			t.Errorf("%v: the matrix %v is not the rotation", c.model, a.Matrix)
		}
		jacobians, err := tr.Jacobians(Points{3, probes.At(7)})
		if err != nil || !(math.Abs(jacobians[1]-a.Scale*a.Matrix[1]) < 1e-11) {
			t.Errorf("%v: Jacobian %v, error %v", c.model, jacobians, err)
		}
		determinants, err := tr.Determinants(probes)
		if err != nil || !(math.Abs(determinants[29]/matrix.Det()/math.Pow(a.Scale, 3)-1) < 1e-12) {
			t.Errorf("%v: determinants %v, error %v", c.model, determinants, err)
		}
	}
	if _, ok := bentTransform(t, 2, 1).Affine(); ok {
		t.Error("a nonrigid transform claims to be affine")
	}
}

func TestTransformIsSafeForConcurrentUse(t *testing.T) {
	tr := bentTransform(t, 3, 1, 3)
	probes := probesFor(tr, 600)
	images := imagesUnder(t, tr, probes)
	var wg sync.WaitGroup
	for range 4 {
		wg.Add(1)
		go func() {
			defer wg.Done()
			back, err := tr.Invert(images)
			if err != nil || !(synth.Error(back.matrix(), probes.matrix()) < 1e-12) {
				t.Errorf("the inverse is wrong; error %v", err)
			}
		}()
	}
	wg.Wait()
}

func TestTransformListsRowsWithoutInverse(t *testing.T) {
	flatten := synth.Affine(linalg.Matrix{Rows: 2, Cols: 2, Data: []float64{1, 0, 0, 0}}, []float64{0, 0})
	tr := chainedTransform(t, ModelAffine, synth.Cloud(synth.Rand(5), 9, 2), flatten, 1)
	targets := imagesUnder(t, tr, probesFor(tr, 700))
	targets.At(3)[1]++
	targets.At(650)[1]--
	sources, err := tr.Invert(targets)
	var listed *NotInvertibleError
	if !errors.Is(err, ErrNotInvertible) || !errors.As(err, &listed) || !slices.Equal(listed.Rows, []int{3, 650}) || sources.Len() != 700 {
		t.Fatalf("got %d points and error %v", sources.Len(), err)
	}
	for want, rows := range map[string][]int{"at row 3": {3}, "at rows 3, 650": listed.Rows, "0, 0 and 15 more": make([]int, 25)} {
		if got := (&NotInvertibleError{rows}).Error(); !strings.HasSuffix(got, want) {
			t.Errorf("message %q does not end in %q", got, want)
		}
	}
}

func TestTransformRefusesBadPoints(t *testing.T) {
	tr := bentTransform(t, 2, 2)
	for _, c := range []struct {
		cause string
		tr    *Transform
		p     Points
	}{
		{"empty", nil, Points{2, []float64{1, 2}}},
		{"empty", new(Transform), Points{2, []float64{1, 2}}},
		{"3 dimensions and the transform has 2", tr, Points{3, []float64{1, 2, 3}}},
		{"row 1", tr, Points{2, []float64{1, 2, 3}}},
		{"row 0", tr, Points{2, []float64{1, math.NaN()}}},
	} {
		_, apply := c.tr.Apply(c.p)
		_, invert := c.tr.Invert(c.p)
		_, jacobians := c.tr.Jacobians(c.p)
		_, determinants := c.tr.Determinants(c.p)
		_, outside := c.tr.Outside(c.p)
		for _, err := range []error{apply, invert, jacobians, determinants, outside} {
			wantTransformError(t, err, c.cause)
		}
		if _, ok := c.tr.Affine(); ok {
			t.Errorf("%s: claims to be affine", c.cause)
		}
	}
	_, err := tr.Apply(Points{2, []float64{0, 0, 1e308, 0}})
	wantTransformError(t, err, "row 1 overflows")
	if none := imagesUnder(t, tr, Points{Dim: 2}); none.Dim != 2 || none.Len() != 0 {
		t.Errorf("no points gave %+v", none)
	}
}

func wantTransformError(t *testing.T, err error, cause string) {
	t.Helper()
	if !errors.Is(err, ErrInput) || !strings.Contains(err.Error(), cause) {
		t.Errorf("got error %v, want ErrInput with %q", err, cause)
	}
}
