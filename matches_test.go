package acpd_test

import (
	"context"
	"testing"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/internal/lab/synth"
)

func pairedRigidly(t *testing.T, fixed, moving matrix) (*acpd.Result, []acpd.Match) {
	t.Helper()
	res, err := acpd.Register(context.Background(), points(fixed), points(moving), acpd.WithModel(acpd.ModelRigid))
	if err != nil {
		t.Fatal(err)
	}
	matches, err := res.OneToOne(context.Background())
	if err != nil {
		t.Fatal(err)
	}
	return res, matches
}

func TestOneToOnePairsCellsOfWhichEachSetLacksSome(t *testing.T) {
	const cells, lost = 300, 30
	all := synth.Cloud(synth.Rand(1), cells, 3)
	var early, late []int
	for i := range cells - lost {
		early, late = append(early, i), append(late, i+lost)
	}
	moving := synth.Pick(all, early)
	fixed := noisy(2, synth.Affine(synth.Turn(3, 0, 1, 0.1), []float64{0.1, 0, 0}).Apply(synth.Pick(all, late)), 0.01)
	res, matches := pairedRigidly(t, fixed, moving)
	taken, wrong := map[int]bool{}, 0
	for i, m := range matches {
		if m.Fixed != max(-1, i-lost) {
			wrong++
		}
		if m.Fixed < 0 {
			continue
		}
		distance := synth.RMSE(synth.Pick(fixed, []int{m.Fixed}), synth.Pick(matrixOf(res.Points), []int{i}))
		if taken[m.Fixed] || !(m.Confidence > 0 && m.Confidence <= 1) || !(m.Distance > 0.999*distance && m.Distance < 1.001*distance) {
			t.Errorf("row %d has %+v, at a distance of %g; taken before: %v", i, m, distance, taken[m.Fixed])
		}
		taken[m.Fixed] = true
	}
	if wrong > 3 {
		t.Errorf("%d of %d rows have the wrong partner, or wrongly have one or none", wrong, len(matches))
	}
}

// A few landmarks of two species lie much further apart than the typical pair.
func TestOneToOnePairsTheOddOnesOfASparseSet(t *testing.T) {
	moving := synth.Cloud(synth.Rand(3), 26, 3)
	fixed := noisy(4, moving, 0.06)
	for row := range 3 {
		fixed.Row(row)[row] += 0.45
	}
	_, matches := pairedRigidly(t, fixed, moving)
	for row, m := range matches {
		if m.Fixed != row {
			t.Errorf("row %d has %+v", row, m)
		}
	}
}
