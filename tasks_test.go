package acpd_test

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"testing"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
)

func TestFittedTransform(t *testing.T) {
	moving, bend, truth := bent(31, 2000)
	for _, method := range methods {
		res := register(t, truth, moving, acpd.WithMethod(method))
		t.Run(method.String()+"/reloads", func(t *testing.T) {
			var loaded acpd.Transform
			data, err := json.Marshal(res.Transform)
			if err == nil {
				err = json.Unmarshal(data, &loaded)
			}
			if err != nil {
				t.Fatal(err)
			}
			wantNear(t, apply(t, &loaded, moving), matrixOf(res.Points), 1e-12)
		})
		t.Run(method.String()+"/carries other points", func(t *testing.T) {
			other := synth.Surface(synth.Rand(32), 2000)
			wantNear(t, apply(t, res.Transform, other), bend.Apply(other), 1e-2)
		})
		t.Run(method.String()+"/inverts", func(t *testing.T) {
			back, err := res.Transform.Invert(res.Points)
			if err != nil {
				t.Fatal(err)
			}
			wantNear(t, back, moving, 1e-8)
		})
		t.Run(method.String()+"/determinant", func(t *testing.T) {
			const h = 1e-6
			got, err := res.Transform.Determinants(points(moving))
			if err != nil {
				t.Fatal(err)
			}
			for i := 0; i < moving.Rows; i += 40 {
				ahead := apply(t, res.Transform, scaled(linalg.Identity(3), h, moving.Row(i)...))
				behind := apply(t, res.Transform, scaled(linalg.Identity(3), -h, moving.Row(i)...))
				for k, v := range behind.Coords {
					ahead.Coords[k] = (ahead.Coords[k] - v) / (2 * h)
				}
				if want := matrixOf(ahead).Det(); math.Abs(got[i]-want) > 1e-6 {
					t.Errorf("row %d: %g, but differences give %g", i, got[i], want)
				}
			}
		})
		t.Run(method.String()+"/is sane far away", func(t *testing.T) {
			far := scaled(moving, 4)
			if growth := synth.Radius(matrixOf(apply(t, res.Transform, far))) / synth.Radius(far); growth > 3 {
				t.Errorf("the spread grew %g-fold", growth)
			}
			inside, _ := res.Transform.Outside(points(moving))
			outside, _ := res.Transform.Outside(points(far))
			if inside != 0 || outside < far.Rows*9/10 {
				t.Errorf("%d fitted and %d far points lie outside", inside, outside)
			}
		})
	}
}

func TestLinearModelsAreRecovered(t *testing.T) {
	surface, _, _ := bent(33, 2000)
	plane := synth.Outline(synth.Rand(34), 300).Mul(rows(3, 1, 0, 0, 0, 0.8, 0.6))
	turn, shift := synth.Turn(3, 0, 1, 0.4).Mul(synth.Turn(3, 1, 2, -0.3)), []float64{10, -20, 3}
	for _, c := range []struct {
		name   string
		model  acpd.Model
		moving matrix
		scale  float64
		matrix matrix
	}{
		{"rigid", acpd.ModelRigid, surface, 1, turn},
		{"rigid plane", acpd.ModelRigid, plane, 1, turn},
		{"similarity", acpd.ModelSimilarity, surface, 25, turn},
		{"affine", acpd.ModelAffine, surface, 1, rows(3, 2.2, 0.3, 0, -0.4, 1.8, 0.2, 0.1, 0.3, 2)},
	} {
		truth := synth.Affine(scaled(c.matrix, c.scale), shift).Apply(c.moving)
		spoiled := synth.Join(where(truth, c.moving, func(p []float64) bool { return p[1] < 0.25 }),
			scaled(synth.Cloud(synth.Rand(35), c.moving.Rows/10, 3), 0.7*synth.Radius(truth), shift...))
		for name, run := range map[string]struct {
			fixed  matrix
			method acpd.Method
		}{"auto": {truth, acpd.MethodAuto}, "paper": {truth, acpd.MethodPaper}, "cut and cluttered": {spoiled, acpd.MethodAuto}} {
			t.Run(c.name+"/"+name, func(t *testing.T) {
				res := register(t, run.fixed, c.moving, acpd.WithModel(c.model), acpd.WithMethod(run.method))
				wantNear(t, res.Points, truth, 1e-6)
				a, ok := res.Transform.Affine()
				if !ok || math.Abs(a.Scale/c.scale-1) > 1e-6 || synth.RMSE(rows(3, a.Matrix...), c.matrix) > 1e-6 ||
					synth.RMSE(rows(3, a.Translation...), rows(3, shift...)) > 1e-6*c.scale {
					t.Errorf("got %+v", a)
				}
			})
		}
	}
}

func TestRigidNeverScalesOrMirrors(t *testing.T) {
	for _, set := range []matrix{synth.Surface(synth.Rand(36), 300), synth.Outline(synth.Rand(37), 100).Mul(rows(3, 1, 0, 0, 0, 1, 0))} {
		for _, method := range methods {
			fixed := set.Mul(rows(3, -1.5, 0, 0, 0, 1.5, 0, 0, 0, 1.5))
			res := register(t, fixed, set, acpd.WithModel(acpd.ModelRigid), acpd.WithMethod(method))
			det, err := res.Transform.Determinants(points(set))
			if growth := synth.Radius(matrixOf(res.Points)) / synth.Radius(set); err != nil || math.Abs(det[0]-1) > 1e-12 || math.Abs(growth-1) > 1e-12 {
				t.Errorf("%v: determinant %g, growth %g, error %v", method, det[0], growth, err)
			}
		}
	}
}

