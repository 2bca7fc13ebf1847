package acpd_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/internal/lab/synth"
)

// registerMeshes keeps the rows in order, as triangles need, and reports too.
func registerMeshes(t *testing.T, p synth.Pair, options ...acpd.Option) (*acpd.Result, *acpd.Report) {
	t.Helper()
	res, err := acpd.Register(context.Background(), points(p.Fixed), points(p.Moving), append(options, acpd.WithTriangles(p.FixedTriangles, p.MovingTriangles))...)
	if err != nil {
		t.Fatal(err)
	}
	report, err := res.Report(context.Background())
	if err != nil {
		t.Fatal(err)
	}
	return res, report
}

func TestAMeshIsFinishedUnlessPatchesAreToBeTheEnd(t *testing.T) {
	skipIfShort(t)
	p := synth.BentLimbMesh(synth.Rand(1), 1500, 2)
	for i := range p.Fixed.Rows { // ribs, which are finer than patches
		x := p.Fixed.Row(i)
		x[2] *= 1 + 0.1*math.Sin(40*x[0])
	}
	gaps := map[string]float64{}
	for version, local := range map[string]acpd.Local{"2": acpd.LocalPatches, "3": acpd.LocalAuto} {
		res, report := registerMeshes(t, p, acpd.WithLocal(local))
		file, err := json.Marshal(res.Best.Transform())
		loaded := new(acpd.Transform)
		if err = errors.Join(err, json.Unmarshal(file, loaded)); err != nil || !bytes.Contains(file, []byte(`"version":`+version)) {
			t.Fatalf("local %v: saved %.50s, error %v", local, file, err)
		}
		if !slices.Equal(apply(t, loaded, p.Moving).Coords, res.Points.Coords) {
			t.Errorf("local %v: the saved transform does not give the result", local)
		}
		gaps[version] = report.ToSurface.MovingToFixed.Mean
		if gaps[version] > report.After.MovingToFixed.Mean {
			t.Errorf("local %v: the surface is further than its vertices", local)
		}
	}
	if gaps["3"] > 0.8*gaps["2"] {
		t.Errorf("the gap went from %g to %g", gaps["2"], gaps["3"])
	}
}

func TestSnapEndsOnTheSurfaceEvenOfAMirrorImage(t *testing.T) {
	p := synth.BentLimbMesh(synth.Rand(2), 600, 0.4)
	for _, mirror := range []bool{false, true} {
		options := []acpd.Option{acpd.WithSnap()}
		if mirror {
			marks := []int{0, 1, 2, 3, 4, 5, 6, 7} // a limb can also be bent into its mirror image
			p.Fixed = scaled(p.Fixed, -1)
			options = append(options, acpd.WithMirror(), acpd.WithLandmarks(points(scaled(synth.Pick(p.Truth, marks), -1)), points(synth.Pick(p.Moving, marks))))
		}
		res, report := registerMeshes(t, p, options...)
		if gap := report.ToSurface.MovingToFixed.Max; gap > 1e-12 || report.FlippedTriangles > 0 || report.Mirrored != mirror {
			t.Errorf("mirror %v: the gap is up to %g; %d flipped; mirrored %v", mirror, gap, report.FlippedTriangles, report.Mirrored)
		}
		back, err := res.Transform.Invert(res.Points)
		if err != nil {
			t.Fatal(err)
		}
		wantNear(t, back, p.Moving, 1e-9)
	}
}

func TestPinnedPointsStayInEitherAnatomicalFrame(t *testing.T) {
	p := synth.BentLimbMesh(synth.Rand(3), 600, 0.4)
	var pinned []int
	for i := range p.Moving.Rows {
		if p.Moving.At(i, 0) < -0.5 {
			pinned = append(pinned, i)
		}
	}
	want := synth.Pick(p.Moving, pinned)
	for _, ras := range []bool{false, true} {
		if ras {
			p.Moving = p.Moving.Mul(rows(3, -1, 0, 0, 0, -1, 0, 0, 0, 1))
		}
		res, _ := registerMeshes(t, p, acpd.WithPinned(pinned), acpd.WithRAS(false, ras))
		wantNear(t, points(synth.Pick(matrixOf(res.Points), pinned)), want, 1e-14)
		wantNear(t, res.Points, p.Truth, 0.05)
	}
}

func TestCrushedTrianglesMakeAFitDoubtful(t *testing.T) {
	p := synth.BentLimbMesh(synth.Rand(4), 400, 0)
	res, report := registerMeshes(t, p, acpd.WithModel(acpd.ModelRigid))
	if report.Verdict != acpd.VerdictGood || report.FlippedTriangles+report.CrushedTriangles > 0 {
		t.Fatalf("a rigid fit got %+v", report)
	}
	for _, corners := range p.MovingTriangles[:20] {
		copy(res.Points.At(corners[0]), res.Points.At(corners[1]))
	}
	report, err := res.Summary(context.Background())
	if err != nil || report.Verdict != acpd.VerdictDoubtful || !strings.Contains(strings.Join(report.Reasons, ""), "crushed") {
		t.Errorf("got %+v, error %v", report, err)
	}
}

func TestSnapAndPinRefuseWhatRulesThemOut(t *testing.T) {
	flat, pin := points(synth.Outline(synth.Rand(5), 9)), acpd.WithPinned([]int{0})
	for cause, options := range map[string][]acpd.Option{
		"method auto":     {acpd.WithSnap(), acpd.WithMethod(acpd.MethodPaper)},
		"must stay rigid": {pin, acpd.WithModel(acpd.ModelRigid)},
		"lie in place":    {pin, acpd.WithNormalization(acpd.NormalizeEach)},
		"3 dimensions":    {acpd.WithSnap()},
		"row 9 is pinned": {acpd.WithPinned([]int{9})},
	} {
		if _, err := acpd.Register(context.Background(), flat, flat, options...); !errors.Is(err, acpd.ErrOption) || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want ErrOption with %q", err, cause)
		}
	}
}
