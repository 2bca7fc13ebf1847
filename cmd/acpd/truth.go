package main

import (
	"cmp"
	"context"
	"fmt"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/linalg"
)

// truth holds the moving points whose right places are known, and those places.
type truth struct{ moving, places pointSet }

func (r *registerJob) readTruth(in *inputs) (*truth, error) {
	places, err := r.readCompanion(in, &r.truth, in.fixed)
	if err != nil {
		return nil, err
	}
	moving := pointsOf(in.cloud)
	if places.Len() != moving.Len() {
		return nil, fmt.Errorf("%v has %s but %v has %d; the truth needs one for each moving row",
			&r.truth, counted(places.Len(), "row"), &r.moving, moving.Len())
	}
	aside := notFinite(moving, places)
	if len(aside) == moving.Len() {
		return nil, fmt.Errorf("%v: no finite row belongs to a finite moving row", &r.truth)
	}
	if more := len(aside) - len(in.moving.aside); more > 0 {
		r.warn("%s: rmse skips %s with missing or non-finite coordinates", r.truth.name(), counted(more, "row"))
	}
	return &truth{without(moving, aside, in.moving.name), without(places, aside, r.truth.name())}, nil
}

// rmse returns the RMS distance from where t puts the points to where they belong.
func (tr *truth) rmse(t *acpd.Transform) (float64, error) {
	moved, err := t.Apply(tr.moving.Points)
	if err != nil {
		return 0, tr.moving.blame(err)
	}
	for i, v := range tr.places.Coords {
		moved.Coords[i] -= v
	}
	return spatial.Radius(matrixOf(moved), make([]float64, moved.Dim)), nil
}

// history returns the rmse after each step.
func (tr *truth) history(ctx context.Context, steps []acpd.Iteration, threads int) ([]float64, error) {
	// Apply is parallel itself once a set is large, and each call needs a copy of it.
	if tr.moving.Len() > 1<<16 {
		threads = 1
	}
	values, faults := make([]float64, len(steps)), make([]error, len(steps))
	err := parallel.For(ctx, threads, len(steps), func(_, i int) {
		values[i], faults[i] = tr.rmse(steps[i].Transform())
	})
	return values, cmp.Or(append(faults, err)...)
}

func matrixOf(p acpd.Points) linalg.Matrix {
	return linalg.Matrix{Rows: p.Len(), Cols: p.Dim, Data: p.Coords}
}