func TestLandmarksSetThePose(t *testing.T) {
	moving, _, truth := bent(38, 2000)
	truth = scaled(truth.Mul(synth.Turn(3, 0, 2, 170*math.Pi/180)), 30, 5, 6, 7)
	marked := []int{3, 500, 900, 1400, 1999}
	// Picked by eye, so a little off.
	landmarks := acpd.WithLandmarks(points(noisy(39, synth.Pick(truth, marked), 0.3)), points(synth.Pick(moving, marked)))
	wantNear(t, register(t, truth, moving, landmarks).Points, truth, 1e-2)
}

func TestLandmarksGuideWhereShapeSaysNothing(t *testing.T) {
	ring := func(n int, angle func(float64) float64) matrix {
		p := linalg.NewMatrix(n, 2)
		for i := range n {
			p.Row(i)[1], p.Row(i)[0] = math.Sincos(angle(2 * math.Pi * float64(i) / float64(n)))
		}
		return p
	}
	even, slid := func(a float64) float64 { return a }, func(a float64) float64 { return a + 0.25*math.Sin(a) }
	res := register(t, ring(317, even), ring(200, even), acpd.WithLandmarks(points(ring(6, slid)), points(ring(6, even))))
	wantNear(t, res.Points, ring(200, slid), 0.03)
}

func TestAnyRotation(t *testing.T) {
	surface, _, bentSurface := bent(40, 2000)
	r := synth.Rand(41)
	outline := synth.Outline(r, 2000)
	for trial := range 4 {
		moving, truth := outline, synth.Bend(r, 2, 0.08).Apply(outline).Mul(synth.Turn(2, 0, 1, 2+2*r.Float64()))
		if trial > 0 {
			moving, truth = surface, bentSurface
			for axis := range 3 {
				truth = truth.Mul(synth.Turn(3, axis, (axis+1)%3, 2*math.Pi*r.Float64()))
			}
		}
		t.Run(fmt.Sprint(trial), func(t *testing.T) {
			wantNear(t, register(t, truth, moving, acpd.WithAnyRotation()).Points, truth, 1e-2)
		})
	}
}

func TestJointStartKeepsAPatchInPlace(t *testing.T) {
	whole, _, _ := bent(42, 2000)
	patch := where(whole, whole, func(p []float64) bool { return p[0] > 0.1 })
	res := register(t, whole, scaled(patch, 1, 0.02, -0.02, 0.01), acpd.WithNormalization(acpd.NormalizeJoint))
	wantNear(t, res.Points, patch, 1e-5)
}

func TestMatchesAndReport(t *testing.T) {
	ctx := context.Background()
	moving, _, truth := bent(43, 2000)
	const kept = 1600 // the other moving rows have no partner
	order := synth.Rand(44).Perm(kept)
	res, err := acpd.Register(ctx, points(scaled(synth.Pick(truth, order), 2)), points(moving))
	if err != nil {
		t.Fatal(err)
	}
	matches, err := res.Matches(ctx)
	if err != nil {
		t.Fatal(err)
	}
	var right, doubted int
	for row, m := range matches {
		if order[m.Fixed] == row && m.Confidence > 0.5 && m.Distance < 1e-4 {
			right++
		}
		if row >= kept && m.Confidence < 0.5 {
			doubted++
		}
	}
	if right < kept*99/100 || doubted < (moving.Rows-kept)*7/10 {
		t.Errorf("%d matches are right and sure, and %d of the unmatched are doubted", right, doubted)
	}

	report, err := res.Report(ctx)
	if err != nil {
		t.Fatal(err)
	}
	var farthest float64
	for _, m := range matches {
		farthest = max(farthest, m.Distance)
	}
	if report.Folded != 0 || report.PoorFit || report.Sampled || report.FixedMatched != 1 || math.Abs(report.MovingMatched-0.83) > 0.03 ||
		report.After.FixedToMoving.Max > 1e-4 || math.Abs(report.After.MovingToFixed.Max-farthest) > 1e-12 || report.Before.FixedToMoving.Mean < 0.1 ||
		report.MinDeterminant < 4 || report.MinDeterminant > 8 || report.MaxDeterminant < 8 {
		t.Errorf("report %+v", report)
	}
}

func TestReportWarns(t *testing.T) {
	// Landmarks force the right half of a grid back over the left.
	grid := linalg.NewMatrix(400, 2)
	for i := range grid.Rows {
		copy(grid.Row(i), []float64{float64(i%20)/10 - 0.7, float64(i/20) / 10})
	}
	folded := synth.Warp(func(dst, p []float64) { dst[0], dst[1] = p[0]*p[0], p[1] }).Apply(grid)
	report, err := register(t, folded, grid, acpd.WithLandmarks(points(folded), points(grid))).Summary(context.Background())
	if err != nil || report.Folded < 0.2 || report.MinDeterminant >= 0 {
		t.Errorf("a folded map: report %+v, error %v", report, err)
	}

	moving, _, truth := bent(45, 2000)
	report, err = register(t, truth.Mul(rows(3, 2, 0, 0, 0, 1, 0, 0, 0, 0.4)), moving, acpd.WithModel(acpd.ModelRigid)).Summary(context.Background())
	if err != nil || !report.PoorFit {
		t.Errorf("a poor fit: report %+v, error %v", report, err)
	}
}
