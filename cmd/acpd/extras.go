package main

import (
	"bufio"
	"context"
	"encoding/json"
)

// planExtras works out what register's optional outputs will hold.
func (r *registerJob) planExtras(ctx context.Context, in *inputs, o outcome) (err error) {
	if r.transform.given() {
		r.plan(&r.transform, func(w *bufio.Writer) error { return json.NewEncoder(w).Encode(o.Transform) })
	}
	if r.report.given() {
		r.plan(&r.report, o.report.write)
	}
	if r.matches.given() {
		r.doing("matching points")
		match := o.Matches
		if r.oneToOne {
			match = o.OneToOne
		}
		matches, err := match(ctx)
		if err != nil {
			return r.matches.failed(err)
		}
		r.plan(&r.matches, func(w *bufio.Writer) error {
			writeMatches(w, in.fixed.pointSet, in.moving.pointSet, matches)
			return nil
		})
	}
	if r.trace.given() {
		var errors []float64
		if in.truth != nil {
			r.doing("comparing each iteration with the truth")
			if errors, err = in.truth.history(ctx, o.steps, r.threads); err != nil {
				return err
			}
		}
		r.plan(&r.trace, func(w *bufio.Writer) error { writeTrace(w, o.steps, in.truth != nil, errors); return nil })
	}
	if r.plot.given() {
		return r.planPlot(ctx, in, o)
	}
	return nil
}
