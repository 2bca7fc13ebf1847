package acpd_test

import (
	"context"
	"encoding/json"
	"slices"
	"testing"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/internal/lab/synth"
)

func TestALimbsPatchesAreAWholeTransform(t *testing.T) {
	skipIfShort(t)
	limb := synth.BentLimbMesh(synth.Rand(1), 1200, 1.9)
	moving := acpd.Points{Dim: 3, Coords: limb.Moving.Data}
	res, err := acpd.Register(context.Background(), acpd.Points{Dim: 3, Coords: limb.Fixed.Data}, moving,
		acpd.WithTriangles(limb.FixedTriangles, limb.MovingTriangles))
	if err != nil {
		t.Fatal(err)
	}
	wantNear(t, res.Points, limb.Truth, 0.08)
	report, err := res.Report(context.Background())
	if err != nil || res.Best.Patches == 0 || report.Verdict != acpd.VerdictGood || report.Folded > 0.01 {
		t.Fatalf("%d patches, %+v, %v", res.Best.Patches, report, err)
	}

	var loaded acpd.Transform
	saved, err := json.Marshal(res.Transform)
	if err == nil {
		err = json.Unmarshal(saved, &loaded)
	}
	if err != nil {
		t.Fatal(err)
	}
	if again, err := loaded.Apply(moving); err != nil || !slices.Equal(again.Coords, res.Points.Coords) {
		t.Errorf("the saved transform moves the points elsewhere (%v)", err)
	}
	back, err := loaded.Invert(res.Points)
	if err != nil {
		t.Fatal(err)
	}
	wantNear(t, back, limb.Moving, 1e-6)
}

func TestOptionsDecideWhetherThereArePatches(t *testing.T) {
	skipIfShort(t)
	r := synth.Rand(2)
	figure, same := synth.Figure(r, 1000, 0.8), synth.Surface(r, 300)
	for name, option := range map[string]acpd.Option{
		"off": acpd.WithLocal(acpd.LocalOff), "a degree": acpd.WithMaxDegree(4), "a linear model": acpd.WithModel(acpd.ModelAffine),
	} {
		if res := register(t, figure.Fixed, figure.Moving, option); res.Best.Patches != 0 {
			t.Errorf("%s: %d patches", name, res.Best.Patches)
		}
	}
	if register(t, figure.Fixed, figure.Moving).Best.Patches == 0 {
		t.Error("limbs have no patches by default")
	}
	moved := synth.Bend(r, 3, 0.1).Apply(same)
	res := register(t, moved, same, acpd.WithLocal(acpd.LocalOn))
	if wantNear(t, res.Points, moved, 1e-3); res.Best.Patches == 0 {
		t.Error("on gives no patches")
	}
}
