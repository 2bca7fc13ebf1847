package main

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"slices"

	"github.com/acpd-go/acpd"
)

// interpolating lists the flags that mean something with landmarks and no fixed set.
var interpolating = []string{"moving", "out", "fixed-landmarks", "moving-landmarks", "columns", "fixed-columns", "moving-columns", "transform", "truth", "quiet"}

// checkLandmarksAlone refuses a register without -fixed that needs one.
func checkLandmarksAlone(f *flags) (err error) {
	f.set.Visit(func(given *flag.Flag) {
		if err == nil && !slices.Contains(interpolating, given.Name) {
			err = misuse("-%s needs -fixed: landmarks alone give one map, with nothing to fit or to judge", given.Name)
		}
	})
	return err
}

// interpolate moves the moving set by the smoothest map through the landmarks.
// It works in LPS, so that is the frame of the transform and of the output.
func (r *registerJob) interpolate(ctx context.Context) (err error) {
	in := new(inputs)
	in.fixed.columns, in.moving.columns = cmp.Or(r.fixedColumns, r.columns), cmp.Or(r.movingColumns, r.columns)
	if in.cloud, err = r.readChosen(&r.moving, in.moving.columns); err != nil {
		return err
	}
	if err := oneSpecimen(&r.moving, in.cloud); err != nil {
		return err
	}
	in.fixed.Dim, in.moving.Dim = in.cloud.Dim(), in.cloud.Dim()
	if err := r.readLandmarks(in); err != nil {
		return err
	}
	t, err := acpd.Interpolate(ctx, in.fixed.landmarks.Points, in.moving.landmarks.Points)
	if err != nil {
		return in.blame(err)
	}
	summary := fmt.Sprintf("by the smoothest map through %s", counted(in.moving.landmarks.Len(), "landmark pair"))
	if note, err := reframe(&r.moving, in.cloud, false); err != nil {
		return err
	} else if note != "" {
		in.reframed = append(in.reframed, note)
	}
	if r.truth.given() {
		in.moving.aside = notFinite(pointsOf(in.cloud))
		if in.truth, err = r.readTruth(in); err != nil {
			return err
		}
		rmse, err := in.truth.rmse(t)
		if err != nil {
			return err
		}
		summary += fmt.Sprintf(", with rmse %.3g from the truth", rmse)
	}
	c, err := (&applyJob{job: r.job, in: r.moving, out: r.out}).carry(t, in.cloud)
	if err != nil {
		return err
	}
	if r.transform.given() {
		r.plan(&r.transform, func(w *bufio.Writer) error { return json.NewEncoder(w).Encode(t) })
	}
	if err := r.commit(ctx); err != nil {
		return err
	}
	r.say("Moved %s %s.", counted(c.set.Len(), "point"), summary)
	for _, note := range in.reframed {
		r.say("%s.", note)
	}
	return nil
}
